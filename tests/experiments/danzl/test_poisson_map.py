import numpy as np
import pytest

from phasesync_core import InputError, run
from phasesync_core.experiments.danzl.poisson_map import SINGULAR


def test_rows_are_kicks_and_columns_are_rates():
    result = run("poisson-map", points=15, simulate=False)
    at = np.ix_([2, 14], [4, 14])
    assert result["theory_peak.kick"][[2, 14]] == pytest.approx([1, 5])
    assert result["theory_peak.input_rate"][[4, 14]] == pytest.approx([1, 3])
    peaks, places = [[0.21281, 0.47193], [0.7253, 2.3141]], [[3.401, 3.318], [2.787, 2.444]]
    assert result["theory_peak.rho_max"][at] == pytest.approx(np.array(peaks), rel=0.002)
    assert result["theory_phase.theta_max"][at] == pytest.approx(np.array(places), abs=0.02)


@pytest.mark.parametrize(("model", "theory"), [("hh", "exact"), ("rh", "eq36")])
def test_the_simulated_map_follows_the_theory(model, theory):
    result = run("poisson-map", model=model, theory=theory, points=3)
    assert abs(result["gap.gap"]).max() < 10
    assert result["simulated_phase.theta_max"] == pytest.approx(
        result["theory_phase.theta_max"], abs=0.25
    )


def test_singular_points_are_blank_and_counted():
    result = run("poisson-map", theory="eq31", points=8, simulate=False)
    stalled = np.outer(result["validity.kick"], result["validity.input_rate"]) > 4.005
    assert np.array_equal(result["validity.state"] == SINGULAR, stalled)
    assert np.array_equal(np.isnan(result["theory_peak.rho_max"]), stalled)
    assert result.scalars["singular_share"] == stalled.mean()


def test_a_huge_map_is_refused():
    with pytest.raises(InputError, match="limit"):
        run("poisson-map", points=40, duration=10_000)

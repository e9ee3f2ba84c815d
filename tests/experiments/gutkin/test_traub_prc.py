import numpy as np
import pytest
from pytest import approx

from phasesync_core import run
from phasesync_core.errors import InputError
from tests.experiments.gutkin.reference import traub_kicked


@pytest.mark.parametrize(
    ("rate", "bias", "peak", "phase"),
    [
        (10, 0.511538, 50.29, 0.612),
        (20, 0.582072, 11.07, 0.671),
        (30, 0.715237, 4.478, 0.709),
        (40, 0.915092, 2.361, 0.732),
        (50, 1.178857, 1.451, 0.748),
    ],
)
def test_the_cell_without_adaptation(rate, bias, peak, phase):
    result = run("traub-prc", rate=rate)
    found = result.scalars
    assert found["bias"] == approx(bias, abs=2e-4)
    assert (found["peak"], found["first_peak"]) == approx((peak, peak), rel=0.02)
    assert found["peak_phase"] == approx(phase, abs=0.01)
    assert found["trough"] == approx(-0.002, abs=5e-4)
    assert found["direct_gap"] < 0.002 * peak
    assert not result.notes
    assert "negative" not in result.summary


def test_the_m_current_gives_a_negative_lobe():
    result = run("traub-prc", g_m=1, rate=1000 / 51.802)
    found = result.scalars
    visible = result["prc.phase"][result["prc.scaled"] < -0.01]
    assert found["bias"] == approx(3, abs=2e-4)
    assert (found["peak"], found["trough"]) == approx((6.656, -1.387), rel=0.02)
    phases = (found["peak_phase"], found["trough_phase"], visible[0], visible[-1])
    assert phases == approx((0.816, 0.488, 0.02, 0.61), abs=0.01)
    assert "negative" in result.summary


def test_the_ahp_current_only_skews():
    result = run("traub-prc", g_ahp=1, rate=1000 / 110.308)
    found = result.scalars
    assert found["bias"] == approx(2, abs=2e-4)
    assert (found["peak"], found["first_peak"]) == approx((2.843, 3.794), rel=0.02)
    assert found["peak_phase"] == approx(0.918, abs=0.01)
    assert result["prc.adjoint"][abs(result["prc.phase"] - 0.5) < 0.49].min() > -1e-4
    assert "negative" not in result.summary


def test_random_settings_agree_with_kicks_in_scipy():
    rng = np.random.default_rng(0)
    for g_m, rate in zip(rng.uniform(0, 1.5, 3), rng.uniform(14, 50, 3), strict=True):
        found, period = run("traub-prc", g_m=g_m, rate=rate).scalars, 1000 / rate
        settled, advance = traub_kicked(
            (found["bias"], g_m, 0),
            [-67, 0.02, 0.99, 0.04, 0.1, 0],
            period,
            found["peak_phase"],
            size=1e-3 * period / found["peak"],
            cycles=8,
        )
        assert settled == approx(period, rel=1e-4)
        assert found["peak"] == approx(advance, rel=2e-3)


def test_a_rate_below_the_slowest_is_refused():
    with pytest.raises(InputError, match=r"rate = 8 Hz .* g_m = 1.5"):
        run("traub-prc", g_m=1.5, rate=8)


def test_the_huge_prc_just_above_the_slowest_rate_comes_with_a_warning():
    assert "barely firing" in run("traub-prc", g_m=1, rate=10).notes[0]


def test_the_adapting_family_leaves_out_what_is_out_of_reach():
    result = run("traub-prc", g_m=1.5, adapting_family=True)
    assert result["shape_by_rate.rate"].tolist() == [20, 30, 40, 50]
    assert "10 Hz" in result.notes[0]

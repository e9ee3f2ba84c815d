import numpy as np
import pytest
from pytest import approx

from phasesync_core import run
from phasesync_core.analysis.theta_fit import fit_theta_neuron
from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.experiments.claim import verify
from tests.experiments.gutkin.reference import theta_orbit, theta_prcs

PHASES = np.linspace(0.03, 0.97, 30)


@pytest.fixture(scope="module")
def points():
    """The PRC, in cycles, of a pulse of area 0.05 at g_z = 2.7 and 20 Hz."""
    near = run("theta-prc", g_z=2.7, rate=20).scalars
    bias, z = theta_orbit(2.7, 20, near["bias"], near["z_at_spike"])
    return 0.05 * theta_prcs(2.7, 20, bias, z, PHASES)[0] / 50


def test_the_fit_recovers_a_known_cell(points):
    fit = fit_theta_neuron(PHASES, points, 20)
    assert (fit.g_z, fit.amplitude) == approx((2.7, 0.05), rel=1e-3)
    assert not fit.at_limit


def test_the_standard_error_is_the_scatter_of_the_fits(points):
    rng = np.random.default_rng(0)
    fits = [fit_theta_neuron(PHASES, rng.normal(points, 0.003), 20) for _ in range(25)]
    scores = [(fit.g_z - 2.7) / fit.g_z_error for fit in fits]
    # Three standard errors for 25 normal scores.
    assert np.sqrt(np.mean(np.square(scores))) == approx(1, abs=0.42)


def test_a_point_with_a_large_error_hardly_counts(points):
    wild = np.arange(30) == 8
    fit = fit_theta_neuron(PHASES, points + wild, 20, errors=np.where(wild, 1e4, 1))
    assert fit.g_z == approx(2.7, rel=1e-3)


def test_an_early_peak_ends_at_the_limit():
    assert fit_theta_neuron(PHASES, PHASES * (1 - PHASES) ** 3, 20).at_limit


@pytest.mark.parametrize(
    ("phases", "advance", "rate", "error"),
    [
        ([0, 0.5, 1], [0, 1, 0], 20, NoAnswer),
        (PHASES, 0 * PHASES, 20, NoAnswer),
        (PHASES, PHASES, 0.1, NoAnswer),
        (2 * PHASES, PHASES, 20, InputError),
    ],
)
def test_what_cannot_be_fitted_is_said(phases, advance, rate, error):
    with pytest.raises(error):
        fit_theta_neuron(phases, advance, rate)


def test_the_view_fits_synthetic_and_pasted_points(points):
    synthetic = run("theta-fit", true_g_z=3.3)
    assert synthetic.scalars["g_z"] == approx(3.3, abs=3 * synthetic.scalars["g_z_error"])
    assert "Synthetic" in synthetic.marks["points_label"]
    text = "\n".join(f"{x}\t{y}" for x, y in zip(PHASES, points, strict=True))
    assert run("theta-fit", source="pasted", points=text).scalars["g_z"] == approx(2.7, rel=1e-3)
    assert run("theta-fit", source="pasted").no_answer
    with pytest.raises(InputError, match="points needs two columns"):
        run("theta-fit", source="pasted", points="no numbers")


@pytest.mark.parametrize(
    "settings",
    [{"g_z": 0, "strength": -0.02}, {"g_z": 1, "delay": 12.3}, {"g_z": 0.25}, {"decay": 8}],
)
def test_the_simulated_pair_goes_where_h_predicts(settings):
    found = run("theta-pair", **settings).scalars
    assert found["final_lag"] == approx(found["predicted_lag"], abs=0.02)


def test_a_bistable_pair_ends_by_its_start():
    near, far = (run("theta-pair", rate=10, initial_lag=lag).scalars for lag in (0.1, 0.35))
    assert (near["final_lag"], far["final_lag"]) == approx((0.0064, 0.5), abs=0.002)
    assert (near["locked_lag"], far["locked_lag"]) == approx((0.0064, 0.5), abs=0.002)


def test_the_claims_keep_their_values_and_verdicts():
    findings = list(verify(["gutkin"]))
    assert [finding.claim.claim for finding in findings if finding.strays] == []
    failed = " ".join(f.claim.claim for f in findings if f.verdict == "not reproduced")
    for claim in ("Fig 11", "Fig 9", "Fig 8", "Fig 7B", "minimum is near", "Below g_z = 0.5"):
        assert claim in failed

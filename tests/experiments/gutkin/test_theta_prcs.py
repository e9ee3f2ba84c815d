"""The infinitesimal PRCs of the theta-neuron."""

import numpy as np
import pytest
from pytest import approx

from phasesync_core import run
from phasesync_core.analysis.prc_shape import prc_shape
from phasesync_core.analysis.theta_cycle import stable_rest_angles
from phasesync_core.errors import InputError
from phasesync_core.models.theta import THETA
from tests.experiments.gutkin.reference import theta_orbit, theta_prcs


def scalars(**settings):
    return run("theta-prc", **settings).scalars


@pytest.mark.parametrize(("rate", "bias"), [(10, 0.000987), (40, 0.015791), (1, np.pi**2 / 1e6)])
def test_without_adaptation_both_curves_are_the_raised_cosine(rate, bias):
    result = run("theta-prc", g_z=0, rate=rate)
    assert result.scalars["bias"] == approx(bias, rel=1e-3)
    exact = (1 - np.cos(2 * np.pi * result["prc.phase"])) / (2 * bias)
    for curve in ("first", "adjoint"):
        assert result[f"prc.{curve}"] == approx(exact, abs=1e-3 * exact.max())
    assert result["closed_form.advance"].max() == approx(1 / bias, rel=1e-3)


@pytest.mark.parametrize(
    ("g_z", "rate", "bias", "first", "adjoint"),
    [
        (0, 30, 0.008883, (112.6, 0.500), (112.6, 0.500)),
        (0.5, 30, 0.158163, (90.97, 0.534), (22.05, 0.553)),
        (2, 30, 0.604027, (56.08, 0.618), (6.064, 0.700)),
        (1, 10, 0.192639, (187.6, 0.766), None),
        (1, 20, 0.253546, (114.5, 0.636), None),
        (1, 30, 0.307063, (75.59, 0.566), (11.78, 0.606)),
        (1, 40, 0.355778, (50.63, 0.536), None),
        (4, 10, 0.768691, (73.45, 0.854), (13.62, 0.992)),
        (4, 20, 0.997324, (47.64, 0.763), (6.804, 0.984)),
        (4, 30, 1.196614, (37.47, 0.685), (4.555, 0.976)),
        (4, 40, 1.371777, (30.67, 0.623), (3.425, 0.968)),
        (5, 7, 0.874073, (78.38, 0.895), (21.2, 0.994)),
    ],
)
def test_bias_and_peaks(g_z, rate, bias, first, adjoint):
    found = scalars(g_z=g_z, rate=rate)
    assert found["bias"] == approx(bias, abs=1e-4)
    assert found["first_peak"] == approx(first[0], rel=0.01)
    assert found["first_peak_phase"] == approx(first[1], abs=0.005)
    assert found["direct_gap"] < 0.005 * first[0]
    if adjoint:
        assert found["adjoint_peak"] == approx(adjoint[0], rel=0.02)
        assert found["adjoint_peak_phase"] == approx(adjoint[1], abs=0.01)
    if g_z == 4:
        assert found["adjoint_trough"] == approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("phase", "first", "adjoint"), [(0.2, 3.895, 3.895), (0.5, 2.953, 2.778), (0.8, 59.38, 2.554)]
)
def test_the_advance_starts_as_one_curve_and_ends_as_the_other(phase, first, adjoint):
    result = run("theta-prc", phase=phase)
    expected = approx((first, adjoint), rel=0.01)
    assert (result.scalars["first_at_phase"], result.scalars["adjoint_at_phase"]) == expected
    assert tuple(result["followed.advance"][[0, -1]]) == expected


def test_as_printed_only_the_adjoint_has_a_lobe_and_it_is_late():
    result = run("theta-prc", g_z=5, rate=7)
    shape = prc_shape(result["prc.phase"], result["prc.adjoint"])
    assert result.scalars["first_trough"] > -1e-6
    assert result.scalars["adjoint_trough"] == approx(-5.771, rel=0.02)
    assert (shape.trough_phase, *shape.lobe) == approx((0.841, 0.75, 0.89), abs=0.01)


def test_a_lower_opening_angle_gives_the_early_lobe_at_low_rates_only():
    result = run("theta-prc", g_z=5, rate=7, theta_t=2.5)
    shape = prc_shape(result["prc.phase"], result["prc.first"])
    assert result.scalars["bias"] == approx(0.972873, abs=1e-4)
    assert (shape.trough, shape.peak) == approx((-39.29, 138.2), rel=0.02)
    phases = (shape.trough_phase, shape.peak_phase, *shape.lobe)
    assert phases == approx((0.711, 0.880, 0.04, 0.77), abs=0.01)
    assert scalars(g_z=5, rate=40, theta_t=2.5)["first_trough"] > -1e-6


def test_random_settings_agree_with_scipy():
    rng = np.random.default_rng(0)
    drawn = zip(rng.uniform(0, 8, 5), 200 ** rng.random(5), strict=True)
    for g_z, rate in [(5, 1), *drawn]:
        result = run("theta-prc", g_z=g_z, rate=rate)
        bias, z = theta_orbit(g_z, rate, result.scalars["bias"], result.scalars["z_at_spike"])
        assert result.scalars["bias"] == approx(bias, abs=1e-7)
        curves = theta_prcs(g_z, rate, bias, z, result["prc.phase"][1:-1])
        for name, exact in zip(("first", "adjoint"), curves, strict=True):
            assert result[f"prc.{name}"][1:-1] == approx(exact, abs=1e-3 * exact.max())


@pytest.mark.parametrize("g_z", [1, 4, 5])
def test_no_low_rate_is_out_of_reach(g_z):
    biases = [scalars(g_z=g_z, rate=rate)["bias"] for rate in (1, 1.5, 2, 3, 5, 7)]
    assert np.all(np.diff(biases) > 0)


def test_a_rate_out_of_reach_is_refused():
    with pytest.raises(InputError, match=r"rate = 2 Hz .* theta_t = 2.5"):
        scalars(g_z=5, rate=2, theta_t=2.5)


@pytest.mark.parametrize(
    ("g_z", "rate", "bistable"),
    [(4, 10, True), (4, 12, False), (5, 7, True), (2.6, 1, False)],
)
def test_a_silent_state_coexists_at_strong_adaptation(g_z, rate, bistable):
    result = run("theta-prc", g_z=g_z, rate=rate)
    assert result.scalars["bistable"] == bistable
    assert any("stay silent" in note for note in result.notes) == bistable


@pytest.mark.parametrize(("g_z", "last_bias"), [(4, 0.798), (5, 1.274)])
def test_the_silent_state_ends_at_a_fold(g_z, last_bias):
    below, above = (THETA.with_parameters(g_z=g_z, b=last_bias + d) for d in (-1e-3, 1e-3))
    assert (len(stable_rest_angles(below)), len(stable_rest_angles(above))) == (1, 0)


def test_the_linear_psth_improves_as_the_pulse_weakens():
    weak, strong = (scalars(largest_advance=size)["psth_gap"] for size in (0.005, 0.05))
    # What a linear theory leaves out is of second order in the pulse.
    assert strong / weak == approx(10**2, rel=0.3)


def test_the_families_are_the_papers():
    over_g_z, over_rate = run("theta-family"), run("theta-family", over="rate")
    assert over_g_z["shape_by_g_z.peak"] == approx([112.6, 90.97, 75.59, 56.08, 37.47], rel=0.01)
    assert over_rate["shape_by_rate.peak_phase"] == approx([0.854, 0.763, 0.685, 0.623], abs=0.005)
    assert np.all(np.diff(over_g_z["shape_by_g_z.skew"]) > 0)
    assert np.all(np.diff(over_rate["shape_by_rate.skew"]) < 0)


def test_a_family_names_the_member_that_does_not_exist():
    result = run("theta-family", over="rate", g_z=5, rate=8, theta_t=2.5)
    assert result["shape_by_rate.rate"].tolist() == [4, 6, 8]
    assert "No curve at 2 Hz" in result.notes[0]

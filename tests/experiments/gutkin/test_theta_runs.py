"""The theta-neuron in time: constant bias, finite pulses, and random input times."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import differential_entropy

from phasesync_core import run
from phasesync_core.analysis.theta_cycle import theta_cycle
from phasesync_core.numerics.drive import pulse
from phasesync_core.simulation.cell import spike_times
from phasesync_core.simulation.theta_ensemble import next_spikes
from tests.experiments.gutkin.reference import theta_spikes

LONG = {"height": 0.1, "width": 2}


def test_rest_and_threshold_without_input():
    result = run("theta-neuron", bias=-0.25, g_z=0)
    assert result.scalars["rest_angle"] == approx(-2 * np.arctan(0.5), abs=1e-5)
    assert (result["rest.x"], result["rest.y"], result["threshold.y"]) == approx((-0.6, 0.8, -0.8))
    assert result["qif.voltage"][-1] == approx(-65)


def test_the_adapting_run_agrees_with_scipy_and_ends_on_the_adapted_curve():
    result = run("theta-neuron", bias=1.196614, duration=600)
    assert result["rates.time"] == approx(theta_spikes(lambda t: 1.196614, 4, 0, 600)[1:], abs=1e-3)
    assert result.scalars["last_rate"] == approx(30, rel=1e-4)
    assert np.interp(1.196614, result["adapted.bias"], result["adapted.rate"]) == approx(
        30, rel=0.01
    )


@pytest.mark.parametrize(("g_z", "bias"), [(0.5, 1.9), (2, 2.8)])
def test_the_adapted_curve_reaches_the_chosen_bias(g_z, bias):
    result = run("theta-neuron", g_z=g_z, bias=bias, duration=1000)
    on_curve = np.interp(bias, result["adapted.bias"], result["adapted.rate"], right=np.nan)
    assert on_curve == approx(result.scalars["last_rate"], rel=0.01)


@pytest.mark.parametrize(("g_z", "bias", "edge"), [(4, 0.768691, 0.365), (5, 0.874073, 0.237)])
def test_a_start_with_too_much_adaptation_is_said_to_be_silent(g_z, bias, edge):
    below, above = (
        run("theta-neuron", g_z=g_z, bias=bias, start_z=edge + d) for d in (-2e-3, 2e-3)
    )
    assert not below.scalars["silent"]
    assert above.scalars["silent"]
    assert "silent" in above.summary


@pytest.mark.parametrize(
    ("settings", "extremes"),
    [
        ({}, [(0.007513, 0.848), (-0.006847, 0.840), (0.00130, 0.992)]),
        (LONG, [(0.2091, 0.659), (-0.1986, 0.650), (0.018, 0.973)]),
    ],
)
def test_the_extremes_of_the_direct_prcs(settings, extremes):
    found = run("theta-pulse", **settings).scalars
    for name, (size, phase) in zip(
        ("first_max", "second_min", "second_max"), extremes, strict=True
    ):
        assert found[name] == approx(size, rel=0.02)
        assert found[f"{name}_phase"] == approx(phase, abs=0.01)


def test_the_long_pulse_reverses_the_skew():
    long, brief = (run("theta-pulse", g_z=0, **size).scalars for size in (LONG, {}))
    assert (long["first_max_phase"], brief["first_max_phase"]) == approx((0.09, 0.45), abs=0.01)


def test_the_traces_show_the_advance():
    result = run("theta-pulse", phase=0.659, **LONG)
    for trace, spike in (("unperturbed", 100), ("perturbed", 100 - 20.91)):
        assert result[f"{trace}.time"][result[f"{trace}.v"] > 2 - 1e-9][1] == approx(
            spike, abs=0.02
        )


def test_the_psth_and_the_prc_from_it():
    result = run("theta-pulse", rate=40, **LONG)
    for table in ("psth", "predicted_psth"):
        found = np.interp([4.5, 16.5], result[f"{table}.time"], result[f"{table}.rate"]) / 40
        assert found == approx([2.677, 0.390], abs=0.02)
    assert result.scalars["psth_gap"] / 40 < 0.02
    assert result.scalars["recovery_gap"] < 1e-3
    assert result.scalars["slope_condition"]


def test_a_faint_pulse_is_recovered_without_steps_of_one_count():
    found = run("theta-pulse", height=0.1).scalars
    assert found["recovery_gap"] < 0.05 * found["first_max"]


def test_past_the_slope_condition_the_psth_is_right_but_gives_a_wrong_prc():
    result = run("theta-pulse", g_z=5, rate=7, theta_t=2.5, **LONG)
    assert result.scalars["slope_condition"] is False
    assert "slope condition fails" in result.notes[-1]
    assert result.scalars["psth_gap"] / 7 < 0.02
    assert result.scalars["recovery_gap"] > 0.05


def test_a_pulse_that_silences_the_cell_is_reported():
    result = run("theta-pulse", g_z=8, rate=5, height=-5, width=10)
    assert "silences" in result.summary
    assert result.scalars["first"] is None
    assert "recovered" in result.absent


def test_the_fixed_step_ensemble_agrees_with_the_adaptive_solver():
    rng = np.random.default_rng(1)
    for _ in range(8):
        cycle = theta_cycle(rng.uniform(0, 5), 100 ** rng.random())
        height, width = rng.uniform(0, 0.1), rng.uniform(0.01, 2)
        starts, until = cycle.states(np.linspace(0, 0.999, 40)), 2 * cycle.period
        exact = spike_times(cycle.model, starts, until, pulse(height, width))[:, 0]
        found = next_spikes(cycle.model, starts, height, width, until)
        assert found == approx(exact, abs=1e-3 * cycle.period)


@pytest.mark.parametrize(
    ("g_z", "rate", "early", "late", "advance_ratio"),
    [
        (4, 10, 0.0022, -0.324, 16.2),
        (4, 40, -0.170, 0.272, 1.98),
        (0, 10, -3.56, 2.46, 0.68),
        (0, 40, -0.511, 0.475, 0.74),
    ],
)
def test_covariances_and_mean_advances(g_z, rate, early, late, advance_ratio):
    found = run("theta-covariance", g_z=g_z, rate=rate).scalars
    covariances = found["early_covariance"], found["late_covariance"]
    assert covariances == approx((early, late), rel=0.05, abs=1e-3)
    assert found["advance_ratio"] == approx(advance_ratio, rel=0.05)


def test_the_covariance_ratio_is_ill_conditioned():
    assert run("theta-covariance", variance=100).scalars["covariance_ratio"] == approx(
        -35, rel=0.05
    )


@pytest.mark.parametrize("g_z", [0, 4])
def test_the_information_agrees_with_an_estimate_from_samples(g_z):
    result, rng = run("theta-covariance", g_z=g_z), np.random.default_rng(0)
    phases = rng.normal(0.8, 10**0.5 / 100, 100_000)
    read = np.interp(phases, result["prc.phase"], result["prc.advance"]) + rng.normal(
        0, 0.05, 100_000
    )
    bits = (differential_entropy(read) - np.log(0.05 * np.sqrt(2 * np.pi * np.e))) / np.log(2)
    assert result.scalars["late_information"] == approx(bits, abs=0.02)

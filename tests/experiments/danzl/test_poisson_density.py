"""The exact density, its breathing and its approximations, against independent values."""

import numpy as np
import pytest

from phasesync_core import InputError, run
from phasesync_core.analysis.density_series import APPROXIMATIONS
from phasesync_core.analysis.jump_process import steady_state
from phasesync_core.experiments.danzl.cells import phase_model
from phasesync_core.models.phase_model import PHASES, TURN, PhaseModel

RH, RH_ADJOINT = {"model": "rh"}, {"model": "rh", "prc": "adjoint"}


def theory(**settings):
    return run("poisson-density", cells=1, **settings).scalars


@pytest.mark.parametrize(
    ("settings", "rho_max", "theta_max", "order"),
    [
        ({}, 0.21281, 3.401, 0.08406),
        ({"input_rate": 0.1}, 0.16377, 3.416, 0.00947),
        ({"input_rate": 3}, 0.47193, 3.318, 0.28558),
        ({"kick": 5}, 0.7253, 2.787, 0.5306),
        ({"input_rate": 3, "kick": 5}, 2.3141, 2.444, 0.9809),
        (RH, 0.26557, 0, 0.25037),
        (RH_ADJOINT, 0.2810, 0, 0.2384),
        (RH | {"input_rate": 1}, 0.6907, 0, 0.6254),
        (RH | {"input_rate": 3, "kick": 5}, 2.6298, 0, 0.8852),
    ],
)
def test_the_exact_density(settings, rho_max, theta_max, order):
    found = theory(**settings)
    assert (found["rho_max"], found["order"]) == pytest.approx((rho_max, order), rel=0.001)
    assert found["theta_max"] == pytest.approx(theta_max, abs=0.02)


@pytest.mark.parametrize(
    ("settings", "period", "decay"),
    [({}, 14.571, 383), (RH, 187.3, 1151), (RH_ADJOINT, 177.3, 901)],
)
def test_the_leading_eigenvalue(settings, period, decay):
    found = theory(**settings)
    assert found["breathing_period"] == pytest.approx(period, rel=0.005)
    assert found["decay_time"] == pytest.approx(decay, rel=0.03)


@pytest.mark.parametrize(
    "settings",
    [
        {"duration": 2700},
        {"kick": 4.2, "input_rate": 0.6, "duration": 600},
        {"kick": -2, "input_rate": 0.8, "duration": 900, "bias": 14},
        {"spread": 0.5, "kick": 2, "duration": 900},
        RH | {"duration": 8000},
        RH | {"spread": 0.4, "duration": 8000},
        RH_ADJOINT | {"input_rate": 3, "kick": 5, "duration": 300},
    ],
)
def test_a_long_simulation_settles_on_the_exact_density(settings):
    scalars = run("poisson-density", cells=2000, **settings).scalars
    # Some tens of snapshots of 2000 cells count a bin to 2 or 3% of the peak.
    assert scalars["worst_gap"] < 0.06 * scalars["rho_max"]


@pytest.mark.parametrize(("settings", "rho_max"), [({}, 0.2164), (RH, 0.2627)])
def test_table_1_runs_end_before_the_breathing_does(settings, rho_max):
    result = run("poisson-density", cells=40_000, **settings)
    assert result.scalars["simulated_rho_max"] == pytest.approx(rho_max, abs=0.004)
    assert any("breathing fades" in note for note in result.notes)
    # By then only the slowest mode is left, up to the noise of 1 / sqrt(cells) = 0.005.
    time, order = result["simulated_order.time"][-30:], result["simulated_order.order"][-30:]
    predicted = np.interp(time, result["mode.time"], result["mode.order"])
    assert order == pytest.approx(predicted, abs=0.02)


@pytest.mark.parametrize("cells", [250, 1000])
def test_the_lasting_breathing_is_finite_size_noise(cells):
    scalars = run("poisson-density", model="rh", cells=cells, duration=100_000).scalars
    assert 0.8 < scalars["fluctuation"] * np.sqrt(cells) < 1.3


def test_seven_frequencies_are_enough_for_the_widest_spread():
    model, (nodes, weights) = phase_model("hh", 10.0, "paper"), np.polynomial.legendre.leggauss(30)
    parts = [steady_state(PhaseModel(model.period / (1 + x / 2), model.prc), 3, 1.5) for x in nodes]
    expected = weights / 2 @ [part.density(PHASES) for part in parts]
    assert theory(spread=0.5, input_rate=3, kick=1.5)["rho_max"] == pytest.approx(
        expected.max(), rel=0.002
    )


def test_firing_collapses_past_the_stall():
    assert 1000 / theory(input_rate=3, kick=2)["firing_rate"] == pytest.approx(110, rel=0.02)
    assert 1000 / theory(input_rate=3, kick=5)["firing_rate"] == pytest.approx(2e4, rel=0.1)


def test_where_the_kick_map_folds_and_the_mean_speed_stalls():
    hh = phase_model("hh", 10.0, "paper")
    assert (hh.folding_kick(), hh.stalling_input()) == pytest.approx((3.474, 4.005), abs=0.002)
    assert phase_model("rh", 5.0, "paper").folding_kick() == pytest.approx(5.586, abs=0.002)
    assert phase_model("rh", 5.0, "adjoint").folding_kick() == pytest.approx(1.72, abs=0.01)
    assert any("not small" in note for note in run("poisson-density", kick=3.5).notes)


def test_no_input_no_cycle_and_too_much_work_are_said():
    idle = theory(kick=0)
    assert idle["rho_max"] == pytest.approx(1 / TURN)
    assert idle["theta_max"] is None and idle["decay_time"] is None
    assert run("poisson-density", bias=2).no_answer
    with pytest.raises(InputError, match="cells × duration × input_rate"):
        run("poisson-density", cells=50_000, duration=1e5)


@pytest.mark.parametrize(
    ("model", "name", "rho_max", "theta_max", "error"),
    [
        ("hh", "eq23", 0.20479, 3.525, 0.0254),
        ("hh", "eq27", 0.21060, 3.462, 0.0153),
        ("rh", "eq31", 0.26540, 0, 0.0097),
        ("rh", "eq36", 0.26540, 0, 0.0008),
    ],
)
def test_the_approximations(model, name, rho_max, theta_max, error):
    found = run("poisson-approximations", model=model).scalars
    assert found[f"{name}_rho_max"] == pytest.approx(rho_max, abs=1e-4)
    assert found[f"{name}_theta_max"] == pytest.approx(theta_max, abs=0.02)
    assert found[f"{name}_error"] == pytest.approx(error, abs=1e-4)


@pytest.mark.parametrize(("name", "power"), [("eq23", 2), ("eq27", 3), ("eq31", 1), ("eq36", 2)])
def test_each_error_shrinks_at_its_order(name, power):
    model, errors = phase_model("hh", 10.0, "paper"), []
    for kick in (0.1, 0.05):
        rate = 1 if name in {"eq23", "eq27"} else 1 / kick
        exact = steady_state(model, rate, kick, tolerance=1e-6).density(PHASES)
        errors.append(abs(APPROXIMATIONS[name](model, rate, kick) - exact).max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(power, abs=0.1)


@pytest.mark.parametrize(("name", "kick"), [("eq23", 2.15), ("eq27", 2.6), ("eq36", 2.8)])
def test_negative_densities_are_flagged_and_not_clipped(name, kick):
    before, after = (run("poisson-approximations", kick=kick + shift) for shift in (-0.1, 0.1))
    assert (before.scalars[f"{name}_state"], after.scalars[f"{name}_state"]) == (
        "valid",
        "negative",
    )
    assert after[f"{name}.density"].min() < 0


def test_singular_equations_are_said():
    result = run("poisson-approximations", input_rate=2, kick=2.01)
    for name in ("eq31", "eq36"):
        assert "4.005" in result.absent[name]
        assert name not in result.tables and result.scalars[f"{name}_error"] is None


@pytest.mark.parametrize(("model", "estimate"), [("hh", 0.168), ("rh", 0.267)])
def test_eq_45(model, estimate):
    found = run("poisson-approximations", model=model).scalars
    assert found["order_estimate"] == pytest.approx(estimate, abs=0.001)

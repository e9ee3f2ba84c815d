import math

import numpy as np
import pytest

from phasesync_core import run
from phasesync_core.errors import InputError


def test_the_flowing_density_is_the_old_one_carried_by_the_new_flow():
    result = run("step-density")
    time, voltage, density = (column.values for column in result.grids["flow"])
    old, new = -48.658618, -43.976733
    for frame in np.flatnonzero((time > 0) & (time < 15)):
        growth = math.exp(time[frame] / 20)
        origin = new + (voltage - new) * growth
        # The bin at threshold is uncertain by half a cell.
        first_lap = (origin > -64) & (voltage < -50.25)
        expected = growth * 0.4 / (old - origin[first_lap])
        assert density[first_lap, frame] == pytest.approx(expected, rel=0.02)
    assert density.sum(axis=0) * 0.25 == pytest.approx(1, abs=1e-9)


def test_the_ring_is_even_before_the_step_and_rigid_after():
    result = run("step-density")
    order = np.abs(np.exp(1j * result["phases.phase"]).mean(axis=0))
    after = result["phases.time"] >= 0
    assert order[~after] == pytest.approx(0, abs=1e-9)
    assert order[after] == pytest.approx(result.scalars["order"], abs=1e-3)


@pytest.mark.parametrize("model", ["lif", "eif", "refractory"])
@pytest.mark.parametrize("rate", [6, 20, 150])
def test_the_prc_is_the_density_times_the_period(model, rate):
    found = run("density-prc", model=model, rate=rate).scalars
    assert found["ratio"] == pytest.approx(1000 / rate, rel=1e-4)
    assert found["mismatch"] < 0.05


def test_potassium_parts_the_prc_from_the_density():
    result = run("density-prc", model="potassium")
    age = 50 * result["prc.phase"]
    u = 0.0285 * np.exp(-np.append(age, 50) / 35)
    speed = 0.465287 - 40 * u[-1]
    exact = np.exp(-0.05 * (50 - age) - 35 * (u[:-1] - u[-1])) / speed
    assert result["prc.advance"] == pytest.approx(exact, rel=1e-4)
    assert result.scalars["mismatch"] > 30


def test_a_rate_that_the_general_solver_cannot_resolve_is_said():
    result = run("density-prc", rate=1)
    assert result.no_answer and "rheobase" in result.summary


def test_the_mechanisms_agree_with_their_own_experiments():
    result = run("step-mechanisms", v_inf_shift=1)
    alone = {
        "lif": run("step-current"),
        "fast": run("step-current", rate_before=100, rate_after=200),
        "conductance": run("step-conductance", v_inf_shift=1),
        "eif": run("step-current", model="eif"),
        "potassium": run("step-current", model="potassium"),
    }
    cycles, simulated = (result[f"simulated.{c}"].reshape(5, -1)[:, 1:-1] for c in ("time", "rate"))
    for (name, other), time, points in zip(alone.items(), cycles, simulated, strict=True):
        assert result.scalars[f"modulation_{name}"] == other.scalars["modulation"]
        exact = np.interp(time, result[f"{name}_rate.time"], result[f"{name}_rate.rate"])
        assert points == pytest.approx(exact, rel=5e-3)


def test_a_mechanism_out_of_reach_is_left_out_in_words():
    result = run("step-mechanisms", v_inf_shift=-3)
    assert result.scalars["modulation_conductance"] is None
    assert "Conductance is left out" in result.notes[0]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"model": "eif", "sigma": 2},
        {"model": "refractory", "rate_before": 60},
        {"step_as": "currents", "i_before": 0.7, "i_after": 0.95, "sigma": 3},
    ],
)
def test_the_noisy_ensemble_differs_from_the_solver_only_by_chance(settings):
    result = run("step-noise", cells=6000, cycles=4, **settings)
    # Over 120 bins, the root mean square of chance errors is 1 ± 0.07.
    assert result.scalars["simulation_gap"] < 1.25
    means = [result[f"{name}.rate"][result[f"{name}.time"] > 0].mean() for name in ("psth", "rate")]
    assert means[0] == pytest.approx(means[1], rel=0.015)


def test_weak_noise_damps_the_oscillation_as_phase_diffusion_predicts():
    sigma, period, speed_at_threshold = 0.3, 25, 0.301163
    variance = sigma**2 * (1 - math.exp(-2 * period / 20)) / speed_at_threshold**2
    found = run("step-noise", sigma=sigma, cells=100).scalars["decay_time"]
    assert found == pytest.approx(period**3 / (2 * math.pi**2 * variance), rel=0.02)


def test_noise_too_weak_to_reach_threshold_is_said():
    result = run("step-noise", step_as="currents", i_after=0.5, sigma=0.5, cells=100)
    assert "silent" in result.summary and "swing" in result.absent


def test_a_current_beyond_the_solvers_axis_is_refused():
    with pytest.raises(InputError, match="i_after = -5"):
        run("step-noise", step_as="currents", i_after=-5)

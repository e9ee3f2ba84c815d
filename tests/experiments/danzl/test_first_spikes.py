import numpy as np
import pytest

from phasesync_core import run
from phasesync_core.experiments.danzl.cells import cycle_of
from phasesync_core.models.phase_model import TURN
from phasesync_core.simulation.conductance_ensemble import ConductanceEnsemble
from phasesync_core.simulation.free_run import next_spikes
from phasesync_core.simulation.phase_ensemble import Population


@pytest.mark.parametrize(
    ("model", "prc", "start", "mean", "peak_time", "peak"),
    [
        ("rh", "paper", "uniform", 36.03, 36.03, 0.0602),
        ("rh", "adjoint", "uniform", 22.65, 21.46, 0.0614),
        ("rh", "paper", "steady", 36.21, 37.07, 0.0369),
        ("rh", "adjoint", "steady", 23.93, 22.54, 0.0393),
        ("hh", "paper", "uniform", 7.042, 2.75, 0.1030),
        ("hh", "paper", "steady", 7.304, 3.28, 0.0733),
    ],
)
def test_first_spike_histograms(model, prc, start, mean, peak_time, peak):
    found = run("first-spikes", model=model, prc=prc).scalars
    assert found[f"{start}_mean"] == pytest.approx(mean, abs=0.02)
    assert found[f"{start}_simulated_mean"] == pytest.approx(mean, abs=0.02)
    assert found[f"{start}_peak_time"] == pytest.approx(peak_time, abs=0.3)
    assert found[f"{start}_peak"] == pytest.approx(peak, rel=0.01)


@pytest.mark.parametrize("step", [0, 0.3, 9])
def test_the_cosine_prc_has_a_closed_form_longest_wait(step):
    omega = TURN / cycle_of("rh", 5.0).period
    result = run("first-spikes", model="rh", step=step, cells=3000)
    assert result.scalars["latest"] == pytest.approx(TURN / np.sqrt(omega**2 + 2 * 0.0036 * step))
    assert np.trapezoid(result["steady.density"], result["steady.time"]) == pytest.approx(
        1, abs=1e-3
    )
    predicted = np.interp(
        result["steady_simulated.time"], result["steady.time"], result["steady.density"]
    )
    assert result["steady_simulated.density"] == pytest.approx(
        predicted, abs=0.06 * predicted.max()
    )


def test_the_full_models_from_their_cycles():
    rh = run("first-spikes", model="rh", prc="adjoint", full_model=True).scalars
    assert (rh["uniform_full_mean"], rh["steady_full_mean"]) == pytest.approx((22.7, 23.9), abs=0.2)
    assert rh["latest"] == pytest.approx(56.9, abs=0.1)
    hh = run("first-spikes", full_model=True).scalars
    assert hh["uniform_full_mean"] == pytest.approx(6.79, abs=0.05)


def test_the_full_hodgkin_huxley_model_from_its_own_kicked_states():
    cycle, population = cycle_of("hh", 10.0), Population(1000, 1.0)
    starts = cycle.states(population.starts() / TURN)
    ensemble = ConductanceEnsemble(cycle.model, starts, population, 1.0, 400)
    states = ensemble.advance(np.arange(10_000, 40_000, 700)).states.reshape(-1, 4)
    spikes = next_spikes(cycle.model.with_parameters(I=11), states, 1, 100 * cycle.period)
    assert spikes.mean() == pytest.approx(7.12, abs=0.1)


def test_a_step_that_stalls_the_phase_model_is_said():
    result = run("first-spikes", step=4.1)
    assert result.no_answer and "4.005" in result.summary

"""The vectorised ensemble and its phases against SciPy's integration of the plain models."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.danzl.cells import cycle_of
from phasesync_core.models.phase_model import TURN
from phasesync_core.numerics.streams import cell_streams, exponential
from phasesync_core.numerics.threads import thread_limit
from phasesync_core.simulation.conductance_ensemble import ConductanceEnsemble
from phasesync_core.simulation.free_run import next_spikes, phase_from_spikes
from phasesync_core.simulation.lane_block import STEP
from phasesync_core.simulation.phase_ensemble import KICK_TIMES, Population


def cycle_named(name):
    return cycle_of(name, {"hh": 10.0, "rh": 5.0}[name])


def ensemble_of(cycle, population, kick, duration):
    starts = cycle.states(population.starts() / TURN)
    return ConductanceEnsemble(cycle.model, starts, population, kick, duration), starts


def kick_times(population, cell, duration):
    streams, times = cell_streams(population.seed, population.cells, KICK_TIMES), [0.0]
    while times[-1] < duration:
        rate = population.input_rate * (1 - population.common)
        times.append(times[-1] + exponential(streams, cell) / rate)
    both = np.sort(np.r_[times[1:], population.common_kicks(duration)])
    return np.maximum(np.rint(both[both < duration + STEP / 2] / STEP), 1) * STEP


def by_scipy(model, state, kicks, size, duration):
    """The last state and the times of the voltage peaks above 0 mV."""

    def peak(t, y):
        return model.derivative(y)[0]

    peak.direction = -1
    state, spikes = state.copy(), []
    for start, end in zip(np.r_[0, kicks], np.r_[kicks, duration], strict=True):
        if end > start:
            path = solve_ivp(
                lambda t, y: model.derivative(y),
                (start, end),
                state,
                "LSODA",
                events=peak,
                rtol=1e-8,
                atol=1e-10,
            )
            spikes += [t for t, y in zip(*path.t_events, *path.y_events, strict=True) if y[0] > 0]
            state = path.y[:, -1].copy()
        rising = peak(end, state) > 0
        state[0] += size
        # A kick just before the top turns the voltage round, with no zero for SciPy to find.
        if rising and peak(end, state) < 0 < state[0] and end < duration:
            spikes.append(end)
    state[0] -= size
    return state, np.array(spikes)[np.diff(spikes, prepend=-9) > 2]


@pytest.mark.parametrize(("name", "rate", "duration"), [("hh", 1.0, 45), ("rh", 0.3, 250)])
def test_the_same_kicks_give_the_same_spikes_as_scipy(name, rate, duration):
    cycle, population = cycle_named(name), Population(131, rate, seed=4, common=0.3)
    ensemble, starts = ensemble_of(cycle, population, 1.0, duration)
    stretch = ensemble.advance([round(duration / STEP)])
    for cell in (0, 77, 130):
        kicks = kick_times(population, cell, duration)
        state, spikes = by_scipy(cycle.model, starts[cell], kicks, 1.0, duration)
        assert spikes.size >= 2
        # The midpoint rule at 0.01 ms is this good over a few spikes.
        assert stretch.spike_times[stretch.spike_cells == cell] == pytest.approx(spikes, abs=0.03)
        assert stretch.states[0, cell, 1:] == pytest.approx(state[1:], abs=0.01)


def test_threads_and_stops_change_nothing():
    cycle, population = cycle_named("hh"), Population(300, 2.0, common=0.5)
    with thread_limit(1):
        whole = ensemble_of(cycle, population, 1.0, 30)[0].advance([3000])
    ensemble = ensemble_of(cycle, population, 1.0, 30)[0]
    with thread_limit(2):
        parts = [ensemble.advance(stops) for stops in ([1], [333, 333, 1234], [3000])]
    assert np.array_equal(parts[-1].states, whole.states)
    times = np.concatenate([part.spike_times for part in parts])
    assert np.sort(times) == pytest.approx(np.sort(whole.spike_times), abs=1e-10)


def test_a_voltage_that_the_step_cannot_follow_is_said():
    with pytest.raises(NoAnswer, match="125 mV"):
        ensemble_of(cycle_named("hh"), Population(8, 10.0), -10.0, 20)[0].advance([2000])


@pytest.mark.parametrize("name", ["hh", "rh"])
def test_a_state_on_the_cycle_has_its_own_phase(name):
    cycle, phases = cycle_named(name), np.linspace(0.001, 0.999, 140)[:: 1 if name == "hh" else 7]
    spikes = next_spikes(cycle.model, cycle.states(phases), 2, 2 * cycle.period)
    assert phase_from_spikes(spikes) == pytest.approx(TURN * phases, abs=2e-3)


@pytest.mark.parametrize("name", ["hh", "rh"])
def test_stopping_on_the_cycle_gives_the_phase_of_the_whole_wait(name):
    cycle, phases = cycle_named(name), np.linspace(0, 1, 8193)
    states = ensemble_of(cycle, Population(200, 0.3), 2.0, 60)[0].advance([6000]).states[0]
    sampled = np.c_[phases * cycle.period, cycle.states(phases)]
    early, whole = (
        phase_from_spikes(next_spikes(cycle.model, states, 2, 100 * cycle.period, known))
        for known in (sampled, None)
    )
    assert abs(np.angle(np.exp(1j * (early - whole)))).max() < 1e-3


@pytest.mark.parametrize(("name", "known"), [("hh", False), ("rh", True)])
def test_a_cell_that_does_not_fire_in_time_has_no_phase(name, known):
    cycle, phases = cycle_named(name), np.linspace(0, 1, 8193)
    sampled = np.c_[phases * cycle.period, cycle.states(phases)] if known else None
    spikes = next_spikes(cycle.model, cycle.states([0.1, 0.7]), 2, cycle.period / 2, sampled)
    assert np.isnan(spikes).tolist() == [[True, True], [False, True]]
    assert np.isnan(phase_from_spikes(spikes)).all()

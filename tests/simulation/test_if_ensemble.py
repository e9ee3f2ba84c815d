import numpy as np
import pytest

from phasesync_core.analysis.if_firing import at_rate
from phasesync_core.models.if_cell import EXPONENTIAL, LEAKY, WITH_DEAD_TIME, WITH_POTASSIUM
from phasesync_core.numerics.threads import thread_limit
from phasesync_core.simulation.if_ensemble import even_phases, simulate_step
from phasesync_core.simulation.if_noisy import noisy_spikes

CELLS = [LEAKY, EXPONENTIAL, WITH_DEAD_TIME, WITH_POTASSIUM]


def test_a_leaky_cell_follows_its_two_exponentials():
    times = np.array([-10.0, 0.0, 3.0, 20.0])
    run = simulate_step(
        LEAKY.with_current(1.1), LEAKY.with_current(1.5), np.array([0.5]), 50, times
    )
    age = 10 * np.log(17 / 2)
    at_step = 2 - 17 * np.exp(-age / 20)
    first = 20 * np.log((10 - at_step) / 10)
    expected = [
        2 - 17 * np.exp(-(age - 10) / 20),
        at_step,
        10 + (at_step - 10) * np.exp(-3 / 20),
        10 - 25 * np.exp(-(20 - first) / 20),
    ]
    assert run.first == pytest.approx([first], rel=1e-4)
    assert run.voltages[0] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("cell", CELLS)
@pytest.mark.parametrize("rate", [1, 33, 300])
def test_without_a_step_every_interval_is_the_period(cell, rate):
    cell = at_rate(cell, rate)
    spikes = simulate_step(cell, cell, even_phases(20), 2000 / rate).spikes(-10, 2000 / rate)
    assert np.diff(spikes) == pytest.approx(1000 / rate, rel=2e-5)


def test_the_papers_estimate_of_the_potassium_peak_from_201_cells():
    before, after = (at_rate(WITH_POTASSIUM, rate) for rate in (20, 40))
    first = simulate_step(before, after, np.linspace(0, 1 - 1e-12, 201), 50).first
    assert (1000 / 200 / -np.diff(first)).max() == pytest.approx(70.302, abs=0.02)


def test_a_dead_time_is_not_rounded_to_the_noisy_step():
    cell = at_rate(LEAKY._replace(delay=0.37, recovery=0.41), 40)
    _, times = noisy_spikes(cell, cell, 1e-6, np.array([[-15.0, 0.0]]), 110, 0.25, seed=0)
    assert times == pytest.approx(25 * np.arange(1, 5) - 0.41, abs=0.01)


def test_noisy_cells_depend_on_neither_threads_nor_their_number():
    cell, starts = at_rate(LEAKY, 40), np.tile([-15.0, 0.0], (600, 1))
    cells, times = noisy_spikes(cell, cell, 1.0, starts, 60, 0.5, seed=3)
    with thread_limit(1):
        _, fewer = noisy_spikes(cell, cell, 1.0, starts[:300], 60, 0.5, seed=3)
    assert times[cells < 300].tolist() == fewer.tolist()


def test_a_noisy_cell_that_starts_high_in_its_spike_fires_at_once():
    cell = at_rate(EXPONENTIAL, 40)
    _, times = noisy_spikes(cell, cell, 1.0, np.array([[40.0, 0.0]]), 5, 0.5, seed=0)
    assert times == pytest.approx([0], abs=0.02)

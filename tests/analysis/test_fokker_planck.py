import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erfcx

from phasesync_core.analysis.fokker_planck import evolve
from phasesync_core.analysis.if_firing import at_rate, firing_rate
from phasesync_core.analysis.noisy_steady_state import steady_state
from phasesync_core.analysis.step_response import step_response
from phasesync_core.models.if_cell import EXPONENTIAL, LEAKY, WITH_DEAD_TIME

CELLS = [LEAKY, EXPONENTIAL, WITH_DEAD_TIME]


def siegert(current, sigma, dead_time):
    mean = -70 + 20 * current
    ends = [(v - mean) / (sigma * math.sqrt(2)) for v in (-65, -50)]
    return 1000 / (dead_time + 20 * math.sqrt(math.pi) * quad(lambda x: erfcx(-x), *ends)[0])


@pytest.mark.parametrize("cell", [LEAKY, WITH_DEAD_TIME])
@pytest.mark.parametrize(("current", "sigma"), [(1.3, 2), (1.0, 1), (0.9, 1), (0.5, 4), (2, 8)])
def test_the_rate_settles_on_siegerts(cell, current, sigma):
    after, expected = cell.with_current(current), siegert(current, sigma, cell.dead_time)
    assert steady_state(after, sigma).rate == pytest.approx(expected, rel=1e-6)
    solution = evolve(steady_state(cell.with_current(1.1), sigma), after, sigma, 300, 10, 0.0625)
    assert solution.mean_rate(np.array([275.0, 300.0])) == pytest.approx([expected], rel=2e-3)


@pytest.mark.parametrize("cell", [*CELLS, LEAKY._replace(delay=0.02)])
@pytest.mark.parametrize(("before", "after", "sigma"), [(1.1, 2, 0.05), (0.6, 1.5, 1), (2, 0.3, 5)])
def test_probability_is_conserved(cell, before, after, sigma):
    start = steady_state(cell.with_current(before), sigma)
    solution = evolve(start, cell.with_current(after), sigma, 60, 30, 0.07)
    assert solution.shares.sum(axis=1) + solution.waiting == pytest.approx(1, abs=1e-10)
    assert solution.shares.min() > -1e-6


@pytest.mark.parametrize("cell", CELLS)
@pytest.mark.parametrize(("old", "new"), [(20, 40), (40, 20)])
def test_weak_noise_gives_the_noiseless_rate(cell, old, new):
    before, after = at_rate(cell, old), at_rate(cell, new)
    exact, stop = step_response(before, after), 3000 / new
    solution = evolve(steady_state(before, 0.005), after, 0.005, stop, 10, stop / 1200)
    edges = np.linspace(0, stop, 76)
    clear = (
        np.abs(np.subtract.outer(edges[:-1] + edges[1] / 2, exact.jumps(stop))).min(1) > edges[1]
    )
    assert solution.mean_rate(edges)[clear] == pytest.approx(
        exact.mean_rate(edges)[clear], rel=5e-3
    )


@pytest.mark.parametrize("cell", CELLS)
def test_without_a_step_nothing_changes(cell):
    cell = at_rate(cell, 40)
    start = steady_state(cell, 1.0)
    solution = evolve(start, cell, 1.0, 100, 10, 0.0625)
    assert solution.mean_rate(np.linspace(-10, 100, 56)) == pytest.approx(start.rate, rel=1e-3)
    assert steady_state(cell, 0.01).rate == pytest.approx(firing_rate(cell), rel=1e-4)


def test_far_below_threshold_the_density_is_gaussian():
    state = steady_state(LEAKY.with_current(0.0), 0.1)
    assert state.rate == 0
    assert state.shares(np.array([-20.1, -19.9])) == pytest.approx([math.erf(0.5**0.5)], rel=1e-3)

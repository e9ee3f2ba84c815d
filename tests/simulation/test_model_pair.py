"""The general pair against cases that can be worked out on paper."""

import numpy as np
import pytest
from scipy.optimize import brentq

from phasesync_core.analysis.cycle import find_cycle
from phasesync_core.models.catalogue import CELLS
from phasesync_core.simulation.pair import Coupling, lags_of, simulate_pair


@pytest.fixture(scope="module")
def integrator():
    return find_cycle(CELLS["lewis"])


@pytest.mark.parametrize("name", ["hh", "theta", "refractory"])
def test_uncoupled_cells_keep_their_lag(name):
    cycle = find_cycle(CELLS[name])
    lags = lags_of(*simulate_pair(cycle, 0.3, 5.5 * cycle.period, Coupling()))
    assert lags == pytest.approx(np.full(4, 0.3), abs=1e-5)


@pytest.mark.parametrize("rise", [0.0, 0.05])
def test_a_synapse_arrives_after_its_delay_with_its_area(integrator, rise):
    coupling = Coupling(synapse=0.2, decay=0.1, rise=rise, delay=0.123)
    first, second = simulate_pair(integrator, 0.6, 1.2, coupling)

    def voltage(t):
        since = t - 0.4 - 0.123
        tail = 0.1 * np.exp(-since / 0.1) - (rise * np.exp(-since / rise) if rise else 0)
        return t + 0.2 * (1 - tail / (0.1 - rise))

    assert second[0] == pytest.approx(0.4)
    assert first[0] == pytest.approx(brentq(lambda t: voltage(t) - 1, 0.6, 1), abs=1e-6)


def test_a_gap_junction_pulls_the_leader_back(integrator):
    _, second = simulate_pair(integrator, 0.6, 1, Coupling(gap=0.8))
    exact = brentq(lambda t: t + 0.3 * (1 + np.exp(-1.6 * t)) - 1, 0, 1)
    assert second[0] == pytest.approx(exact, abs=1e-6)


def test_cells_in_step_stay_in_step(integrator):
    first, second = simulate_pair(integrator, 0, 5, Coupling(synapse=0.1, decay=0.1))
    assert len(first) > 4
    assert np.array_equal(first, second)

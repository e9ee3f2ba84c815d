import numpy as np
from pytest import approx

from phasesync_core.analysis.volleys import volleys


def test_spreads_of_three_volleys():
    times = np.array([0, 0.1, 0.3, 1, 1.01, 1.02, 2, 2, 2])
    found = volleys(times, np.array([0, 1, 2, 2, 0, 1, 0, 1, 2]), 3)
    assert found.spreads == approx([0.3, 0.02, 0])
    assert found.synchronous_from(0.1) == 1.02


def test_one_cell_firing_twice_is_no_volley():
    assert volleys(np.array([0, 1e-6]), np.array([0, 0]), 2).times.size == 0


def test_synchrony_that_is_lost_does_not_count():
    found = volleys(np.array([0, 0, 1, 1.4]), np.array([0, 1, 0, 1]), 2)
    assert np.isnan(found.synchronous_from(0.1))

import numpy as np
import pytest
from pytest import approx
from scipy.special import i0, i1

from phasesync_core.analysis.synchrony import order_parameter, vector_strength
from phasesync_core.errors import InputError, NoAnswer


def test_equal_and_opposite_phases():
    assert order_parameter([[1, 1], [0, np.pi]]) == approx([np.exp(1j), 0])


def test_a_von_mises_density_gives_its_bessel_ratio():
    theta = np.linspace(0, 2 * np.pi, 64, endpoint=False)
    mean = order_parameter(theta, weights=np.exp(2 * np.cos(theta - 1)))
    assert mean == approx(i1(2) / i0(2) * np.exp(1j))


def test_cells_without_a_phase_are_left_out():
    assert order_parameter([0, np.nan]) == 1
    assert np.isnan(order_parameter([np.nan]))


def test_vector_strength_of_locked_and_of_spread_spikes():
    assert vector_strength([7.5, 17.5, 47.5], 10) == approx((1, 0.75))
    assert vector_strength([0, 2.5, 5, 7.5], 10).strength == approx(0)


def test_vector_strength_needs_spikes_and_a_period():
    with pytest.raises(NoAnswer, match="no spikes"):
        vector_strength([], 10)
    with pytest.raises(InputError, match="period"):
        vector_strength([1], 0)

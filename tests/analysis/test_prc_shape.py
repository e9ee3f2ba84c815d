import numpy as np
import pytest

from phasesync_core.analysis.prc_shape import prc_shape
from phasesync_core.errors import InputError

PHASES = np.linspace(0, 1, 2001)


def test_a_triangle_has_its_centre_at_the_mean_of_its_corners():
    shape = prc_shape([0, 0.8, 1], [0, 3, 0])
    assert (shape.peak, shape.peak_phase, shape.negative_share) == (3, 0.8, 0)
    assert shape.skew == pytest.approx(2 * 1.8 / 3 - 1)
    assert np.isnan(shape.lobe).all()


def test_a_sine_is_half_negative():
    shape = prc_shape(PHASES, -np.sin(2 * np.pi * PHASES))
    assert shape.negative_area == pytest.approx(1 / np.pi, rel=1e-5)
    assert (shape.negative_share, shape.skew) == pytest.approx((0.5, 0.5))
    assert shape.lobe == pytest.approx((0, 0.5))
    assert (shape.trough, shape.trough_phase) == pytest.approx((-1, 0.25))


def test_zeros_between_samples_are_found():
    shape = prc_shape([0, 1], [-1, 3])
    assert shape.lobe == (0, 0.25)
    assert shape.negative_area == pytest.approx(0.125)


def test_mirroring_a_curve_reverses_its_skew():
    rng = np.random.default_rng(0)
    for _ in range(20):
        phases, values = np.sort(rng.random(12)), rng.normal(0.5, 1, 12)
        shape, mirrored = prc_shape(phases, values), prc_shape(1 - phases[::-1], values[::-1])
        assert mirrored.skew == pytest.approx(-shape.skew)
        assert mirrored.negative_area == pytest.approx(shape.negative_area)


def test_a_flat_curve_has_no_skew():
    assert np.isnan(prc_shape([0, 1], [0, 0]).skew)


@pytest.mark.parametrize(
    ("phases", "values", "words"),
    [([0.5], [1], "two phases"), ([0, 2], [1, 1], "between 0 and 1"), ([0, 1], [1, np.nan], "1")],
)
def test_bad_samples_are_refused(phases, values, words):
    with pytest.raises(InputError, match=words):
        prc_shape(phases, values)

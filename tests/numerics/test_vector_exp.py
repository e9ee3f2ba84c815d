import math

import numpy as np
import pytest

from phasesync_core.numerics.vector_exp import REACH, exp_near_zero, vector_exp


@pytest.mark.parametrize(
    ("function", "reach", "error"), [(exp_near_zero, REACH, 3e-13), (vector_exp, 64 * REACH, 2e-11)]
)
def test_it_is_as_accurate_as_it_says(function, reach, error):
    worst = max(abs(function(x) / math.exp(x) - 1) for x in np.linspace(-reach, reach, 2001))
    assert worst < error


def test_nan_stays_nan():
    assert math.isnan(vector_exp(math.nan))

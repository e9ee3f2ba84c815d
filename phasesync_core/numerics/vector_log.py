"""A logarithm of plain arithmetic, which the compiler can vectorise; `math.log` it cannot."""

import math

import numpy as np

from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel
from phasesync_core.numerics.vector_exp import FUSED

_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_MANTISSA_BITS = 52
_LOG_2 = math.log(2)


@kernel(fastmath=FUSED)
def log_in_place(values: Floats, count: int) -> None:
    """Replace the first `count` values, all positive and normal, by their logarithms to 2e-15."""
    for k in range(count):
        # The value is m 2^power with m within √2 of 1, and log m = 2 artanh((m - 1)/(m + 1)).
        bits = np.float64(values[k]).view(np.int64)
        power = (bits - _ROOT_HALF_BITS) >> _MANTISSA_BITS
        m = np.int64(bits - (power << _MANTISSA_BITS)).view(np.float64)
        ratio, series = (m - 1) / (m + 1), 1 / 17
        for odd in range(15, 0, -2):
            series = series * (ratio * ratio) + 1 / odd
        values[k] = np.int32(power) * _LOG_2 + 2 * ratio * series

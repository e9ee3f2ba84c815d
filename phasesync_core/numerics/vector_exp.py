"""An exponential of plain arithmetic, which the compiler can vectorise on any processor.

A call of `math.exp` keeps a loop scalar. Where the argument is bounded, as a voltage is, a
polynomial near zero and a few squarings do the same job: exp(x) = exp(x / 64) ** 64.
"""

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from phasesync_core.numerics.jit import kernel

REACH = 0.18
# Fused multiply-adds only: nothing is reordered, and NaN and infinity keep their meaning.
FUSED = {"contract"}

_SERIES = Chebyshev.interpolate(np.exp, 7, domain=(-REACH, REACH))
_C0, _C1, _C2, _C3, _C4, _C5, _C6, _C7 = map(float, _SERIES.convert(kind=Polynomial).coef)


@kernel(fastmath=FUSED, forceinline=True)
def exp_near_zero(x: float) -> float:
    """exp(x) to 3 parts in 10¹³ for |x| <= REACH."""
    # Estrin's scheme: its chain of dependent steps is half as long as Horner's.
    square = x * x
    low = (_C0 + _C1 * x) + square * (_C2 + _C3 * x)
    high = (_C4 + _C5 * x) + square * (_C6 + _C7 * x)
    return low + square * square * high


@kernel(fastmath=FUSED, forceinline=True)
def vector_exp(x: float) -> float:
    """exp(x) to 2 parts in 10¹¹ for |x| <= 64 REACH."""
    power = exp_near_zero(x * (1 / 64))
    for _ in range(6):
        power *= power
    return power

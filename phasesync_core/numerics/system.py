"""What the stepping kernels share: the problem, their working arrays, and the interpolant."""

import math
from typing import NamedTuple

import numpy as np

from phasesync_core.numerics.arrays import Floats, Ints
from phasesync_core.numerics.equations import call
from phasesync_core.numerics.jit import kernel

# These kernels allocate nothing. Without reference counting they run and compile much faster.
stepping_kernel = kernel(_nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True)

# A piece of input: start, level, slope, and the amplitude, frequency and phase of the sine.
Forcing = tuple[float, float, float, float, float, float]

# The columns of `System.detectors`, and the kinds of spike.
KIND, INDEX, THRESHOLD, REARM, TARGET = range(5)
PEAK, CROSSING, ANGLE, RESET = range(4)

COEFFICIENTS = 8


class System(NamedTuple):
    """Equations by address, with their events and the accuracy wanted.

    The error allowed in a step is tolerance (scale + |y|). The Jacobian is taken to repeat
    its first `block` rows and columns down the diagonal. A spike adds `weight` to its
    detector's TARGET variable, if that is not negative, after `delay`.
    """

    rhs: int
    p: Floats
    scales: Floats
    tolerance: float
    block: int
    conditions: int = 0
    jump: int = 0
    directions: Ints = np.empty(0, dtype=np.int64)
    detectors: Floats = np.empty((0, 5))
    delay: float = 0.0
    weight: float = 0.0


@stepping_kernel
def slope(rhs: int, p: Floats, forcing: Forcing, t: float, y: Floats, out: Floats) -> None:
    """dy/dt under the present piece of input."""
    start, level, rise, amplitude, frequency, phase = forcing
    current = level + rise * (t - start)
    if amplitude != 0.0:
        current += amplitude * math.sin(frequency * t + phase)
    call(rhs, t, y, p, current, out)


@stepping_kernel
def interpolate(dense: Floats, size: int, x: float, out: Floats) -> None:
    """The state at the fraction `x` of a step, from its `COEFFICIENTS` rows laid end to end."""
    rest = 1.0 - x
    for i in range(size):
        value = dense[6 * size + i] + x * dense[7 * size + i]
        value = dense[4 * size + i] + x * (dense[5 * size + i] + rest * value)
        value = dense[2 * size + i] + x * (dense[3 * size + i] + rest * value)
        out[i] = dense[i] + x * (dense[size + i] + rest * value)


@stepping_kernel
def copy(source: Floats, target: Floats) -> None:
    for i in range(len(source)):
        target[i] = source[i]

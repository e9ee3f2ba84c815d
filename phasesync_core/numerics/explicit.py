"""One step of Dormand and Prince's method of order 8, with SciPy's coefficients."""

import math

import numpy as np
from scipy.integrate import DOP853

from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.system import Forcing, System, slope, stepping_kernel

STAGES = 16
END = 12  # the stage that holds the slope at the end of the step

_A = np.zeros((STAGES, STAGES))
_A[:END, :END], _A[END, :END], _A[END + 1 :] = DOP853.A, DOP853.B, DOP853.A_EXTRA
_C = np.concatenate([DOP853.C, [1.0], DOP853.C_EXTRA])
_E3, _E5, _D = DOP853.E3.copy(), DOP853.E5.copy(), DOP853.D.copy()


@stepping_kernel
def _stages(
    rhs: int,
    p: Floats,
    forcing: Forcing,
    t: float,
    h: float,
    y: Floats,
    k: Floats,
    state: Floats,
    extra: np.bool_,
) -> None:
    """Fill the step's own stages, or the extra ones of the interpolant.

    Callers pass `np.bool_`, as numba would compile a copy for each literal.
    """
    for s in range(END + 1 if extra else 1, STAGES if extra else END + 1):
        for i in range(len(y)):
            total = 0.0
            for j in range(s):
                total += _A[s, j] * k[j, i]
            state[i] = y[i] + h * total
        slope(rhs, p, forcing, t + _C[s] * h, state, k[s])


@stepping_kernel
def explicit_step(
    system: System, forcing: Forcing, t: float, h: float, y: Floats, k: Floats, new: Floats
) -> tuple[float, float]:
    """Step from `y`, whose slope is k[0], to `new`.

    Returns the error in units of what is allowed, and h times the fastest rate of the system.
    """
    _stages(system.rhs, system.p, forcing, t, h, y, k, new, np.bool_(False))
    fifth = third = slopes = states = 0.0
    for i in range(len(y)):
        weight = 1.0 / (system.scales[i] + max(abs(y[i]), abs(new[i])))
        e5 = e3 = apart = 0.0
        for j in range(END + 1):
            e5 += _E5[j] * k[j, i]
            e3 += _E3[j] * k[j, i]
            apart += (_A[END, j] - _A[END - 1, j]) * k[j, i]
        fifth += (e5 * weight) ** 2
        third += (e3 * weight) ** 2
        # The last two stages share a time, so they probe the Jacobian.
        slopes += ((k[END, i] - k[END - 1, i]) * weight) ** 2
        states += (apart * weight) ** 2
    error = h * fifth / math.sqrt((fifth + 0.01 * third + 1e-300) * len(y)) / system.tolerance
    if not fifth + third < 1e300:
        error = math.inf
    return error, math.sqrt(slopes / (states + 1e-300))


@stepping_kernel
def explicit_interpolant(
    system: System, forcing: Forcing, t: float, h: float, y: Floats, k: Floats, dense: Floats
) -> None:
    """The coefficients of the interpolant of order 7 over the step just taken."""
    size = len(y)
    _stages(system.rhs, system.p, forcing, t, h, y, k, dense, np.bool_(True))
    for i in range(size):
        change = 0.0
        for j in range(END):
            change += h * _A[END, j] * k[j, i]
        dense[i] = y[i]
        dense[size + i] = change
        dense[2 * size + i] = h * k[0, i] - change
        dense[3 * size + i] = 2 * change - h * (k[END, i] + k[0, i])
        for row in range(4):
            total = 0.0
            for j in range(STAGES):
                total += _D[row, j] * k[j, i]
            dense[(4 + row) * size + i] = h * total

"""One step of the Radau IIA method of order 5, for stiff stretches.

The method and its error estimate are those of Hairer and Wanner, "Solving Ordinary
Differential Equations II", section IV.8.
"""

import math
from typing import NamedTuple

import numpy as np

from phasesync_core.numerics.arrays import Complexes, Floats, Ints
from phasesync_core.numerics.system import (
    COEFFICIENTS,
    Forcing,
    System,
    copy,
    slope,
    stepping_kernel,
)

_C = np.array([(4 - math.sqrt(6)) / 10, (4 + math.sqrt(6)) / 10, 1.0])
_POWERS = np.arange(1, 4)
# Collocation: the stages' increments Z satisfy (A⁻¹ Z) / h = f(y + Z).
_A_INVERSE = (_POWERS * _C[:, None] ** (_POWERS - 1)) @ np.linalg.inv(_C[:, None] ** _POWERS)
_roots, _vectors = np.linalg.eig(_A_INVERSE)
_order = np.argsort(_roots.imag)[[1, 2, 0]]  # the real root, then the complex pair
_ROOTS = _roots[_order]
_V = np.ascontiguousarray(_vectors[:, _order])
_V_INVERSE = np.linalg.inv(_V)
_ERROR = np.array([-13 - 7 * math.sqrt(6), -13 + 7 * math.sqrt(6), -1.0]) / 3
_TO_DENSE = np.linalg.inv(np.column_stack([_C, _C * (1 - _C), _C**2 * (1 - _C)]))
_NEWTON_ITERATIONS = 8


class ImplicitWork(NamedTuple):
    jacobian: Floats
    factors: Complexes
    pivots: Ints
    increments: Floats
    slopes: Floats
    unknowns: Complexes


def implicit_work(size: int, block: int) -> ImplicitWork:
    return ImplicitWork(
        np.empty((block, block)),
        np.empty((2, block, block), dtype=complex),
        np.empty((2, block), dtype=np.int64),
        np.empty((3, size)),
        np.empty((3, size)),
        np.empty((2, size), dtype=complex),
    )


@stepping_kernel
def _factor(matrix: Complexes, pivots: Ints) -> None:
    """LU factors in place, with the reciprocals of the pivots on the diagonal."""
    size = len(pivots)
    for c in range(size):
        best, largest = c, 0.0
        for r in range(c, size):
            magnitude = abs(matrix[r, c].real) + abs(matrix[r, c].imag)
            if magnitude > largest:
                best, largest = r, magnitude
        pivots[c] = best
        for j in range(c, size):
            matrix[c, j], matrix[best, j] = matrix[best, j], matrix[c, j]
        pivot = matrix[c, c]
        matrix[c, c] = pivot.conjugate() * (1.0 / (pivot.real**2 + pivot.imag**2))
        for r in range(c + 1, size):
            matrix[r, c] *= matrix[c, c]
            for j in range(c + 1, size):
                matrix[r, j] -= matrix[r, c] * matrix[c, j]


@stepping_kernel
def _solve(matrix: Complexes, pivots: Ints, x: Complexes) -> None:
    """Solve in place for each block of `x`."""
    size = len(pivots)
    for at in range(0, len(x), size):
        for c in range(size):
            x[at + c], x[at + pivots[c]] = x[at + pivots[c]], x[at + c]
            for r in range(c + 1, size):
                x[at + r] -= matrix[r, c] * x[at + c]
        for r in range(size - 1, -1, -1):
            for c in range(r + 1, size):
                x[at + r] -= matrix[r, c] * x[at + c]
            x[at + r] *= matrix[r, r]


@stepping_kernel
def _linearise(
    system: System, forcing: Forcing, t: float, h: float, y: Floats, f: Floats, work: ImplicitWork
) -> None:
    """Factor the two Newton matrices, root / h - J."""
    moved = work.slopes[0]
    for c in range(system.block):
        kept, nudge = y[c], 1e-7 * (abs(y[c]) + 0.03 * system.scales[c])
        y[c] += nudge
        slope(system.rhs, system.p, forcing, t, y, moved)
        y[c] = kept
        for r in range(system.block):
            work.jacobian[r, c] = (moved[r] - f[r]) / nudge
    for root in range(2):
        for r in range(system.block):
            for c in range(system.block):
                work.factors[root, r, c] = -work.jacobian[r, c]
            work.factors[root, r, r] += _ROOTS[root] * (1.0 / h)
        _factor(work.factors[root], work.pivots[root])


@stepping_kernel
def _fastest_rate(jacobian: Floats) -> float:
    """A bound on the eigenvalues that does not depend on the variables' units: √Σ|Jij Jji|."""
    total = 0.0
    for r in range(len(jacobian)):
        for c in range(len(jacobian)):
            total += abs(jacobian[r, c] * jacobian[c, r])
    return math.sqrt(total)


@stepping_kernel
def _newton_update(scales: Floats, h: float, y: Floats, work: ImplicitWork) -> float:
    """Improve the stages' increments, and return the size of the change."""
    z, w = work.increments, work.unknowns
    for i in range(len(y)):
        w[0, i] = w[1, i] = 0.0
        for s in range(3):
            implied = _A_INVERSE[s, 0] * z[0, i] + _A_INVERSE[s, 1] * z[1, i]
            residual = work.slopes[s, i] - (implied + _A_INVERSE[s, 2] * z[2, i]) / h
            w[0, i] += _V_INVERSE[0, s] * residual
            w[1, i] += _V_INVERSE[1, s] * residual
    for root in range(2):
        _solve(work.factors[root], work.pivots[root], w[root])
    total = 0.0
    for i in range(len(y)):
        for s in range(3):
            change = (_V[s, 0] * w[0, i]).real + 2 * (_V[s, 1] * w[1, i]).real
            z[s, i] += change
            total += (change / (scales[i] + abs(y[i]))) ** 2
    return math.sqrt(total / (3 * len(y)))


@stepping_kernel
def implicit_step(
    system: System,
    forcing: Forcing,
    t: float,
    h: float,
    y: Floats,
    f: Floats,
    new: Floats,
    work: ImplicitWork,
) -> tuple[float, float]:
    """Step from `y`, whose slope is `f`, to `new`.

    Returns the error in units of what is allowed, and h times the fastest rate of the system.
    """
    z, size = work.increments, len(y)
    _linearise(system, forcing, t, h, y, f, work)
    for s in range(3):
        for i in range(size):
            z[s, i] = 0.0
    change = math.inf
    for _ in range(_NEWTON_ITERATIONS):
        for s in range(3):
            for i in range(size):
                new[i] = y[i] + z[s, i]
            slope(system.rhs, system.p, forcing, t + _C[s] * h, new, work.slopes[s])
        before, change = change, _newton_update(system.scales, h, y, work)
        if not 0.1 * system.tolerance < change < before:
            break
    if not change <= system.tolerance:
        return math.inf, 0.0

    estimate = work.unknowns[0]
    for i in range(size):
        new[i] = y[i] + z[2, i]
        estimate[i] = f[i] + (_ERROR[0] * z[0, i] + _ERROR[1] * z[1, i] + _ERROR[2] * z[2, i]) / h
    _solve(work.factors[0], work.pivots[0], estimate)
    total = 0.0
    for i in range(size):
        total += (estimate[i].real / (system.scales[i] + max(abs(y[i]), abs(new[i])))) ** 2
    # The estimate is of order 4 in h and the true error of order 6.
    allowed = 0.02 * system.tolerance ** (2 / 3)
    return math.sqrt(total / size) / allowed, h * _fastest_rate(work.jacobian)


@stepping_kernel
def implicit_interpolant(y: Floats, z: Floats, dense: Floats) -> None:
    """The collocation cubic of the step just taken, in the form that `interpolate` reads."""
    size = len(y)
    copy(y, dense)
    for row in range(COEFFICIENTS - 1):
        for i in range(size):
            total = 0.0
            for s in range(3 if row < 3 else 0):
                total += _TO_DENSE[row, s] * z[s, i]
            dense[(row + 1) * size + i] = total

"""Rest states of a model, and their stability."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import root

from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Complexes, Floats
from phasesync_core.numerics.equations import Equation


@dataclass(frozen=True, eq=False)
class Rest:
    """A state at which nothing changes, with the eigenvalues of the Jacobian there."""

    state: Floats
    eigenvalues: Complexes

    @property
    def growth(self) -> float:
        """The rate at which the least stable disturbance grows; negative if all decay."""
        return float(self.eigenvalues.real.max())


def jacobian(
    model: Model,
    state: Floats,
    scales: Floats,
    equation: Equation | None = None,
    size: int | None = None,
    u: float = 0.0,
) -> Floats:
    """The derivatives of the right-hand side, or of another equation, by central differences."""
    nudges = 3e-6 * (np.abs(state) + 0.03 * scales)
    moved = state + np.concatenate([np.diag(nudges), -np.diag(nudges)])
    values = model.evaluate(equation or model.rhs, size or len(state), moved, u)
    return (values[: len(state)] - values[len(state) :]).T / (2 * nudges)


def find_rest(model: Model, guess: Floats, scales: Floats) -> Rest | None:
    """The rest state that Powell's method reaches from `guess`, if any."""
    with np.errstate(all="ignore"):
        state = root(model.derivative, guess, jac=lambda y: jacobian(model, y, scales), tol=1e-11).x
        linear, slope = jacobian(model, state, scales), model.derivative(state)
        if not (np.isfinite(linear).all() and np.isfinite(slope).all()):
            return None
        # Each slope must be one that a tiny change of state could account for.
        if (np.abs(slope) > 1e-9 * np.abs(linear) @ (scales + np.abs(state))).any():
            return None
    return Rest(state, np.linalg.eigvals(linear).astype(complex))

"""Measures of synchrony: among cells, and between spikes and a periodic drive."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.errors import InputError, NoAnswer


def order_parameter(phases: ArrayLike, axis: int = -1, weights: ArrayLike | None = None) -> Any:
    """The mean of exp(iθ) along `axis`, for phases θ in radians.

    Its modulus is 1 for equal phases and 0 for evenly spread ones; its angle is the mean phase.
    `weights`, such as a density on an even grid, need not sum to 1. NaN phases are left out, and
    where none remains the result is NaN.

    >>> round(float(abs(order_parameter([0, np.pi / 2]))), 4)
    0.7071
    """
    angles = np.asarray(phases, dtype=float)
    known = np.isfinite(angles)
    angles = np.where(known, angles, 0.0)
    shares = known if weights is None else known * np.asarray(weights, dtype=float)
    x, y = (np.sum(shares * part(angles), axis=axis) for part in (np.cos, np.sin))
    with np.errstate(invalid="ignore", divide="ignore"):
        return (x + 1j * y) / np.sum(shares, axis=axis)


class Locking(NamedTuple):
    """`strength` runs from 0 to 1; `phase` is the spikes' mean phase, in cycles from 0 to 1."""

    strength: float
    phase: float


def vector_strength(times: ArrayLike, period: float) -> Locking:
    """How tightly spikes lock to a rhythm whose phase is 0 at time 0. One unit of time for both."""
    if not (np.isfinite(period) and period > 0):
        raise InputError(f"The period is {period}; it must be a positive number.")
    mean = order_parameter(2 * np.pi * np.ravel(times) / period)
    if np.isnan(mean):
        raise NoAnswer("There are no spikes, so there is no vector strength.")
    # The second remainder turns the 1.0 that a tiny negative angle rounds to into 0.
    return Locking(min(float(abs(mean)), 1.0), float(np.angle(mean) / (2 * np.pi) % 1 % 1))

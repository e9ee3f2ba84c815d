"""Inputs to a cell. The solver stops at every edge, so none is rounded to a step."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.errors import InputError
from phasesync_core.numerics.arrays import Floats

START, LEVEL, SLOPE, KICK = range(4)


@dataclass(frozen=True, eq=False)
class Drive:
    """A piecewise linear current, a sinusoid, and instant kicks to one variable.

    Each row of `pieces` is (start, level, slope, kick): at `start` the variable jumps by
    `kick`, and until the next row the current is level + slope (t - start). It is zero before
    the first. `wave` is (amplitude, angular frequency, phase at t = 0) of an added sine.
    """

    pieces: Floats = field(default_factory=lambda: np.empty((0, 4)))
    wave: tuple[float, float, float] = (0.0, 0.0, 0.0)
    variable: int = 0

    def __post_init__(self) -> None:
        if not (np.isfinite(self.pieces).all() and np.isfinite(self.wave).all()):
            raise InputError("The times and sizes of an input must be finite numbers.")
        if (np.diff(self.pieces[:, START]) < 0).any():
            raise InputError("The times of an input must not decrease.")


def _pieces(
    start: ArrayLike, level: ArrayLike = 0.0, slope: ArrayLike = 0.0, kick: ArrayLike = 0.0
) -> Floats:
    pieces = np.empty((np.size(start), 4))
    pieces[:, START], pieces[:, LEVEL], pieces[:, SLOPE], pieces[:, KICK] = (
        start,
        level,
        slope,
        kick,
    )
    return pieces


def step(height: float, onset: float = 0.0) -> Drive:
    """A current that is switched on and stays on."""
    return Drive(_pieces(onset, height))


def pulse(height: float, width: float, onset: ArrayLike = 0.0) -> Drive:
    """A rectangular current from each onset; they must not overlap."""
    edges = np.add.outer(np.atleast_1d(onset), [0.0, width]).ravel()
    return Drive(_pieces(edges, np.resize([height, 0.0], len(edges))))


def kicks(times: ArrayLike, size: ArrayLike, variable: int = 0) -> Drive:
    """Instant jumps of one variable."""
    return Drive(_pieces(times, kick=size), variable=variable)


def sinusoid(amplitude: float, period: float, phase: float = 0.0) -> Drive:
    """The current amplitude sin(2π t / period + phase)."""
    return Drive(wave=(float(amplitude), 2 * np.pi / period, float(phase)))


def sampled(times: ArrayLike, currents: ArrayLike, hold: bool = False) -> Drive:
    """Samples joined by straight lines, or each held until the next. The last one stays."""
    times, currents = np.asarray(times, dtype=float), np.asarray(currents, dtype=float)
    slopes = 0.0 if hold else np.append(np.diff(currents) / np.diff(times), 0.0)
    return Drive(_pieces(times, currents, slopes))

"""Measures of the shape of any sampled PRC. Phases are in cycles."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.errors import InputError
from phasesync_core.numerics.arrays import Floats


class PrcShape(NamedTuple):
    """The shape of the curve that joins a PRC's samples by straight lines.

    Attributes:
        peak: The highest sample, in the PRC's unit, which is found at `peak_phase`.
        trough: The lowest sample, which is found at `trough_phase`.
        skew: Twice the distance from mid-cycle to the centre of the area above zero. It is 0
            for a symmetric curve and nears +1 (−1) as all advance moves to the end (start) of
            the cycle; NaN if nothing is advanced.
        negative_area: The area below zero, as a positive number in the PRC's unit × cycles.
        negative_share: That area over all the area between the curve and zero.
        lobe: The first and last phase of the negative stretch around the trough; NaN if none.
    """

    peak: float
    peak_phase: float
    trough: float
    trough_phase: float
    skew: float
    negative_area: float
    negative_share: float
    lobe: tuple[float, float]


def over_one_cycle(phases: ArrayLike, values: ArrayLike) -> tuple[Floats, Floats]:
    """Checked samples that run from phase 0 to phase 1.

    A missing end takes the value of the nearest sample, because a PRC may jump at the spike.
    """
    x, y = np.asarray(phases, float), np.asarray(values, float)
    if x.ndim != 1 or x.shape != y.shape or x.size < 2:
        raise InputError("A PRC needs at least two phases, and one value for each.")
    if not (np.all(np.diff(x) > 0) and x[0] >= 0 and x[-1] <= 1):
        raise InputError("The phases of a PRC must rise, and lie between 0 and 1 cycle.")
    if not np.isfinite(y).all():
        raise InputError(f"The PRC has no finite value at phase {x[~np.isfinite(y)][0]:.4g}.")
    if x[0] > 0:
        x, y = np.append(0.0, x), np.append(y[0], y)
    if x[-1] < 1:
        x, y = np.append(x, 1.0), np.append(y, y[-1])
    return x, y


def prc_shape(phases: ArrayLike, values: ArrayLike) -> PrcShape:
    """Measure a PRC given at rising phases, which need not be evenly spaced."""
    x, y = _with_zeros(*over_one_cycle(phases, values))
    above, below = np.maximum(y, 0.0), np.maximum(-y, 0.0)
    positive, negative = float(np.trapezoid(above, x)), float(np.trapezoid(below, x))
    moments = above[:-1] * (2 * x[:-1] + x[1:]) + above[1:] * (x[:-1] + 2 * x[1:])
    moment = float(moments @ np.diff(x)) / 6
    highest, lowest = int(y.argmax()), int(y.argmin())
    return PrcShape(
        peak=float(y[highest]),
        peak_phase=float(x[highest]),
        trough=float(y[lowest]),
        trough_phase=float(x[lowest]),
        skew=2 * moment / positive - 1 if positive > 0 else np.nan,
        negative_area=negative,
        negative_share=negative / (positive + negative) if negative > 0 else 0.0,
        lobe=_lobe(x, y, lowest),
    )


def _with_zeros(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    before = np.flatnonzero(np.sign(y[:-1]) * np.sign(y[1:]) < 0)
    zeros = x[before] + np.diff(x)[before] * y[before] / -np.diff(y)[before]
    return np.insert(x, before + 1, zeros), np.insert(y, before + 1, 0.0)


def _lobe(x: Floats, y: Floats, lowest: int) -> tuple[float, float]:
    if y[lowest] >= 0:
        return np.nan, np.nan
    earlier, later = x[:lowest][y[:lowest] >= 0], x[lowest:][y[lowest:] >= 0]
    return float(earlier.max(initial=0.0)), float(later.min(initial=1.0))

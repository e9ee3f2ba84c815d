"""The peak of a sampled curve, refined between the samples."""

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.errors import NoAnswer


def peak(x: ArrayLike, y: ArrayLike, period: float | None = None) -> tuple[float, float]:
    """The place and height of the greatest value, from a parabola through three samples.

    With a `period` the samples are one turn of a periodic curve, without the closing point.
    Otherwise a greatest value at an end, or beside a NaN, is returned as it is.

    >>> peak([0, 1, 3], [-4, -1, -1])
    (2.0, 0.0)
    """
    xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if not np.isfinite(ys).any():
        raise NoAnswer("The curve has no finite value, and so no peak.")
    best = int(np.nanargmax(ys))
    if period is None and best in (0, len(ys) - 1):
        return float(xs[best]), float(ys[best])
    turns, near = np.divmod(best + np.arange(-1, 2), len(ys))
    (x0, x1, x2), (y0, y1, y2) = xs[near] + turns * (period or 0.0), ys[near]
    if not x0 < x1 < x2:
        return float(x1), float(y1)
    left, right = (y1 - y0) / (x1 - x0), (y2 - y1) / (x2 - x1)
    curvature = (right - left) / (x2 - x0)
    if not curvature < 0:
        return float(x1), float(y1)
    tilt = left + curvature * (x1 - x0)
    place = x1 - tilt / (2 * curvature)
    if period is not None:
        place = xs[0] + (place - xs[0]) % period
    return float(place), float(y1 - tilt**2 / (4 * curvature))

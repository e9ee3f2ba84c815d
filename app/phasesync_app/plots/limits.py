"""Axis limits that follow the data in round steps, so that a drag seldom moves them."""

import math
from collections.abc import Iterable

import numpy as np

from phasesync_core.numerics.arrays import Floats

Span = tuple[float, float]

_MARGIN = 0.04
# Less variation than this, relative to the values, is rounding noise and is drawn flat.
_FLAT = 1e-5


def extent(arrays: Iterable[Floats], log: bool) -> Span | None:
    """The least and greatest value that the axis can show."""
    values = np.concatenate([np.empty(0), *arrays], axis=None)
    values = values[np.isfinite(values) & (values > 0)] if log else values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if values.size else None


def axis_limits(
    data: Span | None, fixed: tuple[float | None, float | None], log: bool, tight: bool
) -> Span:
    """Limits with the `fixed` ends kept, and the others at the data (`tight`) or just beyond."""
    if log:
        logs = None if data is None else (math.log10(data[0]), math.log10(data[1]))
        first, last = (math.log10(end) if end and end > 0 else None for end in fixed)
        low, high = axis_limits(logs, (first, last), False, tight)
        return 10**low, 10**high
    low, high = data or (0.0, 1.0)
    low, high = (low if fixed[0] is None else fixed[0]), (high if fixed[1] is None else fixed[1])
    size = max(abs(low), abs(high))
    if high - low <= _FLAT * size or size < 1e-30:
        room = 0.25 * size if size > 1e-30 else 1.0
        if fixed[0] is not None:
            return low, low + room
        return high - room, high + room
    if tight:
        return low, high
    margin = _MARGIN * (high - low)
    step = 2.0 ** math.floor(math.log2(2 * margin))
    return (
        math.floor((low - margin / 2) / step) * step if fixed[0] is None else low,
        math.ceil((high + margin) / step) * step if fixed[1] is None else high,
    )

"""How tightly a network fires as one: the shortest stretch in which every cell spikes."""

from typing import NamedTuple

import numpy as np

from phasesync_core.numerics.arrays import Floats, Ints
from phasesync_core.numerics.jit import kernel


@kernel
def _fill_spans(times: Floats, cells: Ints, seen: Ints, spans: Floats) -> None:
    """For each spike, how far back one must look to have heard every cell."""
    oldest, missing = 0, seen.size
    for k in range(times.size):
        missing -= seen[cells[k]] == 0
        seen[cells[k]] += 1
        while seen[cells[oldest]] > 1:
            seen[cells[oldest]] -= 1
            oldest += 1
        spans[k] = np.inf if missing else times[k] - times[oldest]


class Volleys(NamedTuple):
    """When each volley ends, and the time from its first spike to its last."""

    times: Floats
    spreads: Floats

    def synchronous_from(self, spread: float) -> float:
        """The end of the first volley from which all are this tight; NaN if the last is not."""
        loose = np.flatnonzero(self.spreads >= spread)
        first = loose[-1] + 1 if loose.size else 0
        return float(self.times[first]) if first < self.times.size else np.nan


def volleys(times: Floats, cells: Ints, count: int) -> Volleys:
    """The tightest volley that ends in each run of `count` spikes, given in order of time.

    There is none until each of the `count` cells has fired.
    """
    spans = np.empty(times.size)
    _fill_spans(times, cells, np.zeros(count, np.int64), spans)
    skipped = times.size % count
    blocks = spans[skipped:].reshape(-1, count)
    tightest = skipped + count * np.arange(len(blocks)) + blocks.argmin(axis=1)
    tightest = tightest[np.isfinite(spans[tightest])]
    return Volleys(times[tightest], spans[tightest])

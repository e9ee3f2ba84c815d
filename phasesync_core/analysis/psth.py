"""The spike histogram of an ensemble of cells, or of the trials of one cell."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.errors import InputError
from phasesync_core.numerics.arrays import Floats, Ints

Normalisation = Literal["rate", "count", "per_train", "density"]

MOST_BINS = 10_000_000
# A time this share of a bin short of an edge is on it: 0.3 / 0.1 is 2.9999999999999996, and a
# time measured from a stimulus an hour into a recording has lost further digits.
_EDGE_SLACK = 1e-8
_MS_PER_SECOND = 1000.0


@dataclass(frozen=True)
class Psth:
    """Bin k holds the spikes with `edges[k] <= time < edges[k + 1]`, in ms.

    `counts.sum() + outside` is the number of spikes given.
    """

    edges: Floats
    counts: Ints
    trains: int
    outside: int
    normalisation: Normalisation

    @property
    def centres(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def unit(self) -> str:
        return {"rate": "Hz", "density": "1/ms"}.get(self.normalisation, "spikes")

    @property
    def values(self) -> Floats:
        """The normalised histogram; zero throughout if there are no spikes."""
        return self.counts * self._weight

    @property
    def error(self) -> Floats:
        """The standard error of `values` if the counts are Poisson."""
        return np.sqrt(self.counts) * self._weight

    @property
    def _weight(self) -> Floats:
        widths = np.diff(self.edges)
        if self.normalisation == "rate":
            return _MS_PER_SECOND / (self.trains * widths)
        if self.normalisation == "density":
            return 1 / (max(int(self.counts.sum()), 1) * widths)
        return np.full(widths.size, 1 / self.trains if self.normalisation == "per_train" else 1.0)


def psth(
    spikes: ArrayLike | Sequence[ArrayLike],
    start: float,
    stop: float,
    *,
    width: float | None = None,
    bins: int | None = None,
    trains: int | None = None,
    normalisation: Normalisation = "rate",
) -> Psth:
    """Count spikes from `start` up to, but not including, `stop`. Times are in ms.

    Args:
        spikes: One sequence of times for each train, empty for a silent one; or, with `trains`,
            the times of all trains pooled. NaN stands for no spike, so rows may be padded.
        width: Of a bin. If it does not divide the window, the last bin is narrower.
        bins: How many equal bins, instead of `width`.
        trains: The number of cells or trials, silent ones included.
        normalisation: "rate" is spikes a second in one train (Hz), "count" all spikes in the
            bin, "per_train" that count over the number of trains, "density" has area 1 (1/ms).

    >>> psth([[0.1, 0.3], [], [0.3]], 0, 0.4, width=0.1, normalisation="count").values.tolist()
    [0.0, 1.0, 0.0, 2.0]
    """
    if normalisation not in get_args(Normalisation):
        choices = ", ".join(get_args(Normalisation))
        raise InputError(f"There is no normalisation {normalisation!r}. Choose from: {choices}.")
    times, trains = _pooled(spikes, trains)
    edges, width = _edges(start, stop, width, bins)
    slack = _EDGE_SLACK * width + 4 * math.ulp(max(abs(start), abs(stop)))
    inside = times[(times >= start - slack) & (times < stop - slack)]
    index = ((inside - start + slack) / width).astype(np.int64)
    counts = np.bincount(np.clip(index, 0, edges.size - 2), minlength=edges.size - 1)
    return Psth(edges, counts, trains, times.size - inside.size, normalisation)


def spread_counts(values: ArrayLike, edges: Floats) -> Floats:
    """Counts between `edges`, with each value spread evenly as far as its neighbours.

    For the spike times or voltages of a noiseless ensemble with evenly spaced phases, this is
    the histogram with the cells in between filled in. It has none of the steps of one whole
    count that `psth` shows. NaN is skipped.

    >>> spread_counts([0, 2, 4, 6], np.array([1.0, 2.0, 5.0])).tolist()
    [0.5, 1.5]
    """
    ordered = np.asarray(values, dtype=float).flatten()
    ordered.sort()
    known = ordered[: ordered.searchsorted(np.nan)]
    if known.size < 2:
        return np.histogram(known, edges)[0].astype(float)
    # The outermost values reach half a spacing further, but not out of the window.
    low = max(1.5 * known[0] - 0.5 * known[1], min(known[0], edges[0]))
    high = min(1.5 * known[-1] - 0.5 * known[-2], max(known[-1], edges[-1]))
    passed = np.arange(-0.5, known.size + 1)
    passed[0], passed[-1] = 0, known.size
    below = np.interp(edges, np.concatenate([[low], known, [high]]), passed)
    return below[1:] - below[:-1]


def _pooled(spikes: ArrayLike | Sequence[ArrayLike], trains: int | None) -> tuple[Floats, int]:
    if isinstance(spikes, Sequence) and any(np.ndim(train) for train in spikes[:1]):
        given, times = len(spikes), np.concatenate([np.ravel(train) for train in spikes])
    else:
        times = np.asarray(spikes, dtype=float)
        given = len(times) if times.ndim == 2 else 0
    if trains is None and not given:
        raise InputError("Pooled spike times need `trains`, the number of cells or trials.")
    trains = given if trains is None else trains
    if trains < max(given, 1):
        raise InputError(f"trains = {trains} is not allowed: give at least {max(given, 1)}.")
    times = np.ravel(times).astype(float, copy=False)
    return times[~np.isnan(times)], trains


def _edges(
    start: float, stop: float, width: float | None, bins: int | None
) -> tuple[Floats, float]:
    if not (math.isfinite(stop - start) and start < stop):
        raise InputError(f"The window from {start} to {stop} ms must be finite and run forwards.")
    if width is None and bins is not None and bins >= 1:
        width = (stop - start) / bins
    elif width is None or bins is not None or not 0 < width < math.inf:
        raise InputError(f"Give a positive width or number of bins, not {width=} and {bins=}.")
    rounding = 4 * math.ulp(max(abs(start), abs(stop))) / width
    needed = (stop - start) / width - _EDGE_SLACK - rounding
    if needed > MOST_BINS or rounding > 0.01:
        raise InputError(f"Bins of {width:g} ms are too narrow for {start:g} to {stop:g} ms.")
    return np.append(start + width * np.arange(max(math.ceil(needed), 1)), stop), width

"""From a PRC to the PSTH of the next spike, and back (Gutkin, Ermentrout and Reyes).

The cells fire periodically at evenly spread phases, and all get the same brief input at time 0.
A cell then at phase φ fires after the latency T(1 − φ − PRC(φ)). Phases and advances are in
cycles, times in ms and rates in Hz.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.analysis.prc_shape import over_one_cycle
from phasesync_core.errors import InputError
from phasesync_core.numerics.arrays import Floats

# A fall within this of −1 is a stretch of cells that all fire at once.
_SLOPE_SLACK = 1e-6


class SlopeCondition(NamedTuple):
    """The PRC's lowest slope, in cycles per cycle, and the phase at which it is found."""

    slope: float
    phase: float

    @property
    def holds(self) -> bool:
        """Whether cells keep their order, so that the PSTH determines the PRC."""
        return self.slope > -1 + _SLOPE_SLACK


def slope_condition(phases: ArrayLike, advance: ArrayLike) -> SlopeCondition:
    """Test that the PRC falls nowhere as steeply as −1."""
    knots, values = over_one_cycle(phases, advance)
    slopes = np.diff(values) / np.diff(knots)
    lowest = int(slopes.argmin())
    return SlopeCondition(float(slopes[lowest]), float(knots[lowest : lowest + 2].mean()))


def latency(phases: ArrayLike, advance: ArrayLike, period: float) -> Floats:
    """The time from the input to the next spike. No advance can make it negative."""
    return period * np.maximum(1 - np.asarray(phases, float) - np.asarray(advance, float), 0.0)


def psth_from_prc(phases: ArrayLike, advance: ArrayLike, period: float, edges: ArrayLike) -> Floats:
    """The mean rate of next spikes in each bin [edges[k], edges[k + 1]).

    Exact for the PRC that joins the samples by straight lines, also where the slope condition
    fails and cells of several phases share a bin. Before time 0 it is the steady rate.
    """
    knots, values = over_one_cycle(phases, advance)
    times = _checked_edges(edges, period)
    # Not yet limited to zero, so that a piece which crosses zero stays straight.
    waits = period * (1 - knots - values)
    early, late = np.minimum(waits[:-1], waits[1:]), np.maximum(waits[:-1], waits[1:])
    spread = np.maximum(late - early, 1e-12 * period)
    fired = times / period
    after = times > 0
    fired[after] = np.clip((times[after, None] - early) / spread, 0, 1) @ np.diff(knots)
    return 1000 * np.maximum(np.diff(fired), 0.0) / np.diff(times)


def prc_from_psth(edges: ArrayLike, rate: ArrayLike, period: float) -> tuple[Floats, Floats]:
    """Rising phases, and the advance at each, from a PSTH that has an edge at time 0.

    With Q(t) the spikes per cell since the input, the cell at phase 1 − Q(t) fired at t. Bins
    before the input, and after every cell has fired once, are not used. The answer is the
    true PRC only if that meets the slope condition, which no PSTH can reveal.
    """
    times, rates = _checked_edges(edges, period), np.asarray(rate, float)
    if rates.shape != (times.size - 1,) or not np.all(np.isfinite(rates) & (rates >= 0)):
        raise InputError("A PSTH needs one finite rate, not below zero, for each bin.")
    first = int(np.abs(times).argmin())
    if abs(times[first]) > 1e-9 * period or first == rates.size:
        raise InputError("A PSTH needs a bin that starts with the input, at time 0.")
    times, rates = times[first:], rates[first:]
    fired = np.concatenate([[0.0], np.cumsum(rates * np.diff(times)) / 1000])
    # An edge inside a silent stretch says nothing about when any cell fired.
    known = np.concatenate([[False], rates > 0]) & (fired < 1 - 1e-9)
    known[0] = rates[0] > 0
    return 1 - fired[known][::-1], (fired - times / period)[known][::-1]


def _checked_edges(edges: ArrayLike, period: float) -> Floats:
    times = np.asarray(edges, float)
    if not 0 < period < np.inf:
        raise InputError(f"The period is {period} ms; it must be above zero.")
    if times.ndim != 1 or times.size < 2 or not np.all(np.diff(times) > 0):
        raise InputError("A PSTH needs at least two bin edges, in rising order.")
    return times

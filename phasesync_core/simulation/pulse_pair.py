"""Two of Kim's cells: one run, or the ends of many. It does not use the return map.

Cell 0 fires at time 0, cell 1 is due after the initial lag, and no pulse is in flight.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.numerics.arrays import Floats, Ints
from phasesync_core.numerics.jit import kernel
from phasesync_core.numerics.threads import map_chunks, slices
from phasesync_core.simulation.pulse_cell import PulseCell
from phasesync_core.simulation.pulse_events import FIRED, FULL, State, advance, new_state, restart
from phasesync_core.simulation.pulse_network import Network, NetworkRun, simulate_network
from phasesync_core.simulation.wiring import all_to_all

OUTCOMES = ("synchrony", "anti-phase", "locked at a lag", "not settled", "no lag")
SYNCHRONY, ANTIPHASE, LOCKED, UNSETTLED, NO_LAG = range(5)
SYNCHRONY_LAG = 1e-6
SPIKE_LIMIT = 50_000

_LAGS_COMPARED = 6
# Periods run beyond the end, so that the last spikes that count have neighbours on both sides.
_OVERRUN = 3
_UNLIMITED = 2**62
# Weaker pulses move the lag too slowly for `_judge` to tell their drift from locking.
_WEAKEST_JUDGED = 1e-4
_BOTH_WAYS = all_to_all(2)


@kernel
def _largest_late_lag(times: Floats, cells: Ints, count: int, end: float) -> float:
    """Over cell 0's last six spikes up to `end`; NaN if either cell has fallen silent."""
    largest, found, k = 0.0, 0, count - 1
    while k >= 0 and found < _LAGS_COMPARED:
        if cells[k] == 0 and times[k] <= end:
            before, after = k, k
            while before >= 0 and cells[before] == 0:
                before -= 1
            while after < count and cells[after] == 0:
                after += 1
            lag = times[k] - times[before] if before >= 0 else np.inf
            largest = max(largest, min(lag, times[after] - times[k]) if after < count else lag)
            if largest > end / 4 or (found == 0 and times[k] < end / 2):
                return np.nan
            found += 1
        k -= 1
    return largest if found else np.nan


@kernel
def _pattern(
    times: Floats, cells: Ints, count: int, memory: float, longest: int, tolerance: float
) -> int:
    """The fewest spikes after which both cells repeat, over a time `memory`; 0 if they do not."""
    last = count - 1
    for length in range(2, min(longest, last // 2) + 1):
        cycle, k, heard = times[last] - times[last - length], last, 0
        while k >= length and cells[k] == cells[k - length]:
            if abs(times[k] - times[k - length] - cycle) > tolerance:
                break
            heard |= 1 << cells[k]
            if times[last] - times[k] > memory and last - k >= length:
                return length if heard == 3 else 0
            k -= 1
    return 0


@kernel
def _judge(
    times: Floats, cells: Ints, count: int, end: float, memory: float, push: float
) -> tuple[float, int]:
    lag = _largest_late_lag(times, cells, count, end)
    if np.isnan(lag):
        return lag, NO_LAG
    if lag < SYNCHRONY_LAG:
        return lag, SYNCHRONY
    length = _pattern(times, cells, count, memory, 60, 1e-5 * lag)
    if length == 0 or 0 < abs(push) < _WEAKEST_JUDGED:
        return lag, UNSETTLED
    uneven = abs(times[count - 1] - 2 * times[count - 2] + times[count - 3])
    return lag, ANTIPHASE if length == 2 and uneven < 1e-2 * lag else LOCKED


@kernel
def _fill_endings(state: State, points: Floats, period: float, periods: int, out: Floats) -> None:
    """A row of `points` is a delay, a push and an initial lag; of `out`, a lag and an outcome."""
    waits, times, cells = np.zeros(2), state.spike_times, state.spike_cells
    for row in range(points.shape[0]):
        delay, waits[1] = points[row, 0], points[row, 2]
        state.push[0] = state.push[1] = points[row, 1]
        restart(state, waits)
        memory, done, full = delay + 2 * period, 0, False
        while done < periods and not full:
            done = min(max(done + 4 + done // 8, 16), periods)
            full = advance(state, delay, (done + _OVERRUN) * period, _UNLIMITED) == FULL
            count = state.counts[FIRED]
            length = _pattern(times, cells, count, memory + 10 * period, 12, 2e-9)
            # The lags compared must cover the whole pattern, or the end would matter.
            if length and length - cells[count - length : count].sum() <= _LAGS_COMPARED:
                break
        lag, outcome = _judge(
            times, cells, state.counts[FIRED], done * period, memory, points[row, 1]
        )
        out[row, 0], out[row, 1] = (np.nan, NO_LAG) if full else (lag, outcome)


class Ending(NamedTuple):
    """The final lag (NaN if there is none) and the position in `OUTCOMES`, of one run or many."""

    lag: Any
    outcome: Any


@dataclass(frozen=True)
class Pair:
    """`slowness` stretches the rise time of cell 1. A `jump` is negative for inhibition."""

    cell: PulseCell
    slowness: float = 1.0

    def run(
        self, delay: float, jump: float, lag: float, duration: float, at: ArrayLike = ()
    ) -> NetworkRun:
        network = Network(self.cell, _BOTH_WAYS, delay, jump, np.array([1.0, self.slowness]))
        return simulate_network(network, [0.0, lag], duration, SPIKE_LIMIT, at)

    def run_to_end(
        self, delay: float, jump: float, lag: float, periods: int
    ) -> tuple[NetworkRun, Ending]:
        """The final lag is the largest time from any of cell 0's last six spikes within `periods`
        free periods to the nearest spike of cell 1."""
        period = self.cell.period
        run = self.run(delay, jump, lag, (periods + _OVERRUN) * period)
        if run.stopped_at is not None:
            return run, Ending(np.nan, NO_LAG)
        end, memory, push = periods * period, delay + 2 * period, jump / (self.cell.c - 1)
        return run, Ending(*_judge(run.times, run.cells, run.times.size, end, memory, push))

    def endings(self, delay: ArrayLike, jump: ArrayLike, lag: ArrayLike, periods: int) -> Ending:
        """As `run_to_end` over broadcast arrays, but each run stops once it repeats."""
        push = np.divide(jump, self.cell.c - 1)
        points = np.stack(np.broadcast_arrays(delay, push, lag), axis=-1, dtype=float)
        rows = points.reshape(-1, 3)
        out = np.empty((len(rows), 2))

        def fill(chunk: slice) -> None:
            state = new_state(self.cell, _BOTH_WAYS, np.array([1.0, self.slowness]), SPIKE_LIMIT)
            _fill_endings(state, rows[chunk], self.cell.period, periods, out[chunk])

        map_chunks(fill, slices(len(rows), 400))
        lags, outcomes = out.T.reshape(2, *points.shape[:-1])
        return Ending(lags, outcomes.astype(np.int64))


def nearest_lags(run: NetworkRun) -> Floats:
    """From each spike of cell 0 to the nearest of cell 1; infinite if that never fires."""
    first, second = run.spikes_of(0), np.r_[-np.inf, run.spikes_of(1), np.inf]
    after = np.searchsorted(second, first)
    return np.minimum(second[after] - first, first - second[after - 1])

"""Kim's return map and synchrony conditions for two identical cells with a delay below one period.

The map's variable is the phase difference: how long after one cell's spike the other is due,
at a spike that finds no pulse in flight. All times are dimensionless.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.analysis.maps import crossings
from phasesync_core.numerics.arrays import Bools, Floats
from phasesync_core.simulation.pulse_cell import TIE, PulseCell


def case_of(cell: PulseCell, delay: float, lag: float) -> str:
    """The paper's name for this delay and initial lag."""
    if delay <= TIE:
        return "zero delay"
    if delay >= cell.period:
        return "long delay"
    if delay <= cell.period / 2:
        return "case 1" if lag <= delay else "case 2"
    return "case 3" if lag <= cell.period - delay else "case 4"


def next_difference(cell: PulseCell, delay: float, jump: float, lag: Floats) -> Floats:
    """The phase difference once the pulses have landed, whichever cell then leads.

    It is NaN where a cell fires again first, for then no single number holds the state.
    """
    period = cell.period
    # The follower is hit before it fires: |u1| of case 2.
    hit_early = cell.after_pulse(period + delay - lag, jump)
    single = np.abs(hit_early - delay)
    if delay <= TIE:
        return np.where((lag <= TIE) | (hit_early >= period - TIE), 0.0, single)
    # Both fire and then both are hit: |u2| of cases 1 and 3.
    follower = cell.after_pulse(delay - lag, jump) + lag
    exchanged = np.abs(cell.after_pulse(delay + lag, jump) - follower)
    in_time = (delay + lag < period - TIE) & (follower < period + TIE)
    return np.where(lag > delay + TIE, single, np.where(in_time, exchanged, np.nan))


def case_4_differences(
    cell: PulseCell, delay: float, strength: float, lag: ArrayLike, cycles: int
) -> tuple[Floats, Floats]:
    """The paper's u1, u3, ... and u2, u4, ..., each preceded by the lag, along the first axis.

    They hold for inhibition with T - delay <= lag <= delay, where a pulse is always in flight
    and the state is two numbers. The odd ones are the times between the cells' spikes.
    """

    def lost(phase: Floats) -> Floats:
        return phase - cell.after_pulse(phase, -strength)

    odd, even = [np.asarray(lag, dtype=float)], [np.asarray(lag, dtype=float)]
    for _ in range(cycles):
        odd.append(even[-1] + lost(delay - odd[-1]))
        even.append(odd[-1] - lost(delay + even[-1] - cell.period))
    return np.array(odd), np.array(even)


class Thresholds(NamedTuple):
    """The paper's critical strengths; NaN where one does not belong to this delay."""

    most: Floats
    least_case_2: Floats
    most_case_4: Floats
    antiphase_case_4: Floats


def thresholds(cell: PulseCell, delay: ArrayLike) -> Thresholds:
    f, delay = cell.potential, np.asarray(delay, dtype=float)
    excess = np.where(2 * delay > cell.period, 2 * delay - cell.period, np.nan)
    least = np.where(np.isnan(excess), 1 - f(2 * delay), np.nan)
    return Thresholds(f(delay), least, f(delay) - f(excess), f(excess / 3))


class Window(NamedTuple):
    """Inhibition synchronises for strengths from `low` to `high`; both are NaN if none does."""

    low: Floats
    high: Floats

    def holds(self, strength: ArrayLike) -> Bools:
        strength = np.asarray(strength)
        return (strength > 0) & (strength >= self.low) & (strength <= self.high)


def _window(cell: PulseCell, delay: Floats, lag: Floats, low: Floats, high: Floats) -> Window:
    """`low` and `high` apply to lags above the delay; the rest is common to both rules."""
    close = lag <= delay
    most = cell.potential(delay)
    low = np.where(close, 0.0, np.maximum(np.nan_to_num(low), 0))
    high = np.where(close, most, np.fmin(high, most))
    exists = (low < high) & (delay < cell.period) & ~(close & (lag >= cell.period - delay))
    return Window(np.where(exists, low, np.nan), np.where(exists, high, np.nan))


def printed_window(cell: PulseCell, delay: ArrayLike, lag: ArrayLike) -> Window:
    """The paper's summary, which is sufficient but not necessary."""
    delay, lag = np.asarray(delay, dtype=float), np.asarray(lag, dtype=float)
    limits = thresholds(cell, delay)
    return _window(cell, delay, lag, limits.least_case_2, limits.most_case_4)


def exact_window(cell: PulseCell, delay: ArrayLike, lag: ArrayLike) -> Window:
    """The first pulse must leave a difference within both the delay and T - delay.

    For inhibition with the floor and no refractory time.
    """
    delay, lag = np.asarray(delay, dtype=float), np.asarray(lag, dtype=float)
    f, period = cell.potential, cell.period
    before = f(period + delay - lag)
    high = np.where(2 * delay > period, before - f(2 * delay - period), np.nan)
    low, high = _window(cell, delay, lag, before - f(2 * delay), high)
    # Without delay only the floor helps: the follower must be knocked right down to it.
    low, high = np.where(delay <= TIE, before, low), np.where(delay <= TIE, np.inf, high)
    return Window(np.where(lag <= TIE, 0.0, low), np.where(lag <= TIE, np.inf, high))


def _antiphase_lag(cell: PulseCell, delay: Floats, strength: Floats, side: Floats) -> Floats:
    """Half the period h of even alternation, in which a pulse lands at phase delay + side h."""

    def surplus(half: Floats) -> Floats:
        phase = delay + side * half
        return cell.period + phase - cell.after_pulse(phase, -strength) - 2 * half

    longest = np.where(side > 0, cell.period - delay, delay)
    return crossings(surplus, cell.period / 2, longest, 1e-5)


def predicted_lag(cell: PulseCell, delay: ArrayLike, strength: ArrayLike, lag: ArrayLike) -> Floats:
    """The lag that inhibition leaves in the end, with the floor and no refractory time.

    It is NaN where theory gives none: delays of a period or more, and case 4's uneven patterns.
    """
    delay, strength, lag = np.broadcast_arrays(*np.atleast_1d(delay, strength, lag))
    period = cell.period
    landed = np.abs(cell.after_pulse(period + delay - lag, -strength) - delay)
    first = np.where(lag <= delay + TIE, lag, landed)
    close, overtaken = first <= delay + TIE, first >= period - delay - TIE
    capped = np.minimum(first, np.maximum(cell.phase(strength) - delay, 0))
    even = _antiphase_lag(cell, delay, strength, np.where(close, -1.0, 1.0))
    uneven = close & (strength >= thresholds(cell, delay).antiphase_case_4)
    final = np.where(close & ~overtaken, capped, np.where(uneven, np.nan, even))
    final = np.where(strength > 0, final, np.minimum(lag, period - lag))
    return np.where(lag <= TIE, 0.0, np.where(delay < period, final, np.nan))

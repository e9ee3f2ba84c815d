"""PRCs of first and second order from the times of spikes and of pulses.

The plain estimate takes a pulse at time t after a spike to be at phase t / T, and 1 − ISI / T for
its advance. Jitter biases both: only an interval that is long by chance can hold a late pulse.
Here each pulse is instead compared with the undisturbed intervals that lasted as long as t. If
those had r left to run on average, the phase is 1 − r / T and the advance (r − latency) / T.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phasesync_core.analysis.fourier_fit import FourierFit, fit_fourier
from phasesync_core.errors import NoAnswer
from phasesync_core.numerics.arrays import Bools, Floats, Ints

FEWEST_PULSES, FEWEST_CONTROLS = 12, 10
# A pulse is judged only against at least so many undisturbed intervals.
_FEWEST_SURVIVORS = 5
# A spike within this share of the period after a pulse counts as set off by it.
_AT_ONCE = 0.05
_TIE = 1e-13
# Drift is followed over so many intervals each way, if that leaves at most this of the variance.
_DRIFT_REACHES, _DRIFT_GAIN = (100, 25, 6), 0.8


class _Intervals(NamedTuple):
    """For each interspike interval: its length, its pulses, the time to the first, its train."""

    length: Floats
    pulses: Ints
    wait: Floats
    train: Ints

    def shifted(self, values: np.ndarray, by: int, fill: float) -> np.ndarray:
        """The values of the next (+1) or the previous (−1) interval of the same train."""
        place = np.clip(np.arange(values.size) + by, 0, values.size - 1)
        there = (place != np.arange(values.size)) & (self.train[place] == self.train)
        return np.where(there, values[place], fill)


class Estimate(NamedTuple):
    """A point for each pulse, in cycles. `second` is NaN where the next interval is not clean."""

    phases: Floats
    first: Floats
    second: Floats


@dataclass(frozen=True, eq=False)
class DirectPrc:
    """Times are in the unit of the spikes' times.

    Attributes:
        blur: The variance of the true phase at each pulse.
        cv: The coefficient of variation of the undisturbed intervals, of which there are
            `controls`.
        evoked: The share of pulses that a spike follows at once, beyond that due to chance.
        given: The number of pulses, including those that could not be used.
        drift: How much the local period varies, as a share of the mean. Every interval is
            divided by the local period first.
    """

    corrected: Estimate
    plain: Estimate
    blur: Floats
    period: float
    cv: float
    controls: Floats
    evoked: float
    given: int
    drift: float

    def fit(self, second: bool = False, order: int | None = None, seed: int = 0) -> FourierFit:
        values = self.corrected.second if second else self.corrected.first
        known = np.isfinite(values)
        phases = self.corrected.phases[known]
        if known.sum() < FEWEST_PULSES:
            raise NoAnswer("Too few pulses are followed by a whole interval without a pulse.")
        if np.unique(phases.round(6)).size < 4 or np.ptp(phases) < 0.25:
            raise NoAnswer("The pulses all come at about one phase, so they trace no curve.")
        return fit_fourier(
            phases,
            values[known],
            order=order,
            blur=self.blur[known],
            shared_error=self.cv / math.sqrt(self.controls.size),
            seed=seed,
        )


def direct_prc(spikes: Sequence[Floats], pulses: Sequence[Floats]) -> DirectPrc:
    """Estimate from sorted spike times and pulse onsets, an array of each for every sweep."""
    intervals = _intervals(spikes, pulses)
    given = sum(map(len, pulses))
    # An interval after a disturbed one still carries the second-order effect.
    settled = intervals.shifted(intervals.pulses, -1, 0) == 0
    clean, hit = settled & (intervals.pulses == 0), settled & (intervals.pulses == 1)
    _check_counts(given, int(intervals.pulses.sum()), int(hit.sum()), int(clean.sum()))
    pace = _local_pace(intervals.length, clean)
    intervals = intervals._replace(length=intervals.length / pace, wait=intervals.wait / pace)
    survival = _Survival(intervals.length[clean], intervals.wait[settled & ~clean])
    period, spread = (float(moment[0]) for moment in survival.remaining(np.zeros(1)))
    hit &= intervals.wait < survival.horizon
    _check_counts(given, given, int(hit.sum()), int(clean.sum()))
    wait, length = intervals.wait[hit], intervals.length[hit]
    follower = intervals.shifted(np.where(intervals.pulses, np.nan, intervals.length), 1, np.nan)
    left, left_spread = survival.remaining(wait)
    # Where long intervals come in runs, a late pulse selects a long next interval too.
    expected = period + _serial_slope(intervals, clean, follower) * (wait + left - period)
    return DirectPrc(
        corrected=Estimate(
            np.clip(1 - left / period, 0, 1),
            (wait + left - length) / period,
            (expected - follower[hit]) / period,
        ),
        plain=Estimate(wait / period, 1 - length / period, 1 - follower[hit] / period),
        # What is left varies by the noise still to come, and by where the phase has strayed.
        blur=np.clip(left_spread - spread * left / period, 0, spread) / period**2,
        period=period,
        cv=math.sqrt(spread) / period,
        controls=intervals.length[clean],
        evoked=float(np.mean(length - wait < _AT_ONCE * period))
        - float(survival.ending_within(wait, _AT_ONCE * period).mean()),
        given=given,
        drift=float(pace.std()),
    )


def _intervals(spikes: Sequence[Floats], pulses: Sequence[Floats]) -> _Intervals:
    """A pulse at the instant of a spike either set it off, or was triggered by it.

    The intervals that such spikes end tell which: they are short if the pulse came first.
    """
    after = _cut(spikes, pulses, -1)
    tied = after.shifted(after.wait, 1, np.inf) <= 1e-6 * after.length
    if not tied.any() or tied.all():
        return after
    usual = np.median(after.length[~tied])
    scatter = 1.5 * np.median(np.abs(after.length[~tied] - usual)) + 1e-6 * usual
    is_short = after.length[tied].mean() < usual - 3 * scatter / math.sqrt(tied.sum())
    return _cut(spikes, pulses, 1) if is_short else after


def _cut(spikes: Sequence[Floats], pulses: Sequence[Floats], side: int) -> _Intervals:
    found = []
    for train, (times, onsets) in enumerate(zip(spikes, pulses, strict=True)):
        times, onsets = np.unique(times), np.unique(onsets)
        before = np.searchsorted(onsets, times + side * _TIE * (1 + np.abs(times)))
        length, count = np.diff(times), np.diff(before)
        wait = np.maximum(np.append(onsets, np.inf)[before[:-1]] - times[:-1], 0.0)
        if length.size and before[0]:
            # After a pulse that came before the first spike, the first interval is of no use.
            count[0], wait[0] = count[0] + 2, 0.0
        found.append((length, count, wait, np.full(wait.size, train)))
    return _Intervals(*map(np.concatenate, zip(*found, strict=True)))


def _local_pace(length: Floats, clean: Bools) -> Floats:
    """The mean of the controls around each interval over that of all; 1 if the rate is steady."""
    pace, scatter = np.ones(length.size), _DRIFT_GAIN * length[clean].var()
    mean = length[clean].mean()
    for reach in _DRIFT_REACHES:
        total, count = (
            np.convolve(values, np.ones(2 * reach + 1))[reach:-reach] - values
            for values in (length * clean, 1.0 * clean)
        )
        # One control of the overall mean keeps a stretch without controls defined.
        local = (total + mean) / (count + 1)
        if (left := np.mean((length - local)[clean] ** 2)) < scatter:
            pace, scatter = local / mean, left
    return pace


def _check_counts(given: int, inside: int, usable: int, controls: int) -> None:
    if inside < FEWEST_PULSES <= given:
        raise NoAnswer(
            f"Hardly any of the {given} pulses fall between two spikes. Are the spikes and the "
            "pulses on one clock, and in one unit?"
        )
    if usable < FEWEST_PULSES or controls < FEWEST_CONTROLS:
        raise NoAnswer(
            f"Of {given} pulses, {usable} are alone in an interval that follows an undisturbed "
            f"one, and {controls} intervals can serve as controls. The method needs "
            f"{FEWEST_PULSES} and {FEWEST_CONTROLS}: pulses at least three cycles apart."
        )


def _serial_slope(intervals: _Intervals, clean: Bools, follower: Floats) -> float:
    pairs = clean & np.isfinite(follower)
    if pairs.sum() < FEWEST_CONTROLS:
        return 0.0
    x, y = intervals.length[pairs], follower[pairs]
    varies = x.std() > 1e-9 * x.mean()
    return float(np.clip(np.mean((x - x.mean()) * y) / x.var(), -1, 1)) if varies else 0.0


class _Survival:
    """The law of the undisturbed interval, by Kaplan and Meier's estimator.

    Long intervals catch more pulses, so the clean ones alone are too short. An interval that a
    pulse cut off still shows that it lasted until then.
    """

    def __init__(self, lengths: Floats, cut_off: Floats) -> None:
        self.lengths = np.sort(lengths)
        uncut = cut_off.size - np.searchsorted(np.sort(cut_off), self.lengths)
        at_risk = np.arange(lengths.size, 0, -1) + uncut
        self.alive = np.append(1.0, np.cumprod(1 - 1 / at_risk))
        self.alive[-1] = 0.0
        self.horizon = self.lengths[-_FEWEST_SURVIVORS]

    def remaining(self, waits: Floats) -> tuple[Floats, Floats]:
        """The mean and the variance of the time still to run in intervals that outlast each."""
        first, centre = np.searchsorted(self.lengths, waits, side="right"), self.lengths.mean()
        mean, square = (
            np.cumsum((-np.diff(self.alive) * (self.lengths - centre) ** power)[::-1])[::-1][first]
            / self.alive[first]
            for power in (1, 2)
        )
        return centre + mean - waits, np.maximum(square - mean**2, 0.0)

    def ending_within(self, waits: Floats, span: float) -> Floats:
        now, later = (
            self.alive[np.searchsorted(self.lengths, t, side="right")]
            for t in (waits, waits + span)
        )
        return 1 - later / now

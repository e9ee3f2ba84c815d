"""The compiled loop that carries trials through steps, inputs, resets and spikes.

It steps explicitly, changes to the implicit method while the equations are stiff, and counts
every attempt against a budget, so that it always returns.
"""

import math
from typing import NamedTuple

from phasesync_core.numerics.arrays import Bools, Floats, Ints
from phasesync_core.numerics.drive import KICK, LEVEL, SLOPE, START
from phasesync_core.numerics.events import EventWork, any_due, fire, first_event, rearm, watch
from phasesync_core.numerics.explicit import END, explicit_interpolant, explicit_step
from phasesync_core.numerics.implicit import ImplicitWork, implicit_interpolant, implicit_step
from phasesync_core.numerics.jit import kernel
from phasesync_core.numerics.system import (
    TARGET,
    Forcing,
    System,
    copy,
    slope,
    stepping_kernel,
)

# Why a trial ended.
TIME_UP, SPIKES_SEEN, OUT_OF_STEPS, BLEW_UP, RECORD_FULL = range(5)
# The columns of a recorded step, which its interpolant's coefficients follow: its start, its
# length, the share of it that was used, and a bit for each reset that ended it.
TIME, LENGTH, USED, FIRED, HEADER = range(5)

_HUGE = 1e30
# Steps in a row that must look stiff, or no longer so, before the method changes.
_PATIENCE = 25


class Trials(NamedTuple):
    """One row a trial. `states` and `times` hold the start, and are left holding the end."""

    states: Floats
    times: Floats
    ends: Floats
    armed: Bools
    piece_ranges: Ints
    spikes: Floats
    sources: Ints
    counts: Ints
    status: Ints
    steps: Ints


class Input(NamedTuple):
    pieces: Floats
    wave: tuple[float, float, float]
    variable: int


class Work(NamedTuple):
    stages: Floats
    new: Floats
    dense: Floats
    record: Floats
    implicit: ImplicitWork
    events: EventWork


@stepping_kernel
def _first_step(scales: Floats, y: Floats, f: Floats, span: float) -> float:
    rate = 1e-300
    for i in range(len(y)):
        rate = max(rate, abs(f[i]) / (scales[i] + abs(y[i])))
    return min(0.01 / rate, 0.01 * span)


@stepping_kernel
def _is_bounded(y: Floats, f: Floats) -> bool:
    bounded = True
    for i in range(len(y)):
        bounded &= abs(y[i]) < _HUGE and abs(f[i]) < math.inf
    return bounded


@stepping_kernel
def _log_spikes(fired: Bools, t: float, trials: Trials, row: int) -> None:
    detectors = trials.armed.shape[1]
    for d in range(detectors):
        count = trials.counts[row]
        if fired[len(fired) - detectors + d] and count < trials.spikes.shape[1]:
            trials.spikes[row, count], trials.sources[row, count] = t, d
            trials.counts[row] += 1


@stepping_kernel
def _finish_step(
    system: System, forcing: Forcing, t: float, h: float, y: Floats, stiff: bool, work: Work
) -> float:
    """Move `y` to the end of an accepted step or to its first event, which is left unfired.

    Returns the share of the step that was used, or -1 if it was all used and nothing is due.
    """
    k, events = work.stages, work.events
    if stiff:
        slope(system.rhs, system.p, forcing, t + h, work.new, k[END])
    watch(system, t + h, work.new, k[END], events.after)
    look_inside = len(system.directions) > 0 or any_due(system.directions, events)
    if look_inside or len(work.record) > 0:
        if stiff:
            implicit_interpolant(y, work.implicit.increments, work.dense)
        else:
            explicit_interpolant(system, forcing, t, h, y, k, work.dense)
    if look_inside:
        used = first_event(system, forcing, t, h, work.dense, events)
        if any_due(system.directions, events):
            copy(events.state, y)
            return used
    copy(work.new, y)
    copy(k[END], k[0])
    copy(events.after, events.before)
    return -1.0


@stepping_kernel
def _run_trial(
    system: System, drive: Input, trials: Trials, row: int, budget: int, work: Work
) -> int:
    y, f, events, pieces = trials.states[row], work.stages[0], work.events, drive.pieces
    t, end = trials.times[row], trials.ends[row]
    piece, last_piece = trials.piece_ranges[row, 0], trials.piece_ranges[row, 1]
    forcing = (0.0, 0.0, 0.0) + drive.wave  # noqa: RUF005
    while piece < last_piece and pieces[piece, START] < t:
        forcing = (pieces[piece, START], pieces[piece, LEVEL], pieces[piece, SLOPE]) + drive.wave  # noqa: RUF005
        piece += 1
    slope(system.rhs, system.p, forcing, t, y, f)
    watch(system, t, y, f, events.before)
    for d in range(len(system.detectors)):
        events.armed[len(system.directions) + d] = trials.armed[row, d]
    longest = 1.0 / abs(drive.wave[1])
    h = _first_step(system.scales, y, f, end - t)
    stiff, doubts, delivered, growth = False, 0, 0, 6.0

    for _ in range(budget):
        trials.times[row] = t
        if not (_is_bounded(y, f) and h > 1e-200) and t < end:
            return BLEW_UP
        if trials.counts[row] == trials.spikes.shape[1] > 0:
            return SPIKES_SEEN
        if t >= end:
            return TIME_UP
        if trials.steps[row] == len(work.record) > 0:
            return RECORD_FULL
        rearm(system.detectors, y, events.armed)

        edge = pieces[piece, START] if piece < last_piece else math.inf
        arrival = math.inf
        if delivered < trials.counts[row] and system.weight != 0.0:
            arrival = trials.spikes[row, delivered] + system.delay
        if min(edge, arrival) <= t:
            if edge <= t:
                forcing = (edge, pieces[piece, LEVEL], pieces[piece, SLOPE]) + drive.wave  # noqa: RUF005
                y[drive.variable] += pieces[piece, KICK]
                piece += 1
            else:
                y[int(system.detectors[trials.sources[row, delivered], TARGET])] += system.weight
                delivered += 1
            fire(system, forcing, t, y, f, events)
            _log_spikes(events.fired, t, trials, row)
            continue

        stop = min(end, edge, arrival)
        clipped = min(h, longest) >= stop - t
        length = stop - t if clipped else min(h, longest)
        if stiff:
            error, rate = implicit_step(system, forcing, t, length, y, f, work.new, work.implicit)
        else:
            error, rate = explicit_step(system, forcing, t, length, y, work.stages, work.new)
        factor = 0.85 * error ** (-0.25 if stiff else -0.125)
        if not error <= 1.0:
            h, growth = length * (factor if factor > 0.25 else 0.25), 1.0
            continue
        h = max(length * min(factor, growth), h if clipped else 0.0)
        growth = 6.0

        used = _finish_step(system, forcing, t, length, y, bool(stiff), work)
        start, reset = t, 0
        t = stop if clipped and abs(used) == 1.0 else t + abs(used) * length
        if used >= 0.0:
            reset = fire(system, forcing, t, y, f, events)
            _log_spikes(events.fired, t, trials, row)
        if len(work.record):
            entry = work.record[trials.steps[row]]
            entry[TIME], entry[LENGTH], entry[USED], entry[FIRED] = start, length, abs(used), reset
            copy(work.dense, entry[HEADER:])
        trials.steps[row] += 1

        doubts = doubts + 1 if (rate < 2.0 if stiff else rate > 2.0) else max(doubts - 2, 0)
        if doubts > _PATIENCE:
            stiff, doubts = not stiff, 0
    trials.times[row] = t
    return OUT_OF_STEPS


@kernel(_nrt=False, no_cfunc_wrapper=True)
def run_trials(
    system: System, drive: Input, trials: Trials, first: int, last: int, budget: int, work: Work
) -> None:
    """Run the trials from `first` up to `last`, each for at most `budget` attempted steps."""
    for row in range(first, last):
        trials.status[row] = _run_trial(system, drive, trials, row, budget, work)

"""Spikes and resets, located as roots of the step's interpolant.

The watched values are the conditions of the resets, then one for each spike detector.
"""

import math
from typing import NamedTuple

import numpy as np

from phasesync_core.numerics.arrays import Bools, Floats, Ints
from phasesync_core.numerics.equations import call
from phasesync_core.numerics.system import (
    ANGLE,
    INDEX,
    KIND,
    PEAK,
    REARM,
    RESET,
    THRESHOLD,
    Forcing,
    System,
    copy,
    interpolate,
    slope,
    stepping_kernel,
)

# A reset's condition can cross and return within one long step, so it is also tried inside.
_PROBES = 6


class EventWork(NamedTuple):
    before: Floats
    after: Floats
    fired: Bools
    armed: Bools
    state: Floats
    slope: Floats


def event_work(system: System) -> EventWork:
    watched, size = len(system.directions) + len(system.detectors), len(system.scales)
    values, flags = np.empty((2, watched)), np.zeros((2, watched), dtype=bool)
    return EventWork(values[0], values[1], flags[0], flags[1], np.empty(size), np.empty(size))


@stepping_kernel
def watch(system: System, t: float, y: Floats, f: Floats, out: Floats) -> None:
    """The watched values at a state whose slope is `f`."""
    resets = len(system.directions)
    if resets:
        call(system.conditions, t, y, system.p, 0.0, out)
    for d in range(len(system.detectors)):
        kind, i = system.detectors[d, KIND], int(system.detectors[d, INDEX])
        if kind == RESET:
            out[resets + d] = -1.0
        else:
            above = y[i] - system.detectors[d, THRESHOLD]
            out[resets + d] = min(above, -f[i]) if kind == PEAK else above


@stepping_kernel
def _is_due(directions: Ints, work: EventWork, k: int) -> bool:
    before, after = work.before[k], work.after[k]
    if k >= len(directions):
        return work.armed[k] and after >= 0.0
    if before < 0.0 <= after:
        return directions[k] >= 0
    return directions[k] <= 0 and after <= 0.0 < before


@stepping_kernel
def any_due(directions: Ints, work: EventWork) -> bool:
    """Whether something happens between the values `before` and `after`."""
    due = False
    for k in range(len(work.after)):
        due |= _is_due(directions, work, k)
    return due


@stepping_kernel
def _watch_inside(
    system: System, forcing: Forcing, t: float, h: float, dense: Floats, x: float, work: EventWork
) -> None:
    interpolate(dense, len(work.state), x, work.state)
    if len(system.detectors) and system.detectors[0, KIND] == PEAK:
        slope(system.rhs, system.p, forcing, t + x * h, work.state, work.slope)
    watch(system, t + x * h, work.state, work.slope, work.after)


@stepping_kernel
def first_event(
    system: System, forcing: Forcing, t: float, h: float, dense: Floats, work: EventWork
) -> float:
    """The fraction of the step at which something is first due, just past its root; else 1.

    Leaves the state there in `work.state`.
    """
    probes = _PROBES if len(system.directions) else 1
    start = end = 0.0
    for probe in range(1, probes + 1):
        start, end = end, probe / probes
        _watch_inside(system, forcing, t, h, dense, end, work)
        if any_due(system.directions, work):
            break
        copy(work.after, work.before)
    for k in range(len(work.after)):
        if not _is_due(system.directions, work, k):
            continue
        # The Illinois method, whose upper end always has the event behind it.
        low, at_low, at_end, moved = start, work.before[k], work.after[k], 0
        for _ in range(100):
            if end - low < 1e-14 or at_end == 0.0:
                break
            x = (low * at_end - end * at_low) / (at_end - at_low)
            x = min(max(x, low + 4e-15), end - 4e-15) if low <= x <= end else (low + end) / 2
            _watch_inside(system, forcing, t, h, dense, x, work)
            if _is_due(system.directions, work, k):
                at_low *= 0.5 if moved > 0 else 1.0
                end, at_end, moved = x, work.after[k], 1
            else:
                at_end *= 0.5 if moved < 0 else 1.0
                low, at_low, moved = x, work.after[k], -1
        _watch_inside(system, forcing, t, h, dense, end, work)
    return end


@stepping_kernel
def fire(system: System, forcing: Forcing, t: float, y: Floats, f: Floats, work: EventWork) -> int:
    """Carry out all that is due at `y`, and all that this sets off, each at most once.

    Marks it in `work.fired`, brings `f` and `work.before` up to date, and returns a bit for
    each reset that fired.
    """
    resets, bits, again = len(system.directions), 0, True
    for k in range(len(work.fired)):
        work.fired[k] = False
    while again:
        slope(system.rhs, system.p, forcing, t, y, f)
        watch(system, t, y, f, work.after)
        again = False
        for k in range(len(work.fired)):
            if work.fired[k] or not _is_due(system.directions, work, k):
                continue
            work.fired[k] = again = True
            if k < resets:
                copy(y, work.state)
                call(system.jump, t, work.state, system.p, float(k), y)
                bits |= 1 << k
            elif system.detectors[k - resets, KIND] == ANGLE:
                y[int(system.detectors[k - resets, INDEX])] -= 2 * math.pi
            else:
                work.armed[k] = False
        copy(work.after, work.before)
    for d in range(len(system.detectors)):
        if system.detectors[d, KIND] == RESET:
            work.fired[resets + d] = work.fired[int(system.detectors[d, INDEX])]
    return bits


@stepping_kernel
def rearm(detectors: Floats, y: Floats, armed: Bools) -> None:
    """Arm the detectors whose variable has fallen far enough since the last spike."""
    resets = len(armed) - len(detectors)
    for d in range(len(detectors)):
        kind = detectors[d, KIND]
        if kind == ANGLE or (kind != RESET and y[int(detectors[d, INDEX])] < detectors[d, REARM]):
            armed[resets + d] = True

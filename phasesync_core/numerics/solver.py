"""Integrate a `System`: one trial with its whole path, or many for their spikes and ends."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.errors import NoAnswer
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.drive import Drive
from phasesync_core.numerics.events import event_work
from phasesync_core.numerics.explicit import STAGES
from phasesync_core.numerics.implicit import implicit_work
from phasesync_core.numerics.progress import checkpoint
from phasesync_core.numerics.stepper import (
    HEADER,
    OUT_OF_STEPS,
    RECORD_FULL,
    Input,
    Trials,
    Work,
    run_trials,
)
from phasesync_core.numerics.system import COEFFICIENTS, System
from phasesync_core.numerics.trajectory import Trajectory

BUDGET = 200_000
_NO_DRIVE = Drive()
_RECORD_NUMBERS = 12_000_000  # about 100 MB
_STEPS_BETWEEN_CHECKPOINTS = 20_000


def solve_many(
    system: System,
    starts: Floats,
    ends: ArrayLike,
    drive: Drive | Sequence[Drive] | None = None,
    *,
    spikes: int = 0,
    armed: ArrayLike = True,
    budget: int = BUDGET,
) -> Trials:
    """Run from each row of `starts`, from t = 0 until its end or its last allowed spike.

    The trials share one drive or have one each; these must then agree in sine and variable.
    """
    given, trials = _prepare(system, starts, ends, drive, spikes, armed)
    work = _work(system, 0)
    first, count = 0, 1
    while first < len(starts):
        last = min(first + count, len(starts))
        run_trials(system, given, trials, first, last, budget, work)
        steps_each = 1 + int(trials.steps[first:last].max())
        first, count = last, 1 + _STEPS_BETWEEN_CHECKPOINTS // steps_each
        checkpoint(first / len(starts) if len(starts) > 1 else None)
    return trials


def solve(
    system: System,
    start: Floats,
    end: float,
    drive: Drive | None = None,
    *,
    spikes: int = 0,
    armed: ArrayLike = True,
    budget: int = BUDGET,
) -> tuple[Trials, Trajectory]:
    """One trial, recorded. A record that would outgrow its memory counts as out of steps."""
    width = HEADER + COEFFICIENTS * len(start)
    most = min(budget, _RECORD_NUMBERS // width)
    rows = min(most, max(1000, 500_000 // width))
    while True:
        given, trials = _prepare(system, start[None], end, drive, spikes, armed)
        work = _work(system, rows)
        run_trials(system, given, trials, 0, 1, budget, work)
        checkpoint()
        if trials.status[0] != RECORD_FULL or rows == most:
            break
        rows = min(most, 8 * rows)
    if trials.status[0] == RECORD_FULL:
        trials.status[0] = OUT_OF_STEPS
    if trials.steps[0] == 0 and end > 0 and trials.counts[0] == 0:
        raise NoAnswer("The equations give no finite value at the starting state.")
    if trials.steps[0] == 0:
        return trials, Trajectory.through(np.array([0.0, 1e-300]), trials.states[[0, 0]])
    return trials, Trajectory(work.record[: trials.steps[0]].copy())


def rerunnable(system: System, end: float, spikes: int, budget: int) -> Callable[[Floats], Trials]:
    """A function that runs without input from just after a spike, reusing its arrays each time."""
    given, trials = _prepare(system, system.scales[None], end, None, spikes, False)
    work = _work(system, 0)

    def run(start: Floats) -> Trials:
        trials.states[0], trials.spikes[0] = start, np.nan
        trials.times[0] = trials.counts[0] = trials.steps[0] = 0
        run_trials(system, given, trials, 0, 1, budget, work)
        checkpoint()
        return trials

    return run


def _prepare(
    system: System,
    starts: Floats,
    ends: ArrayLike,
    drive: Drive | Sequence[Drive] | None,
    spikes: int,
    armed: ArrayLike,
) -> tuple[Input, Trials]:
    count = len(starts)
    ranges = np.zeros((count, 2), dtype=np.int64)
    if drive is None or isinstance(drive, Drive):
        shared = drive or _NO_DRIVE
        pieces = shared.pieces
        ranges[:, 1] = len(pieces)
    else:
        shared, pieces = drive[0], np.concatenate([each.pieces for each in drive])
        ranges[:, 1] = np.cumsum([len(each.pieces) for each in drive])
        ranges[1:, 0] = ranges[:-1, 1]
    # The kernels do not check bounds.
    if starts.shape[1] != len(system.scales) or not 0 <= shared.variable < starts.shape[1]:
        raise ValueError("The states or the kicked variable do not fit the system.")
    trials = Trials(
        states=np.array(starts, dtype=float, order="C"),
        times=np.zeros(count),
        ends=np.full(count, ends, dtype=float),
        armed=np.full((count, len(system.detectors)), armed, dtype=bool),
        piece_ranges=ranges,
        spikes=np.full((count, spikes), np.nan),
        sources=np.zeros((count, spikes), dtype=np.int64),
        counts=np.zeros(count, dtype=np.int64),
        status=np.zeros(count, dtype=np.int64),
        steps=np.zeros(count, dtype=np.int64),
    )
    amplitude, frequency, phase = map(float, shared.wave)
    wave = (amplitude, frequency, phase)
    return Input(np.ascontiguousarray(pieces, dtype=float), wave, int(shared.variable)), trials


def _work(system: System, rows: int) -> Work:
    size = len(system.scales)
    return Work(
        np.zeros((STAGES, size)),
        np.empty(size),
        np.empty(COEFFICIENTS * size),
        np.empty((rows, HEADER + COEFFICIENTS * size)),
        implicit_work(size, system.block),
        event_work(system),
    )

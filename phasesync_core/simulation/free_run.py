"""Leave many states of a conductance-based cell alone, and see when each fires."""

import numpy as np

from phasesync_core.models.lanes import LANES
from phasesync_core.models.model import Model
from phasesync_core.models.phase_model import TURN
from phasesync_core.numerics.arrays import Floats, Ints
from phasesync_core.numerics.jit import kernel
from phasesync_core.numerics.threads import map_chunks, slices
from phasesync_core.simulation.lane_block import (
    BLOCK,
    STEP,
    Counts,
    LaneCell,
    load,
    move,
    new_work,
    peak_step,
    run_block,
)

_STATES_A_CHUNK = 2048
# A state whose gates are this near to the cycle's is within about 0.0002 rad of its phase.
_ON_THE_CYCLE = 1e-6


def next_spikes(
    model: Model, states: Floats, count: int, patience: float, cycle: Floats | None = None
) -> Floats:
    """The times (ms) of the next `count` spikes from each row of `states`, without input.

    A spike that takes over `patience` ms is NaN, as are those after it. `cycle` may hold rows of
    a time and a state that sample one period, from spike to spike. A state that has settled on
    it stops at once, since its future is known.
    """
    cell, rows = LaneCell.of(model), np.ascontiguousarray(states)
    times = np.full((len(rows), count), np.nan)
    branch = np.empty((0, rows.shape[1] + 1)) if cycle is None else _rising_branch(cycle)
    period = np.nan if cycle is None else float(cycle[-1, 0])
    no_kicks = np.zeros((BLOCK, LANES), np.uint8)

    def run(chunk: slice) -> None:
        lanes = new_work(rows[0]), np.zeros((LANES, 3), np.int64), no_kicks
        _run(cell, *lanes, rows[chunk], float(patience), branch, period, times[chunk])

    map_chunks(run, slices(len(rows), _STATES_A_CHUNK))
    return times


def phase_from_spikes(times: Floats) -> Floats:
    """The phase (rad) of each state, from rows of its next two spikes: Eq 38 of Danzl et al."""
    first, interval = times[:, 0], times[:, 1] - times[:, 0]
    return TURN * (1 - first % interval / interval) % TURN


def _rising_branch(cycle: Floats) -> Floats:
    """The part of the cycle before the upstroke on which the voltage alone tells the time."""
    v = cycle[:, 1]
    start = int(v.argmin())
    ends = (np.diff(v[start:]) <= 0) | (v[start + 1 :] > (v.min() + v.max()) / 2)
    return np.ascontiguousarray(cycle[start : start + int(ends.argmax()) + 1])


@kernel
def _time_on_branch(work: Floats, lane: int, branch: Floats) -> float:
    """The time since the spike at which the cycle has the lane's state; NaN if it never has."""
    low, high, v = 0, len(branch) - 1, work[lane]
    if high < 1 or not branch[low, 1] < v < branch[high, 1]:
        return np.nan
    while high - low > 1:
        middle = (low + high) // 2
        if branch[middle, 1] <= v:
            low = middle
        else:
            high = middle
    share = (v - branch[low, 1]) / (branch[high, 1] - branch[low, 1])
    for column in range(2, branch.shape[1]):
        gate = branch[low, column] + share * (branch[high, column] - branch[low, column])
        if abs(work[(column - 1) * LANES + lane] - gate) > _ON_THE_CYCLE:
            return np.nan
    return branch[low, 0] + share * (branch[high, 0] - branch[low, 0])


@kernel
def _run(
    cell: LaneCell,
    work: Floats,
    jobs: Ints,
    no_kicks: Counts,
    states: Floats,
    patience: float,
    branch: Floats,
    period: float,
    times: Floats,
) -> None:
    """A row of `jobs` is a lane's state, its steps so far and its spikes so far."""
    # A literal integer would make numba compile each callee a second time.
    wanted, waiting, used, block = times.shape[1], int(np.int64(0)), int(np.int64(0)), len(no_kicks)
    while used > 0 or waiting < len(states):
        while used < LANES and waiting < len(states):
            load(work, used, states, waiting)
            jobs[used, 0], jobs[used, 1], jobs[used, 2] = waiting, 0, 0
            used, waiting = used + 1, waiting + 1
        run_block(cell, work, used, block, no_kicks, 0.0)
        for lane in range(used - 1, -1, -1):
            row, steps, found = jobs[lane, 0], jobs[lane, 1], jobs[lane, 2]
            now, peak = (steps + BLOCK) * STEP, (steps + peak_step(work, lane)) * STEP
            deadline = patience + (times[row, found - 1] if found else 0.0)
            if peak <= deadline:
                times[row, found], found, deadline = peak, found + 1, peak + patience
            # The search costs as much as some steps, so it is made in every fourth block.
            since = _time_on_branch(work, lane, branch) if steps % (4 * BLOCK) == 0 else np.nan
            spike = now + period - since
            while found < wanted and spike <= deadline:
                times[row, found], found, deadline = spike, found + 1, spike + patience
                spike += period
            jobs[lane, 1], jobs[lane, 2] = steps + BLOCK, found
            if found == wanted or now > deadline + STEP or not np.isnan(since):
                used -= 1
                move(work, used, lane)
                for column in range(3):
                    jobs[lane, column] = jobs[used, column]

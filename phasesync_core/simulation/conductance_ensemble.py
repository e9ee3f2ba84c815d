"""A population of conductance-based cells under Poisson kicks, at vector speed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.errors import NoAnswer
from phasesync_core.models.lanes import LANES, VOLTAGE_LIMIT
from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Floats, Ints
from phasesync_core.numerics.jit import kernel
from phasesync_core.numerics.streams import Streams, cell_streams, exponential
from phasesync_core.numerics.threads import map_chunks, slices
from phasesync_core.simulation.lane_block import (
    BLOCK,
    STEP,
    Counts,
    LaneCell,
    load,
    new_work,
    peak_step,
    run_block,
)
from phasesync_core.simulation.phase_ensemble import KICK_TIMES, Population


class Stretch(NamedTuple):
    """`states[stop, cell, variable]`, and the cell and the time (ms) of each spike on the way."""

    states: Floats
    spike_cells: Ints
    spike_times: Floats


class _Input(NamedTuple):
    """Kicks of `size` mV, at a private `rate` and at `common` times, both counted in steps."""

    size: float
    rate: float
    common: Floats


class ConductanceEnsemble:
    """Identical cells, stepped by the midpoint rule, from `starts[cell, variable]` at time 0.

    Each cell gets the kicks that the same `population` gives it in `phase_snapshots`, each at the
    nearest end of a step. Nothing is kept of the past, so memory does not grow with time.
    """

    def __init__(
        self, model: Model, starts: Floats, population: Population, kick: float, duration: float
    ) -> None:
        self.step = 0
        self._cell, self._starts = LaneCell.of(model), np.ascontiguousarray(starts)
        private = population.input_rate * (1 - population.common) * STEP
        self._input = _Input(float(kick), private, population.common_kicks(duration) / STEP)
        self._streams = cell_streams(population.seed, population.cells, KICK_TIMES)
        self._due = np.empty(population.cells)
        self._groups = [(cells, new_work(starts[0])) for cells in slices(population.cells, LANES)]

    def advance(self, stops: ArrayLike) -> Stretch:
        """Run through these rising step numbers; some thousands of steps at a time is best."""
        steps = np.r_[self.step, stops].astype(np.int64)
        states = np.empty((len(self._starts), steps.size - 1, self._starts.shape[1]))
        blocks = int(steps[-1] - steps[0]) // BLOCK + steps.size

        def run(group: tuple[slice, Floats]) -> Floats:
            cells, work = group
            draws = self._streams[cells], self._due[cells]
            if self.step == 0:
                _start(work, self._starts[cells], self._input.rate, *draws)
            spikes, kicks = np.empty((blocks * LANES, 2)), np.zeros((BLOCK, LANES), np.uint8)
            count = _run(self._cell, work, self._input, *draws, kicks, steps, states[cells], spikes)
            if count < 0:
                raise NoAnswer(
                    f"The kicks drive a cell beyond ±{VOLTAGE_LIMIT:g} mV, where steps of "
                    f"{STEP} ms cannot follow it: use weaker or rarer kicks."
                )
            return spikes[:count] + np.array([cells.start, 0])

        spikes = np.concatenate(map_chunks(run, self._groups))
        self.step = int(steps[-1])
        return Stretch(states.swapaxes(0, 1), spikes[:, 0].astype(np.int64), spikes[:, 1] * STEP)


@kernel
def _start(work: Floats, starts: Floats, rate: float, streams: Streams, due: Floats) -> None:
    for lane in range(due.size):
        load(work, lane, starts, lane)
        due[lane] = exponential(streams, lane) / rate


@kernel
def _draw_kicks(
    kicks: Counts, now: int, steps: int, given: _Input, shared: int, streams: Streams, due: Floats
) -> int:
    """Count each lane's kicks in the next steps, and return the index of the next common one."""
    for step in range(steps):
        for lane in range(LANES):
            kicks[step, lane] = 0
    end = now + steps + 0.5
    for lane in range(due.size):
        while due[lane] < end:
            kicks[max(int(due[lane] - now - 0.5), 0), lane] += 1
            due[lane] += exponential(streams, lane) / given.rate
    while given.common[shared] < end:
        for lane in range(due.size):
            kicks[max(int(given.common[shared] - now - 0.5), 0), lane] += 1
        shared += 1
    return shared


@kernel
def _run(
    cell: LaneCell,
    work: Floats,
    given: _Input,
    streams: Streams,
    due: Floats,
    kicks: Counts,
    stops: Ints,
    states: Floats,
    spikes: Floats,
) -> int:
    """Run from `stops[0]` through the rest. Return the number of spikes, or -1 on failure."""
    now, count, shared = stops[0], 0, int(np.int64(0))
    while now > 0 and given.common[shared] < now + 0.5:
        shared += 1
    for stop in range(1, stops.size):
        while now < stops[stop]:
            steps = min(stops[stop] - now, BLOCK)
            shared = _draw_kicks(kicks, now, steps, given, shared, streams, due)
            run_block(cell, work, due.size, steps, kicks, given.size)
            for lane in range(due.size):
                if not abs(work[lane]) < VOLTAGE_LIMIT:
                    return -1
                peak = peak_step(work, lane)
                if not np.isnan(peak):
                    spikes[count, 0], spikes[count, 1] = lane, now + peak
                    count += 1
            now += steps
        for lane in range(due.size):
            for variable in range(states.shape[2]):
                states[lane, stop - 1, variable] = work[variable * LANES + lane]
    return count

"""Step a group of conductance-based cells for half a millisecond, with kicks and spikes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phasesync_core.models.lanes import LANES, ROWS, lane_kind, midpoint_step
from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel
from phasesync_core.numerics.vector_exp import FUSED

STEP = 0.01  # ms
# Too short for a cell to fire twice.
BLOCK = 50

Counts = NDArray[np.uint8]

# The detector's rows follow the model's.
_LAST, _RISE, _ARMED, _PEAK_STEP, _PEAK_RISE, _PEAK_FALL, _END = (
    (ROWS + row) * LANES for row in range(7)
)
_DOUBLES_A_VECTOR = 8


class LaneCell(NamedTuple):
    """What a kernel needs of a `Model`. A spike is a voltage peak above `level`."""

    kind: int
    p: Floats
    level: float
    rearm: float

    @classmethod
    def of(cls, model: Model) -> "LaneCell":
        assert model.spike is not None and model.spike.rearm is not None
        return cls(lane_kind(model), model.p, model.spike.level, model.spike.rearm)


def new_work(start: Floats) -> Floats:
    """The array of one group, aligned for vector loads, with every lane in the state `start`."""
    spare = np.zeros(_END + _DOUBLES_A_VECTOR)
    first = -(spare.ctypes.data // spare.itemsize) % _DOUBLES_A_VECTOR
    work = spare[first : first + _END]
    work[: start.size * LANES] = np.repeat(start, LANES)
    return work


@kernel
def load(work: Floats, lane: int, states: Floats, row: int) -> None:
    """Start a lane from `states[row]`."""
    for variable in range(states.shape[1]):
        work[variable * LANES + lane] = states[row, variable]
    work[_LAST + lane], work[_RISE + lane], work[_ARMED + lane] = states[row, 0], 0.0, 1.0


@kernel
def move(work: Floats, source: int, lane: int) -> None:
    """Copy everything about one lane to another."""
    for row in range(0, _END, LANES):
        work[row + lane] = work[row + source]


@kernel(fastmath=FUSED)
def run_block(
    cell: LaneCell, work: Floats, used: int, steps: int, kicks: Counts, size: float
) -> None:
    """Take up to `BLOCK` steps; after step s, lane i jumps by `kicks[s, i]` times `size` mV."""
    # Whole vectors are quicker than a scalar remainder; the spare lanes hold harmless states.
    lanes = min((used + _DOUBLES_A_VECTOR - 1) & -_DOUBLES_A_VECTOR, LANES)
    kind, p, level, rearm = cell
    for i in range(lanes):
        work[_PEAK_STEP + i], work[_PEAK_RISE + i], work[_PEAK_FALL + i] = 0.0, 0.0, 0.0
    for step in range(steps):
        midpoint_step(kind, work, lanes, p, STEP)
        for i in range(lanes):
            v, last = work[i] + size * kicks[step, i], work[_LAST + i]
            rise, armed = work[_RISE + i], work[_ARMED + i]
            # 1 at a peak and 0 elsewhere: sums avoid masked stores, slow on some processors.
            peak = armed if (last > level) & (rise > 0) & (v <= last) else 0.0
            work[_PEAK_STEP + i] += peak * step
            work[_PEAK_RISE + i] += peak * rise
            work[_PEAK_FALL + i] += peak * (last - v)
            work[i], work[_LAST + i], work[_RISE + i] = v, v, v - last
            work[_ARMED + i] = 1.0 if v < rearm else armed - peak


@kernel(forceinline=True)
def peak_step(work: Floats, lane: int) -> float:
    """When the lane fired, in steps from the start of the last block; NaN if it did not."""
    if work[_PEAK_RISE + lane] == 0:
        return np.nan
    # The top of the parabola through three samples.
    rise, fall = work[_PEAK_RISE + lane], work[_PEAK_FALL + lane]
    return work[_PEAK_STEP + lane] - 0.5 + rise / (rise + fall)

"""Phase models under Poisson kicks, solved exactly from one kick to the next."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phasesync_core.errors import InputError
from phasesync_core.models.phase_model import TURN, PhaseModel, prc_at
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel
from phasesync_core.numerics.streams import Streams, cell_streams, exponential, uniform
from phasesync_core.numerics.threads import map_chunks, slices
from phasesync_core.numerics.vector_log import log_in_place

# Each use of a seed has streams of its own.
KICK_TIMES, _START, _FREQUENCY, _COMMON = range(4)
_GOLDEN = (5**0.5 - 1) / 2
_EVENTS_A_CHUNK = 2_000_000

# Unsigned, which spares the kernel a test for a negative index.
Indices = NDArray[np.uint64]


@dataclass(frozen=True)
class Population:
    """Uncoupled cells that each get `input_rate` kicks per unit of time.

    The share `common` of the kicks reaches all cells at once. Natural frequencies are uniform
    within the share `spread` either side of the model's.
    """

    cells: int
    input_rate: float
    seed: int = 0
    common: float = 0.0
    spread: float = 0.0

    def starts(self) -> Floats:
        """Each cell's first phase: a golden angle on from the last, the first being random.

        Any number of cells then cover the cycle evenly. Independent draws would leave a bunch of
        size 1/√N, which would breathe as strongly as the one that the kicks make.
        """
        first = np.random.default_rng([self.seed, _START]).random()
        return TURN * ((first + _GOLDEN * np.arange(self.cells)) % 1)

    def frequencies(self) -> Floats:
        """Each cell's natural frequency as a multiple of the model's."""
        numbers = np.random.default_rng([self.seed, _FREQUENCY]).random(self.cells)
        return 1 + self.spread * (2 * numbers - 1)

    def common_kicks(self, duration: float) -> Floats:
        """The times of the shared kicks, and then infinity.

        They are picked from one train, so raising `common` adds kicks and moves none.
        """
        if self.common * self.input_rate == 0:
            return np.array([np.inf])
        gaps, picks = np.random.default_rng([self.seed, _COMMON]).spawn(2)
        expected = self.input_rate * duration
        count = int(expected + 10 * np.sqrt(expected) + 50)
        with np.errstate(over="ignore"):
            times = np.cumsum(gaps.standard_exponential(count)) / self.input_rate
        return np.r_[times[picks.random(count) < self.common], np.inf]


def phase_snapshots(
    model: PhaseModel, population: Population, kick: ArrayLike, times: ArrayLike
) -> Floats:
    """Phases in [0, 2π) at rising `times`, as `[time, cell]`, from a uniform start at time 0.

    With several sizes of `kick`, each gets the same kick times and the result is
    `[size, time, cell]`; this is much quicker than a run for each.
    """
    sizes, at = np.array(kick, dtype=float, ndmin=1), np.array(times, dtype=float, ndmin=1)
    if not (np.isfinite(at).all() and (np.diff(at, prepend=0.0) >= 0).all()):
        raise InputError("The times of the snapshots must be finite and rise from zero.")
    starts, speeds = population.starts(), model.omega * population.frequencies()
    streams = cell_streams(population.seed, population.cells, KICK_TIMES)
    private = float(population.input_rate * (1 - population.common))
    common = population.common_kicks(at[-1])
    out = np.empty((sizes.size, at.size, population.cells))

    def run(cells: slice) -> None:
        count = cells.stop - cells.start
        group = _Group(
            offsets=np.tile(starts[cells], (sizes.size, 1)),
            speeds=speeds[cells],
            streams=streams[cells],
            own=np.empty(count),
            shared=np.zeros(count, np.uint64),
            busy=np.empty(count, np.uint64),
            drifts=np.empty(count),
            draws=np.empty(count),
        )
        _run(model.prc, sizes, private, common, at, group, out, cells.start)

    events = (population.input_rate * at[-1] + at.size) * (1 + sizes.size / 4)
    map_chunks(run, slices(population.cells, max(1, int(_EVENTS_A_CHUNK / events))))
    return out if np.ndim(kick) else out[0]


class _Group(NamedTuple):
    """A phase is `offsets[size, cell]` plus speed times time, so only a kick changes anything.

    `own` is the time of each cell's next private kick, and `shared` the index of its next common.
    `busy` lists the cells with a kick due before the next snapshot; `drifts` and `draws` are
    scratch in the same order.
    """

    offsets: Floats
    speeds: Floats
    streams: Streams
    own: Floats
    shared: Indices
    busy: Indices
    drifts: Floats
    draws: Floats


@kernel
def _run(
    prc: Floats,
    sizes: Floats,
    private_rate: float,
    common: Floats,
    times: Floats,
    group: _Group,
    out: Floats,
    first: int,
) -> None:
    """Give one kick to each busy cell in turn: a cell's own kicks could not overlap in the CPU."""
    offsets, speeds, streams, own, shared, busy, drifts, draws = group
    mean_gap = 1 / private_rate
    for cell in range(speeds.size):
        own[cell] = exponential(streams, cell) * mean_gap
    for sample in range(times.size):
        now, count = times[sample], 0
        for cell in range(speeds.size):
            busy[count] = cell
            count += min(own[cell], common[shared[cell]]) <= now
        while count > 0:
            for turn in range(count):
                i = busy[turn]
                drifts[turn] = speeds[i] * min(own[i], common[shared[i]])
                if own[i] < common[shared[i]]:
                    draws[turn] = uniform(streams, i)
                else:
                    draws[turn] = 1.0
                    shared[i] += np.uint64(1)
            log_in_place(draws, count)
            for k in range(sizes.size):
                size = sizes[k]
                for turn in range(count):
                    i = busy[turn]
                    offsets[k, i] += size * prc_at(prc, offsets[k, i] + drifts[turn])
            waiting, count = count, 0
            for turn in range(waiting):
                busy[count] = i = busy[turn]
                # A common kick drew nothing, and zero times an infinite gap would be NaN.
                own[i] -= draws[turn] * mean_gap if draws[turn] < 0 else 0.0
                count += min(own[i], common[shared[i]]) <= now
        for k in range(sizes.size):
            for cell in range(speeds.size):
                laps = (offsets[k, cell] + speeds[cell] * now) * (1 / TURN)
                out[k, sample, first + cell] = TURN * min(laps - np.floor(laps), 1 - 1e-15)

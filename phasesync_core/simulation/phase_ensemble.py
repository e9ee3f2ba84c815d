"""Phase models under Poisson kicks, solved exactly from one kick to the next."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.errors import InputError
from phasesync_core.models.phase_model import TURN, PhaseModel, prc_at
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel
from phasesync_core.numerics.streams import Streams, cell_streams, exponential
from phasesync_core.numerics.threads import map_chunks, slices

# Each use of a seed has streams of its own.
KICK_TIMES, _START, _FREQUENCY, _COMMON = range(4)
_GOLDEN = (5**0.5 - 1) / 2
_EVENTS_A_CHUNK = 1_000_000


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
        gaps, picks = np.random.default_rng([self.seed, _COMMON]).spawn(2)
        if self.common * self.input_rate == 0:
            return np.array([np.inf])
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
    out = np.empty((population.cells, at.size, sizes.size))

    def run(cells: slice) -> None:
        cell_data = starts[cells], speeds[cells], streams[cells]
        _run(model.prc, sizes, private, common, at, *cell_data, out[cells])

    events = (population.input_rate * at[-1] + at.size) * (1 + sizes.size / 8)
    map_chunks(run, slices(population.cells, max(1, int(_EVENTS_A_CHUNK / events))))
    return out.T if np.ndim(kick) else out.T[0]


@kernel
def _run(
    prc: Floats,
    sizes: Floats,
    private_rate: float,
    common: Floats,
    times: Floats,
    starts: Floats,
    speeds: Floats,
    streams: Streams,
    out: Floats,
) -> None:
    # A phase is its offset plus speed times time, so only a kick changes anything.
    offsets = np.empty(sizes.size)
    for cell in range(starts.size):
        for k in range(sizes.size):
            offsets[k] = starts[cell]
        own, shared = exponential(streams, cell) / private_rate, 0
        for sample in range(times.size):
            while min(own, common[shared]) <= times[sample]:
                drift = speeds[cell] * min(own, common[shared])
                if own < common[shared]:
                    own += exponential(streams, cell) / private_rate
                else:
                    shared += 1
                for k in range(sizes.size):
                    offsets[k] += sizes[k] * prc_at(prc, offsets[k] + drift)
            for k in range(sizes.size):
                laps = (offsets[k] + speeds[cell] * times[sample]) * (1 / TURN)
                out[cell, sample, k] = TURN * min(laps - np.floor(laps), 1 - 1e-15)

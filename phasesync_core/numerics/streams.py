"""Random numbers with one stream a cell, so that no result depends on chunks or threads.

A stream is one 64-bit word advanced by SplitMix64 (Steele, Lea and Flood, "Fast splittable
pseudorandom number generators"). NumPy's generators cannot be held by the thousand in a kernel.
"""

import math

import numpy as np
from numpy.typing import NDArray

from phasesync_core.numerics.jit import kernel

Streams = NDArray[np.uint64]


def cell_streams(seed: int, cells: int, purpose: int = 0) -> Streams:
    """One stream for each cell. Cell k's stream is the same whatever the number of cells."""
    words = np.random.SeedSequence([seed, purpose]).generate_state(cells, np.uint64)
    return np.asarray(words, np.uint64)


@kernel
def uniform(streams: Streams, cell: int) -> float:
    """The cell's next number in the open interval (0, 1)."""
    streams[cell] += np.uint64(0x9E3779B97F4A7C15)
    word = streams[cell]
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    word ^= word >> np.uint64(31)
    return (np.int64(word >> np.uint64(12)) + 0.5) * 2.0**-52


@kernel
def exponential(streams: Streams, cell: int) -> float:
    """The cell's next exponential number of mean 1."""
    return -math.log(uniform(streams, cell))


@kernel
def normal_pair(streams: Streams, cell: int) -> tuple[float, float]:
    """The cell's next two independent standard normal numbers, by Marsaglia's polar method."""
    while True:
        x, y = 2.0 * uniform(streams, cell) - 1.0, 2.0 * uniform(streams, cell) - 1.0
        square = x * x + y * y
        if square < 1.0:
            scale = math.sqrt(-2.0 * math.log(square) / square)
            return x * scale, y * scale

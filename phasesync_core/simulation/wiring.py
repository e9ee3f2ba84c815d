"""Who sends pulses to whom. No cell is wired to itself, or twice to another."""

import math

import numpy as np

from phasesync_core.numerics.arrays import Bools, Ints
from phasesync_core.simulation.pulse_events import Wiring


def from_matrix(links: Bools) -> Wiring:
    """`links[i, j]` says whether cell i sends to cell j."""
    links = links & ~np.eye(len(links), dtype=bool)
    offsets = np.r_[0, np.cumsum(links.sum(axis=1))]
    return Wiring(offsets.astype(np.int64), np.nonzero(links)[1].astype(np.int64))


def _apart(positions: Ints, length: int) -> Ints:
    """The distance between every two positions on a loop."""
    difference = np.abs(positions[:, None] - positions)
    return np.minimum(difference, length - difference)


def all_to_all(cells: int) -> Wiring:
    return from_matrix(np.ones((cells, cells), dtype=bool))


def ring(cells: int, reach: int) -> Wiring:
    """Each cell is joined to the `reach` nearest on either side."""
    return from_matrix(_apart(np.arange(cells), cells) <= reach)


def torus_shape(cells: int) -> tuple[int, int]:
    """The most nearly square rows and columns that hold exactly this many cells."""
    rows = max(k for k in range(1, math.isqrt(cells) + 1) if cells % k == 0)
    return rows, cells // rows


def torus(cells: int) -> Wiring:
    """Each cell is joined to the eight around it on a sheet whose edges wrap."""
    rows, columns = torus_shape(cells)
    row, column = np.divmod(np.arange(cells), columns)
    return from_matrix((_apart(row, rows) <= 1) & (_apart(column, columns) <= 1))


def random_inputs(cells: int, inputs: int, rng: np.random.Generator) -> Wiring:
    """Each cell hears `inputs` others, drawn without regard to who hears it."""
    draws = rng.random((cells, cells))
    np.fill_diagonal(draws, np.inf)
    last = min(inputs, cells - 1) - 1
    return from_matrix(draws <= np.partition(draws, last, axis=0)[last])

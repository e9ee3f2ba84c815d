"""The synthetic cell that stands in until a file is given. Its true PRC is known."""

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.io.prc_table import PrcTable
from phasesync_core.io.tables.sheet import Preview
from phasesync_core.numerics.arrays import Floats
from phasesync_core.simulation.recording import NoisyCell

PERIOD = 40.0  # ms
PEAK = 0.1  # cycles
PHASES = np.linspace(0, 1, 201)
# The share of a pulse's advance that the next interval gives back, as in an adapting cell.
RETURNED = 0.4


def shape(phases: ArrayLike) -> Floats:
    """A bell of height 1 that leans to the right, with its peak at 2^(-2/3) cycles."""
    return np.sin(np.pi * np.asarray(phases, float) ** 1.5) ** 2


def cell(peak: float, cv: float, returned: float = 0.0) -> NoisyCell:
    first = peak * shape(PHASES)
    return NoisyCell(PERIOD, cv, first, -returned * first)


def table(noise: float, seed: int, points: int = 40) -> PrcTable:
    """Points at bin centres, with noise of this share of the peak."""
    phases = (np.arange(points) + 0.5) / points
    errors = np.full(points, noise * PEAK)
    advance = PEAK * shape(phases) + errors * np.random.default_rng(seed).standard_normal(points)
    rows = [[f"{value:.4f}" for value in row] for row in zip(phases, advance, errors, strict=True)]
    caption = (
        "No file is given, so these points are synthetic. A file of yours could look like this."
    )
    preview = Preview(["phase", "advance", "error"], rows[:8], caption)
    return PrcTable(phases, advance, errors if noise else None, "cycles", preview)

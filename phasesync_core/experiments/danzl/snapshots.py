"""What the experiments make of a population's phases over time."""

import math
from dataclasses import dataclass

import numpy as np

from phasesync_core.analysis.phase_density import PhaseDensity, bin_centres, phase_histogram
from phasesync_core.analysis.synchrony import order_parameter
from phasesync_core.experiments.result import Result
from phasesync_core.numerics.arrays import Complexes, Floats
from phasesync_core.numerics.progress import checkpoint
from phasesync_core.numerics.threads import slices

DENSITY = "1/rad"
# Blocks of this many phases keep NumPy's temporary arrays in the cache.
_PHASES_A_BLOCK = 32_000
# The order parameter is taken from a histogram this fine, which is five times quicker than from
# each cell. The error is about 0.005 / √cells, far below the population's own noise.
_FINE_BINS = 256


@dataclass(frozen=True)
class Snapshots:
    """The histogram `[time, bin]` and the complex order parameter; NaN until recorded."""

    times: Floats
    density: Floats
    moment: Complexes

    @classmethod
    def blank(cls, times: Floats, bins: int) -> "Snapshots":
        return cls(times, np.full((times.size, bins), np.nan), np.full(times.size, np.nan, complex))

    @classmethod
    def of(cls, times: Floats, phases: Floats, bins: int) -> "Snapshots":
        snapshots = cls.blank(times, bins)
        snapshots.record(0, phases)
        return snapshots

    def record(self, first: int, phases: Floats) -> None:
        """Take in `phases[time, cell]`, the first row being snapshot number `first`."""
        bins = self.density.shape[1]
        parts = math.ceil(_FINE_BINS / bins)
        for rows in slices(len(phases), max(1, _PHASES_A_BLOCK // phases.shape[1])):
            here = slice(first + rows.start, first + rows.stop)
            fine = phase_histogram(phases[rows], bins * parts)
            self.density[here] = fine.reshape(-1, bins, parts).mean(axis=2)
            self.moment[here] = order_parameter(bin_centres(bins * parts), weights=fine)
            checkpoint()

    @property
    def late(self) -> np.ndarray:
        """Which snapshots count towards averages: those of the last quarter that hold phases."""
        return (np.arange(self.times.size) >= 3 * self.times.size // 4) & np.isfinite(self.moment)

    @property
    def average(self) -> Floats:
        return self.density[self.late].mean(axis=0)

    @property
    def centres(self) -> Floats:
        return bin_centres(self.density.shape[1])

    def draw(self, result: Result, name: str) -> None:
        """Record the grid `name`, and the tables `name_order` and `name_average`."""
        time, phase = (self.times, "ms"), (self.centres, "rad")
        result.grid(name, time=time, phase=phase, density=(self.density.T, DENSITY))
        result.table(f"{name}_order", time=time, order=(abs(self.moment), ""))
        if self.late.any():
            result.table(f"{name}_average", phase=phase, density=(self.average, DENSITY))


def draw_exact(result: Result, density: PhaseDensity) -> None:
    """Record the table `exact`."""
    theta = density.grid()
    result.table("exact", phase=(theta, "rad"), density=(density(theta), DENSITY))

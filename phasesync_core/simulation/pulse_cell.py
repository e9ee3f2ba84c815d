"""Kim's leaky integrate-and-fire cell, dx/dt = tau (c - x), with threshold 1 and reset 0."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.numerics.arrays import Floats

# Events closer than this in time are simultaneous.
TIE = 1e-11


@dataclass(frozen=True)
class PulseCell:
    """A dimensionless cell whose phase is the time since its spike, had it been left alone.

    Attributes:
        c: The potential that the cell relaxes to; above 1.
        tau: The rate at which it relaxes.
        refractory: For this long after a spike it stays at 0 and ignores pulses.
        floor: Whether inhibition stops at the reset potential.
    """

    c: float = 1.5
    tau: float = 1.1
    refractory: float = 0.0
    floor: bool = True

    @property
    def rise(self) -> float:
        """The time from leaving reset to threshold."""
        return math.log(self.c / (self.c - 1)) / self.tau

    @property
    def period(self) -> float:
        return self.refractory + self.rise

    def potential(self, phase: ArrayLike) -> Floats:
        """The paper's f. Phases before the end of the refractory time lie below reset."""
        return -self.c * np.expm1(-self.tau * np.subtract(phase, self.refractory))

    def phase(self, potential: ArrayLike) -> Floats:
        """The paper's g, the inverse of f between the floor and the threshold."""
        x = np.clip(np.asarray(potential, dtype=float), 0 if self.floor else -np.inf, 1)
        return self.refractory - np.log1p(-x / self.c) / self.tau

    def after_pulse(self, phase: ArrayLike, jump: ArrayLike) -> Floats:
        """The paper's w: the phase after the potential jumps, downwards if `jump` < 0."""
        phase = np.asarray(phase, dtype=float)
        deaf = (phase >= -TIE) & (phase <= self.refractory + TIE)
        return np.where(deaf, phase, self.phase(np.add(self.potential(phase), jump)))

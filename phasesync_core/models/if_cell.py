"""Troyer's integrate-and-fire cells, in a form that stays exact next to rheobase.

At 1 Hz the leaky cell's current exceeds rheobase by one part in 10^22, which a float cannot hold.
So a cell carries that `excess` itself, and `y` is the voltage measured from threshold:

    C dy/dt = excess - g_l y + g_l Δ (exp(y/Δ) - 1) - u (y + threshold - v_k)
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel

# Integration stops this many Δ above threshold, where the exponential outweighs all else.
CUTOFF = 12.0


class Cell(NamedTuple):
    """A cell under constant input, in ms, mV, µF/cm², mS/cm² and µA/cm². Every field is a float.

    Attributes:
        excess: The current above rheobase; the cell fires if it is positive.
        threshold: Where the leaky cell fires, or V_T of the exponential one.
        delta_t: The width of the exponential sodium current; 0 for none.
        delay: From the threshold crossing to the spike.
        recovery: From the spike until integration resumes.
        u_reset: The potassium conductance after each spike; 0 for none.

    A cell has at most one of the sodium current, the dead time and the potassium conductance.
    """

    excess: float = 0.0
    capacitance: float = 1.0
    g_l: float = 0.05
    v_rest: float = -70.0
    threshold: float = -50.0
    v_reset: float = -65.0
    delta_t: float = 0.0
    delay: float = 0.0
    recovery: float = 0.0
    u_reset: float = 0.0
    v_k: float = -90.0
    tau_u: float = 35.0

    @property
    def tau(self) -> float:
        return self.capacitance / self.g_l

    @property
    def rheobase(self) -> float:
        return self.g_l * (self.threshold - self.delta_t - self.v_rest)

    @property
    def current(self) -> float:
        return self.rheobase + self.excess

    @property
    def fires(self) -> bool:
        return self.excess > 0

    @property
    def dead_time(self) -> float:
        return self.delay + self.recovery

    @property
    def y_reset(self) -> float:
        return self.v_reset - self.threshold

    def with_current(self, current: float) -> "Cell":
        excess = current - self.rheobase
        # Typing the rheobase itself must not fire the cell by a rounding error.
        return self._replace(excess=float(excess) if abs(excess) > 8 * math.ulp(current) else 0.0)

    def speed(self, y: ArrayLike, u: ArrayLike = 0.0) -> Floats:
        """dV/dt in mV/ms at `y` mV from threshold, with the potassium conductance `u`."""
        y = np.asarray(y, dtype=float)
        sodium = self.delta_t * np.expm1(y / self.delta_t) if self.delta_t else 0.0
        potassium = np.asarray(u) * (y + (self.threshold - self.v_k))
        return (self.excess + self.g_l * (sodium - y) - potassium) / self.capacitance

    def tail_time(self, y: float) -> float:
        """The time in ms from `y` to infinity under the exponential current alone."""
        return self.tau * math.exp(-y / self.delta_t) if self.delta_t else 0.0

    @property
    def latency(self) -> float:
        """The time in ms from the end of integration to the spike."""
        return self.delay + self.tail_time(CUTOFF * self.delta_t)

    @property
    def hold(self) -> float:
        """The time in ms from the end of integration until it resumes."""
        return self.latency + self.recovery


@kernel(inline="always")
def speed_at(cell: Cell, y: float, u: float) -> float:
    """`Cell.speed` for kernels."""
    inward = -y
    if cell.delta_t > 0:
        z = min(y / cell.delta_t, 2 * CUTOFF)
        # expm1 is slower than exp, and is needed only where the two terms cancel.
        inward += cell.delta_t * (math.expm1(z) if abs(z) < 0.1 else math.exp(z) - 1)
    potassium = u * (y + (cell.threshold - cell.v_k))
    return (cell.excess + cell.g_l * inward - potassium) * (1 / cell.capacitance)


LEAKY = Cell()
EXPONENTIAL = Cell(delta_t=3.5)
WITH_DEAD_TIME = Cell(delay=1.0, recovery=1.5)
WITH_POTASSIUM = Cell(u_reset=0.0285)

"""A cell reduced to its phase: a period and a PRC, from whatever source."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.errors import InputError
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel

TURN = 2 * math.pi
# Fine enough for a spike of 1 ms in a cycle of 300 ms; a power of two, so an index can be masked.
INTERVALS = 2**14
PHASES = np.linspace(0.0, TURN, INTERVALS + 1)


@dataclass(frozen=True, eq=False)
class PhaseModel:
    """dθ/dt = ω + Z(θ) I(t), with θ in radians and the spike at 0.

    `prc` is Z at `PHASES`, in radians of advance per unit kick, and is linear between them.
    Its two ends may differ, as for a cell with a reset.
    """

    period: float
    prc: Floats

    def __post_init__(self) -> None:
        if not (math.isfinite(self.period) and self.period > 0):
            raise InputError(f"The period is {self.period}; it must be a positive number.")
        if self.prc.shape != PHASES.shape or not np.isfinite(self.prc).all():
            raise InputError("The PRC must be a finite number at every phase.")

    @classmethod
    def from_samples(cls, phases: ArrayLike, advance: ArrayLike, period: float) -> "PhaseModel":
        """From a PRC sampled at rising `phases` in cycles, in cycles of advance per unit kick.

        The samples are joined by a cubic that does not overshoot. Unless they include both 0
        and 1, the curve is closed round the cycle.
        """
        from scipy.interpolate import PchipInterpolator  # slow to import, and rarely needed

        x, y = np.asarray(phases, dtype=float), np.asarray(advance, dtype=float)
        if x.ndim != 1 or x.shape != y.shape or x.size < 2 or not np.isfinite([x, y]).all():
            raise InputError("A PRC needs two or more phases, each with a finite advance.")
        if x[0] < 0 or x[-1] > 1 or (np.diff(x) <= 0).any():
            raise InputError("The phases of a PRC must rise, and lie from 0 to 1 cycle.")
        if x[-1] - x[0] < 1:
            x, y = np.r_[x[-2:] - 1, x, x[:2] + 1], np.r_[y[-2:], y, y[:2]]
        return cls(float(period), TURN * PchipInterpolator(x, y)(PHASES / TURN))

    @property
    def omega(self) -> float:
        """The natural frequency, in radians per unit of time."""
        return TURN / self.period

    def __call__(self, theta: ArrayLike) -> Floats:
        """Z at phases from 0 to 2π."""
        return np.interp(np.asarray(theta, dtype=float), PHASES, self.prc)

    def folding_kick(self, sign: float = 1.0) -> float:
        """The size of kick, of this sign, above which θ + kick Z(θ) no longer keeps the order."""
        steepest = float(np.max(-math.copysign(1.0, sign) * np.diff(self.prc))) / PHASES[1]
        return 1 / steepest if steepest > 0 else math.inf

    def stalling_input(self, sign: float = 1.0) -> float:
        """The size of steady input, of this sign, at which ω + input Z(θ) first reaches zero."""
        deepest = float(np.max(-math.copysign(1.0, sign) * self.prc))
        return self.omega / deepest if deepest > 0 else math.inf


@kernel(inline="always")
def prc_at(prc: Floats, theta: float) -> float:
    """Z at any phase, wrapped into the cycle."""
    position = theta * (INTERVALS / TURN)
    below = np.floor(position)
    index = np.uint64(np.int64(below) & (INTERVALS - 1))
    return prc[index] + (position - below) * (prc[index + np.uint64(1)] - prc[index])

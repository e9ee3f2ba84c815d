"""The steady density and rate of one-variable integrate-and-fire cells with white noise.

The noise is given as σ, the standard deviation that the voltage would have with no threshold.
The flux is constant between reset and threshold and zero below, so the density follows from one
integration downwards (Richardson's threshold integration).
"""

import math
from typing import NamedTuple

import numpy as np

from phasesync_core.analysis.if_firing import resting_voltage
from phasesync_core.models.if_cell import CUTOFF, Cell, speed_at
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel

# The density is negligible this many σ below the reset and the resting voltage.
_TAIL = 6.0


class SteadyState(NamedTuple):
    """The `rate` in Hz, and the share of cells `below` each voltage `y` (mV from threshold).

    The cells that are missing from the last share are within a spike.
    """

    rate: float
    y: Floats
    below: Floats

    def shares(self, edges: Floats) -> Floats:
        """The share of cells between neighbouring voltages."""
        return np.diff(np.interp(edges, self.y, self.below))


def lowest_voltage(cell: Cell, sigma: float) -> float:
    """A voltage, in mV from threshold, below which there are no cells to speak of."""
    return min(cell.y_reset, 0.0 if cell.fires else resting_voltage(cell)) - _TAIL * sigma


@kernel
def _integrate_down(cell: Cell, diffusion: float, y: Floats, reset: int) -> tuple[Floats, float]:
    """The cells between neighbouring voltages and their flux, on a common arbitrary scale."""
    shares, shrunk = np.empty(y.size - 1), np.empty(y.size - 1)
    density, flux, log_scale = 0.0, 1.0, 0.0
    for k in range(y.size - 2, -1, -1):
        width = y[k + 1] - y[k]
        drift = speed_at(cell, y[k] + width / 2, 0.0)
        peclet, through = drift * width / diffusion, flux if k >= reset else 0.0
        if abs(peclet) > 1e-4:
            lower = density * math.exp(-peclet) - through / drift * math.expm1(-peclet)
            shares[k] = (through * width + diffusion * (density - lower)) / drift
        else:
            lower = density * math.exp(-peclet) + through * width / diffusion
            shares[k] = width * (density + lower) / 2
        shrunk[k], density = log_scale, lower
        # Far below rheobase the density outgrows the flux by more than a float can hold.
        if density > 1e20:
            log_scale, flux, density = log_scale + math.log(density), flux / density, 1.0
    for k in range(shares.size):
        shares[k] *= math.exp(shrunk[k] - log_scale)
    return shares, flux


def steady_state(cell: Cell, sigma: float) -> SteadyState:
    """The steady state under noise of `sigma` mV, which must be positive."""
    spacing = min(sigma / 40, -cell.y_reset / 1500)
    bottom, top = lowest_voltage(cell, sigma), CUTOFF * cell.delta_t
    reset = math.ceil((cell.y_reset - bottom) / spacing)
    above = np.linspace(cell.y_reset, top, math.ceil((top - cell.y_reset) / spacing) + 1)
    y = np.append(np.linspace(bottom, cell.y_reset, reset, endpoint=False), above)
    shares, flux = _integrate_down(cell, sigma**2 / cell.tau, y, reset)
    total = shares.sum() + flux * cell.hold
    return SteadyState(1000 * flux / total, y, np.append(0, np.cumsum(shares)) / total)

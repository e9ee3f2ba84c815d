"""Fit the adapting theta-neuron's next-spike PRC to points, by g_z and an amplitude."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from phasesync_core.analysis.theta_cycle import theta_first
from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.progress import checkpoint

RATES = (1.0, 200.0)
# The shape changes fastest at weak adaptation.
SCANNED = (0.0, 0.05, 0.12, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0)
_PRECISION = 1e-3


@dataclass(frozen=True, eq=False)
class ThetaFit:
    """The best fit.

    Attributes:
        g_z_error: The standard error of g_z, from the scatter about the curve.
        amplitude: What multiplies the next-spike PRC in cycles per unit area. For advances in
            cycles it is the area of the pulse.
        rms: The root-mean-square residual, in the unit of the points.
        profile: Rows of g_z and the least weighted residual at it, for every g_z tried.
    """

    rate: float
    g_z: float
    g_z_error: float
    amplitude: float
    rms: float
    profile: Floats

    @property
    def at_limit(self) -> bool:
        """Whether the points ask for a g_z beyond the range that was searched."""
        return not SCANNED[0] + 2 * _PRECISION < self.g_z < SCANNED[-1] - 2 * _PRECISION

    def curve(self, phases: ArrayLike) -> Floats:
        """The fitted advance at phases in cycles."""
        return self.amplitude * _shape(self.g_z, self.rate, phases)


def fit_theta_neuron(
    phases: ArrayLike, advance: ArrayLike, rate: float, errors: ArrayLike | None = None
) -> ThetaFit:
    """Least squares for a cell that fires at `rate` Hz; only the ratios of `errors` matter."""
    x, y, weights = _checked(phases, advance, rate, errors)
    tried: dict[float, float] = {}

    def amplitude_at(g_z: float) -> tuple[float, Floats]:
        shape = _shape(g_z, rate, x)
        return float((weights * shape) @ y / ((weights * shape) @ shape)), shape

    def misfit(g_z: float) -> float:
        checkpoint()
        amplitude, shape = amplitude_at(float(g_z))
        tried[float(g_z)] = float(weights @ (y - amplitude * shape) ** 2)
        return tried[float(g_z)]

    best = int(np.argmin([misfit(g_z) for g_z in SCANNED]))
    bounds = SCANNED[max(best - 1, 0)], SCANNED[min(best + 1, len(SCANNED) - 1)]
    minimize_scalar(misfit, bounds=bounds, method="bounded", options={"xatol": _PRECISION})
    g_z = min(tried, key=lambda value: tried[value])
    amplitude, shape = amplitude_at(g_z)
    # Only the part of the change with g_z that no change of amplitude could mimic counts.
    change = amplitude * (_shape(g_z + _PRECISION, rate, x) - shape) / _PRECISION
    change -= shape * ((weights * shape) @ change) / ((weights * shape) @ shape)
    information = (x.size - 2) * float(weights @ change**2)
    return ThetaFit(
        rate=rate,
        g_z=g_z,
        g_z_error=math.sqrt(tried[g_z] / information) if information > 0 else math.inf,
        amplitude=amplitude,
        rms=float(np.sqrt(np.mean((y - amplitude * shape) ** 2))),
        profile=np.array([(value, math.sqrt(tried[value])) for value in sorted(tried)]),
    )


def _shape(g_z: float, rate: float, phases: ArrayLike) -> Floats:
    return theta_first(g_z, rate).input(phases) * rate / 1000


def _checked(
    phases: ArrayLike, advance: ArrayLike, rate: float, errors: ArrayLike | None
) -> tuple[Floats, Floats, Floats]:
    x, y = np.asarray(phases, float), np.asarray(advance, float)
    spread = np.ones_like(y) if errors is None else np.asarray(errors, float)
    if x.ndim != 1 or not x.shape == y.shape == spread.shape:
        raise InputError("The fit needs one advance, and one error if any, for each phase.")
    if not (np.isfinite(y).all() and np.all((x >= 0) & (x <= 1))):
        raise InputError("The fit needs finite advances at phases from 0 to 1 cycle.")
    if not np.all(np.isfinite(spread) & (spread > 0)):
        raise InputError("The errors of the points must be finite and above zero.")
    if not RATES[0] <= rate <= RATES[1]:
        low, high = RATES
        raise NoAnswer(
            f"The theta-neuron is fitted from {low:g} to {high:g} Hz, not {rate:.4g} Hz."
        )
    if np.unique(x[(x > 0) & (x < 1)]).size < 3:
        raise NoAnswer("The fit needs points at three or more phases between the spikes.")
    if not y.any():
        raise NoAnswer("Every advance is zero, so there is no shape to fit.")
    weights = (spread.min() / spread) ** 2
    return x, y, weights / weights.sum()

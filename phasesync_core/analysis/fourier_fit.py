"""A Fourier series through noisy points of a PRC, with its order and its uncertainty.

Phases are in cycles. Coefficients run: constant, cos 2πφ, sin 2πφ, cos 4πφ, ...
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtrc, ndtri, stdtrit

from phasesync_core.analysis.peak import peak
from phasesync_core.errors import InputError
from phasesync_core.numerics.arrays import Floats

MOST_HARMONICS = 24
COVERAGE = 0.95
_REPLICATES = 600
_FINE = np.arange(1000) / 1000
# A blur that leaves less of a harmonic than this is not undone: the noise would swamp it.
_LEAST_KEPT = 0.25


def harmonics(phases: ArrayLike, order: int, blur: ArrayLike = 0.0) -> Floats:
    """Each basis function at each phase, averaged over a Gaussian of variance `blur`."""
    k = np.arange(1, order + 1)
    angles = 2 * np.pi * np.ravel(phases)[:, None] * k
    kept = np.exp(-2 * np.pi**2 * np.reshape(blur, (-1, 1)) * k**2)
    basis = np.ones((len(angles), 2 * order + 1))
    basis[:, 1::2], basis[:, 2::2] = kept * np.cos(angles), kept * np.sin(angles)
    return basis


@dataclass(frozen=True, eq=False)
class FourierFit:
    """Call it with phases for the fitted curve.

    Attributes:
        scores: The root-mean-square error in predicting a left-out point, at order 0, 1, ...
        replicates: A row of coefficients for each bootstrap sample.
        chance_of_zero: How often a curve that is zero throughout would give as large a fit.
        gap: The start and the length of the longest stretch of the cycle without a point.
    """

    coefficients: Floats
    scores: Floats
    replicates: Floats
    chance_of_zero: float
    gap: tuple[float, float]

    @property
    def order(self) -> int:
        return self.coefficients.size // 2

    def __call__(self, phases: ArrayLike) -> Floats:
        return (harmonics(phases, self.order) @ self.coefficients).reshape(np.shape(phases))

    def _replicated(self, phases: ArrayLike) -> Floats:
        return harmonics(phases, self.replicates.shape[1] // 2) @ self.replicates.T

    def band(self, phases: ArrayLike) -> tuple[Floats, Floats]:
        """The ends of an interval that holds the true value at each phase 95 times in 100."""
        ranked = np.sort(self._replicated(phases), axis=1)
        tail, fitted = int(_REPLICATES * (1 - COVERAGE) / 2), self(phases)
        return np.minimum(ranked[:, tail - 1], fitted), np.maximum(ranked[:, -tail], fitted)

    @cached_property
    def peak(self) -> tuple[float, float]:
        """The phase and the height of the curve's maximum. A flat curve's has no phase."""
        if not self.coefficients[1:].any():
            return math.nan, float(self.coefficients[0])
        return peak(_FINE, self(_FINE), period=1.0)


def fit_fourier(
    phases: ArrayLike,
    values: ArrayLike,
    errors: ArrayLike | None = None,
    *,
    order: int | None = None,
    blur: ArrayLike = 0.0,
    shared_error: float = 0.0,
    seed: int = 0,
) -> FourierFit:
    """Weighted least squares, of the order that leave-one-out cross-validation chooses.

    Args:
        errors: Only their ratios matter; the band comes from the scatter about the curve.
        order: Instead of the chosen one, as far as the points can fix it.
        blur: The variance of each point's true phase, whose smoothing the fit undoes.
        shared_error: The standard error of an offset that all the values have in common.
    """
    x, y = np.asarray(phases, float), np.asarray(values, float)
    distinct = np.unique(np.round(x % 1, 9) % 1)
    if distinct.size < 4:
        raise InputError(f"A fit needs points at 4 different phases, not {distinct.size}.")
    gaps = np.diff(distinct, append=distinct[0] + 1)
    weights = np.ones_like(y) if errors is None else _weights(np.asarray(errors, float))
    most = _most_harmonics(distinct.size, gaps.max(), float(np.asarray(blur).max()))
    problem = _Problem(harmonics(x, most, blur) * weights[:, None], y * weights)
    chosen = problem.best_order() if order is None else min(order, most)
    # A band about the chosen order alone would not know of the detail that the choice dropped.
    richer = chosen if order is not None else min(chosen + 1, most)
    rng = np.random.default_rng(seed)
    replicates = problem.replicates(richer, rng)
    replicates[:, 0] += shared_error * rng.standard_normal(_REPLICATES)
    return FourierFit(
        coefficients=problem.coefficients(chosen),
        scores=np.sqrt(problem.left_out.mean(axis=0)),
        replicates=replicates,
        chance_of_zero=problem.chance_of_zero(min(2, most), shared_error),
        gap=(float(distinct[gaps.argmax()]), float(gaps.max())),
    )


def _weights(errors: Floats) -> Floats:
    # One error that is zero but for rounding must not take all the weight.
    weights = np.median(errors) / np.maximum(errors, 1e-3 * np.median(errors))
    return weights / np.sqrt(np.mean(weights**2))


def _most_harmonics(phases: int, gap: float, blur: float) -> int:
    """No wave may fit unseen into a gap, and enough points must be spare to judge the fit by."""
    spare = min((phases - 2) // 2, phases // 4 + 1)
    unblurred = math.sqrt(-math.log(_LEAST_KEPT) / (2 * math.pi**2 * max(blur, 1e-9)))
    return max(1, int(min(MOST_HARMONICS, spare, 1 / gap, max(unblurred, 2))))


class _Problem:
    """All orders at once: the first columns of one QR factorisation serve each."""

    def __init__(self, design: Floats, target: Floats) -> None:
        self.q, self.r = np.linalg.qr(design)
        self.projected = self.q.T @ target
        residuals = target[:, None] - np.cumsum(self.q * self.projected, axis=1)[:, ::2]
        leverage = np.cumsum(self.q**2, axis=1)[:, ::2]
        # The squared miss at each point of the curve fitted without it, by order.
        self.left_out = (residuals / np.maximum(1 - leverage, 1e-9)) ** 2
        self.noise = residuals / np.sqrt(np.maximum(1 - leverage, 1e-9))
        self.rounding = 1e-20 * float(np.mean(target**2))

    def best_order(self) -> int:
        """The lowest order that predicts within half a standard error of the best."""
        excess = self.left_out - self.left_out[:, [self.left_out.mean(axis=0).argmin()]]
        slack = excess.std(axis=0) / math.sqrt(len(excess)) / 2
        return int(np.argmax(excess.mean(axis=0) <= slack + self.rounding))

    def _solved(self, right: Floats) -> Floats:
        size = len(right)
        return np.linalg.lstsq(self.r[:size, :size], right, rcond=1e-12)[0]

    def coefficients(self, order: int) -> Floats:
        return self._solved(self.projected[: 2 * order + 1])

    def _spread(self, order: int) -> Floats:
        """A square root of the covariance of the coefficients."""
        scaled = self.q[:, : 2 * order + 1] * self.noise[:, [order]]
        return self._solved(np.transpose(np.linalg.qr(scaled, mode="r")))

    def replicates(self, order: int, rng: np.random.Generator) -> Floats:
        """The wild bootstrap, which lets the noise differ along the cycle.

        With Gaussian multipliers the refitted coefficients are Gaussian, so they are drawn
        directly, at a cost that does not grow with the points.
        """
        size = 2 * order + 1
        # The noise near one phase is known from few points (Satterthwaite's count): Student's t.
        freedom = min(len(self.q) - size, 1.5 * len(self.q) / size)
        widening = stdtrit(freedom, (1 + COVERAGE) / 2) / ndtri((1 + COVERAGE) / 2)
        noise = widening * rng.standard_normal((_REPLICATES // 2, size))
        return self.coefficients(order) + np.vstack([noise, -noise]) @ self._spread(order).T

    def chance_of_zero(self, order: int, shared_error: float) -> float:
        spread, found = self._spread(order), self.coefficients(order)
        covariance = spread @ spread.T + self.rounding * np.eye(found.size)
        covariance[0, 0] += shared_error**2
        wald = float(found @ np.linalg.pinv(covariance, rcond=1e-30, hermitian=True) @ found)
        return float(fdtrc(found.size, len(self.q) - found.size, max(wald, 0) / found.size))

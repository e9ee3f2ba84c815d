"""A density on the phase circle, held as a polynomial on each piece of an uneven mesh."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from phasesync_core.models.phase_model import TURN
from phasesync_core.numerics.arrays import Complexes, Floats, Ints

TERMS = 5
NODES, WEIGHTS = legendre.leggauss(TERMS + 1)
AT_NODES = legendre.legvander(NODES, TERMS - 1)

_SEARCH = np.linspace(-1.0, 1.0, 129)
_AT_SEARCH = legendre.legvander(_SEARCH, TERMS - 1)
_INTEGRATE = legendre.legint(np.eye(TERMS), lbnd=-1)
# Flatter than this, a density has no peak that rounding could not move.
FLAT = 1e-11
# A peak this close before the spike is reported as 0 rather than as nearly 2π.
_AT_THE_SPIKE = 1e-3


def bin_centres(bins: int) -> Floats:
    """Of equal bins round the circle, the first starting at 0."""
    return (np.arange(bins) + 0.5) * TURN / bins


def phase_histogram(phases: Floats, bins: int) -> Floats:
    """The density per radian of each row of phases in [0, 2π), as `[row, bin]`.

    NaN phases are left out, and a row that has no others is NaN.
    """
    rows = len(phases)
    # A NaN goes to one more bin, which is then dropped.
    index = np.fmin(np.minimum(phases * (bins / TURN), bins - 1), bins).astype(np.int64)
    index += (bins + 1) * np.arange(rows)[:, None]
    counts = np.bincount(index.ravel(), minlength=rows * (bins + 1)).reshape(rows, -1)[:, :-1]
    with np.errstate(invalid="ignore"):
        return counts / counts.sum(axis=1, keepdims=True) * (bins / TURN)


def peak_phase(theta: Floats, density: Floats) -> float:
    """Where a finely sampled density is highest, in [0, 2π); NaN if it is flat."""
    if not np.ptp(density) >= FLAT:
        return np.nan
    highest = float(theta[density.argmax()])
    return 0.0 if highest > TURN - _AT_THE_SPIKE else highest


def points_of(edges: Floats, local: Floats) -> Floats:
    """The phases at `local`, from -1 to 1, in each piece: a row a piece."""
    return edges[:-1, None] + np.diff(edges)[:, None] * (local + 1) / 2


def moment_weights(edges: Floats) -> Complexes:
    """The integral of exp(iθ) times each polynomial of each piece."""
    waves = np.exp(1j * points_of(edges, NODES)) * WEIGHTS
    return np.asarray(waves @ AT_NODES * np.diff(edges)[:, None] / 2, complex)


@dataclass(frozen=True, eq=False)
class PhaseDensity:
    """Probability per radian. Row k of `series` is a Legendre series between edges k and k + 1."""

    edges: Floats
    series: Floats

    @classmethod
    def mixture(cls, parts: Sequence["PhaseDensity"], weights: ArrayLike) -> "PhaseDensity":
        """The weighted sum of several densities."""
        edges = np.unique(np.concatenate([part.edges for part in parts]))
        points = points_of(edges, NODES)
        values = np.tensordot(np.asarray(weights), [part(points) for part in parts], axes=1)
        return cls(edges, (values * WEIGHTS) @ AT_NODES * (np.arange(TERMS) + 0.5))

    def __call__(self, theta: ArrayLike) -> Floats:
        """The density at phases from 0 to 2π."""
        piece, local = self._locate(theta)
        return np.asarray(legendre.legval(local, self.series.T[:, piece], tensor=False), float)

    def share_below(self, theta: ArrayLike) -> Floats:
        """The probability of a phase from 0 to `theta`."""
        piece, local = self._locate(theta)
        widths = np.diff(self.edges)
        before = np.r_[0.0, np.cumsum(widths * self.series[:, 0])]
        within = legendre.legval(local, (_INTEGRATE @ self.series.T)[:, piece], tensor=False)
        return before[piece] + within * widths[piece] / 2

    def quantiles(self, count: int) -> Floats:
        """The middles of `count` slices of equal probability."""
        theta = np.unique(points_of(self.edges, _SEARCH[::4]))
        below = np.maximum.accumulate(self.share_below(theta))
        return np.interp((np.arange(count) + 0.5) / count, below, theta)

    def binned(self, bins: int) -> Floats:
        """The mean over each of `bins` equal bins, the first starting at 0."""
        return np.diff(self.share_below(np.linspace(0, TURN, bins + 1))) * bins / TURN

    def grid(self, points: int = 400) -> Floats:
        """Phases at which to draw it: about `points` even ones, and more where it is sharp."""
        return np.union1d(np.linspace(0, TURN, points), points_of(self.edges, NODES[1::3]))

    def mean_of(self, function: Callable[[Floats], Floats]) -> float:
        """The mean of a function of the phase that is smooth on the scale of the mesh."""
        values = function(points_of(self.edges, NODES)) * (self.series @ AT_NODES.T)
        return float(np.diff(self.edges) @ values @ WEIGHTS / 2)

    @property
    def moment(self) -> complex:
        """The mean of exp(iθ), whose size is the order parameter."""
        return complex(np.sum(moment_weights(self.edges) * self.series))

    @property
    def order(self) -> float:
        return abs(self.moment)

    @property
    def rho_max(self) -> float:
        return float(self._fine.max())

    @property
    def rho_min(self) -> float:
        return max(0.0, float(self._fine.min()))

    @property
    def theta_max(self) -> float:
        """Where the density is highest, in [0, 2π); NaN if it is flat."""
        return peak_phase(points_of(self.edges, _SEARCH).ravel(), self._fine.ravel())

    @cached_property
    def _fine(self) -> Floats:
        return self.series @ _AT_SEARCH.T

    def _locate(self, theta: ArrayLike) -> tuple[Ints, Floats]:
        phases = np.asarray(theta, dtype=float)
        piece = np.searchsorted(self.edges[1:-1], phases, side="right")
        return piece, 2 * (phases - self.edges[piece]) / np.diff(self.edges)[piece] - 1

"""Lewis's return map for two integrate-and-fire cells joined by a gap junction.

dv/dt = 1 - leak v + g (v_other - v), with threshold 1 and reset 0; a spike lifts the other cell
by g beta. The map's variable u is one cell's potential just after the other has fired.
Everything is dimensionless.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel, lambertw

from phasesync_core.analysis.maps import Map, crossings
from phasesync_core.numerics.arrays import Bools, Floats, Ints
from phasesync_core.numerics.jit import kernel

REGIONS = ("immediate", "sync", "bistable", "antiphase")


@kernel
def _firing_time(u: float, g: float, leak: float) -> float:
    """The last root of v(t) = 1, by Newton's method from the right.

    The unknown is the potential s of a lone cell, in which v is convex, so no step overshoots.
    """
    decay = leak + 2 * g
    if u >= 1 and g <= 1 - leak:
        return 0.0
    s, t = (1 - u / 2) / (1 - leak * u / 2), 0.0
    for _ in range(80):
        t = -math.log1p(-leak * s) / leak if leak > 1e-100 else s
        lost = math.expm1(-decay * t)
        excess = s * (1 - leak * u / 2) - (1 - u) + u / 2 * lost
        step = excess / (1 - leak * u / 2 - u / 2 * decay * (1 + lost) / (1 - leak * s))
        if not step > 1e-15:
            break
        s -= step
    return t


@kernel
def _fill_firing_times(u_then_time: Floats, g: Floats, leak: float) -> None:
    for k in range(g.size):
        u_then_time[k] = _firing_time(u_then_time[k], g[k], leak)


def free_period(leak: float) -> float:
    """The period of a lone cell, and so of synchrony."""
    return -math.log1p(-leak) / leak if leak > 1e-100 else 1.0


def closed_form(u: ArrayLike, g: float, beta: float) -> Floats:
    """The map without leak for u < 1, through Lambert's W function."""
    u = np.asarray(u, dtype=float)
    # Rounding must not carry the argument past the branch point at -1/e.
    argument = np.maximum(-g * u * np.exp(-g * (2 - u)), np.nextafter(-1 / math.e, 0))
    shortfall = -lambertw(argument).real / g if g > 1e-100 else u
    return np.minimum(1 - shortfall + g * beta, 1.0)


@dataclass(frozen=True, eq=False)
class GapPair:
    """One pair, or a family if `g` or `beta` is a 1-D array. Landmarks are arrays either way.

    At u = 1 every method but `psi` gives the limit from the left.
    """

    g: Any
    beta: Any = 0.0
    leak: float = 0.0

    @cached_property
    def kick(self) -> Floats:
        return np.atleast_1d(np.multiply(self.g, self.beta, dtype=float))

    def firing_time(self, u: ArrayLike) -> Floats:
        """T_f: when the cell that starts at u fires, if the other starts at 0."""
        shape = np.broadcast(u, self.kick).shape
        times, g = np.empty(shape), np.empty(shape)
        times[...], g[...] = u, self.g
        _fill_firing_times(times.reshape(-1), g.reshape(-1), float(self.leak))
        return times

    def start_firing_at(self, t: Floats) -> Floats:
        """U: the start that is at threshold at time t."""
        lone = t * exprel(-self.leak * t)
        return 2 * (1 - lone) * np.exp(self.leak * t) / (1 + np.exp(-2 * self.g * t))

    def _kept(self, t: Floats) -> Floats:
        """The share of the difference between the cells that is left after time t."""
        return np.exp(-(self.leak + 2 * self.g) * t)

    def shortfall(self, u: Any) -> Floats:
        """How far the other cell is below threshold just before the spike."""
        return u * self._kept(self.firing_time(u))

    def lifted(self, u: Any) -> Floats:
        """The other cell's potential after the spike, up to threshold."""
        return np.minimum(1 - self.shortfall(u) + self.kick, 1.0)

    def psi(self, u: Floats) -> Floats:
        """The return map. A cell lifted to threshold fires at once, so ψ(1) = 0."""
        return np.where(u >= 1, 0.0, self.lifted(u))

    @property
    def map(self) -> Map:
        return Map(self.psi)

    def slope(self, u: Any) -> Floats:
        """ψ' where the map is not flat."""
        t = self.firing_time(u)
        kept = self._kept(t)
        speed = np.maximum(1 - self.leak - self.g * u * kept, 1e-300)
        sooner = (np.exp(-self.leak * t) + kept) / (2 * speed)
        return -kept * (1 + (self.leak + 2 * self.g) * u * sooner)

    @cached_property
    def u_a(self) -> Floats:
        """The jump of the map at u = 1 without the spike's effect."""
        return 1 - self.shortfall(1.0)

    @cached_property
    def u_least(self) -> Floats:
        """u_A + g beta: where a start just below 1 is sent."""
        return self.u_a + self.kick

    @cached_property
    def immediate(self) -> Bools:
        return self.kick >= self.shortfall(1.0)

    def _start_with_shortfall(self, shortfall: Floats) -> Floats:
        return crossings(lambda u: self.shortfall(u) - shortfall, 0 * self.kick, 1.0, self._shrink)

    @property
    def _shrink(self) -> float:
        # Families are only drawn; interpolation still leaves them about seven digits.
        return 1e-9 if self.kick.size == 1 else 1e-4

    @cached_property
    def u_b(self) -> Floats:
        """The highest start from which one spike lifts the other cell to threshold."""
        return np.where(self.immediate, 1.0, self._start_with_shortfall(self.kick))

    @cached_property
    def u_b_preimage(self) -> Floats:
        """The start that is sent to u_B; NaN if there is none."""
        found = self._start_with_shortfall(1 + self.kick - self.u_b)
        return np.where(self.immediate, np.nan, found)

    @cached_property
    def u_star(self) -> Floats:
        """The fixed point, which is anti-phase firing; NaN if there is none."""
        found = crossings(lambda u: self.lifted(u) - u, 0.5 + 0 * self.kick, 1.0, self._shrink)
        return np.where(self.immediate, np.nan, found)

    @cached_property
    def multiplier(self) -> Floats:
        """The slope at the fixed point."""
        return self.slope(self.u_star)

    @cached_property
    def sync_margin(self) -> Floats:
        """Positive where u_A + g beta < u_B, so that a pair nudged from synchrony returns."""
        return self.kick - self.shortfall(np.minimum(self.u_least, 1.0))

    @cached_property
    def region(self) -> Ints:
        """The position in `REGIONS` of what is stable."""
        # Without a jump of its own the map returns from any kick, however small.
        returns = np.where(self.u_a > 0, self.sync_margin > 0, self.kick > 0)
        return np.select([self.immediate, ~returns, self.multiplier > -1], [0, 3, 2], 1)

    @cached_property
    def two_cycle(self) -> Floats:
        """The lower and upper points of the unstable 2-cycle; NaN unless bistable."""
        cycle = np.full((2, self.kick.size), np.nan)
        where = self.region == REGIONS.index("bistable")
        if where.any():
            g, beta = (np.broadcast_to(value, where.shape)[where] for value in (self.g, self.beta))
            pair, centre = GapPair(g, beta, self.leak), self.u_star[where]
            inner = centre - 1e-4 * (1 - centre)

            def drift(u: Floats) -> Floats:
                return pair.lifted(pair.lifted(u)) - u

            lower = crossings(drift, self.u_b[where], inner, self._shrink)
            # At the very edges of the region it has merged with the fixed point or with u_B.
            merged = np.where(drift(inner) <= 0, centre, self.u_b[where])
            lower = np.where(np.isnan(lower), merged, lower)
            cycle[:, where] = lower, pair.lifted(lower)
        return cycle

    def antiphase_basin(self) -> tuple[float, float] | None:
        """The open interval of starts of one pair that end in anti-phase; the rest synchronise."""
        region = REGIONS[self.region[0]]
        if region == "bistable":
            return self.two_cycle[0].item(), self.two_cycle[1].item()
        return (self.u_b.item(), 1.0) if region == "antiphase" else None

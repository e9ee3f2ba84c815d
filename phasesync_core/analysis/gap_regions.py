"""Where the locked states of the gap-junction pair change, in the plane of g and beta."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from phasesync_core.analysis.gap_map import GapPair
from phasesync_core.analysis.maps import crossings
from phasesync_core.numerics.arrays import Floats


class Borders(NamedTuple):
    """Values of one parameter, NaN where there is no such change.

    Attributes:
        doubling: Anti-phase changes stability, and the 2-cycle is born.
        synchrony: Synchrony changes stability: u_A + g beta = u_B.
        immediate: Anti-phase ceases to exist: u_A + g beta = 1.
    """

    doubling: Floats
    synchrony: Floats
    immediate: Floats


def _flip_point(pair: GapPair, shrink: float) -> Floats:
    """Where the map's slope is -1, which does not depend on beta."""
    return crossings(lambda u: 1 / pair.slope(u) + 1, 0.5 + 0 * pair.kick, 1.0, shrink)


@lru_cache(maxsize=64)
def meeting_point(leak: float) -> tuple[float, float]:
    """(g*, beta*), where the three borders meet."""

    def steepness(g: Floats) -> Floats:
        return GapPair(g.ravel(), 0.0, leak).slope(1.0).reshape(g.shape) + 1

    g = crossings(steepness, 1.01 * (1 - leak), 3.0).item()
    return g, GapPair(g, 0.0, leak).shortfall(1.0).item() / g


def beta_borders(g: Floats, leak: float, shrink: float = 1e-7) -> Borders:
    """The beta of each change, for each g > 0."""
    pair = GapPair(g, 0.0, leak)
    u_a, flip = pair.u_a, _flip_point(pair, shrink)
    kick = crossings(lambda k: k - pair.shortfall(u_a + k), 0 * g, (1 - u_a) * (1 - 1e-6), shrink)
    before = g < meeting_point(leak)[0]
    return Borders(
        np.where(before, (flip + pair.shortfall(flip) - 1) / g, np.nan),
        np.where(before & (u_a > 0), kick / g, np.nan),
        pair.shortfall(1.0) / g,
    )


@lru_cache(maxsize=64)
def g_borders(beta: float, leak: float) -> Borders:
    """The g of each change at one beta; each border is crossed at most once."""
    g_star, beta_star = meeting_point(leak)

    def family(g: Floats) -> GapPair:
        return GapPair(g.ravel(), beta, leak)

    def instability(g: Floats) -> Floats:
        pair = family(g)
        flip = _flip_point(pair, 1e-5)
        return (flip - pair.lifted(flip)).reshape(g.shape)

    def margin(g: Floats) -> Floats:
        return family(g).sync_margin.reshape(g.shape)

    def headroom(g: Floats) -> Floats:
        return family(g).shortfall(1.0).reshape(g.shape) - g * beta

    none, below = np.array([np.nan]), 0 < beta < beta_star
    top = g_star * (1 - 1e-7)
    return Borders(
        crossings(instability, 1e-4, top, 1e-3) if below else none,
        crossings(margin, 1 - leak, min(top, crossings(headroom, 0, 500).item()))
        if below
        else none,
        crossings(headroom, 0, 500, 1e-10) if beta > 0 else none,
    )

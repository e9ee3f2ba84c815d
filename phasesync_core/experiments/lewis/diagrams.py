"""The plane of g and beta, and the bifurcation diagrams that cut across it."""

import math
from functools import lru_cache

import numpy as np

from phasesync_core.analysis.gap_map import GapPair
from phasesync_core.analysis.gap_regions import Borders, beta_borders, g_borders, meeting_point
from phasesync_core.experiments.result import Result
from phasesync_core.numerics.arrays import Floats

Curves = dict[str, tuple[Floats, Floats]]

_COLUMNS, _ROWS = 160, 120
_BRANCH_POINTS = 90


def _doubled_to_hold(value: float, least: float) -> float:
    """An axis end that changes seldom, so that a diagram stays still under a moving slider."""
    return least * 2 ** math.ceil(math.log2(max(value / least, 1)))


def g_axis_end(g: float) -> float:
    return _doubled_to_hold(g, 3.2)


def beta_axis_end(beta: float, leak: float) -> float:
    return _doubled_to_hold(max(beta, 1.3 * meeting_point(leak)[1]), 0.2)


@lru_cache(maxsize=32)
def _plane(leak: float, g_end: float, beta_end: float) -> tuple[Floats, Floats, Floats, Curves]:
    g_star, beta_star = meeting_point(leak)
    g = (np.arange(_COLUMNS) + 0.5) * g_end / _COLUMNS
    beta = (np.arange(_ROWS)[:, None] + 0.5) * beta_end / _ROWS
    near = np.linspace(1e-3, 0.998, 70) * g_star
    borders = beta_borders(near, leak, shrink=1e-4)
    known = np.isfinite(borders.synchrony)
    far = np.linspace(g_end / 1000, g_end, 300)
    curves = {
        "doubling": (np.r_[near, g_star], np.r_[borders.doubling, beta_star]),
        "synchrony": (
            np.r_[1 - leak, near[known], g_star],
            np.r_[0, borders.synchrony[known], beta_star],
        ),
        "immediate": (far, GapPair(far, 0.0, leak).shortfall(1.0) / far),
    }
    above = {name: beta >= np.interp(g, *curve) for name, curve in curves.items()}
    region = np.select([above["immediate"], above["doubling"], above["synchrony"]], [0, 1, 2], 3)
    return g, beta.ravel(), region.astype(float), curves


def add_plane(result: Result, g: float, beta: float, leak: float) -> None:
    """Record the regions and their borders, on axes that hold the point (g, beta)."""
    g_end, beta_end = g_axis_end(g), beta_axis_end(beta, leak)
    columns, rows, region, curves = _plane(leak, g_end, beta_end)
    result.grid("regions", g=(columns, ""), beta=(rows, ""), region=(region, ""))
    for name, (x, y) in curves.items():
        result.table(f"{name}_border", g=(x, ""), beta=(y, ""))
    g_star, beta_star = meeting_point(leak)
    result.table("meeting", g=(g_star, ""), beta=(beta_star, ""))
    result.mark(g_end=g_end, beta_end=beta_end)


def samples_around(borders: Borders, low: float, high: float) -> Floats:
    """An even grid, with points on both sides of each border so that branches meet there."""
    edges = np.concatenate(borders)[:, None]
    # The 2-cycle opens as a square root, and so needs closer points.
    offsets = np.array([1e-5, 1e-3, 4e-3, 0.01, 0.02, 0.04])
    close = (edges * (1 + np.r_[-offsets, offsets])).ravel()
    return np.union1d(np.linspace(low, high, _BRANCH_POINTS), close[(close > low) & (close < high)])


def branches(x: Floats, family: GapPair) -> Curves:
    """The locked states of a family of pairs against x, as curves broken by NaN."""

    def joined(*parts: Floats) -> tuple[Floats, Floats]:
        xs, us = np.tile(np.r_[x, np.nan], len(parts)), np.c_[parts, np.full(len(parts), np.nan)]
        shown = np.isfinite(us.ravel())
        keep = shown | np.roll(shown, 1)
        return xs[keep], us.ravel()[keep]

    antiphase, synchrony = family.region >= 2, family.region <= 2
    states = [(antiphase, family.u_star), (synchrony, 0 * x), (synchrony, 0 * x + 1)]
    u_b = np.where(family.immediate, np.nan, family.u_b)
    return {
        "stable": joined(*(np.where(stable, u, np.nan) for stable, u in states)),
        "unstable": joined(*(np.where(stable, np.nan, u) for stable, u in states)),
        "two_cycle": joined(*family.two_cycle),
        "u_b": joined(u_b, family.u_b_preimage),
        "u_least": joined(np.where(family.immediate, np.nan, family.u_least)),
    }


@lru_cache(maxsize=64)
def borders_at(g: float, leak: float) -> Borders:
    return beta_borders(np.array([g]), leak)


@lru_cache(maxsize=64)
def against_beta(g: float, leak: float, beta_end: float) -> Curves:
    beta = samples_around(borders_at(g, leak), 0, beta_end)
    return branches(beta, GapPair(g, beta, leak))


@lru_cache(maxsize=64)
def against_g(beta: float, leak: float, g_end: float) -> Curves:
    g = samples_around(g_borders(beta, leak), g_end / 1000, g_end)
    return branches(g, GapPair(g, beta, leak))


def add_branches(result: Result, parameter: str, curves: Curves, unit: str = "") -> None:
    """Record each curve that exists as the table `<parameter>_<curve>`."""
    for name, (x, u) in curves.items():
        if x.size:
            result.table(f"{parameter}_{name}", **{parameter: (x, unit)}, u=(u, ""))

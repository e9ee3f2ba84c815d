"""Steady firing of an integrate-and-fire cell: its period, its orbit, the current for a rate."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from phasesync_core.analysis.if_potassium import (
    excess_for_period,
    orbit_voltages,
    time_to_threshold,
)
from phasesync_core.errors import InputError
from phasesync_core.models.if_cell import Cell
from phasesync_core.numerics.arrays import Floats

# This many Δ above threshold, the rest of an exponential spike takes under 1e-15 of τ.
_INFINITY = 36.0
# Below this excess in µA/cm², ratios of speeds overflow.
_LEAST_EXCESS = 1e-290
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


class Orbit(NamedTuple):
    """From reset to the spike: the time since reset (ms), V - threshold (mV) and dV/dt (mV/ms)."""

    age: Floats
    y: Floats
    speed: Floats


def voltage_grid(cell: Cell, points: int) -> Floats:
    """Rising voltages from which a cell without potassium fires, close where it is slow."""
    if not cell.delta_t:
        gap = cell.excess / cell.g_l
        grid = -gap * np.expm1(np.linspace(math.log1p(-cell.y_reset / gap), 0, points))
    elif cell.fires:
        width = min(math.sqrt(2 * cell.delta_t * cell.excess / cell.g_l), cell.delta_t)
        ends = np.arcsinh(np.array([cell.y_reset, _INFINITY * cell.delta_t]) / width)
        grid = width * np.sinh(np.linspace(ends[0], ends[1], points))
    else:
        top = _INFINITY * cell.delta_t
        barrier = brentq(cell.speed, 0, top)
        return barrier + np.geomspace(1e-6, top - barrier, points)
    grid[0] = cell.y_reset
    return grid


def time_to_fire(cell: Cell, grid: Floats) -> Floats:
    """The time in ms to threshold (to infinity, if exponential) from each point of a grid.

    The grid must hold the cell's own `voltage_grid`, or the upper part of it.
    """
    if not cell.delta_t:
        return cell.tau * np.log1p(-grid * cell.g_l / cell.excess)
    half = np.diff(grid) / 2
    nodes = (grid[:-1] + half)[:, None] + half[:, None] * _NODES
    pieces = half * (_WEIGHTS / cell.speed(nodes)).sum(axis=1)
    return np.append(np.cumsum(pieces[::-1])[::-1], 0.0)


def period(cell: Cell) -> float:
    """The interval between spikes in ms; infinite at or below rheobase."""
    if not cell.fires:
        return math.inf
    if cell.u_reset:
        return time_to_threshold(cell, cell.y_reset, 0.0)
    grid = voltage_grid(cell, 160) if cell.delta_t else np.array([cell.y_reset])
    return float(time_to_fire(cell, grid)[0]) + cell.dead_time


def firing_rate(cell: Cell) -> float:
    """In Hz."""
    return 1000 / period(cell)


@lru_cache(maxsize=64)
def at_rate(cell: Cell, rate: float, name: str = "rate") -> Cell:
    """The cell with the current that makes it fire at `rate` Hz; a refusal calls that `name`."""
    free = 1000 / rate - cell.dead_time
    if free <= 0:
        raise InputError(
            f"{name} = {rate:g} Hz cannot be reached: with a dead time of {cell.dead_time:g} ms "
            f"the cell fires at less than {1000 / cell.dead_time:g} Hz."
        )
    if cell.u_reset:
        excess = excess_for_period(cell, free)
    elif cell.delta_t:
        excess = _exponential_excess(cell, free)
    else:
        decay = -free / cell.tau
        excess = cell.g_l * cell.y_reset * math.exp(decay) / math.expm1(decay)
    if excess < _LEAST_EXCESS:
        slowest = firing_rate(cell._replace(excess=_LEAST_EXCESS))
        raise InputError(
            f"{name} = {rate:g} Hz cannot be reached: its current lies within {_LEAST_EXCESS:g} "
            f"µA/cm² of rheobase. With these constants give more than {1.01 * slowest:.3g} Hz."
        )
    return cell._replace(excess=float(excess))


def _exponential_excess(cell: Cell, interval: float) -> float:
    def mismatch(log_excess: float) -> float:
        return math.log(period(cell._replace(excess=math.exp(log_excess))) / interval)

    # The quadratic cell's law, exact at low rates, gives the first guess.
    low = high = math.log(2 * cell.g_l * cell.delta_t * (math.pi * cell.tau / interval) ** 2)
    while mismatch(low) <= 0:
        low -= 2
    while mismatch(high) > 0:
        high += 2
    return math.exp(brentq(mismatch, low, high, xtol=1e-13))


def resting_voltage(cell: Cell) -> float:
    """Where a silent cell settles, in mV from threshold."""
    passive = cell.excess / cell.g_l
    return brentq(cell.speed, passive - 2 * cell.delta_t, 0) if cell.delta_t else passive


def orbit(cell: Cell, points: int = 200) -> Orbit:
    """The path of a firing cell, with points close both in time and in voltage."""
    if cell.u_reset:
        whole = period(cell)
        early = np.linspace(0, min(whole, 5 * cell.tau), points)
        ages = np.union1d(np.linspace(0, whole, points), early)
        y = np.append(orbit_voltages(cell, ages[:-1]), 0.0)
        return Orbit(ages, y, cell.speed(y, cell.u_reset * np.exp(-ages / cell.tau_u)))
    y = np.union1d(voltage_grid(cell, points), np.linspace(cell.y_reset, 0, points))
    remaining = time_to_fire(cell, y)
    return Orbit(remaining[0] - remaining, y, cell.speed(y))

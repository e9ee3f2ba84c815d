"""The exact solution of the leaky cell with a spike-triggered potassium conductance.

The conductance depends only on the cell's age, the time since its spike, so the voltage obeys a
linear equation. Its solution is a sum of positive integrals, which keeps every digit at any rate.
"""

import math

import numpy as np

from phasesync_core.models.if_cell import Cell
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2


@kernel
def _panel(cell: Cell, age: float) -> float:
    """A stretch of time over which eight Gauss nodes are exact to rounding."""
    u = cell.u_reset * math.exp(-age / cell.tau_u)
    return 2 / ((cell.g_l + u) / cell.capacitance + 1 / cell.tau_u)


@kernel
def _leakage(cell: Cell, age: float, time: float) -> float:
    """The integral of the total conductance over C, for `time` from `age`."""
    u = cell.u_reset * math.exp(-age / cell.tau_u)
    return (cell.g_l * time - cell.tau_u * u * math.expm1(-time / cell.tau_u)) / cell.capacitance


@kernel
def _advance(cell: Cell, y: float, age: float, time: float) -> float:
    """The voltage `time` later, at most one panel on."""
    u = cell.u_reset * math.exp(-age / cell.tau_u)
    u_end = u * math.exp(-time / cell.tau_u)
    total = 0.0
    for k in range(_NODES.size):
        u_node = u * math.exp(-_NODES[k] * time / cell.tau_u)
        leaked = cell.g_l * time * (1 - _NODES[k]) + cell.tau_u * (u_node - u_end)
        drive = cell.excess - u_node * (cell.threshold - cell.v_k)
        total += _WEIGHTS[k] * drive * math.exp(-leaked / cell.capacitance)
    return y * math.exp(-_leakage(cell, age, time)) + total * time / cell.capacitance


@kernel
def _propagate(cell: Cell, y: float, age: float, time: float) -> float:
    while time > 0:
        step = min(time, _panel(cell, age))
        y, age, time = _advance(cell, y, age, step), age + step, time - step
    return y


@kernel
def orbit_voltages(cell: Cell, ages: Floats) -> Floats:
    """The voltage from threshold at rising `ages` in ms, whether or not it has crossed."""
    voltages = np.empty(ages.size)
    y, age = cell.v_reset - cell.threshold, 0.0
    for k in range(ages.size):
        y, age = _propagate(cell, y, age, ages[k] - age), ages[k]
        voltages[k] = y
    return voltages


@kernel
def _crossing(cell: Cell, y: float, age: float, high: float) -> float:
    """The time in (0, high] at which the voltage reaches threshold, by guarded Newton steps."""
    low, time, reached = 0.0, 0.0, y
    for _ in range(100):
        u = cell.u_reset * math.exp(-(age + time) / cell.tau_u)
        drive = cell.excess - cell.g_l * reached - u * (reached + cell.threshold - cell.v_k)
        guess = time - reached * cell.capacitance / drive
        if abs(guess - time) <= 1e-13 * time:
            return guess
        time = guess if low < guess < high else (low + high) / 2
        reached = _advance(cell, y, age, time)
        low, high = (time, high) if reached < 0 else (low, time)
    return time


@kernel
def time_to_threshold(cell: Cell, y: float, age: float) -> float:
    """The time in ms until a cell of this voltage and age fires; its excess must be positive."""
    # No spike can come until the potassium current at threshold has fallen below the excess.
    blocked = cell.tau_u * math.log(cell.u_reset * (cell.threshold - cell.v_k) / cell.excess)
    time = max(blocked - age, 0.0)
    y = _propagate(cell, y, age, time)
    while y < 0:
        step = _panel(cell, age + time)
        ahead = _advance(cell, y, age + time, step)
        if ahead >= 0:
            return time + _crossing(cell, y, age + time, step)
        y, time = ahead, time + step
    return time


def excess_for_period(cell: Cell, period: float) -> float:
    """The current above rheobase that gives this period; the voltage is linear in it."""
    undriven = _propagate(cell._replace(excess=0.0), cell.y_reset, 0.0, period)
    per_unit = _propagate(cell._replace(excess=1.0, v_k=cell.threshold), 0.0, 0.0, period)
    return -undriven / per_unit


@kernel
def first_spikes(before: Cell, after: Cell, period: float, ages: Floats) -> tuple[Floats, Floats]:
    """For cells of rising `ages` at a step of current: the time t to their spike, and -dt/d(age).

    `period` is that before the step. The ensemble's rate at t is the old rate over the second.
    """
    voltages = orbit_voltages(before, ages)
    times, stretch = np.empty(ages.size), np.empty(ages.size)
    step = after.excess - before.excess
    for k in range(ages.size):
        y = min(voltages[k], 0.0) if ages[k] < period else 0.0
        times[k] = time_to_threshold(after, y, ages[k])
        u = after.u_reset * math.exp(-(ages[k] + times[k]) / after.tau_u)
        potassium = u * (after.threshold - after.v_k)
        leaked = _leakage(after, ages[k], times[k])
        # Two forms of one expression, each free of cancellation for its sign of the step.
        if step > 0:
            lead = before.excess - potassium - step * math.expm1(-leaked)
        else:
            lead = after.excess - potassium - step * math.exp(-leaked)
        stretch[k] = lead / max(after.excess - potassium, 0.0)
    return times, stretch

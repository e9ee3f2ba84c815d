"""Noiseless integrate-and-fire cells through a step of input, by Runge-Kutta integration.

Each cell is integrated from the step to its first spike. A reset erases a cell's past, so the
cycles before and after are integrated once and serve all cells.
"""

import math
from dataclasses import dataclass

import numpy as np

from phasesync_core.models.if_cell import CUTOFF, Cell, speed_at
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel

# A step is this share of the fastest local time scale.
_STEP = 0.15
_ORBIT_SAMPLES = 4000
_NO_TIMES = np.empty(0)


@kernel
def step_length(cell: Cell, y: float, u: float, slope: float) -> float:
    """A step in ms that is short against the local time scales; `slope` is dV/dt."""
    pace = (cell.g_l + u) / cell.capacitance
    if cell.delta_t > 0:
        opening = math.exp(y / cell.delta_t)
        travel = abs(slope) / cell.delta_t
        pace = max(pace * abs(opening - 1), math.sqrt(pace * opening * travel), travel / 3)
    elif cell.u_reset > 0:
        pace += 1 / cell.tau_u
    return _STEP / pace


@kernel
def runge_kutta(cell: Cell, y: float, u: float, slope: float, h: float) -> tuple[float, float]:
    """The voltage and the potassium conductance `h` ms later; `slope` is dV/dt now."""
    decay = math.exp(-h / (2 * cell.tau_u)) if u > 0 else 0.0
    second = speed_at(cell, y + h / 2 * slope, u * decay)
    third = speed_at(cell, y + h / 2 * second, u * decay)
    fourth = speed_at(cell, y + h * third, u * decay * decay)
    return y + h / 6 * (slope + 2 * (second + third) + fourth), u * decay * decay


@kernel(inline="always")
def _hermite(start: float, end: float, rise: float, end_rise: float, s: float) -> float:
    change = end - start
    return start + s * (change + (1 - s) * ((1 - s) * (rise - change) + s * (change - end_rise)))


@kernel
def _run(
    cell: Cell, y: float, u: float, t: float, stop: float, times: Floats, out: Floats
) -> float:
    """Integrate from `t` to the crossing and return its time, or infinity if `stop` comes first.

    `out` receives the voltage at those of the rising `times` that are passed on the way.
    """
    top = CUTOFF * cell.delta_t
    sample, slope = 0, speed_at(cell, y, u)
    while sample < times.size and times[sample] < t:
        sample += 1
    while t <= stop:
        h = min(step_length(cell, y, u, slope), stop)
        ahead, u = runge_kutta(cell, y, u, slope, h)
        slope_ahead = speed_at(cell, ahead, u)
        low, high = 0.0, 1.0
        for _ in range(40 if ahead > top else 0):
            middle = (low + high) / 2
            below = _hermite(y, ahead, h * slope, h * slope_ahead, middle) < top
            low, high = (middle, high) if below else (low, middle)
        while sample < times.size and times[sample] <= t + high * h:
            out[sample] = _hermite(y, ahead, h * slope, h * slope_ahead, (times[sample] - t) / h)
            sample += 1
        if ahead > top:
            return t + high * h
        t, y, slope = t + h, ahead, slope_ahead
    return math.inf


@kernel
def _run_all(
    cell: Cell, y: Floats, u: Floats, t: Floats, stop: float, times: Floats, out: Floats
) -> Floats:
    crossings = np.empty(y.size)
    for k in range(y.size):
        crossings[k] = _run(cell, y[k], u[k], t[k], stop, times, out[k])
    return crossings


def _from_reset(cell: Cell, ages: Floats = _NO_TIMES) -> tuple[float, Floats]:
    """The time from reset to the crossing, and the voltages at rising `ages` (NaN outside)."""
    voltages = np.full((1, ages.size), np.nan)
    y, u = np.array([cell.y_reset]), np.array([cell.u_reset])
    return float(_run_all(cell, y, u, np.zeros(1), math.inf, ages, voltages)[0]), voltages[0]


def _period(cell: Cell) -> float:
    return _from_reset(cell)[0] + cell.hold if cell.fires else math.inf


def _on_cycle(cell: Cell, period: float, since_crossing: Floats) -> Floats:
    if not since_crossing.size:
        return since_crossing
    ages = np.linspace(0, period - cell.hold, _ORBIT_SAMPLES, endpoint=False)
    place = (since_crossing % period - cell.hold) / ages[1]
    left = np.clip(place.astype(np.int64), 0, ages.size - 2)
    cycle = _from_reset(cell, ages)[1]
    return np.where(place < 0, np.nan, cycle[left] + (place - left) * np.diff(cycle)[left])


@dataclass(frozen=True)
class Ensemble:
    """Cells through a step at time 0. Times are in ms and voltages in mV from threshold.

    Attributes:
        last: When each cell last crossed threshold before the step; -inf if it was at rest.
        first: When it first does so after the step; inf if it does not.
        at_step: Its voltage at the step; NaN within a spike.
        voltages: A row a cell, at the times asked for; NaN within a spike.
    """

    last: Floats
    first: Floats
    period_before: float
    period_after: float
    latency: float
    at_step: Floats
    voltages: Floats

    def spikes(self, start: float, stop: float) -> Floats:
        """Spike times, a row a cell, padded with NaN; they reach beyond `start` and `stop`."""

        def offsets(period: float, span: float) -> Floats:
            return np.arange(span // period + 2) * period if period < math.inf else np.zeros(1)

        earlier = self.last[:, None] - offsets(self.period_before, self.latency - start)[::-1]
        later = self.first[:, None] + offsets(self.period_after, stop)
        spikes = np.hstack([earlier, later]) + self.latency
        return np.where(np.isfinite(spikes), spikes, np.nan)

    def phases(self, times: Floats) -> Floats:
        """In cycles of the input in force, a row a cell. The cells must fire on both sides."""
        before = (times - self.latency - self.last[:, None]) / self.period_before
        after = (times - self.latency - self.first[:, None]) / self.period_after
        return np.where(times < 0, before, after) % 1


def simulate_step(
    before: Cell,
    after: Cell,
    phases: Floats,
    stop: float,
    times: Floats = _NO_TIMES,
    rest: float = math.nan,
) -> Ensemble:
    """Run cells that have rising `phases` (cycles since their last crossing) at the step.

    Voltages are recorded at the rising `times`. Cells that are silent before the step all start
    from `rest`, in mV from threshold. Those that are silent after it are followed until `stop`.
    """
    old, new = _period(before), _period(after)
    voltages = np.full((phases.size, times.size), np.nan)
    if before.fires:
        last = -phases * old
        at_step = _from_reset(before, -last - before.hold)[1]
        voltages[:, times < 0] = _on_cycle(before, old, times[times < 0] - last[:, None])
    else:
        last, at_step = np.full(phases.size, -math.inf), np.full(phases.size, rest)
        voltages[:, times < 0] = rest
    y = np.where(np.isnan(at_step), before.y_reset, at_step)
    u = before.u_reset * np.exp(last / before.tau_u)
    resumes = np.maximum(last + before.hold, 0.0)
    first = _run_all(
        after, y, u, resumes, math.inf if after.fires else float(stop), times, voltages
    )
    since = times - first[:, None]
    if after.fires:
        voltages = np.where(since > 0, _on_cycle(after, new, since), voltages)
    elif times.size:
        # An exponential cell that was past its barrier fires once more, and then settles.
        fired = np.isfinite(first)
        y[:], resumes = after.y_reset, np.where(fired, first + after.hold, math.inf)
        _run_all(after, y, u, resumes, float(stop), times, voltages)
    return Ensemble(last, first, old, new, after.latency, at_step, voltages)


def even_phases(cells: int) -> Floats:
    """The phases of a desynchronised ensemble, in cycles."""
    return (np.arange(cells) + 0.5) / cells

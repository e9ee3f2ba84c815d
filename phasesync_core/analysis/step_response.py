"""The exact rate of a desynchronised, noiseless ensemble after a step of its input.

A cell at V during the step adds r⁻ α(V) to the rate when it fires, where α is the ratio of dV/dt
after and before. From then on it repeats with the new period, and so does the whole pattern.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from phasesync_core.analysis.if_firing import period, time_to_fire, voltage_grid
from phasesync_core.analysis.if_potassium import first_spikes
from phasesync_core.errors import NoAnswer
from phasesync_core.models.if_cell import Cell
from phasesync_core.numerics.arrays import Bools, Floats

_POINTS = 400


class _Stretch(NamedTuple):
    """Part of the first cycle: time (ms), rate over the old rate, and old time used up (ms)."""

    time: ArrayLike
    gain: ArrayLike
    used: ArrayLike


@dataclass(frozen=True)
class StepResponse:
    """The first cycle after the step, whose points include the exact extremes.

    Attributes:
        time: From 0 to `period`, in ms. A time is listed twice where the rate jumps.
        rate: In Hz.
        fired: The share of the cells that has fired since the step.
        period: After the step, in ms; infinite if the cells fall silent.
    """

    time: Floats
    rate: Floats
    fired: Floats
    rate_before: float
    period: float

    @property
    def peak_time(self) -> float:
        """When the rate is first at its highest, in ms."""
        return float(self.time[np.argmax(self.rate >= self.rate.max() * (1 - 1e-14))])

    def rate_at(self, times: ArrayLike) -> Floats:
        """The rate in Hz at any times in ms."""
        t = np.asarray(times, dtype=float)
        after = np.interp(np.maximum(t, 0) % self.period, self.time, self.rate)
        return np.where(t < 0, self.rate_before, after)

    def mean_rate(self, edges: Floats) -> Floats:
        """The mean rate in Hz between neighbouring times."""
        cycles, within = np.divmod(np.maximum(edges, 0), self.period)
        earlier = np.minimum(edges, 0) * self.rate_before / 1000
        spikes = earlier + cycles + np.interp(within, self.time, self.fired)
        return 1000 * np.diff(spikes) / np.diff(edges)

    def cycle_starts(self, stop: float) -> Floats:
        """The times before `stop` at which the pattern begins, in ms."""
        return np.arange(0, stop, min(self.period, stop), dtype=float)

    def jumps(self, stop: float) -> Floats:
        """The times up to about `stop` at which the rate may jump, in ms."""
        within = np.append(self.time[1:][np.diff(self.time) == 0], self.time[[0, -1]])
        return np.add.outer(self.cycle_starts(stop), within).ravel()

    def outline(self, points: int, stop: float = math.inf) -> tuple[Floats, Floats]:
        """About `points` of the first cycle, evenly along its graph, with jumps and extremes."""
        time = np.minimum(self.time, stop)
        # A peak of 1e21 Hz must not take all the points from the part that is in view.
        usual = 1000 / self.period or self.rate_before
        height = np.log1p(np.minimum(self.rate / usual, 400))
        across, up = np.diff(time) / (time[-1] or 1), np.diff(height) / (np.ptp(height) or 1)
        along = np.append(0, np.cumsum(np.hypot(across, up)))
        even = np.searchsorted(along, np.linspace(0, along[-1], points))
        jumps = np.flatnonzero(np.diff(self.time) == 0)
        ends = [
            0,
            along.size - 1,
            height.size - 1 - height[::-1].argmax(),
            self.rate.argmax(),
            self.rate.argmin(),
        ]
        kept = np.unique(np.concatenate([even, jumps, jumps + 1, ends]))
        return self.time[kept], self.rate[kept]

    def curve(self, start: float, stop: float, points: int = 500) -> tuple[Floats, Floats]:
        """About `points` times and rates from `start`, before the step, to `stop`."""
        starts = self.cycle_starts(stop)
        time, rate = self.outline(points // starts.size, stop)
        time, rate = np.add.outer(starts, time).ravel(), np.tile(rate, starts.size)
        shown = time < stop * (1 - 1e-12)
        last = np.interp(stop * (1 - 1e-12), time, rate)
        return (
            np.concatenate([[start, 0], np.maximum.accumulate(time[shown]), [stop]]),
            np.concatenate([[self.rate_before] * 2, rate[shown], [last]]),
        )


def step_response(before: Cell, after: Cell) -> StepResponse:
    """The response to a step between two cells that differ only in their input.

    Raises:
        NoAnswer: If the rate is not a bounded function of time.
    """
    if not before.fires:
        raise NoAnswer("The cells rest at one voltage before the step, so they have no phases.")
    old, new = period(before), period(after)
    if after.fires and after.u_reset:
        stretches = _with_potassium(before, after, old, new)
    elif after.fires or after.delta_t:
        stretches = [_along_voltage(before, after)]
    else:
        stretches = [_Stretch([after.delay], [0.0], [after.delay])]
    # Cells that are within a spike at the step keep their old spacing.
    if after.delay:
        stretches.insert(0, _Stretch([0, after.delay], [1, 1], [0, after.delay]))
    if after.recovery and after.fires:
        time, _, used = (np.asarray(column)[-1] for column in stretches[-1])
        stretches.append(_Stretch([time, new], [1, 1], [used, old]))
    time, gain, used = (np.concatenate(column) for column in zip(*stretches, strict=True))
    if not after.fires:
        time, gain, used = np.append(time, time[-1]), np.append(gain, 0), np.append(used, used[-1])
    return StepResponse(time, gain * (1000 / old), used / old, 1000 / old, new)


def _along_voltage(before: Cell, after: Cell) -> _Stretch:
    own = voltage_grid(after, _POINTS)
    # α is extreme at reset, at threshold or at infinity, and all three are on the grid.
    grid = np.unique(np.concatenate([own, voltage_grid(before, _POINTS), [0.0]]))
    grid = grid[grid >= own[0]]
    return _Stretch(
        after.delay + time_to_fire(after, grid)[::-1],
        (after.speed(grid) / before.speed(grid))[::-1],
        after.delay + time_to_fire(before, grid)[::-1],
    )


def _too_coarse(cycles: Floats, rate: Floats) -> Bools:
    """Which intervals to halve, for a rate in units of each cell's own."""
    apart, level = np.abs(np.diff(cycles)), np.maximum(rate[:-1], rate[1:])
    steep = (np.abs(np.diff(rate)) > 0.02 * level) & (level > 0.01)
    return apart > np.where(steep, 0.2, 2) / _POINTS


def _with_potassium(before: Cell, after: Cell, old: float, new: float) -> list[_Stretch]:
    ages = np.linspace(0, old, _POINTS // 2)
    times, stretch = first_spikes(before, after, old, ages)

    def add(more: Floats) -> None:
        nonlocal ages, times, stretch
        places = np.searchsorted(ages, more)
        more_times, more_stretch = first_spikes(before, after, old, more)
        ages, times = np.insert(ages, places, more), np.insert(times, places, more_times)
        stretch = np.insert(stretch, places, more_stretch)

    for _ in range(30):
        wide = _too_coarse(times / new, new / (old * stretch))
        if not wide.any():
            break
        add((ages[:-1] + ages[1:])[wide] / 2)
    for sign in (1.0, -1.0):
        best = int(np.argmin(sign * stretch))
        low, high = ages[max(best - 1, 0)], ages[min(best + 1, ages.size - 1)]
        if 0 < best < ages.size - 1 and low < high:
            found = minimize_scalar(
                lambda age, s=sign: s * first_spikes(before, after, old, np.array([age]))[1][0],
                bounds=(low, high),
                method="bounded",
                options={"xatol": 1e-6 * (high - low)},
            )
            add(np.array([found.x]))
    if stretch.min() <= 0:
        raise NoAnswer(
            "Potassium pulls the voltage down after each spike, so that after this step cells "
            "overtake one another. The rate has infinite peaks, and only the simulation is drawn."
        )
    times = np.maximum.accumulate(times[::-1])
    firing = _Stretch(times, 1 / stretch[::-1], old - ages[::-1])
    # After a step down, the potassium current can pull even the leading cells from threshold.
    pause = _Stretch([0, times[0]], [0, 0], [0, 0])
    return [pause, firing] if times[0] > 0 else [firing]

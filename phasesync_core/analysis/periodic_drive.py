"""A phase model under a sinusoidal input: its return map, its locking and its Arnold tongues.

    d(phase)/dt = 1 / period + amplitude * Z(phase) * sin(2 pi t / drive_period)

The cell fires when its phase reaches 1. The drive's phase at one spike fixes that at the next.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.analysis.maps import Map
from phasesync_core.errors import NoAnswer
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel
from phasesync_core.numerics.progress import checkpoint

# The ratios that `tongues` looks for, as (spikes, cycles of the drive).
RATIOS = ((3, 1), (2, 1), (3, 2), (1, 1), (2, 3), (1, 2), (1, 3))
LONGEST_WAIT = 20  # natural periods, or cycles of the drive if those are longer

_MAP_POINTS = 400
_LONGEST_PATTERN = 12
_MOST_STEPS = 20_000


@kernel(inline="always")
def _speed(prc: Floats, phase: float, drive: float) -> float:
    place = min(max(phase, 0.0), 1.0) * (prc.size - 1)
    k = min(int(place), prc.size - 2)
    return 1.0 + drive * (prc[k] + (place - k) * (prc[k + 1] - prc[k]))


@kernel
def _intervals(prc: Floats, depth: float, ratio: float, starts: Floats, steps: int) -> Floats:
    """Runge-Kutta in units of the natural period, all starts side by side."""
    count, h = starts.size, 1.0 / steps
    intervals, phases = np.empty(count), np.empty(count)
    sines, cosines = np.empty(count), np.empty(count)
    for i in range(count):
        intervals[i], phases[i] = math.nan, 0.0
        sines[i] = depth * math.sin(2 * math.pi * starts[i])
        cosines[i] = depth * math.cos(2 * math.pi * starts[i])
    waiting = count
    for step in range(int(LONGEST_WAIT * max(1.0, 1 / ratio) * steps)):
        angle, half = 2 * math.pi * ratio * h * step, math.pi * ratio * h
        c0, c1, c2 = math.cos(angle), math.cos(angle + half), math.cos(angle + 2 * half)
        s0, s1, s2 = math.sin(angle), math.sin(angle + half), math.sin(angle + 2 * half)
        for i in range(count):
            old = phases[i]
            if old >= 1.0:
                continue
            middle, end = sines[i] * c1 + cosines[i] * s1, sines[i] * c2 + cosines[i] * s2
            k1 = _speed(prc, old, sines[i] * c0 + cosines[i] * s0)
            k2 = _speed(prc, old + h / 2 * k1, middle)
            k3 = _speed(prc, old + h / 2 * k2, middle)
            k4 = _speed(prc, old + h * k3, end)
            phases[i] = old + h / 6 * (k1 + 2 * (k2 + k3) + k4)
            if phases[i] >= 1.0:
                # The root of the parabola with the step's ends and its first slope.
                slope, gap = h * k1, 1.0 - old
                bend = phases[i] - old - slope
                part = 2 * gap / (slope + math.sqrt(max(slope * slope + 4 * bend * gap, 0.0)))
                intervals[i] = (step + part) * h
                waiting -= 1
        if waiting == 0:
            break
    return intervals


@kernel
def _orbit(turns: Floats, start: float, spikes: int) -> Floats:
    """The drive's unwrapped phase at successive spikes, from evenly sampled turns per interval."""
    orbit = np.empty(spikes + 1)
    orbit[0] = start
    for n in range(spikes):
        orbit[n + 1] = orbit[n] + _turn(turns, orbit[n])
    return orbit


@kernel(inline="always")
def _turn(turns: Floats, phase: float) -> float:
    place = (phase - math.floor(phase)) * turns.size
    k = min(int(place), turns.size - 1)
    after = turns[k + 1] if k + 1 < turns.size else turns[0]
    return turns[k] + (place - k) * (after - turns[k])


@kernel
def _repeats(turns: Floats, spikes: int, cycles: int) -> bool:
    """Whether some phase returns after so many spikes and cycles, with others on either side."""
    early = late = False
    for k in range(turns.size):
        phase = k / turns.size
        for _ in range(spikes):
            phase += _turn(turns, phase)
        excess = phase - k / turns.size - cycles
        early, late = early or excess < -1e-9, late or excess > 1e-9
    return early and late


class Locking(NamedTuple):
    """`spikes` spikes repeat every `cycles` cycles of the drive; both are 0 if nothing repeats.

    `phases` are the drive's at those spikes, or along a long run. `rotation` is in spikes a cycle.
    """

    spikes: int
    cycles: int
    rotation: float
    phases: Floats

    @property
    def name(self) -> str:
        return f"{self.spikes}:{self.cycles}" if self.spikes else "none"


@dataclass(frozen=True, eq=False)
class DrivenCell:
    """Phases are in cycles, and both periods in one unit of time.

    Attributes:
        prc: Z at `linspace(0, 1, n)`, in cycles per unit of input and of time. It is joined by
            straight lines and may differ at its two ends.
    """

    prc: Floats
    period: float
    amplitude: float
    drive_period: float

    @property
    def depth(self) -> float:
        """The largest change of the phase's speed, as a share of it. Above 1 it can reverse."""
        return float(abs(self.amplitude) * self.period * np.abs(self.prc).max())

    def intervals(self, phases: ArrayLike, fineness: int = 64) -> Floats:
        """The time to the next spike from one at each phase of the drive; NaN if none comes."""
        ratio = self.period / self.drive_period
        prc, depth = np.array(self.prc, dtype=float), float(self.amplitude * self.period)
        # Measured PRCs fall to zero in the last hundredths of the cycle.
        steepness = abs(depth) * np.abs(prc[1:] - prc[:-1]).max() * prc.size
        steps = math.ceil(fineness * max(1 + self.depth, ratio / 2, min(steepness / 8, 16)))
        if not steps * max(1.0, 0.1 / ratio) <= _MOST_STEPS:
            raise NoAnswer(
                "The drive is too strong, or too far from the cell's own rate, for a phase model."
            )
        starts = np.array(phases, dtype=float, ndmin=1)
        return self.period * _intervals(prc, depth, float(ratio), starts, steps)

    def next_phase(self, phases: ArrayLike) -> Floats:
        """The return map: the drive's phase at the next spike, in [0, 1)."""
        return (np.asarray(phases) + self.intervals(phases) / self.drive_period) % 1

    @cached_property
    def _turns(self) -> Floats:
        turns = self.intervals(np.arange(_MAP_POINTS) / _MAP_POINTS) / self.drive_period
        if not np.isfinite(turns).all():
            raise NoAnswer(
                f"This drive holds the cell back for over {LONGEST_WAIT} cycles: it falls silent."
            )
        return turns

    @cached_property
    def map(self) -> Map:
        """The return map, interpolated, for the tools of `maps`."""
        knots, turns = np.linspace(0, 1, _MAP_POINTS + 1), np.append(self._turns, self._turns[0])
        return Map(lambda phase: phase + np.interp(phase, knots, turns), circle=True)

    def orbit(self, start: float, spikes: int) -> Floats:
        """The drive's unwrapped phase at a spike at `start`, and at so many more."""
        return _orbit(self._turns, float(start), spikes)

    def locking(self, start: float = 0.0) -> Locking:
        """Where the firing settles from a spike at this phase of the drive."""
        settled = self.orbit(start, 6000)[-2001:]
        rotation = (settled.size - 1) / (settled[-1] - settled[0])
        for spikes in range(1, _LONGEST_PATTERN + 1):
            turned = settled[-100:] - settled[-100 - spikes : -spikes]
            cycles = round(turned[-1])
            if cycles and np.abs(turned - cycles).max() < 1e-6 and self._attracts(spikes, cycles):
                return Locking(spikes, cycles, spikes / cycles, settled[-spikes:] % 1)
        return Locking(0, 0, float(rotation), settled[1:] % 1)

    def _attracts(self, spikes: int, cycles: int) -> bool:
        """Without drive a rational ratio repeats too, but holds no phase."""
        return bool(_repeats(self._turns, spikes, cycles))


class Tongues(NamedTuple):
    """A row for each amplitude and a column for each drive period.

    `ratio` is an index into `RATIOS`, NaN where none of them holds. `rotation` is in spikes a
    cycle, NaN where the cell falls silent.
    """

    ratio: Floats
    rotation: Floats


def tongues(prc: Floats, period: float, amplitudes: Floats, drive_periods: Floats) -> Tongues:
    """Which ratio locks at each amplitude and drive period; arguments as for `DrivenCell`."""
    shape = (len(amplitudes), len(drive_periods))
    found = Tongues(np.full(shape, np.nan), np.full(shape, np.nan))
    starts = np.arange(24) / 24
    for row, amplitude in enumerate(amplitudes):
        checkpoint(row / shape[0])
        for column, drive_period in enumerate(drive_periods):
            cell = DrivenCell(prc, period, amplitude, drive_period)
            turns = cell.intervals(starts, fineness=20) / drive_period
            if math.isfinite(turns.sum()):
                found.ratio[row, column], found.rotation[row, column] = _ratio_of(turns)
    return found


def _ratio_of(turns: Floats) -> tuple[float, float]:
    orbit = _orbit(turns, 0.0, 240)
    mean_turn = float(orbit[240] - orbit[40]) / 200
    for index, (spikes, cycles) in enumerate(RATIOS):
        # A locked orbit strays by less than a cycle from its mean course.
        if abs(mean_turn - cycles / spikes) < 1 / 200 and _repeats(turns, spikes, cycles):
            return index, spikes / cycles
    return math.nan, 1 / mean_turn

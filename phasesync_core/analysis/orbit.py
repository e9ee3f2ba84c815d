"""A closed orbit, and Newton's method on the map from spike to spike that finds it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Bools, Floats
from phasesync_core.numerics.solver import rerunnable, solve
from phasesync_core.numerics.stepper import HEADER, SPIKES_SEEN, TIME
from phasesync_core.numerics.system import System
from phasesync_core.numerics.trajectory import Trajectory
from phasesync_core.simulation.cell import TOLERANCE, system_of

_NUDGE = 1e-5
_ITERATIONS = 30
_REACH = 0.3
# A share of the period, and one of a variable's size: so far in so short a time is a runaway.
INSTANT, _FAR = 1e-8, 0.01


class Guess(NamedTuple):
    """A state just after a spike, which should return after `spikes` more, at about `period`."""

    state: Floats
    period: float
    spikes: int
    scales: Floats
    inverse: Floats | None = None  # of the Jacobian of the miss, if a search has estimated it


@dataclass(frozen=True, eq=False)
class Orbit:
    """A closed orbit. Phases are in cycles, with 0 just after the spike and 1 just before."""

    model: Model
    start: Floats
    spikes: Floats  # the times of the spikes in (0, period]
    path: Trajectory
    scales: Floats

    @property
    def period(self) -> float:
        return float(self.spikes[-1])

    @property
    def guess(self) -> Guess:
        return Guess(self.start, self.period, len(self.spikes), self.scales)

    @cached_property
    def system(self) -> System:
        return system_of(self.model, _floors(self.scales))

    @cached_property
    def resolved(self) -> Bools:
        """The path's steps, less those of a runaway to a reset.

        An exponential cell covers its last millivolts faster than the clock's digits can tell,
        so nothing can be integrated backward there. That instant counts as part of the reset.
        """
        path, record = self.path, self.path.record
        resolved, first = np.ones(len(record), dtype=bool), 0
        for last in path.resets:
            stretch = Trajectory(record[first : last + 1])
            earlier = stretch.record[1:, TIME] < stretch.end - INSTANT * self.period
            near = first + 1 + int(earlier.sum())
            if near <= last:
                left = stretch.last - record[near, HEADER : HEADER + path.size]
                resolved[near : last + 1] = not np.abs(left / self.scales).max() > _FAR
            first = last + 1
        return resolved

    def times(self, phases: ArrayLike) -> Floats:
        """The time since phase 0. Phases outside [0, 1] are taken modulo 1."""
        given = np.asarray(phases, dtype=float)
        return self.period * np.where(given == 1.0, 1.0, given % 1.0)

    def states(self, phases: ArrayLike) -> Floats:
        """The state at each phase, in the last axis."""
        return self.path(self.times(phases))

    def starts(self, phases: ArrayLike) -> tuple[Floats, Bools]:
        """The states from which to simulate, and the `armed` flags that go with them."""
        # At phase 1 the spike must still lie ahead.
        times = np.minimum(np.atleast_1d(self.times(phases)), self.period * (1 - 1e-12))
        states, spike = self.path(times), self.model.spike
        if spike is None or spike.kind in ("angle", "reset"):
            return states, np.ones(len(times), dtype=bool)
        rearm = spike.level if spike.rearm is None else spike.rearm
        record = self.path.record
        low = np.append(record[record[:, HEADER + spike.index] < rearm, TIME], math.inf)
        last_spike = np.append(0.0, self.spikes)[np.searchsorted(self.spikes, times, "right")]
        armed = times >= low[np.searchsorted(low, last_spike)]
        return states, armed | (states[:, spike.index] < rearm)


def scales_of(model: Model, path: Trajectory) -> Floats:
    """The size of each variable along a path; 1 for one that stays at zero."""
    sizes = np.abs(path.record[:, HEADER : HEADER + path.size]).max(axis=0)
    sizes[[variable.angle for variable in model.variables]] = math.pi
    return np.where(sizes > 1e-13, sizes, 1.0)


def _floors(scales: Floats) -> Floats:
    return 0.1 * scales


def difference(model: Model, first: Floats, second: Floats) -> Floats:
    """first - second, with angles compared around the circle."""
    apart = first - second
    for i, variable in enumerate(model.variables):
        if variable.angle:
            apart[..., i] = (apart[..., i] + math.pi) % (2 * math.pi) - math.pi
    return apart


def close_orbit(
    model: Model, guess: Guess, longest: float, budget: int, rough: bool = False
) -> Guess | None:
    """Refine a guess until it returns to itself; None if it does not within the time `longest`.

    It begins as plain iteration with Broyden's updates, which is all that a strongly attracting
    cycle needs, and measures the Jacobian only when that is slow.
    """
    accuracy, tolerance = (1e-3, 1e-7) if rough else (1e-8, TOLERANCE)
    system, scales = system_of(model, _floors(guess.scales), tolerance), guess.scales
    run = rerunnable(system, longest, guess.spikes, budget)

    def returns(state: Floats) -> tuple[Floats, float]:
        trials = run(state)
        period = float(trials.spikes[0, -1])
        return difference(model, trials.states[0], state) / scales, period

    newton, state = _QuasiNewton(len(scales), guess.inverse), guess.state
    for _ in range(_ITERATIONS):
        miss, period = returns(state)
        size = abs(miss).max()
        if math.isnan(period):
            return None
        if size <= newton.expected:
            newton.update(miss)
        elif size < 1e-8:  # as close as the integration's own noise allows
            break
        else:
            moved, periods = zip(*map(returns, state + _NUDGE * np.diag(scales)), strict=True)
            if newton.measurements == 5 or np.isnan(periods).any():
                return None
            newton.measure((moved - miss).T / _NUDGE)
        length = newton.propose(miss, size)
        if max(length, size) < accuracy:
            break
        if not 0 < length < math.inf:
            return None
        state = state + newton.step * scales
    else:
        return None
    grown = np.maximum(1.0, abs(state) / scales)
    return Guess(
        state, period, guess.spikes, scales * grown, newton.inverse * grown / grown[:, None]
    )


class _QuasiNewton:
    """Steps toward a zero of the miss, within a reach that grows while they succeed."""

    def __init__(self, size: int, inverse: Floats | None) -> None:
        self.inverse: Floats = -np.eye(size) if inverse is None else inverse
        self.blind = inverse is None
        self.step: Floats = np.zeros(size)
        self.miss: Floats = np.zeros(size)
        self.reach, self.expected, self.measurements = _REACH, math.inf, 0

    def update(self, miss: Floats) -> None:
        change = self.inverse @ (miss - self.miss)
        if overlap := self.step @ change:
            row = self.step @ self.inverse / overlap
            self.inverse = self.inverse + (self.step - change)[:, None] * row

    def measure(self, jacobian: Floats) -> None:
        # A variable that never changes is a parameter in disguise, and is left as it is.
        jacobian[:, (abs(jacobian) < 1e-9).all(axis=1)] = 0.0
        self.inverse, self.blind = np.asarray(np.linalg.pinv(jacobian, rcond=1e-7), float), False
        self.reach, self.measurements = _REACH, self.measurements + 1

    def propose(self, miss: Floats, size: float) -> float:
        """Choose the next step, and return how far the zero seems to be."""
        whole = -self.inverse @ miss
        length = abs(whole).max()
        share = min(1.0, max(self.reach, size) / (length + 1e-300))
        # A first step taken blind is there to teach the updates, and need not gain much.
        self.expected = size if self.blind else size * (1 - 0.3 * share)
        self.step, self.miss, self.blind = whole * share, miss, False
        self.reach *= 2 if share < 1 else 1
        return length


def trace_orbit(model: Model, closed: Guess, tolerance: float = TOLERANCE) -> Orbit | None:
    """Record one turn. Of several spikes, the one after the longest pause becomes phase 0."""
    system = system_of(model, _floors(closed.scales), tolerance)

    def turn(state: Floats, spikes: int) -> Orbit | None:
        trials, path = solve(system, state, 2 * closed.period, spikes=spikes, armed=False)
        if trials.status[0] != SPIKES_SEEN:
            return None
        return Orbit(model, state, trials.spikes[0], path, scales_of(model, path))

    orbit = turn(closed.state, closed.spikes)
    if orbit is None or closed.spikes == 1:
        return orbit
    states = np.vstack([orbit.path(orbit.spikes[:-1]), closed.state])
    repeats = np.abs(difference(model, states, closed.state) / orbit.scales).max(axis=1) < 1e-6
    spikes = int(np.argmax(repeats)) + 1
    return turn(states[np.argmax(np.diff(orbit.spikes[:spikes], prepend=0.0))], spikes)

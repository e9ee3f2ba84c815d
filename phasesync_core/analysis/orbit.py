"""A closed orbit, and Newton's method on the map from spike to spike that finds it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Bools, Floats
from phasesync_core.numerics.solver import solve, solve_many
from phasesync_core.numerics.stepper import HEADER, SPIKES_SEEN, TIME
from phasesync_core.numerics.system import System
from phasesync_core.numerics.trajectory import Trajectory
from phasesync_core.simulation.cell import system_of

_CONVERGED = 1e-8
_NUDGE = 1e-5
_ITERATIONS = 30


class Guess(NamedTuple):
    """A state just after a spike, which should return after `spikes` more, at about `period`."""

    state: Floats
    period: float
    spikes: int
    scales: Floats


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


def scales_of(path: Trajectory) -> Floats:
    """The size of each variable along a path; 1 for one that stays at zero."""
    sizes = np.abs(path.record[:, HEADER : HEADER + path.size]).max(axis=0)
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


def close_orbit(model: Model, guess: Guess, longest: float, budget: int) -> Guess | None:
    """Refine a guess until it returns to itself; None if it does not within the time `longest`.

    It begins as plain iteration with Broyden's updates, which is all that a strongly attracting
    cycle needs, and measures the Jacobian only when that is slow.
    """
    system, scales = system_of(model, _floors(guess.scales)), guess.scales

    def returns(states: Floats) -> tuple[Floats, Floats] | None:
        trials = solve_many(
            system, states, longest, spikes=guess.spikes, armed=False, budget=budget
        )
        if (trials.status != SPIKES_SEEN).any():
            return None
        return difference(model, trials.states, states) / scales, trials.spikes[:, -1]

    identity = np.eye(len(scales))
    state, inverse, measured = guess.state, -identity, 0
    last: tuple[Floats, Floats] | None = None
    for _ in range(_ITERATIONS):
        if (outcome := returns(state[None])) is None:
            return None
        miss, period = outcome[0][0], float(outcome[1][0])
        size = np.abs(miss).max()
        stalled = last is not None and size > 0.5 * np.abs(last[1]).max()
        if stalled and size < _CONVERGED:
            return guess._replace(state=state, period=period)  # at the integration's own noise
        if stalled:
            measured += 1
            if measured > 5 or (moved := returns(state + _NUDGE * identity * scales)) is None:
                return None
            inverse = np.linalg.pinv((moved[0] - miss).T / _NUDGE, rcond=1e-7)
        elif last is not None:
            change = inverse @ (miss - last[1])
            inverse = inverse + np.outer(last[0] - change, last[0] @ inverse) / (last[0] @ change)
        step = -inverse @ miss
        length = np.abs(step).max()
        if max(length, size) < _CONVERGED:
            return guess._replace(state=state, period=period)
        if not 0 < length < math.inf:
            return None
        step *= min(1.0, max(0.2, size) / length)
        state, last = state + step * scales, (step, miss)
    return None


def trace_orbit(model: Model, closed: Guess) -> Orbit | None:
    """Record one turn. Of several spikes, the one after the longest pause becomes phase 0."""
    system = system_of(model, _floors(closed.scales))

    def turn(state: Floats, spikes: int) -> Orbit | None:
        trials, path = solve(system, state, 2 * closed.period, spikes=spikes, armed=False)
        if trials.status[0] != SPIKES_SEEN:
            return None
        return Orbit(model, state, trials.spikes[0], path, scales_of(path))

    orbit = turn(closed.state, closed.spikes)
    if orbit is None or closed.spikes == 1:
        return orbit
    states = np.vstack([orbit.path(orbit.spikes[:-1]), closed.state])
    repeats = np.abs(difference(model, states, closed.state) / orbit.scales).max(axis=1) < 1e-6
    spikes = int(np.argmax(repeats)) + 1
    return turn(states[np.argmax(np.diff(orbit.spikes[:spikes], prepend=0.0))], spikes)

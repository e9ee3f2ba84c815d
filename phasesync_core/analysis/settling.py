"""Let a model run until it nearly repeats, and offer the near repeats as guesses of a cycle."""

from collections.abc import Iterator

import numpy as np

from phasesync_core.analysis.backward import Unconverged
from phasesync_core.analysis.orbit import Guess, difference, scales_of
from phasesync_core.analysis.survey import (
    at_rest,
    drifting,
    is_unstable,
    late_states,
    with_chosen_spike,
)
from phasesync_core.errors import NoAnswer
from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.solver import solve
from phasesync_core.numerics.stepper import BLEW_UP, TIME_UP, Trials
from phasesync_core.numerics.trajectory import Trajectory
from phasesync_core.simulation.cell import ready, system_of

# At rest the implicit method's steps grow without limit, so this time is soon reached.
_FOREVER = 1e12
_TOLERANCE = 1e-7
# The spikes and the steps that each round of settling may use.
_ROUNDS = (
    (3, 1500),
    (8, 3000),
    (24, 6000),
    (80, 15_000),
    (250, 40_000),
    (600, 80_000),
    (1200, 120_000),
)
_HASTY_ROUNDS = 4
_NEAR = 0.03


def guesses(
    model: Model, eager: bool = False, patient: bool = True
) -> Iterator[tuple[Model, Guess, int]]:
    """Ever better guesses, each with the model (its spike chosen) and a budget of steps.

    It never just ends: when no guess has served, it raises `NoAnswer` with the reason.
    If `eager`, it offers a cycle of one spike even while the firing is far from steady.
    """
    state, spiking, misses = model.start, model, np.empty(0)
    for spikes, steps in _ROUNDS if patient else _ROUNDS[:_HASTY_ROUNDS]:
        if model.spike is None:
            state, path, _ = _run(model, state, 0, steps)
            if (chosen := with_chosen_spike(model, path)) is None:
                continue
            spiking = chosen
        state, path, trials = _run(spiking, state, spikes, steps)
        times = trials.spikes[0, : trials.counts[0]]
        misses = _misses(spiking, path, trials)
        if len(misses):
            latest = state if len(times) == spikes else path(times[-1])
            scales = scales_of(spiking, Trajectory(path.record[len(path.record) // 3 :]))
            for count in _likely_counts(misses) or ([1] if eager else []):
                period = times[-1] - times[-1 - count]
                budget = 2000 + 8 * int(trials.steps[0]) * count // len(times)
                yield spiking, Guess(_unwound(spiking, latest), period, count, scales), budget
    if len(repeats := np.flatnonzero(misses < 1e-8)):
        raise Unconverged(float(times[-1] - times[-2 - repeats[0]]))
    raise _why_not(spiking, path, misses)


def _run(model: Model, state: Floats, spikes: int, steps: int) -> tuple[Floats, Trajectory, Trials]:
    """One stretch of running. Raises if it ends in a stable rest or without bound."""
    starts, armed = ready(model, _unwound(model, state))
    system = system_of(model, tolerance=_TOLERANCE)
    trials, path = solve(system, starts[0], _FOREVER, spikes=spikes, armed=armed[0], budget=steps)
    state = trials.states[0]
    if trials.status[0] == BLEW_UP:
        name = model.variables[int(np.argmax(np.nan_to_num(np.abs(state), nan=np.inf)))].name
        raise NoAnswer(
            f"The solution blows up: {name} grows without bound."
            if not np.abs(state).max() < 1e9
            else "The solution blows up: it reaches a state where the equations are not finite."
        )
    angles = [variable.angle for variable in model.variables]
    if trials.status[0] == TIME_UP and not (np.abs(state[angles]) > 1e6).any():
        if drifter := drifting(model, path):
            raise _drifts(drifter)
        scales = np.maximum(np.abs(state), 1e-3)
        if not is_unstable(model, state, scales):
            raise at_rest(model, state)
        # Balanced on an unstable rest state, as a start of all zeros often is.
        state = state + 1e-2 * scales * np.cos(np.arange(len(state)))
    return state, path, trials


def _unwound(model: Model, state: Floats) -> Floats:
    """The state with whole turns taken off its angles, other than the one that spikes."""
    turns = np.round(state / (2 * np.pi)) * [variable.angle for variable in model.variables]
    if model.spike and model.spike.kind == "angle":
        turns[model.spike.index] = 0
    return state - 2 * np.pi * turns


def _misses(model: Model, path: Trajectory, trials: Trials) -> Floats:
    """How far the state at the last spike is from that 1, 2, ... spikes before."""
    times = trials.spikes[0, : trials.counts[0]]
    if len(times) < 2 or trials.status[0] == TIME_UP:
        return np.empty(0)
    states = path(times)
    if len(times) == trials.spikes.shape[1]:
        states[-1] = trials.states[0]
    late = late_states(path)
    # A slow variable is judged by its swing, but not one that has all but stopped.
    widths = np.ptp(late, axis=0) + 0.1 * np.abs(late).max(axis=0) + 1e-9
    widths[[variable.angle for variable in model.variables]] = 2 * np.pi
    apart = difference(model, states[-2::-1][: len(times) // 2], states[-1])
    return np.abs(apart / widths).max(axis=1)


def _likely_counts(misses: Floats) -> list[int]:
    """The fewest spikes after which the state is near, and after which it is about nearest."""
    if misses.min() > _NEAR:
        return []
    nearest = np.argmax(misses <= 3 * misses.min() + 1e-4)
    # Among many returns one is near by chance; a long cycle must repeat closely.
    counts = {int(np.argmax(misses <= _NEAR)) + 1, int(nearest) + 1}
    return sorted(count for count in counts if count <= 8 or misses[count - 1] < 1e-3)


def _drifts(name: str) -> NoAnswer:
    return NoAnswer(
        f"{name} drifts without bound, so the model never returns to a state. If it is an angle, "
        f"let it increase and declare it with the line “@ fold={name}”."
    )


def _why_not(model: Model, path: Trajectory, misses: Floats) -> NoAnswer:
    if name := drifting(model, path):
        return _drifts(name)
    if len(misses) >= 8 and misses[:4].max() > 1e-3:
        return NoAnswer(
            "The model keeps firing but does not repeat itself: the motion looks chaotic or "
            "quasi-periodic, so it has no period and no PRC."
        )
    if not len(misses) and model.spike is not None:
        return NoAnswer("The model neither fires repeatedly nor comes to rest in the time allowed.")
    return NoAnswer(
        "The search for a cycle did not converge in the steps allowed. The model may be very "
        "near a bifurcation, or slide along a discontinuity."
    )

"""Simulate one cell, or many trials of it, under a given input."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Bools, Floats, Ints
from phasesync_core.numerics.drive import Drive
from phasesync_core.numerics.solver import BUDGET, solve, solve_many
from phasesync_core.numerics.stepper import BLEW_UP, OUT_OF_STEPS
from phasesync_core.numerics.system import ANGLE, CROSSING, PEAK, RESET, System
from phasesync_core.numerics.trajectory import Trajectory

TOLERANCE = 1e-9
MOST_SPIKES = 20_000
MOST_RESETS = 50  # a recorded step keeps one bit for each in a float
_KINDS = {"peak": PEAK, "crossing": CROSSING, "angle": ANGLE, "reset": RESET}


@dataclass(frozen=True, eq=False)
class Run:
    """One trial: its spike times, `states(times)`, `states.trace()` to draw, and its last state."""

    spikes: Floats
    states: Trajectory
    final: Floats


def system_of(model: Model, scales: Floats | None = None, tolerance: float = TOLERANCE) -> System:
    """The model as the solver takes it. `scales` are the typical sizes of its variables."""
    if scales is None:
        sizes = np.abs(model.start)
        scales = np.clip(sizes, min(1e-3, max(sizes.max(), 1e-9)) if sizes.any() else 1e-3, 1.0)
    system = System(model.rhs.address, model.p, scales, tolerance, len(scales))
    if resets := model.resets:
        if len(resets.directions) > MOST_RESETS:
            raise InputError(f"A model may have at most {MOST_RESETS} resets.")
        system = system._replace(
            conditions=resets.conditions.address,
            jump=resets.jump.address,
            directions=np.array(resets.directions, dtype=np.int64),
        )
    if spike := model.spike:
        if not 0 <= spike.index < len(system.directions if spike.kind == "reset" else scales):
            raise InputError(f"The spike of {model.name} refers to nothing in the model.")
        rearm = spike.level if spike.rearm is None else spike.rearm
        detector = [_KINDS[spike.kind], spike.index, spike.level, rearm, -1]
        system = system._replace(detectors=np.array([detector], dtype=float))
    return system


def ready(model: Model, starts: ArrayLike) -> tuple[Floats, Bools]:
    """Any states as starts: the spike's angle wound into range, and whether a spike may follow."""
    states, spike = np.array(starts, dtype=float, ndmin=2), model.spike
    if states.shape[1:] != (len(model.variables),):
        raise InputError(f"A state of {model.name} has {len(model.variables)} numbers.")
    armed = np.ones(len(states), dtype=bool)
    if spike is not None and spike.kind != "reset":
        above = states[:, spike.index] - spike.level
        if spike.kind == "angle":
            states[:, spike.index] -= 2 * math.pi * (np.floor(above / (2 * math.pi) + 1e-12) + 1)
        else:
            armed = above < 0
        if spike.kind == "peak" and not armed.all():
            armed |= model.derivative(states)[:, spike.index] > 1e-6 * np.abs(above)
    return states, armed


def check_finished(status: Ints, times: Floats) -> None:
    """Say in words if any trial could not be carried to its end."""
    if (failed := status == BLEW_UP).any():
        raise NoAnswer(
            f"The solution blows up, or stops being a number, at t = {times[failed][0]:.6g}."
        )
    if (failed := status == OUT_OF_STEPS).any():
        raise NoAnswer(f"The solver used up its steps by t = {times[failed][0]:.6g}.")


def simulate(
    model: Model,
    duration: float,
    start: ArrayLike | None = None,
    drive: Drive | None = None,
    *,
    spikes: int = MOST_SPIKES,
    armed: bool | None = None,
    tolerance: float = TOLERANCE,
) -> Run:
    """Run from t = 0 to `duration`, or until `spikes` have been seen.

    `armed` says whether the start comes before a spike rather than within one; left out, it
    is judged from the state.
    """
    states, flags = _starts(model, model.start if start is None else start, armed)
    system = system_of(model, tolerance=tolerance)
    trials, path = solve(system, states[0], duration, drive, spikes=spikes, armed=flags)
    check_finished(trials.status, trials.times)
    return Run(trials.spikes[0, : trials.counts[0]].copy(), path, trials.states[0])


def spike_times(
    model: Model,
    starts: ArrayLike,
    duration: ArrayLike,
    drive: Drive | Sequence[Drive] | None = None,
    *,
    spikes: int = 1,
    armed: ArrayLike | None = None,
    tolerance: float = TOLERANCE,
    budget: int = BUDGET,
) -> Floats:
    """The first `spikes` spike times from each row of `starts`; NaN for those that do not come.

    The trials share one drive or have one each.
    """
    states, flags = _starts(model, starts, armed)
    system = system_of(model, tolerance=tolerance)
    trials = solve_many(system, states, duration, drive, spikes=spikes, armed=flags, budget=budget)
    check_finished(trials.status, trials.times)
    return trials.spikes


def _starts(model: Model, starts: ArrayLike, armed: ArrayLike | None) -> tuple[Floats, Bools]:
    if armed is None:
        states, flags = ready(model, starts)
        return states, flags[:, None]
    return np.array(starts, dtype=float, ndmin=2), np.reshape(armed, (-1, 1))

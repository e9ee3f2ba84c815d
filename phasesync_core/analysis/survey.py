"""Read a stretch of free running: what should count as a spike, or why there is no cycle."""

import math
from dataclasses import replace

import numpy as np

from phasesync_core.analysis.rest import jacobian
from phasesync_core.errors import NoAnswer
from phasesync_core.models.model import Model, Spike
from phasesync_core.numerics.arrays import Bools, Floats
from phasesync_core.numerics.stepper import FIRED, HEADER, USED
from phasesync_core.numerics.trajectory import Trajectory

_TIMES = np.concatenate([[0.0], np.geomspace(1e-3, 1e6, 700)])


def late_states(path: Trajectory) -> Floats:
    """The states in the second half of a path. One step may span a whole cycle, so also inside."""
    late = path.record[len(path.record) // 2 :]
    if len(late) > 5000:
        return late[:, HEADER : HEADER + path.size]
    steps = np.repeat(np.arange(len(late)), 2)
    return Trajectory(late).within(steps, np.tile([0.0, 0.7], len(late)) * late[steps, USED])


def check_autonomous(model: Model, states: Floats) -> None:
    """Refuse equations that, at these states, change with time."""
    equations = [(model.rhs, len(model.variables))]
    if model.resets:
        equations.append((model.resets.conditions, len(model.resets.directions)))
    for equation, size in equations:
        rows = states[np.arange(len(_TIMES)) % len(states)]
        at_first = model.evaluate(equation, size, states)[np.arange(len(_TIMES)) % len(states)]
        later = model.evaluate(equation, size, rows, t=_TIMES)
        changed = ((later != at_first) & np.isfinite(at_first)).any(axis=1)
        if changed.any():
            raise NoAnswer(
                f"The equations change with time (by t = {_TIMES[changed][0]:.3g}), so the model "
                "has no cycle of its own. Set the strength of the forcing to zero."
            )


def with_chosen_spike(model: Model, path: Trajectory) -> Model | None:
    """The model with its angles marked and a spike that suits the path; None if nothing recurs.

    In order of preference: a reset of the first variable, that variable winding through π or
    reaching a peak, and then the same for the other variables.
    """
    states = late_states(path)
    low, high = states.min(axis=0), states.max(axis=0)
    moves = np.diff(states, axis=0)
    varies = high - low > 1e-6 * np.maximum(np.abs(low), np.abs(high)) + 1e-13
    swings = varies & (np.abs(moves).sum(axis=0) > 2.5 * (high - low))
    winds = _winding(model, states, ~swings & (high - low > 2 * math.pi), bool(swings.any()))
    pairs = zip(model.variables, winds, strict=True)
    model = replace(model, variables=tuple(replace(v, angle=v.angle or bool(w)) for v, w in pairs))
    for i in range(path.size):
        if (reset := _reset_lowering(path, i, 0.2 * (high[i] - low[i]))) is not None:
            return replace(model, spike=Spike("reset", reset))
        if winds[i] and states[-1, i] > states[0, i]:
            return replace(model, spike=Spike("angle", i, math.pi))
        if swings[i]:
            level, rearm = low[i] + (high[i] - low[i]) * np.array([0.7, 0.5])
            return replace(model, spike=Spike("peak", i, float(level), float(rearm)))
    return None


def _winding(model: Model, states: Floats, drifts: Bools, others_swing: bool) -> Bools:
    """Which drifting variables are angles. One that nothing depends on may be a mere clock."""
    winds = np.zeros(len(drifts), dtype=bool)
    some = states[:: max(1, len(states) // 40)]
    slopes = model.derivative(some)
    for i in np.flatnonzero(drifts):
        unit = np.eye(len(drifts))[i]

        def unchanged(shift: Floats) -> bool:
            change = np.abs(model.derivative(some + shift) - slopes)
            return bool((change <= 1e-7 * np.abs(slopes).max(axis=0) + 1e-12).all())

        winds[i] = unchanged(2 * math.pi * unit) and not (others_swing and unchanged(unit))
    return winds


def _reset_lowering(path: Trajectory, variable: int, least: float) -> int | None:
    """The reset that, late in the path, moves the variable most; a drop is preferred to a rise."""
    steps = path.resets
    steps = steps[(steps >= len(path.record) // 2) & (steps < len(path.record) - 1)]
    if not len(steps):
        return None
    before = path.within(steps, path.record[steps, USED])[:, variable]
    drops = before - path.record[steps + 1, HEADER + variable]
    best = np.argmax(drops if drops.max() > least else -drops)
    if not abs(drops[best]) > least > 0:
        return None
    bits = int(path.record[steps[best], FIRED])
    return (bits & -bits).bit_length() - 1


def is_unstable(model: Model, state: Floats, scales: Floats) -> bool:
    """Whether small disturbances of this rest state grow."""
    linear = jacobian(model, state, scales)
    if not np.isfinite(linear).all():
        return False
    rates = np.linalg.eigvals(linear)
    return bool(rates.real.max() > 1e-8 * np.abs(rates).max())


def drifting(model: Model, path: Trajectory) -> str | None:
    """The name of a variable, not an angle, that moves steadily one way through the path."""
    states = path(path.end * np.linspace(0.0, 1.0, 300))
    early, middle, late = np.split(states, 3)
    apart = (late.min(axis=0) > early.max(axis=0)) | (late.max(axis=0) < early.min(axis=0))
    gain, whole = np.abs(late.mean(axis=0) - middle.mean(axis=0)), np.ptp(states, axis=0)
    drifts = apart & (gain > 0.15 * whole) & (whole > 1e-5)
    pairs = zip(model.variables, drifts, strict=True)
    return next((variable.name for variable, yes in pairs if yes and not variable.angle), None)


def at_rest(model: Model, state: Floats) -> NoAnswer:
    first = model.variables[0]
    value = (state[0] + math.pi) % (2 * math.pi) - math.pi if first.angle else state[0]
    where = f"{first.name} = {0.0 if abs(value) < 1e-12 else value:.4g} {first.unit}".strip()
    return NoAnswer(f"The model comes to rest at {where}, so it has no cycle from this start.")

"""Carry gradients backward along an orbit: the adjoint equation, and its jumps at resets."""

from collections.abc import Callable

import numpy as np

from phasesync_core.analysis.orbit import Orbit
from phasesync_core.analysis.rest import jacobian
from phasesync_core.errors import NoAnswer
from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.equations import call, equation, shifted
from phasesync_core.numerics.solver import solve, solve_many
from phasesync_core.numerics.stepper import HEADER, LENGTH, TIME, TIME_UP, USED
from phasesync_core.numerics.system import COEFFICIENTS, System, interpolate
from phasesync_core.numerics.trajectory import Trajectory
from phasesync_core.simulation.cell import system_of

# Carries the rows of a matrix of gradients from the end of a smooth stretch to its start. If
# asked to record, it also returns them as a function of the time left until that end.
Carrier = Callable[[Orbit, Trajectory, Floats, bool], tuple[Floats, Trajectory | None]]

_FIXED = 6  # the numbers that lead the adjoint equation's parameters


class Unconverged(NoAnswer):
    """No PRC could be had. `period` is that of the orbit, where that much is known."""

    def __init__(self, period: float | None = None) -> None:
        super().__init__(period)
        self.period = period

    def __str__(self) -> str:
        repeats = f"The model repeats with period {self.period:.6g}. " if self.period else ""
        return (
            f"{repeats}The adjoint did not converge, so no PRC is given. The cycle may be "
            "too near a bifurcation, graze a discontinuity, or meet two resets at once."
        )


@equation
def _adjoint_rhs(left: float, z: Floats, p: Floats, _current: float, dz: Floats) -> None:
    """dz/ds = Jᵀz for each gradient in z, where s is the time `left` until the stretch's end."""
    rhs, size, gradients, steps, t = int(p[0]), int(p[1]), int(p[2]), int(p[3]), p[4] - left
    scales, y = shifted(p, _FIXED), shifted(p, _FIXED + size)
    up, down = shifted(p, _FIXED + 2 * size), shifted(p, _FIXED + 3 * size)
    parameters, record = shifted(p, _FIXED + 4 * size), shifted(p, _FIXED + 4 * size + int(p[5]))
    width = HEADER + COEFFICIENTS * size
    low, high = 0, steps
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if record[middle * width + TIME] <= t else (low, middle)
    step = shifted(record, low * width)
    interpolate(shifted(step, HEADER), size, (t - step[TIME]) / step[LENGTH], y)
    for j in range(size):
        kept, nudge = y[j], 1e-5 * (abs(y[j]) + 0.03 * scales[j])
        y[j] = kept + nudge
        call(rhs, 0.0, y, parameters, 0.0, up)
        y[j] = kept - nudge
        call(rhs, 0.0, y, parameters, 0.0, down)
        y[j] = kept
        for row in range(0, gradients * size, size):
            total = 0.0
            for i in range(size):
                total += (up[i] - down[i]) * z[row + i]
            dz[row + j] = total / (2 * nudge)


def gradient_scales(orbit: Orbit) -> Floats:
    """For each variable, the gradient of phase that would alone account for its motion."""
    states = orbit.path.record[orbit.resolved, HEADER : HEADER + len(orbit.scales)]
    fastest = np.abs(orbit.model.derivative(states)).max(axis=0)
    return 1 / np.maximum(fastest, orbit.scales / orbit.period)


def switches(orbit: Orbit) -> Floats:
    """The times at which the slope jumps while the state stays put."""
    record = orbit.path.record[orbit.resolved]
    states = record[:, HEADER : HEADER + len(orbit.scales)]
    moved = np.abs(np.diff(states, axis=0) / orbit.scales).max(axis=1)
    slopes = orbit.model.derivative(states) * gradient_scales(orbit)
    turned = np.abs(np.diff(slopes, axis=0)).max(axis=1)
    return record[:-1, TIME][(moved < 1e-6) & (turned > 3000 * moved + 1e-4)]


def by_adjoint_equation(
    orbit: Orbit, stretch: Trajectory, gradients: Floats, record: bool, tolerance: float = 1e-8
) -> tuple[Floats, Trajectory | None]:
    """The `Carrier` for smooth equations."""
    model, (count, size) = orbit.model, gradients.shape
    fixed = [model.rhs.address, size, count, len(stretch.record), stretch.end, len(model.p)]
    p = np.concatenate([fixed, orbit.scales, np.empty(3 * size), model.p, stretch.record.ravel()])
    # A reset can leave a gradient tiny, only for it to grow again: it keeps its relative accuracy.
    units = gradient_scales(orbit)
    sizes = np.clip(np.abs(gradients / units).max(axis=1), 1e-12, 1.0)
    floors = np.outer(sizes, units).ravel()
    system = System(_adjoint_rhs.address, p, floors, tolerance, size)
    duration, path = stretch.end - stretch.record[0, TIME], None
    budget = 3000 + 20 * len(stretch.record)
    if record:
        trials, path = solve(system, gradients.ravel(), duration, budget=budget)
    else:
        trials = solve_many(system, gradients.reshape(1, -1), duration, budget=budget)
    if trials.status[0] != TIME_UP:
        raise Unconverged
    return trials.states.reshape(count, size), path


def by_short_flows(
    orbit: Orbit, stretch: Trajectory, gradients: Floats, record: bool
) -> tuple[Floats, Trajectory | None]:
    """The `Carrier` for equations that switch, whose Jacobian misses what the switch does.

    It differences the flow itself over many short intervals, and joins their ends by lines.
    """
    size, nudges = len(orbit.scales), 2e-5 * orbit.scales
    offsets = np.concatenate([np.diag(nudges), -np.diag(nudges)])
    times = _nodes(orbit, stretch, offsets)
    starts = (stretch(times[:-1])[:, None] + offsets).reshape(-1, size)
    plain = system_of(orbit.model, orbit.scales, 1e-12)
    plain = System(plain.rhs, plain.p, plain.scales, plain.tolerance, size)
    trials = solve_many(plain, starts, np.repeat(np.diff(times), 2 * size), budget=2000)
    if (trials.status != TIME_UP).any():
        raise Unconverged
    ends = trials.states.reshape(-1, 2, size, size)
    values = [gradients]
    for flow in ((ends[:, 0] - ends[:, 1]) / (2 * nudges[:, None]))[::-1]:
        values.append(values[-1] @ flow.T)
    if not record:
        return values[-1], None
    return values[-1], Trajectory.through(
        times[-1] - times[::-1], np.reshape(values, (len(times), -1))
    )


def _nodes(orbit: Orbit, stretch: Trajectory, offsets: Floats) -> Floats:
    """Times that follow the solver's steps, without those whose nudges would straddle a switch."""
    record, first = stretch.record, stretch.record[0, TIME]
    even = np.linspace(first, stretch.end, 2 + int(600 * (stretch.end - first) / orbit.period))
    times = np.union1d(even, record[:, TIME] + 0.5 * record[:, USED] * record[:, LENGTH])
    for switch in switches(orbit):
        # A nudged path may meet the switch a little earlier or later.
        clear = np.abs(times - switch) > 5e-4 * orbit.period
        times = np.union1d(times[[0, -1]], times[clear])
    states = stretch(times)[:, None]
    changes = orbit.model.derivative(states + 4 * offsets) - orbit.model.derivative(states)
    up, down = np.split(changes * gradient_scales(orbit), 2, axis=1)
    smooth = (np.abs(up + down) < 0.5 * np.abs(up - down) + 1e-5).all(axis=(1, 2))
    return np.union1d(times[[0, -1]], times[smooth])


def crossing_gradient(orbit: Orbit, state: Floats, resets: list[int]) -> tuple[int, Floats]:
    """Which of these resets was met at `state`, and the gradient of the advance of that meeting."""
    model = orbit.model
    assert model.resets is not None
    conditions, count = model.resets.conditions, len(model.resets.directions)
    normals = jacobian(model, state, orbit.scales, conditions, count)[resets]
    with np.errstate(all="ignore"):
        speeds = normals @ model.derivative(state)
        delays = np.abs(model.evaluate(conditions, count, state)[resets] / speeds)
        met = int(np.argmin(np.nan_to_num(delays, nan=np.inf)))
        if not np.isfinite(delays[met]):
            raise Unconverged
        return resets[met], normals[met] / speeds[met]


def saltation(orbit: Orbit, approach: Floats, state: Floats, bits: int) -> Floats:
    """The matrix that takes a small displacement from just before these resets to just after.

    They fire at `state`. It differs from `approach`, an instant earlier, only after a runaway.
    """
    model: Model = orbit.model
    assert model.resets is not None
    fired = [k for k in range(bits.bit_length()) if bits >> k & 1]
    met, advance = crossing_gradient(orbit, approach, fired)
    before, linear = model.derivative(approach), np.eye(len(state))
    for k in sorted(fired, key=lambda k: k != met):
        linear = jacobian(model, state, orbit.scales, model.resets.jump, u=k) @ linear
        state = model.evaluate(model.resets.jump, len(state), state, k)
    return linear + np.outer(model.derivative(state) - linear @ before, advance)

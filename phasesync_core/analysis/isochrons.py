"""The phase of states off the cycle, and the curves on which it is constant."""

import numpy as np
from contourpy import contour_generator
from numpy.typing import ArrayLike

from phasesync_core.analysis.cycle import Cycle
from phasesync_core.analysis.orbit import difference
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.solver import solve_many
from phasesync_core.numerics.stepper import SPIKES_SEEN
from phasesync_core.simulation.cell import ready

# So near to the cycle's start, as a share of each variable's swing, the phase is linear.
_NEAR = 0.02
_HARMLESS = 3e-3  # cycles
_MOST_TURNS = 150
_LONGEST_WAIT = 30


def asymptotic_phase(cycle: Cycle, states: ArrayLike, tolerance: float = 1e-6) -> Floats:
    """The phase, in [0, 1), of the point on the cycle that each state ends up in step with.

    NaN for a state that does not come to the cycle. Each runs freely until it is near phase 0,
    and the adjoint there accounts for what is left.
    """
    model, system = cycle.model, cycle.system._replace(tolerance=tolerance)
    now, armed = ready(model, states)
    phases, elapsed = np.full(len(now), np.nan), np.zeros(len(now))
    waiting = np.arange(len(now))
    near = _NEAR * (np.ptp(cycle.path.trace(1)[1], axis=0) + 0.01 * cycle.scales)
    # A slow variable need not settle further than its effect on the phase calls for.
    effects = np.abs(cycle.floquet.gradient) * cycle.scales / cycle.period
    harmless = cycle.scales * np.minimum(0.1, _HARMLESS / np.maximum(effects, 1e-7))
    near = np.where(effects < 1e-7, np.inf, np.maximum(near, harmless))
    for _ in range(_MOST_TURNS * len(cycle.spikes)):
        trials = solve_many(
            system,
            now,
            _LONGEST_WAIT * cycle.period,
            spikes=1,
            armed=armed[:, None],
            budget=500 + 8 * len(cycle.path.record),
        )
        elapsed[waiting] += trials.times
        fired = trials.status == SPIKES_SEEN
        waiting, now = waiting[fired], trials.states[fired]
        apart = difference(model, now, cycle.start)
        arrived = (np.abs(apart) < near).all(axis=1)
        lead = apart[arrived] @ cycle.floquet.gradient - elapsed[waiting[arrived]]
        phases[waiting[arrived]] = lead / cycle.period % 1.0
        waiting, now = waiting[~arrived], now[~arrived]
        armed = np.zeros(len(now), dtype=bool)
        if not len(waiting):
            break
    return phases


def level_curves(x: Floats, y: Floats, values: Floats) -> Floats:
    """Points, as rows with NaN between curves, where `values[j, i]` at (x[i], y[j]) is zero."""
    lines = contour_generator(x, y, np.ma.masked_invalid(values), line_type="ChunkCombinedNan")
    points = lines.lines(0.0)[0][0]
    return np.vstack([np.empty((0, 2)) if points is None else points, [np.nan, np.nan]])


def isochrons(x: Floats, y: Floats, phases: Floats, count: int) -> Floats:
    """The curves of the phases 0, 1 / count, ... over a grid of asymptotic phases.

    They are left out where the phase changes too fast for the grid to follow.
    """
    curves = []
    for level in np.arange(count) / count:
        ahead = (phases - level + 0.5) % 1.0 - 0.5
        curves.append(level_curves(x, y, np.where(np.abs(ahead) < 0.2, ahead, np.nan)))
    return np.concatenate(curves)

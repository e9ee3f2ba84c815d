"""The next spike of many theta-neurons that all get the same pulse at time 0."""

import math

import numpy as np

from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel
from phasesync_core.numerics.progress import checkpoint
from phasesync_core.numerics.threads import slices
from phasesync_core.numerics.vector_exp import FUSED
from phasesync_core.simulation.theta_steps import ThetaConstants, adapted, theta_constants, turned

STEP = 0.2  # ms
# Steps through a whole spike lose almost nothing, since their errors cancel. A cell that starts
# within one, or a pulse, needs shorter ones.
_SHORT_STEP = 0.025
_SPIKE_ANGLE, _SPIKE_LASTS = 1.2, 3.0  # rad, ms
_CELLS_TOGETHER = 256


def next_spikes(model: Model, starts: Floats, height: float, width: float, until: float) -> Floats:
    """The time (ms) of the first spike from each row (θ, z), with −π <= θ < π; NaN if none.

    Cells run in groups until the last has fired, so give them in the order of their phases.
    """
    cell, in_pulse = theta_constants(model), math.ceil(width / _SHORT_STEP)
    u, w, z = np.sin(starts[:, 0] / 2), np.cos(starts[:, 0] / 2), starts[:, 1].copy()
    spikes = np.full(len(starts), np.inf)
    for group in slices(len(starts), _CELLS_TOGETHER):
        cells = u[group], w[group], z[group], spikes[group]
        _run(cell, 0.0, float(height), width / in_pulse, in_pulse, *cells)
        short = round(_SPIKE_LASTS / _SHORT_STEP) * bool(starts[group, 0].min() < -_SPIKE_ANGLE)
        if short:
            _run(cell, float(width), 0.0, _SHORT_STEP, short, *cells)
        _run(cell, width + short * _SHORT_STEP, 0.0, STEP, math.ceil(until / STEP), *cells)
        checkpoint()
    return np.where(np.isfinite(spikes), spikes, np.nan)


@kernel(fastmath=FUSED)
def _run(
    cell: ThetaConstants,
    start: float,
    current: float,
    dt: float,
    steps: int,
    u: Floats,
    w: Floats,
    z: Floats,
    spikes: Floats,
) -> None:
    for k in range(len(u)):
        z[k] = adapted(u[k], w[k], z[k], dt / 2, cell)
    for step in range(steps):
        waiting = 0
        for k in range(len(u)):
            new_u, new_w = turned(u[k], w[k], z[k], current, dt, cell)
            crossing = start + dt * (step + w[k] / (w[k] - new_w))
            silent = spikes[k] == math.inf
            spikes[k] = crossing if silent & (new_w < 0) else spikes[k]
            u[k], w[k], z[k] = new_u, new_w, adapted(new_u, new_w, z[k], dt, cell)
            waiting += silent
        if waiting == 0:
            return
    for k in range(len(u)):
        z[k] = adapted(u[k], w[k], z[k], -dt / 2, cell)

"""Trials of a theta-neuron with white noise on its angle, dθ = ... + σ dW."""

import math

import numpy as np

from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel
from phasesync_core.numerics.streams import Streams, cell_streams, normal_pair
from phasesync_core.numerics.threads import map_chunks, slices
from phasesync_core.numerics.vector_exp import FUSED
from phasesync_core.simulation.theta_steps import ThetaConstants, adapted, theta_constants, turned

STEP = 0.2  # ms
# A cell that has not fired after this many periods counts as silent.
PATIENCE = 5
_SETTLING = 400.0  # ms, for z to forget its start
_STEPS_IN_A_CHUNK = 1_000_000


def noisy_intervals(
    model: Model,
    period: float,
    z: float,
    *,
    sigma: float,
    area: float,
    onsets: Floats,
    trials: int,
    seed: int,
) -> Floats:
    """One interspike interval (ms) of each trial, without a pulse and with one at each onset.

    A trial starts at a spike with adaptation `z` and settles under noise of σ rad/√ms. From a
    later spike it is run once for each column with the same noise: column 0 without a pulse,
    and the rest with a brief one of this area at each of `onsets` (ms). NaN is silence.
    """
    cell, streams = theta_constants(model), cell_streams(seed, trials)
    settling, patience = math.ceil(_SETTLING / period), math.ceil(PATIENCE * period / STEP)
    intervals = np.full((trials, len(onsets) + 1), np.nan)

    def work(chunk: slice) -> None:
        given = float(z), float(sigma), float(area), onsets, settling, patience
        _run_trials(cell, *given, streams[chunk], intervals[chunk])

    map_chunks(work, slices(trials, 1 + int(_STEPS_IN_A_CHUNK * STEP / (_SETTLING + 8 * period))))
    return intervals


@kernel
def _run_trials(
    cell: ThetaConstants,
    start_z: float,
    sigma: float,
    area: float,
    onsets: Floats,
    settling: int,
    patience: int,
    streams: Streams,
    intervals: Floats,
) -> None:
    copies = np.empty((4, len(onsets) + 1))
    for trial in range(len(intervals)):
        u, w, z, since = -1.0, 0.0, adapted(-1.0, 0.0, start_z, STEP / 2, cell), 0.0
        for _ in range(settling):
            u, w, z, since = _past_a_spike(cell, u, w, z, sigma, patience, streams, trial)
            if math.isnan(since):
                break
        else:
            for k in range(copies.shape[1]):
                copies[0, k], copies[1, k], copies[2, k] = u, w, z
            found = intervals[trial]
            _run_copies(cell, copies, since, sigma, area, onsets, patience, streams, trial, found)


@kernel(fastmath=FUSED, forceinline=True)
def _noisy_step(
    cell: ThetaConstants, u: float, w: float, z: float, noise: float
) -> tuple[float, float, float]:
    """One step, in which the angle also gains `noise` × √STEP."""
    half = noise * math.sqrt(STEP) / 2
    tangent = half * (1 + half * half / 3)
    u, w = turned(u, w, z, 0.0, STEP, cell)
    u, w = u + tangent * w, w - tangent * u
    return u, w, adapted(u, w, z, STEP, cell)


@kernel
def _share_before_spike(before: float, u: float, w: float) -> float:
    """Where in a step the spike lies. w / u falls through it almost in a straight line."""
    return before / (before - w / u)


@kernel(fastmath=FUSED)
def _pulsed(cell: ThetaConstants, u: float, w: float, z: float, area: float) -> tuple[float, float]:
    """u and z after a brief pulse. z is half a step ahead, and that half is taken again."""
    moved = u + area / cell.tau_s * w
    return moved, z + adapted(moved, w, z, STEP / 2, cell) - adapted(u, w, z, STEP / 2, cell)


@kernel(fastmath=FUSED)
def _past_a_spike(
    cell: ThetaConstants,
    u: float,
    w: float,
    z: float,
    sigma: float,
    patience: int,
    streams: Streams,
    trial: int,
) -> tuple[float, float, float, float]:
    """The state after the step that holds the next spike, and the time since it, or NaN."""
    spare = 0.0
    for step in range(patience):
        noise, spare = (spare, 0.0) if step % 2 else normal_pair(streams, trial)
        before = w / u
        u, w, z = _noisy_step(cell, u, w, z, sigma * noise)
        if w < 0 < u:
            return -u, -w, z, STEP * (1 - _share_before_spike(before, u, w))
    return u, w, z, math.nan


@kernel(fastmath=FUSED)
def _run_copies(
    cell: ThetaConstants,
    copies: Floats,
    since: float,
    sigma: float,
    area: float,
    onsets: Floats,
    patience: int,
    streams: Streams,
    trial: int,
    found: Floats,
) -> None:
    u, w, z, before = copies[0], copies[1], copies[2], copies[3]
    waiting, spare = len(found), 0.0
    for step in range(patience):
        time = since + step * STEP
        noise, spare = (spare, 0.0) if step % 2 else normal_pair(streams, trial)
        # A pulse is shared between the two nearest steps, so its time is not rounded.
        for k in range(len(onsets)):
            share = 1 - abs(onsets[k] - time) / STEP
            if share > 0:
                u[k + 1], z[k + 1] = _pulsed(cell, u[k + 1], w[k + 1], z[k + 1], share * area)
        for k in range(len(found)):
            before[k] = w[k] / u[k]
            u[k], w[k], z[k] = _noisy_step(cell, u[k], w[k], z[k], sigma * noise)
        for k in range(len(found)):
            if w[k] < 0 < u[k] and math.isnan(found[k]):
                found[k] = time + STEP * _share_before_spike(before[k], u[k], w[k])
                waiting -= 1
        if waiting == 0:
            return

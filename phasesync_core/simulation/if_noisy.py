"""One-variable integrate-and-fire cells with white noise, through a step of input at time 0.

Each cell keeps its own clock, so neither spike times nor dead times are rounded to a step.
"""

import math

import numpy as np

from phasesync_core.models.if_cell import Cell, speed_at
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel
from phasesync_core.numerics.streams import Streams, cell_streams, normal_pair, uniform
from phasesync_core.numerics.threads import map_chunks, slices

_CHUNK = 250
# Near and above threshold, an exponential cell drifts at most this many Δ in a step.
_UPSWING_STEP = 0.2


@kernel
def _run(
    before: Cell,
    after: Cell,
    top: float,
    hold: float,
    diffusion: float,
    dt: float,
    stop: float,
    starts: Floats,
    streams: Streams,
    out: Floats,
) -> int:
    """Fill rows of (cell, time of crossing) from rows of (voltage, time); count those needed."""
    count = 0
    for k in range(starts.shape[0]):
        y, t, spare = min(starts[k, 0], top), starts[k, 1], math.nan
        while t < stop:
            cell = before if t < 0 else after
            h, slope = min(dt, -t) if t < 0 else dt, speed_at(cell, y, 0.0)
            if top > 0:
                reach = _UPSWING_STEP * cell.delta_t + max(-y / 2 - cell.delta_t, 0.0)
                h = min(h, reach / max(slope, 0.0), 2 * reach * reach / diffusion)
            if math.isnan(spare):
                normal, spare = normal_pair(streams, k)
            else:
                normal, spare = spare, math.nan
            jolt = math.sqrt(2 * diffusion * h) * normal
            ahead = y + jolt + h / 2 * (slope + speed_at(cell, y + h * slope + jolt, 0.0))
            # A path that ends below threshold may still have touched it on the way.
            unlikely = (top - y) * (top - ahead) / (diffusion * h)
            if unlikely > 0 and (unlikely > 20 or uniform(streams, k) > math.exp(-unlikely)):
                y, t = ahead, t + h
                continue
            t += h * (top - y) / (top - y + abs(top - ahead))
            if count < out.shape[0]:
                out[count, 0], out[count, 1] = k, t
            count += 1
            y, t = cell.v_reset - cell.threshold, t + hold
    return count


def _end_of_integration(cell: Cell, excess: float) -> float:
    """The voltage from which the sodium current is hundreds of times all others; 0 without it."""
    return cell.delta_t and cell.delta_t * (6 + math.log1p(excess / (cell.g_l * cell.delta_t)))


def noisy_spikes(
    before: Cell, after: Cell, sigma: float, starts: Floats, stop: float, dt: float, seed: int
) -> tuple[Floats, Floats]:
    """The cell number and the time in ms of every spike up to `stop`, by Heun's method.

    `starts` has a row for each cell: a voltage in mV from threshold, and the time at which the
    cell has it. `sigma` is the standard deviation in mV of the voltage without a threshold.
    """
    streams = cell_streams(seed, len(starts))
    top = _end_of_integration(after, max(before.excess, after.excess, 0.0))
    latency = after.delay + after.tail_time(top)
    constants = (
        before,
        after,
        top,
        latency + after.recovery,
        sigma**2 / after.tau,
        float(dt),
        float(stop),
    )

    def run(chunk: slice, room: int = 64 * _CHUNK) -> Floats:
        out = np.empty((room, 2))
        count = _run(*constants, starts[chunk], streams[chunk].copy(), out)
        if count > room:
            return run(chunk, count)
        return out[:count] + np.array([chunk.start, latency])

    cells, times = np.concatenate(map_chunks(run, slices(len(starts), _CHUNK))).T
    return cells, times

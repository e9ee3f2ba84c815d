"""The Fokker-Planck equation of one-variable integrate-and-fire cells, after a step of input.

A time step carries the share of cells in each voltage bin along the noiseless flow, diffuses it
implicitly, and returns what crossed threshold one dead time ago. Each part conserves probability.
Where it can be, a bin is one time step of the flow wide: the carrying is then an exact shift,
which adds no false diffusion however weak the noise. Diffusion runs half a step ahead of the
flow, which makes the splitting symmetric.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phasesync_core.analysis.noisy_steady_state import SteadyState, lowest_voltage
from phasesync_core.models.if_cell import CUTOFF, Cell, speed_at
from phasesync_core.numerics.arrays import Floats, Ints
from phasesync_core.numerics.jit import kernel
from phasesync_core.numerics.progress import checkpoint
from phasesync_core.simulation.if_ensemble import runge_kutta, step_length

# Keeps empty bins out of the subnormal numbers, on which arithmetic is very slow.
_TRACE = 1e-100
# Two implicit stages of this length make a second-order step that damps stiff modes (SDIRK).
# One backward Euler step would fatten the tails, and so overstate the rate below rheobase.
_STAGE = 1 - math.sqrt(0.5)


@dataclass(frozen=True)
class Evolution:
    """The solution, with times in ms and voltages in mV from threshold.

    Attributes:
        time: Every time step, from some before the step to the end.
        fired: Spikes per cell from the step up to each time.
        edges: Of the voltage bins.
        shares: For each frame, the first at the step, the share of cells in each bin.
        waiting: For each frame, the share of cells within a spike.
    """

    time: Floats
    fired: Floats
    edges: Floats
    shares: Floats
    waiting: Floats
    rate_before: float

    def mean_rate(self, edges: Floats) -> Floats:
        """The mean rate in Hz between neighbouring times."""
        earlier = np.minimum(edges - self.time[0], 0) * self.rate_before / 1000
        return 1000 * np.diff(earlier + np.interp(edges, self.time, self.fired)) / np.diff(edges)

    def density(self, edges: Floats) -> Floats:
        """The mean density in 1/mV between neighbouring voltages, a row a frame."""
        below = np.pad(np.cumsum(self.shares, axis=1), ((0, 0), (1, 0)))
        return np.diff([np.interp(edges, self.edges, row) for row in below]) / np.diff(edges)


class _Flow(NamedTuple):
    """For each edge: the bin from which it comes, and a cubic through four edges from `first`."""

    source: Ints
    first: Ints
    weights: Floats


class _Diffusion(NamedTuple):
    """The factors of the tridiagonal matrix of one implicit stage."""

    widths: Floats
    coupling: Floats
    pivots: Floats


class _Return(NamedTuple):
    """The dead time in steps, and the fractional bin in which cells come back."""

    wait: float
    landing: float


@kernel
def _carried(cell: Cell, y: float, time: float) -> float:
    """Where the noiseless flow takes `y` in `time`, which may be negative."""
    left = abs(time)
    while left > 0 and (time < 0 or y < CUTOFF * cell.delta_t):
        slope = speed_at(cell, y, 0.0)
        h = min(left, step_length(cell, y, 0.0, slope))
        y, left = runge_kutta(cell, y, 0.0, slope, math.copysign(h, time))[0], left - h
    return y


@kernel
def _march(cell: Cell, dt: float, bottom: float, least: float, most: float, out: Floats) -> int:
    """Fill rows of (edge, where it was `dt` ago) from the top down; return how many are needed."""
    edge, count = CUTOFF * cell.delta_t, 0
    while True:
        foot = _carried(cell, edge, -dt)
        if count < out.shape[0]:
            out[count, 0], out[count, 1] = edge, foot
        count += 1
        if edge <= bottom:
            return count
        edge -= min(max(abs(edge - foot), least), most)


def _bins(cell: Cell, sigma: float, dt: float, bottom: float) -> tuple[Floats, Floats]:
    least, most = min(sigma / 24, -cell.y_reset / 500), -cell.y_reset / 30
    rows = np.empty((_march(cell, dt, bottom, least, most, np.empty((0, 2))), 2))
    _march(cell, dt, bottom, least, most, rows)
    return rows[::-1, 0].copy(), rows[::-1, 1].copy()


def _flow(edges: Floats, feet: Floats) -> _Flow:
    feet = np.clip(feet, edges[0], edges[-1])
    source = np.clip(np.searchsorted(edges, feet) - 1, 0, edges.size - 2)
    first = np.clip(source - 1, 0, edges.size - 4)
    nodes = edges[first[:, None] + np.arange(4)]
    weights = np.ones_like(nodes)
    for k, other in zip(*np.nonzero(~np.eye(4, dtype=bool)), strict=True):
        weights[:, k] *= (feet - nodes[:, other]) / (nodes[:, k] - nodes[:, other])
    return _Flow(source, first, weights)


def _diffusion(edges: Floats, spread: float) -> _Diffusion:
    """`spread` is the diffusion coefficient times the step, in mV²."""
    widths, centres = np.diff(edges), (edges[:-1] + edges[1:]) / 2
    # No flux at the bottom; the density is zero at threshold.
    coupling = np.append(0, _STAGE * spread / np.diff(np.append(centres, edges[-1])))
    return _Diffusion(widths, coupling, _pivots(widths, coupling))


def _return(cell: Cell, dt: float, edges: Floats) -> _Return:
    # Returning cells have, on average, already moved for half a step.
    y, centres = _carried(cell, cell.y_reset, dt / 2), (edges[:-1] + edges[1:]) / 2
    return _Return(cell.hold / dt, float(np.interp(y, centres, np.arange(centres.size))))


@kernel
def _pivots(widths: Floats, coupling: Floats) -> Floats:
    pivots, pivot = np.empty(widths.size), 0.0
    for k in range(widths.size):
        pivot = 1 / (widths[k] + coupling[k] + coupling[k + 1] - coupling[k] ** 2 * pivot)
        pivots[k] = pivot
    return pivots


@kernel
def _carry(flow: _Flow, shares: Floats, below: Floats) -> float:
    """Move the shares along the flow, and return the share that crossed threshold."""
    total = 0.0
    for k in range(shares.size):
        total += shares[k]
        below[k + 1] = total
    below[0], reached = 0.0, 0.0
    for edge in range(1, below.size):
        value, first, source = 0.0, flow.first[edge], flow.source[edge]
        for k in range(4):
            value += flow.weights[edge, k] * below[first + k]
        value = max(min(max(value, below[source]), below[source + 1]), reached)
        shares[edge - 1], reached = value - reached, value
    return total - reached


@kernel
def _implicit_stage(matrix: _Diffusion, shares: Floats, out: Floats) -> float:
    density = 0.0
    for k in range(shares.size):
        pivot = matrix.pivots[k]
        density = (shares[k] + _TRACE) * pivot + matrix.coupling[k] * pivot * density
        out[k] = density
    crossed, density = matrix.coupling[shares.size] * density, 0.0
    for k in range(shares.size - 1, -1, -1):
        density = out[k] + matrix.coupling[k + 1] * matrix.pivots[k] * density
        out[k] = density * matrix.widths[k]
    return crossed


@kernel
def _diffuse(matrix: _Diffusion, shares: Floats, work: Floats) -> float:
    """Take a step of diffusion, and return the share that crossed threshold."""
    reach = (1 - _STAGE) / _STAGE
    crossed = reach * _implicit_stage(matrix, shares, work)
    for k in range(shares.size):
        shares[k] += reach * (work[k] - shares[k])
    return crossed + _implicit_stage(matrix, shares, shares)


@kernel
def _advance(
    flow: _Flow, matrix: _Diffusion, back: _Return, shares: Floats, crossed: Floats, steps: Ints
) -> None:
    """Take the numbered `steps`, adding to the share that `crossed` in each."""
    work = np.empty(shares.size + 1)
    whole, lower = int(back.wait), min(int(back.landing), shares.size - 2)
    late = back.wait - whole
    for step in steps:
        crossed[step] += _carry(flow, shares, work)
        crossed[step + 1] = _diffuse(matrix, shares, work) / 2
        crossed[step] += crossed[step + 1]
        returning = (1 - late) * crossed[step - whole] + late * crossed[step - whole - 1]
        shares[lower] += (lower + 1 - back.landing) * returning
        shares[lower + 1] += (back.landing - lower) * returning


def evolve(
    start: SteadyState, cell: Cell, sigma: float, duration: float, frames: int, longest_step: float
) -> Evolution:
    """Follow cells from the steady state `start` under the input of `cell`, for `duration` ms.

    `sigma` is the noise in mV. The density is kept at the step and at `frames` later times.
    """
    per_frame = math.ceil(duration / frames / longest_step * (1 - 1e-9))
    dt = duration / frames / per_frame
    edges, feet = _bins(cell, sigma, dt, min(start.y[0], lowest_voltage(cell, sigma)))
    spread = sigma**2 / cell.tau * dt
    flow, matrix, back = _flow(edges, feet), _diffusion(edges, spread), _return(cell, dt, edges)
    whole = int(back.wait)
    past = whole + 1
    ends = past + per_frame * np.arange(frames + 1)
    crossed = np.full(ends[-1] + 1, start.rate / 1000 * dt)
    shares = np.tile(start.shares(edges), (frames + 1, 1))
    now, ahead = shares[0].copy(), np.zeros(frames + 1)
    crossed[past] = _diffuse(_diffusion(edges, spread / 2), now, np.empty(edges.size))
    for frame in range(1, frames + 1):
        checkpoint(frame / frames)
        _advance(flow, matrix, back, now, crossed, np.arange(ends[frame - 1], ends[frame]))
        shares[frame], ahead[frame] = now, crossed[ends[frame]]
    total = np.append(0, np.cumsum(crossed[:-1]))
    waiting = ahead + total[ends] - total[ends - whole] + back.wait % 1 * crossed[ends - past]
    time = (np.arange(total.size) - past) * dt + cell.latency
    return Evolution(time, total - np.interp(0, time, total), edges, shares, waiting, start.rate)

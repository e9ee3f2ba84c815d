"""The master equation of a phase that drifts and jumps, as a matrix.

    dρ/dt = -ω dρ/dθ + α (Pρ - ρ),   where P carries probability from θ to θ + kick Z(θ).

The method is upwind discontinuous Galerkin. P is taken in weak form, so the kick map is never
inverted and may fold. Unknown `TERMS * k + n` is Legendre coefficient n of piece k, times the
piece's width, which makes every `TERMS`-th unknown a probability.
"""

import math

import numpy as np

from phasesync_core.analysis.phase_density import NODES, TERMS, WEIGHTS
from phasesync_core.models.phase_model import INTERVALS, TURN
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel

_SPACING = TURN / INTERVALS
# One Gauss rule spans at most this many intervals of the PRC's table.
_LONGEST_SPAN = 256


def turning_points(jumps: Floats) -> Floats:
    """The phases between which the kick map is smooth enough for one Gauss rule, and monotonic."""
    rising = np.diff(jumps) > -_SPACING
    turns = np.flatnonzero(rising[1:] != rising[:-1]) + 1
    return np.union1d(turns, np.arange(0, INTERVALS + 1, _LONGEST_SPAN)).astype(float) * _SPACING


def generator(edges: Floats, jumps: Floats, turns: Floats, omega: float, rate: float) -> Floats:
    """The matrix on this mesh, in Fortran order. `jumps` is kick times Z at `PHASES`."""
    size = TERMS * (edges.size - 1)
    transposed = np.zeros((size, size))
    _add_drift(transposed, edges, omega, rate)
    _add_arrivals(transposed, edges, np.union1d(edges, turns), jumps, rate, np.empty((2, TERMS)))
    return transposed.T


@kernel
def _add_drift(transposed: Floats, edges: Floats, omega: float, rate: float) -> None:
    """Add the drift, and the loss of the cells that are kicked away."""
    pieces = edges.size - 1
    for piece in range(pieces):
        here, ahead = TERMS * piece, TERMS * ((piece + 1) % pieces)
        speed = omega / (edges[piece + 1] - edges[piece])
        for n in range(TERMS):
            transposed[here + n, here + n] -= rate
            for m in range(TERMS):
                within = 2.0 if m > n and (m - n) % 2 == 1 else 0.0
                transposed[here + n, here + m] += (2 * m + 1) * speed * (within - 1.0)
                transposed[here + n, ahead + m] += (2 * m + 1) * speed * (1 - 2 * (m % 2))


@kernel
def _landing(jumps: Floats, theta: float) -> float:
    """Where a kick at `theta` lands, not wrapped."""
    position = theta / _SPACING
    index = min(int(position), INTERVALS - 1)
    return theta + jumps[index] + (position - index) * (jumps[index + 1] - jumps[index])


@kernel
def _source(jumps: Floats, low: float, high: float, target: float) -> float:
    """The phase that lands on `target`, in a stretch over which the kick map is monotonic."""
    below, above = _landing(jumps, low) - target, _landing(jumps, high) - target
    while high - low > _SPACING / 8:
        middle = (low + high) / 2
        miss = _landing(jumps, middle) - target
        if (miss > 0) == (above > 0) and miss != 0:
            high, above = middle, miss
        else:
            low, below = middle, miss
    share = below / (below - above) if below != above else 0.0
    return low + (high - low) * min(max(share, 0.0), 1.0)


@kernel
def _piece_of(edges: Floats, theta: float) -> int:
    low, high = 0, edges.size - 1
    while high - low > 1:
        middle = (low + high) // 2
        if edges[middle] <= theta:
            low = middle
        else:
            high = middle
    return low


@kernel
def _legendre(out: Floats, theta: float, left: float, right: float) -> None:
    x = min(max(2 * (theta - left) / (right - left) - 1, -1.0), 1.0)
    out[0], out[1] = 1.0, x
    for n in range(1, TERMS - 1):
        out[n + 1] = ((2 * n + 1) * x * out[n] - n * out[n - 1]) * (1 / (n + 1))


@kernel
def _add_arrivals(
    transposed: Floats, edges: Floats, cuts: Floats, jumps: Floats, rate: float, work: Floats
) -> None:
    """Add αP. Each stretch between `cuts` is cut again wherever its image crosses an edge."""
    pieces = edges.size - 1
    leaving, arriving = work[0], work[1]
    for stretch in range(cuts.size - 1):
        start, end = cuts[stretch], cuts[stretch + 1]
        origin = _piece_of(edges, start)
        first, last = _landing(jumps, start), _landing(jumps, end)
        way = 1 if last >= first else -1
        laps = math.floor(first / TURN)
        target = _piece_of(edges, first - TURN * laps)
        while start < end:
            left, right = edges[target] + TURN * laps, edges[target + 1] + TURN * laps
            border = right if way > 0 else left
            stop = _source(jumps, start, end, border) if way * (last - border) > 0 else end
            scale = rate * (stop - start) / (2 * (edges[origin + 1] - edges[origin]))
            for node in range(NODES.size):
                theta = start + (stop - start) * (NODES[node] + 1) / 2
                _legendre(leaving, theta, edges[origin], edges[origin + 1])
                _legendre(arriving, _landing(jumps, theta), left, right)
                for n in range(TERMS):
                    weight = scale * WEIGHTS[node] * leaving[n]
                    for m in range(TERMS):
                        gain = weight * (2 * m + 1) * arriving[m]
                        transposed[TERMS * origin + n, TERMS * target + m] += gain
            start = stop
            laps += (target + way) // pieces
            target = (target + way) % pieces

"""Infinitesimal PRCs: the adjoint, which is the lasting advance, and that of the next spike."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.analysis.backward import (
    Unconverged,
    crossing_gradient,
    gradient_scales,
    switches,
)
from phasesync_core.analysis.cycle import Cycle
from phasesync_core.analysis.floquet import stretches
from phasesync_core.analysis.orbit import INSTANT
from phasesync_core.analysis.rest import jacobian
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.stepper import FIRED, HEADER, TIME
from phasesync_core.numerics.trajectory import Trajectory

_ALLOWED_ERROR = 3e-3


@dataclass(frozen=True, eq=False)
class Response:
    """The time by which a small input advances the cell, by phase in cycles.

    Where the curve jumps, phase 0 is just after the spike and phase 1 just before it. Divide by
    the period for cycles, and multiply that by 2π for radians.
    """

    cycle: Cycle
    # The smooth stretches, last first: when each begins and ends, and its path back from the end.
    pieces: tuple[tuple[float, float, Trajectory], ...]

    def gradient(self, phases: ArrayLike) -> Floats:
        """The advance per unit kick to each variable, in the last axis."""
        times = self.cycle.times(phases)
        out = np.full((*times.shape, len(self.cycle.scales)), np.nan)
        waiting = np.ones(times.shape, dtype=bool)
        for start, end, path in self.pieces:
            inside = waiting & (times >= start)
            out[inside] = path(end - times[inside])
            waiting &= ~inside
        return out

    def kick(self, phases: ArrayLike, variable: int | str = 0) -> Floats:
        """The advance per unit kick to one variable."""
        return self.gradient(phases)[..., self.cycle.model.index(variable)]

    def input(self, phases: ArrayLike) -> Floats:
        """The advance per unit area of a brief input current."""
        direction = self.cycle.model.input_direction(self.cycle.states(phases))
        return (self.gradient(phases) * direction).sum(axis=-1)

    def mesh(self, even: int = 512) -> Floats:
        """Phases from 0 to 1 that resolve the curve: even ones, and more where it is sharp."""
        steps = [end - path.trace(2)[0] for _, end, path in self.pieces]
        phases = np.clip(np.concatenate(steps) / self.cycle.period, 0.0, 1.0)
        # The curve may jump where a stretch begins, so both sides are wanted.
        before = [start / self.cycle.period - 1e-10 for start, _, _ in self.pieces[:-1]]
        return np.unique(np.concatenate([phases, before, np.linspace(0, 1, even + 1)]).round(12))

    @property
    def error(self) -> float:
        """How far Z·f strays from 1, relative to the size of its terms, on average over time."""
        cycle, record = self.cycle, self.cycle.path.record[self.cycle.resolved]
        slopes = cycle.model.derivative(record[:, HEADER : HEADER + len(cycle.scales)])
        terms = self.gradient(record[:, TIME] / cycle.period + 1e-15) * slopes
        errors = np.abs(terms.sum(axis=1) - 1) / np.maximum(np.abs(terms).sum(axis=1), 1.0)
        # A step that begins at a switch in the equations lies on neither side of it.
        lengths = np.diff(record[:, TIME], append=cycle.period)
        weights = np.minimum(lengths, np.roll(lengths, 1))
        for switch in switches(cycle):
            weights[np.abs(record[:, TIME] - switch) < 2e-3 * cycle.period] = 0.0
        return float(np.average(errors, weights=weights + 1e-300))


def adjoint(cycle: Cycle) -> Response:
    """The lasting advance: the periodic solution of the adjoint equation with Z·f = 1.

    Raises `NoAnswer` rather than return a curve that is not periodic or not normalised.
    """
    response, returned = _carry_back(cycle, cycle.floquet.gradient)
    sizes = gradient_scales(cycle) + np.abs(response.gradient(np.arange(16) / 16)).max(axis=0)
    if not (np.abs(returned - cycle.floquet.gradient) < _ALLOWED_ERROR * sizes)[
        cycle.floquet.free
    ].all():
        raise Unconverged(cycle.period)
    return response


def next_spike_prc(cycle: Cycle) -> Response:
    """The advance of the next spike alone. Slow variables may give much of it back later."""
    return _carry_back(cycle, None)[0]


def _carry_back(cycle: Cycle, lasting: Floats | None) -> tuple[Response, Floats]:
    """Carry back the lasting gradient from the end, or else that of each spike from its time."""
    pieces = []
    gradient = np.zeros(len(cycle.scales)) if lasting is None else lasting
    for stretch, jump in stretches(cycle):
        if lasting is None and np.abs(cycle.spikes - stretch.end).min() <= INSTANT * cycle.period:
            gradient = _spike_gradient(cycle, stretch)
        elif jump is not None:
            gradient = gradient @ jump
        rows, path = cycle.floquet.carrier(cycle, stretch, gradient[None], True)
        assert path is not None
        gradient = rows[0]
        pieces.append((float(stretch.record[0, TIME]), stretch.end, path))
    response = Response(cycle, tuple(pieces))
    if not response.error < _ALLOWED_ERROR:
        raise Unconverged(cycle.period)
    return response, gradient


def _spike_gradient(cycle: Cycle, stretch: Trajectory) -> Floats:
    """The gradient of the advance of the spike that ends this stretch, at the spike itself."""
    model, state, spike = cycle.model, stretch.last, cycle.model.spike
    assert spike is not None
    if spike.kind == "reset":
        bits = int(stretch.record[-1, FIRED])
        fired = [k for k in range(bits.bit_length()) if bits >> k & 1]
        return crossing_gradient(cycle, state, fired)[1]
    normals = jacobian(model, state, cycle.scales) if spike.kind == "peak" else np.eye(len(state))
    return normals[spike.index] / (normals[spike.index] @ model.derivative(state))

"""The exact steady density of a phase model under Poisson kicks, and how it is approached."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import eig, lapack

from phasesync_core.analysis.jump_operator import generator, turning_points
from phasesync_core.analysis.phase_density import (
    AT_NODES,
    FLAT,
    TERMS,
    PhaseDensity,
    moment_weights,
)
from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.models.phase_model import INTERVALS, TURN, PhaseModel
from phasesync_core.numerics.arrays import Complexes, Floats, Ints

_FIRST_MESH = np.linspace(0.0, TURN, 17)
_MOST_PIECES = 320
_MOST_LAPS = 20
# Where the kick map folds the density has cusps, which no mesh resolves; refinement ends here.
_NARROWEST = TURN / INTERVALS / 64
_WORST_ACCEPTED = 0.02
# The top of the density is held to a tighter tolerance, since its place is ill-conditioned.
_TOP, _TIGHTER = 0.97, 30.0
# A mode far larger than the order parameter cancels against others, and is ill-conditioned.
_LARGEST_AMPLITUDE = 300.0
_KRYLOV_SIZES = (20, 40, 80)
_AT_LEFT_EDGE = (-1.0) ** np.arange(TERMS)


class Mode(NamedTuple):
    """The slowest mode, and its part in the complex order parameter after a uniform start."""

    eigenvalue: complex
    forward: complex
    backward: complex

    @property
    def period(self) -> float:
        """Infinite if the mode does not oscillate."""
        return TURN / self.eigenvalue.imag if self.eigenvalue.imag > 0 else math.inf

    @property
    def decay_time(self) -> float:
        """Infinite if the mode does not decay."""
        decays = -self.eigenvalue.real > 1e-10 * abs(self.eigenvalue)
        return -1 / self.eigenvalue.real if decays else math.inf

    def __call__(self, times: ArrayLike) -> Complexes:
        """What the mode adds to the steady `moment` at these times."""
        wave = np.exp(self.eigenvalue * np.asarray(times))
        return self.forward * wave + self.backward * wave.conj()


@dataclass(frozen=True, eq=False)
class SteadyState:
    """The steady density, with `error` estimating its worst error as a share of its range.

    `rate` is the net number of cycles a cell completes per unit of time.
    """

    density: PhaseDensity
    rate: float
    error: float
    _factors: tuple[Floats, Ints]

    def slowest_mode(self) -> Mode:
        """The eigenvalue with the largest real part among those nearest to zero.

        Arnoldi's method on the inverse needs only the factors that gave the density.
        """
        edges = self.density.edges
        start = -self.density.series * np.diff(edges)[:, None]
        start[:, 0] += np.diff(edges) / TURN
        size = float(np.linalg.norm(start))
        if size < FLAT:
            # The start is already steady, so the mode is absent from it and needs a nudge.
            start[:, 0], size = np.diff(np.sin(edges)), 0.0
        readout = (moment_weights(edges) / np.diff(edges)[:, None]).ravel()
        for steps in _KRYLOV_SIZES:
            basis, projected = self._arnoldi(start.ravel(), min(steps, start.size - 2))
            if mode := _slowest_ritz_mode(projected, size * (basis @ readout)):
                if abs(mode.forward) > _LARGEST_AMPLITUDE:
                    raise NoAnswer("The cells are trapped at once: no single mode describes that.")
                return mode
        raise NoAnswer("The slowest mode of the density did not converge.")

    def _arnoldi(self, start: Floats, steps: int) -> tuple[Floats, Floats]:
        basis, projected = np.zeros((steps + 1, start.size)), np.zeros((steps + 1, steps))
        basis[0] = start / np.linalg.norm(start)
        for step in range(steps):
            image = _solve(self._factors, basis[step], total=0.0)
            for _ in range(2):
                overlaps = basis[: step + 1] @ image
                image -= overlaps @ basis[: step + 1]
                projected[: step + 1, step] += overlaps
            projected[step + 1, step] = math.sqrt(image @ image)
            if projected[step + 1, step] < 1e-13 * abs(projected).max():
                return basis[: step + 1], projected[: step + 2, : step + 1]
            basis[step + 1] = image / projected[step + 1, step]
        return basis[:steps], projected


def _slowest_ritz_mode(projected: Floats, readout: Complexes) -> Mode | None:
    inverses, vectors = eig(projected[:-1], check_finite=False)
    converged = projected[-1, -1] * abs(vectors[-1]) < 1e-7 * abs(inverses)
    if not converged[abs(inverses).argmax()]:
        return None
    values = 1 / inverses
    # Of modes that decay equally slowly, as when nothing decays, take the lowest frequency.
    slowness = np.where(converged & (values.imag >= 0), values.real - 1e-6 * abs(values), -np.inf)
    best = int(slowness.argmax())
    shape = vectors[:, best] * np.linalg.solve(vectors, np.eye(len(vectors))[0])[best]
    backward = readout @ shape.conj() if values[best].imag > 0 else 0.0
    return Mode(complex(values[best]), complex(readout @ shape), complex(backward))


def steady_state(
    model: PhaseModel, input_rate: float, kick: float, tolerance: float = 3e-4
) -> SteadyState:
    """Solve for cells that each get `input_rate` kicks of size `kick` per unit of time.

    A kick takes θ to θ + kick Z(θ), modulo 2π. The density is continuous but its polynomials need
    not meet, so pieces are split until each gap is below `tolerance` times the density's range.
    """
    if not (0 <= input_rate < math.inf and math.isfinite(kick)):
        raise InputError("The input rate must be zero or more, and it and the kick finite.")
    jumps = kick * model.prc
    if abs(jumps).max() > _MOST_LAPS * TURN:
        raise NoAnswer(f"One kick moves the phase by over {_MOST_LAPS} cycles: use a smaller one.")
    turns, edges = turning_points(jumps), _FIRST_MESH
    while True:
        density, factors = _solve_on(edges, generator(edges, jumps, turns, model.omega, input_rate))
        errors, tightness = _errors(density)
        finer = _refined(edges, errors * tightness / tolerance)
        if finer.size == edges.size:
            break
        edges = finer
    # A cusp or a jump is now confined to a narrowest piece, whose mean is right but whose
    # polynomial would overshoot.
    singular = (errors > tolerance) & (np.diff(edges) < 1.5 * _NARROWEST)
    density.series[singular, 1:] = 0.0
    error = float(errors[~singular].max())
    if not error < _WORST_ACCEPTED:
        raise NoAnswer("The steady density is too sharp to resolve: use weaker or rarer kicks.")
    rate = (model.omega + input_rate * kick * density.mean_of(model)) / TURN
    return SteadyState(density, rate, error, factors)


def _solve_on(edges: Floats, matrix: Floats) -> tuple[PhaseDensity, tuple[Floats, Ints]]:
    # Probability is conserved, so the first equation is redundant and can fix the total instead.
    matrix[0] = 0.0
    matrix[0, ::TERMS] = 1.0
    lu, pivots, _ = lapack.dgetrf(matrix, overwrite_a=True)
    unknowns = _solve((lu, pivots), np.zeros(len(matrix)), total=1.0)
    if not np.isfinite(unknowns).all():
        raise NoAnswer("The cells have no single steady density under this input.")
    return PhaseDensity(edges, unknowns.reshape(-1, TERMS) / np.diff(edges)[:, None]), (lu, pivots)


def _solve(factors: tuple[Floats, Ints], change: Floats, total: float) -> Floats:
    """The density of this total probability whose rate of change is `change`."""
    known = change.copy()
    known[0] = total
    return lapack.dgetrs(*factors, known, overwrite_b=True)[0]


def _errors(density: PhaseDensity) -> tuple[Floats, Floats]:
    """Each piece's gap at its upstream edge over the density's range, and how much it matters."""
    values = density.series @ AT_NODES.T
    span = max(float(np.ptp(values)), 1e4 * FLAT)
    gaps = abs(density.series @ _AT_LEFT_EDGE - np.roll(density.series.sum(axis=1), 1))
    # A gap can vanish by chance, but hardly together with the last term.
    errors = np.maximum(gaps, abs(density.series[:, -1]) / 8) / span
    return errors, np.where(values.max(axis=1) > values.min() + _TOP * span, _TIGHTER, 1.0)


def _refined(edges: Floats, excess: Floats) -> Floats:
    """Halve the pieces whose error is in excess, and quarter those far in excess.

    As the limit on pieces nears, only the worst are split.
    """
    widths = np.diff(edges)
    excess = np.where(widths > 1.5 * _NARROWEST, excess, 0.0)
    room = (_MOST_PIECES - widths.size) // 6
    if room < 4:
        return edges
    halve = excess > (max(1.0, np.sort(excess)[-room]) if room < excess.size else 1.0)
    quarter = halve & (excess > 30) & (widths > 3 * _NARROWEST)
    cuts = [(halve, 0.5), (quarter, 0.25), (quarter, 0.75)]
    added = [(edges[:-1] + share * widths)[chosen] for chosen, share in cuts]
    return np.sort(np.concatenate([edges, *added]))

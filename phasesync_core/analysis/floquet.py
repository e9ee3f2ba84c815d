"""The linearised return around an orbit: Floquet multipliers and the gradient of phase."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from phasesync_core.analysis.backward import (
    Carrier,
    Unconverged,
    gradient_scales,
    saltation,
)
from phasesync_core.analysis.orbit import Orbit
from phasesync_core.numerics.arrays import Bools, Complexes, Floats
from phasesync_core.numerics.stepper import FIRED, TIME
from phasesync_core.numerics.trajectory import Trajectory

# A multiplier this near to 1 cannot be told from it.
NEUTRAL = 1e-5


@dataclass(frozen=True, eq=False)
class Floquet:
    """`multipliers` begin with the one along the orbit, whose distance from 1 is an error.

    The others follow, largest first. `gradient` is that of the lasting advance at phase 0.
    """

    multipliers: Complexes
    gradient: Floats
    free: Bools  # the variables that can change at all
    carrier: Carrier


def stretches(orbit: Orbit) -> Iterator[tuple[Trajectory, Floats | None]]:
    """The orbit between its spikes and resets, last first, each with the jump that ends it."""
    record = orbit.path.record
    after_spikes = np.searchsorted(record[:, TIME], orbit.spikes[:-1])
    after_spikes = after_spikes[orbit.resolved[after_spikes]]
    cuts = sorted({0, len(record), *after_spikes, *(orbit.path.resets + 1)})
    for first, last in zip(cuts[-2::-1], cuts[:0:-1], strict=True):
        whole, bits = Trajectory(record[first:last]), int(record[last - 1, FIRED])
        stretch = Trajectory(whole.record[orbit.resolved[first:last]])
        stretch.record[-1, FIRED] = bits
        yield stretch, saltation(orbit, stretch.last, whole.last, bits) if bits else None


def floquet(orbit: Orbit, carrier: Carrier) -> Floquet:
    """Linearise one turn of the orbit."""
    units = gradient_scales(orbit)
    rows = np.diag(units)
    for stretch, jump in stretches(orbit):
        rows, _ = carrier(orbit, stretch, rows if jump is None else rows @ jump, False)
    if not np.isfinite(rows).all():
        raise Unconverged
    motion = orbit.model.derivative(orbit.start) * units
    # A variable that never changes is a parameter in disguise, and has no multiplier.
    free = (motion != 0) | (np.abs(rows / units - np.eye(len(units))).max(axis=1) > 1e-12)
    multipliers, gradient = _deflated((rows / units)[np.ix_(free, free)], motion[free])
    whole = np.zeros(len(units))
    whole[free] = gradient * units[free]
    return Floquet(multipliers, whole, free, carrier)


def _deflated(monodromy: Floats, motion: Floats) -> tuple[Complexes, Floats]:
    """The eigenvalues, and the left eigenvector for that of the motion, scaled against it."""
    # In a basis that begins with the motion, the matrix is block triangular.
    basis, _ = np.linalg.qr(motion[:, None], mode="complete")
    turned = basis.T @ monodromy @ basis
    across = turned[1:, 1:]
    others = np.linalg.eigvals(across).astype(complex)
    rest = np.zeros(len(across))
    if not (np.abs(others - 1) < NEUTRAL).any():
        rest = np.linalg.solve(np.eye(len(across)) - across.T, turned[0, 1:])
    gradient = basis @ np.append(1.0, rest)
    gradient /= gradient @ motion
    along = gradient @ monodromy @ motion
    return np.append(along, others[np.argsort(-np.abs(others), kind="stable")]), gradient

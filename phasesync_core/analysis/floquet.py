"""The linearised return around an orbit: Floquet multipliers and the gradient of phase."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from phasesync_core.analysis.backward import (
    Carrier,
    by_adjoint_equation,
    by_short_flows,
    gradient_scales,
    saltation,
    unconverged,
)
from phasesync_core.analysis.orbit import Orbit
from phasesync_core.errors import NoAnswer
from phasesync_core.numerics.arrays import Complexes, Floats
from phasesync_core.numerics.stepper import FIRED, TIME
from phasesync_core.numerics.trajectory import Trajectory


@dataclass(frozen=True, eq=False)
class Floquet:
    """`multipliers` begin with the one along the orbit, whose distance from 1 is an error.

    The others follow, largest first. `gradient` is that of the lasting advance at phase 0.
    """

    multipliers: Complexes
    gradient: Floats
    carrier: Carrier


def stretches(orbit: Orbit) -> Iterator[tuple[Trajectory, Floats | None]]:
    """The orbit between its spikes and resets, last first, each with the jump that ends it."""
    record = orbit.path.record
    after_spikes = np.searchsorted(record[:, TIME], orbit.spikes[:-1])
    cuts = sorted({0, len(record), *after_spikes, *(orbit.path.resets + 1)})
    for first, last in zip(cuts[-2::-1], cuts[:0:-1], strict=True):
        stretch, bits = Trajectory(record[first:last]), int(record[last - 1, FIRED])
        yield stretch, saltation(orbit, stretch.last, bits) if bits else None


def floquet(orbit: Orbit) -> Floquet:
    """Linearise the orbit. The motion along it must come back unchanged, or nothing is returned."""
    for carrier, allowed in ((by_adjoint_equation, 1e-4), (by_short_flows, 2e-3)):
        try:
            found = _floquet(orbit, carrier)
        except (NoAnswer, np.linalg.LinAlgError):
            continue
        if abs(found.multipliers[0] - 1) < allowed * max(1.0, np.abs(found.multipliers).max()):
            return found
    raise unconverged()


def _floquet(orbit: Orbit, carrier: Carrier) -> Floquet:
    units = gradient_scales(orbit)
    rows = np.diag(units)
    for stretch, jump in stretches(orbit):
        rows, _ = carrier(orbit, stretch, rows if jump is None else rows @ jump, False)
    monodromy, motion = rows / units, orbit.model.derivative(orbit.start) * units
    # In a basis that begins with the motion, the matrix is block triangular.
    basis, _ = np.linalg.qr(motion[:, None], mode="complete")
    turned = basis.T @ monodromy @ basis
    across = turned[1:, 1:]
    others = np.linalg.eigvals(across).astype(complex)
    rest = np.linalg.lstsq(np.eye(len(across)) - across.T, turned[0, 1:], rcond=None)[0]
    gradient = basis @ np.append(1.0, rest)
    along = gradient @ monodromy @ motion / (gradient @ motion)
    multipliers = np.append(along, others[np.argsort(-np.abs(others), kind="stable")])
    return Floquet(multipliers, gradient * units / (gradient @ motion), carrier)

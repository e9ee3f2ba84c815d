"""Find the stable limit cycle of a model, or say in words why there is none."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from phasesync_core.analysis.backward import (
    Carrier,
    Unconverged,
    by_adjoint_equation,
    by_short_flows,
    switches,
)
from phasesync_core.analysis.floquet import NEUTRAL, Floquet, floquet
from phasesync_core.analysis.orbit import Guess, Orbit, close_orbit, trace_orbit
from phasesync_core.analysis.settling import guesses
from phasesync_core.analysis.survey import check_autonomous
from phasesync_core.errors import NoAnswer
from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Complexes
from phasesync_core.simulation.cell import TOLERANCE

# Ways to linearise an orbit, cheapest first: the tolerance of the orbit, the carrier, and how far
# the multiplier along the orbit may then be from 1.
_METHODS: tuple[tuple[float, Carrier, float], ...] = (
    (TOLERANCE, by_adjoint_equation, 1e-4),
    (1e-12, partial(by_adjoint_equation, tolerance=1e-11), 1e-4),
    (1e-11, by_short_flows, 2e-3),
)


@dataclass(frozen=True, eq=False)
class Cycle(Orbit):
    """A stable limit cycle. Its `model` always has a spike, which is phase 0."""

    floquet: Floquet

    @property
    def multipliers(self) -> Complexes:
        """The Floquet multipliers: the trivial one, as computed, and the rest by size."""
        return self.floquet.multipliers

    @property
    def contraction(self) -> float:
        """The share of the slowest disturbance that is left after one period."""
        return float(np.abs(self.multipliers[1:]).max(initial=0.0))


def find_cycle(model: Model, near: Cycle | None = None, patient: bool = True) -> Cycle:
    """The cycle that the model reaches from its start, or the one that continues `near`.

    Raises `NoAnswer` for rest, blow-up, chaos and a search that does not converge. Unless
    `patient`, it gives up after about a hundred spikes instead of two thousand.

    >>> from phasesync_core.models.hodgkin_huxley import HODGKIN_HUXLEY
    >>> round(find_cycle(HODGKIN_HUXLEY).period, 4)
    14.6383
    """
    check_autonomous(model, model.start[None])
    if near is not None and (cycle := continue_cycle(model, near)):
        return cycle
    for spiking, guess, budget in guesses(model, patient=patient):
        closed = close_orbit(spiking, guess, 5 * guess.period, budget)
        try:
            if closed and (cycle := stable_cycle(spiking, closed)):
                return cycle
        except Unconverged:
            if model.spike or not spiking.spike or spiking.spike.kind != "peak":
                raise
            # A peak at which the equations switch is no place to linearise from.
            rising = replace(spiking, spike=replace(spiking.spike, kind="crossing"))
            return find_cycle(rising, patient=patient)
    raise AssertionError("The guesses end by raising.")


def continue_cycle(model: Model, near: Cycle) -> Cycle | None:
    """The stable cycle beside that of a slightly different model, if there is one."""
    if model.spike is None:
        model = replace(model, spike=near.model.spike, variables=near.model.variables)
    closed = close_orbit(model, near.guess, 20 * near.period, 2000 + 10 * len(near.path.record))
    return stable_cycle(model, closed) if closed else None


def stable_cycle(model: Model, closed: Guess) -> Cycle | None:
    """The cycle through a closed guess; None if it repels."""
    if (cycle := _linearised(model, closed)) is None:
        return None
    if abs(cycle.contraction - 1) < NEUTRAL:
        raise NoAnswer(
            f"The model repeats with period {cycle.period:.6g}, but nearby orbits are not drawn "
            "to this one (a second Floquet multiplier has size 1), so a kick has no lasting "
            "phase shift. A conserved quantity does this."
        )
    return cycle if cycle.contraction < 1 else None


def _linearised(model: Model, closed: Guess) -> Cycle | None:
    """The orbit with its multipliers. The motion along it must come back unchanged."""
    for tolerance, carrier, allowed in _METHODS:
        if (orbit := trace_orbit(model, closed, tolerance)) is None:
            return None
        check_autonomous(model, orbit.states(np.arange(7) / 7))
        if carrier is not by_short_flows and len(switches(orbit)):
            continue
        try:
            found = floquet(orbit, carrier)
        except NoAnswer:
            continue
        if abs(found.multipliers[0] - 1) < allowed * max(1.0, np.abs(found.multipliers).max()):
            return Cycle(model, orbit.start, orbit.spikes, orbit.path, orbit.scales, found)
    if orbit and _stalls(orbit):
        raise NoAnswer(
            "The model comes to rest on its threshold, as nearly as can be told. It is at the very "
            "onset of firing, where the period grows without bound."
        )
    raise Unconverged(closed.period)


def _stalls(orbit: Orbit) -> bool:
    """Whether the orbit creeps to its reset so slowly that rounding decides when it fires."""
    speeds = np.abs(orbit.model.derivative(orbit.path.last)) * orbit.period / orbit.scales
    return orbit.model.resets is not None and bool(speeds.max() < 1e-8)

"""Two cells joined by a gap junction, from spike to spike. It does not use the return map."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel


@kernel
def _coast(v1: float, v2: float, t: float, g: float, leak: float) -> tuple[float, float]:
    """Both potentials after a time t without spikes."""
    charge = -math.expm1(-leak * t) / leak if leak > 1e-100 else t
    mean = charge + (v1 + v2) / 2 * math.exp(-leak * t)
    half = (v2 - v1) / 2 * math.exp(-(leak + 2 * g) * t)
    return mean - half, mean + half


@kernel
def _time_to_threshold(v1: float, v2: float, g: float, leak: float) -> float:
    """By bisection: the higher cell may dip at first, but it crosses threshold only once."""
    early, late = 0.0, 1 / (1 - leak)
    if max(v1, v2) >= 1:
        return 0.0
    for _ in range(56):
        middle = (early + late) / 2
        if max(_coast(v1, v2, middle, g, leak)) >= 1:
            late = middle
        else:
            early = middle
    return late


@kernel
def _fill_events(events: Floats, g: float, beta: float, leak: float) -> None:
    """Each row is a time and both potentials just after it; row 0 is the start."""
    for k in range(1, events.shape[0]):
        now, v1, v2 = events[k - 1, 0], events[k - 1, 1], events[k - 1, 2]
        wait = _time_to_threshold(v1, v2, g, leak)
        other = min(_coast(v1, v2, wait, g, leak)) + g * beta
        if other >= 1 or v1 == v2 or wait == 0:
            other = 0.0
        events[k, 0] = now + wait
        events[k, 1], events[k, 2] = (other, 0.0) if v2 > v1 else (0.0, other)


@dataclass(frozen=True)
class GapRun:
    """`potentials[k]` holds both cells just after the spike at `times[k]`; a cell at 0 has fired.

    The first row is the start. A cell lifted to threshold fires at once and sends no kick back.
    """

    g: float
    leak: float
    times: Floats
    potentials: Floats

    @property
    def u(self) -> Floats:
        """The potential of the cell that did not fire: 0 once they fire together."""
        return self.potentials.max(axis=1)

    def at(self, times: Floats, side: str = "right") -> Floats:
        """Both potentials at these times; at a spike, just after it unless `side` is "left"."""
        found = np.searchsorted(self.times, times, side="left" if side == "left" else "right")
        last = np.maximum(found - 1, 0)
        t, (v1, v2) = times - self.times[last], self.potentials[last].T
        mean = t * exprel(-self.leak * t) + (v1 + v2) / 2 * np.exp(-self.leak * t)
        half = (v2 - v1) / 2 * np.exp(-(self.leak + 2 * self.g) * t)
        return np.c_[mean - half, mean + half]

    def trace(self, start: float, stop: float, points: int = 400) -> tuple[Floats, Floats]:
        """Times and both potentials, with both sides of every jump."""
        spikes = self.times[1:][(self.times[1:] >= start) & (self.times[1:] <= stop)]
        later = np.r_[spikes, np.linspace(start, stop, points)]
        times = np.r_[spikes, later]
        order = np.argsort(times, kind="stable")
        return times[order], np.r_[self.at(spikes, "left"), self.at(later)][order]

    def phases(self, times: Floats) -> Floats:
        """Each cell's share of the way from its last spike to its next, in radians."""
        phases = np.empty((2, times.size))
        for cell, potentials in enumerate(self.potentials.T):
            knots = (potentials == 0) | (np.arange(potentials.size) == 0)
            turns = np.arange(knots.sum(), dtype=float)
            turns[0] = potentials[0]
            phases[cell] = 2 * np.pi * (np.interp(times, self.times[knots], turns) % 1)
        return phases


def simulate_gap_pair(g: float, beta: float, leak: float, u0: float, spikes: int) -> GapRun:
    """Start with cell 1 at reset and cell 2 at u0, and run for `spikes` firing events."""
    events = np.zeros((spikes + 1, 3))
    events[0, 2] = u0
    _fill_events(events, float(g), float(beta), float(leak))
    return GapRun(g, leak, events[:, 0], events[:, 1:])

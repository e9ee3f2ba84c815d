"""Networks of Kim's cells, run exactly from event to event. Time is dimensionless."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.numerics.arrays import Floats, Ints
from phasesync_core.numerics.progress import checkpoint
from phasesync_core.simulation import pulse_events as events
from phasesync_core.simulation.pulse_cell import PulseCell
from phasesync_core.simulation.pulse_events import Wiring

# Some tens of milliseconds of work between checkpoints.
_PULSES_A_TURN = 1_000_000


@dataclass(frozen=True, eq=False)
class Network:
    """Cells that send each other pulses after one `delay`.

    `jump` is what all of a cell's inputs add up to, shared equally among them; it is negative for
    inhibition. `slowness` stretches each cell's rise time.
    """

    cell: PulseCell
    wiring: Wiring
    delay: float
    jump: float
    slowness: Floats

    @property
    def periods(self) -> Floats:
        return self.cell.refractory + self.cell.rise * self.slowness


@dataclass(frozen=True, eq=False)
class NetworkRun:
    """The spikes in order of time, and the state at the sample times that the run reached.

    Attributes:
        waits: `waits[k, i]` is how long after `sampled[k]` cell i would fire if left alone.
        pulses: How many were delivered, which the cost is proportional to.
        stopped_at: When the run met its limit of spikes; None if it ran to its end.
    """

    network: Network
    first_waits: Floats
    times: Floats
    cells: Ints
    sampled: Floats
    waits: Floats
    pulses: int
    stopped_at: float | None

    def spikes_of(self, cell: int) -> Floats:
        return self.times[self.cells == cell]

    @property
    def phases(self) -> Floats:
        """In radians at each sample; a cell below reset counts as being at 0."""
        return 2 * np.pi * np.maximum(1 - self.waits / self.network.periods, 0)

    @property
    def potentials(self) -> Floats:
        """At each sample."""
        cell, slowness = self.network.cell, self.network.slowness
        x = cell.potential(cell.period - self.waits / slowness)
        for i in range(x.shape[1]):
            spikes = np.r_[self.first_waits[i] - self.network.periods[i], self.spikes_of(i)]
            last = spikes[np.maximum(np.searchsorted(spikes, self.sampled, "right") - 1, 0)]
            x[self.sampled < last + cell.refractory, i] = 0
        return x


def simulate_network(
    network: Network, waits: ArrayLike, duration: float, spike_limit: int, at: ArrayLike = ()
) -> NetworkRun:
    """Run from cells that are due to fire after `waits`, sampling at the rising times `at`."""
    wiring = network.wiring
    state = events.new_state(network.cell, wiring, network.slowness, spike_limit)
    inputs = np.maximum(np.bincount(wiring.targets, minlength=wiring.cells), 1)
    state.push[:] = network.jump / inputs / (network.cell.c - 1)
    first_waits = np.array(waits, dtype=float)
    events.restart(state, first_waits)
    stops = np.append(np.asarray(at, dtype=float), duration)
    due = np.empty((stops.size, wiring.cells))
    done, status = 0, events.PAUSED
    while status == events.PAUSED:
        budget = int(state.counts[events.PULSES]) + _PULSES_A_TURN
        done, status = events.sample(state, float(network.delay), stops, due, done, budget)
        if status == events.PAUSED:
            checkpoint(min(state.due[1] / duration, 1.0))
    fired, done = state.counts[events.FIRED], min(done, stops.size - 1)
    return NetworkRun(
        network,
        first_waits,
        times=state.spike_times[:fired].copy(),
        cells=state.spike_cells[:fired].copy(),
        sampled=stops[:done],
        waits=due[:done] - stops[:done, None],
        pulses=int(state.counts[events.PULSES]),
        stopped_at=float(state.spike_times[fired - 1]) if status == events.FULL else None,
    )

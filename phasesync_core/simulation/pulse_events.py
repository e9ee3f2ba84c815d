"""The exact event loop for cells coupled by delayed pulses.

Each instant is handled in two steps, repeated until nothing is left at that time:

1. Every cell at threshold fires and resets; any overshoot is discarded.
2. The pulses that arrive are counted for each target and applied as one jump. A cell that has
   fired at this instant, or is refractory, ignores them.

So nothing depends on the order of the cells. All pulses share one delay, which makes the log of
spikes its own queue: the pulses in flight are the spikes not yet delivered, and the only limit
is the length of the log.
"""

import math
from typing import NamedTuple

import numpy as np

from phasesync_core.numerics.arrays import Floats, Ints
from phasesync_core.numerics.jit import kernel
from phasesync_core.simulation.pulse_cell import TIE, PulseCell

# Positions in `State.counts`.
FIRED, DELIVERED, PULSES = 0, 1, 2
# Why `advance` returned.
ARRIVED, PAUSED, FULL = 0, 1, 2


class Wiring(NamedTuple):
    """Cell k sends pulses to `targets[offsets[k]:offsets[k + 1]]`."""

    offsets: Ints
    targets: Ints

    @property
    def cells(self) -> int:
        return self.offsets.size - 1


class State(NamedTuple):
    """A network in mid-run. A cell's state is the time at which it is due to fire.

    Attributes:
        due: A tournament tree: cell k's time is at `due.size // 2 + k`, and the earliest at 1.
        rise: Each cell's time from reset to threshold.
        tau: Each cell's rate of relaxation.
        push: Each cell's jump for one pulse, in units of c - 1.
        deaf_until: When each cell's refractory time ends.
        arrivals: Scratch: the pulses that reach each cell at this instant.
        reached: Scratch: the cells that any reach.
    """

    offsets: Ints
    targets: Ints
    refractory: float
    floor: bool
    due: Floats
    rise: Floats
    tau: Floats
    push: Floats
    deaf_until: Floats
    arrivals: Ints
    reached: Ints
    spike_times: Floats
    spike_cells: Ints
    counts: Ints


def new_state(cell: PulseCell, wiring: Wiring, slowness: Floats, spike_limit: int) -> State:
    """Room for a run. `slowness` stretches each cell's rise time. Call `restart` next."""
    n = wiring.cells
    return State(
        wiring.offsets,
        wiring.targets,
        float(cell.refractory),
        bool(cell.floor),
        due=np.full(2 << (n - 1).bit_length(), np.inf),
        rise=cell.rise * slowness,
        tau=cell.tau / slowness,
        push=np.zeros(n),
        deaf_until=np.zeros(n),
        arrivals=np.zeros(n, np.int64),
        reached=np.zeros(n, np.int64),
        spike_times=np.empty(spike_limit),
        spike_cells=np.empty(spike_limit, np.int64),
        counts=np.zeros(3, np.int64),
    )


@kernel(inline="always")
def _reschedule(due: Floats, cell: int, time: float) -> None:
    node = due.size // 2 + cell
    while node > 0 and due[node] != time:
        due[node] = time
        time = min(time, due[node ^ 1])
        node >>= 1


@kernel
def restart(state: State, waits: Floats) -> None:
    """Begin at time 0 with no pulse in flight, each cell due to fire after its wait."""
    state.counts[FIRED] = state.counts[DELIVERED] = state.counts[PULSES] = 0
    for cell in range(waits.size):
        _reschedule(state.due, cell, waits[cell])
        state.deaf_until[cell] = waits[cell] - state.rise[cell]


# One loop on local arrays: as separate kernels the steps spend most of their time on refcounts.
@kernel
def advance(state: State, delay: float, until: float, pulse_budget: int) -> int:
    """Handle every instant up to `until`, or pause once `pulse_budget` pulses are counted."""
    offsets, targets, refractory, floor, due, rise, tau, push = state[:8]
    deaf_until, arrivals, reached, times, cells, counts = state[8:]
    fired, delivered, pulses = counts[FIRED], counts[DELIVERED], counts[PULSES]
    leaves, status = due.size // 2, ARRIVED
    while status == ARRIVED:
        now = min(due[1], times[delivered] + delay) if delivered < fired else due[1]
        if now > until:
            break
        if pulses >= pulse_budget:
            status = PAUSED
            break
        while due[1] <= now + TIE:
            if fired == times.size:
                status = FULL
                break
            node = 1
            while node < leaves:
                node = 2 * node + (due[2 * node + 1] < due[2 * node])
            cell = node - leaves
            times[fired], cells[fired] = now, cell
            fired += 1
            deaf_until[cell] = now + refractory
            _reschedule(due, cell, now + refractory + rise[cell])
        hit = 0
        while delivered < fired and times[delivered] + delay <= now + TIE:
            first, last = offsets[cells[delivered]], offsets[cells[delivered] + 1]
            for link in range(first, last):
                cell = targets[link]
                if arrivals[cell] == 0:
                    reached[hit] = cell
                    hit += 1
                arrivals[cell] += 1
            pulses += last - first
            delivered += 1
        for k in range(hit):
            cell = reached[k]
            if now > deaf_until[cell] + TIE:
                # (c - x)/(c - 1), which is 1 at threshold.
                gap = math.exp(tau[cell] * (due[leaves + cell] - now)) - arrivals[cell] * push[cell]
                wait = math.log(gap) / tau[cell] if gap > 1 else 0.0
                _reschedule(due, cell, now + (min(wait, rise[cell]) if floor else wait))
            arrivals[cell] = 0
    counts[FIRED], counts[DELIVERED], counts[PULSES] = fired, delivered, pulses
    return status


@kernel
def sample(
    state: State, delay: float, at: Floats, out: Floats, done: int, pulse_budget: int
) -> tuple[int, int]:
    """Fill the rows of `out` from `done` on with each cell's due time just after each of `at`.

    Returns the number of rows now filled and the last status of `advance`.
    """
    for row in range(done, at.size):
        status = advance(state, delay, at[row], pulse_budget)
        if status != ARRIVED:
            return row, status
        for cell in range(out.shape[1]):
            out[row, cell] = state.due[state.due.size // 2 + cell]
    return at.size, ARRIVED

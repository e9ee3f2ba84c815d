"""The settings of Kim's networks, and one seeded run."""

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.errors import InputError
from phasesync_core.experiments.kim.common import PulseSettings
from phasesync_core.experiments.settings import choice, random_seed, real, whole
from phasesync_core.simulation import wiring
from phasesync_core.simulation.pulse_events import Wiring
from phasesync_core.simulation.pulse_network import Network, NetworkRun, simulate_network

# A volley this tight, in units of time, counts as synchrony.
SYNCHRONY_SPREAD = 1e-3
# A run stops once it holds this many times the spikes of uncoupled cells.
RUNAWAY_FACTOR = 5
PULSE_LIMIT = 300_000_000
SPIKE_LIMIT = 2_000_000


class NetworkSettings(PulseSettings):
    strength: float = real(
        1,
        (0, 5),
        slider=(0, 2),
        step=0.01,
        label="Total strength",
        help="What one pulse from each of a cell's neighbours adds up to. The paper uses 1.",
        carried=True,
    )
    cells: int = whole(100, (2, 1000), label="Cells", help="The size of the network.", carried=True)
    topology: str = choice(
        "all",
        {"all": "All to all", "ring": "Ring", "torus": "Torus", "random": "Random"},
        label="Wiring",
        help="On the torus each cell has the eight neighbours around it.",
        carried=True,
    )
    neighbours: int = whole(
        8,
        (2, 200),
        slider=(2, 50),
        step=2,
        label="Neighbours",
        help="How many cells each one hears; on a ring, half on either side.",
        when={"topology": ("ring", "random")},
    )
    spread: float = real(
        0,
        (0, 50),
        slider=(0, 20),
        step=0.5,
        unit="%",
        label="Spread of periods",
        help="Each cell's time to threshold is drawn from within ± this. The paper has none.",
        carried=True,
    )
    duration: float = real(
        40,
        (5, 1000),
        slider=(5, 200),
        step=5,
        label="Duration",
        help="The length of a run. The default cell's period is 0.9987.",
        rare=True,
    )
    seed: int = random_seed()

    @property
    def runs(self) -> int:
        return 1

    @property
    def spikes(self) -> float:
        """Roughly how many one run holds."""
        return self.cells * (self.duration / self.cell.period + 1)

    @property
    def pulses(self) -> float:
        """Roughly how many all the runs deliver."""
        heard = {"all": self.cells, "torus": 8}.get(self.topology, self.neighbours)
        return self.runs * self.spikes * min(heard, self.cells - 1)

    def check(self) -> None:
        if self.topology == "ring" and self.neighbours % 2:
            raise InputError(f"neighbours = {self.neighbours} is odd: a ring needs an even number.")
        for kind, count, limit in (
            ("pulses", self.pulses, PULSE_LIMIT),
            ("spikes a run", self.spikes, SPIKE_LIMIT),
        ):
            if count > limit:
                raise InputError(
                    f"cells = {self.cells} with duration = {self.duration:g} needs about "
                    f"{count:,.0f} {kind}, above the limit of {limit:,}: "
                    "give fewer cells, fewer neighbours or a shorter duration."
                )


def _wiring(settings: NetworkSettings, seed: int) -> Wiring:
    cells = settings.cells
    if settings.topology == "ring":
        return wiring.ring(cells, settings.neighbours // 2)
    if settings.topology == "random":
        return wiring.random_inputs(cells, settings.neighbours, np.random.default_rng([seed, 1]))
    return wiring.torus(cells) if settings.topology == "torus" else wiring.all_to_all(cells)


def network_of(settings: NetworkSettings, delay_periods: float, seed: int) -> Network:
    draws = np.random.default_rng([seed, 2]).uniform(-1, 1, settings.cells)
    return Network(
        settings.cell,
        _wiring(settings, seed),
        delay=delay_periods * settings.cell.period,
        jump=settings.sign * settings.strength,
        slowness=1 + draws * settings.spread / 100,
    )


def seeded_run(
    settings: NetworkSettings, network: Network, seed: int, at: ArrayLike = ()
) -> NetworkRun:
    """Start each cell at a random phase, with no pulse in flight."""
    waits = network.periods * (1 - np.random.default_rng(seed).random(settings.cells))
    limit = int(RUNAWAY_FACTOR * settings.spikes)
    return simulate_network(network, waits, settings.duration, limit, at)


def wiring_notes(settings: NetworkSettings) -> list[str]:
    """What the visitor should know where the wiring is not quite what was asked for."""
    rows, columns = wiring.torus_shape(settings.cells)
    if settings.topology == "torus" and (rows != columns or rows < 3):
        thin = ", too thin for eight neighbours" if rows < 3 else ""
        return [f"{settings.cells} cells make a torus of {rows} × {columns}{thin}."]
    if settings.topology in ("ring", "random") and settings.neighbours >= settings.cells:
        return [f"There are only {settings.cells} cells, so each hears all the others."]
    return []

"""The pair in laboratory units, and the path that the current traces (Lewis, Discussion)."""

from functools import lru_cache

import numpy as np

from phasesync_core.analysis.gap_map import GapPair
from phasesync_core.analysis.gap_regions import Borders, meeting_point
from phasesync_core.analysis.maps import crossings
from phasesync_core.errors import InputError
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.lewis import common, diagrams
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, real
from phasesync_core.numerics.arrays import Floats
from phasesync_core.simulation.gap_pair import simulate_gap_pair

_LARGEST_G = 100
_SPIKES = 200


class GapCurrent(Settings):
    current: float = real(
        60, (5, 5000), slider=(20, 250), step=1, unit="pA", label="Current I",
        help="The steady drive to each cell.",
    )  # fmt: skip
    conductance: float = real(
        5, (0.01, 100), slider=(0.5, 15), step=0.1, unit="nS", label="Conductance",
        help="The gap junction's conductance.",
    )  # fmt: skip
    spike_area: float = real(
        40, (0, 1000), slider=(0, 120), step=1, unit="mV ms", label="Spike area",
        help="The area under a spike, which the model squeezes into an instant.",
    )  # fmt: skip
    capacitance: float = real(
        100, (1, 2000), slider=(20, 300), step=1, unit="pF", label="Capacitance C",
        help="Each cell's membrane capacitance.",
    )  # fmt: skip
    u0: float = common.start(0.8)
    threshold: float = real(
        20, (1, 100), slider=(5, 40), step=0.5, unit="mV", label="Threshold",
        help="The height of the threshold above the reset potential.", rare=True,
    )  # fmt: skip

    @property
    def unit_current(self) -> float:
        """The current in pA at which g = 1."""
        return self.conductance * self.threshold

    @property
    def kick(self) -> float:
        """g beta, which does not depend on the current."""
        return self.conductance * self.spike_area / (self.capacitance * self.threshold)

    def check(self) -> None:
        if self.unit_current / self.current > _LARGEST_G:
            raise InputError(
                f"current = {self.current:g} pA makes g = {self.unit_current / self.current:.0f}, "
                f"above the limit of {_LARGEST_G}: give at least "
                f"{self.unit_current / _LARGEST_G:g} pA, or a lower conductance."
            )


@lru_cache(maxsize=64)
def _borders(kick: float) -> Borders:
    """The g of each change along the path g beta = kick."""

    def along(quantity: str, level: float, low: float, high: float) -> Floats:
        def excess(g: Floats) -> Floats:
            pair = GapPair(g.ravel(), kick / g.ravel())
            return getattr(pair, quantity).reshape(g.shape) - level

        return crossings(excess, low, high, 1e-5)

    g_star, beta_star = meeting_point(0.0)
    none = np.array([np.nan])
    ends = along("u_least", 1, 1, 30) if 0 < kick < 1 else none
    if not 0 < kick < g_star * beta_star:
        return Borders(none, none, ends)
    return Borders(along("multiplier", -1, 1e-3, g_star), along("sync_margin", 0, 1, g_star), ends)


@lru_cache(maxsize=64)
def _sweep(kick: float, low: float, high: float) -> tuple[Floats, GapPair, diagrams.Curves]:
    """The pairs at drives 1/g from `low` to `high`, and their locked states."""
    drive = diagrams.samples_around(Borders(*(1 / g for g in _borders(kick))), low, high)
    family = GapPair(1 / drive, kick * drive)
    return drive, family, diagrams.branches(drive, family)


def _add_sweep(result: Result, settings: GapCurrent) -> None:
    scale = settings.unit_current
    highest = max(2.5, 1.1 * settings.current / scale)
    drive, family, curves = _sweep(settings.kick, min(0.1, settings.current / scale), highest)
    in_amperes = {name: (x * scale, u) for name, (x, u) in curves.items()}
    diagrams.add_branches(result, "current", in_amperes, "pA")
    rate = 1000 * drive * scale / (settings.capacitance * settings.threshold)
    faster = rate / (2 * family.firing_time(family.u_star))
    result.table(
        "rate",
        current=(drive * scale, "pA"),
        synchrony=(np.where(family.region <= 2, rate, np.nan), "Hz"),
        antiphase=(np.where(family.region >= 2, faster, np.nan), "Hz"),
    )


def compute(settings: GapCurrent) -> Result:
    g = settings.unit_current / settings.current
    beta = settings.kick / g
    period = settings.capacitance * settings.threshold / settings.current
    pair = GapPair(g, beta)
    result = Result()
    run = simulate_gap_pair(g, beta, 0.0, settings.u0, _SPIKES)
    common.add_trace(result, run, (0, 8), (period, "ms"), (settings.threshold, "mV"))
    diagrams.add_plane(result, g, beta, 0.0)
    path = np.geomspace(min(g, 0.01), diagrams.g_axis_end(g), 300)
    result.table("path", g=(path, ""), beta=(settings.kick / path, ""))
    _add_sweep(result, settings)

    borders = _borders(settings.kick)
    low = (settings.unit_current / borders.immediate).item()
    high = (settings.unit_current / borders.doubling).item()
    region, outcome = common.region_of(pair), common.outcome_of(pair, settings.u0)
    result.set(region=region, outcome=outcome, g=g, beta=beta, period=period)
    result.set(kick=settings.kick * settings.threshold)
    window = "at no current" if settings.kick > 0 else "at every current"
    if np.isfinite(low + high):
        result.set(antiphase_from=low, antiphase_to=high)
        window = f"from {low:.3g} to {high:.3g} pA"
    result.summary = (
        f"{common.REGION_WORDS[region]} at {settings.current:g} pA, where a lone cell fires at "
        f"{1000 / period:.3g} Hz; anti-phase is stable {window}."
    )
    return result


EXPERIMENT = Experiment(
    name="gap-current",
    title="The gap-junction pair in laboratory units",
    settings=GapCurrent,
    compute=compute,
    outputs={
        "region": common.REGION,
        "outcome": common.OUTCOME,
        "g": Output("g"),
        "beta": Output("β"),
        "period": Output("Period of a lone cell", "ms"),
        "kick": Output("Lift by one spike", "mV"),
        "antiphase_from": Output("Anti-phase stable from", "pA"),
        "antiphase_to": Output("Anti-phase stable up to", "pA"),
    },
)

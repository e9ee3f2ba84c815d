"""The settings and words that Lewis's experiments share."""

from typing import Any

from phasesync_core.analysis.gap_map import REGIONS, GapPair
from phasesync_core.experiments.experiment import Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import real
from phasesync_core.simulation.gap_pair import GapRun

REGION_WORDS = {
    "immediate": "Immediate synchrony",
    "sync": "Only synchrony is stable",
    "bistable": "Bistable",
    "antiphase": "Only anti-phase is stable",
}
UNCOUPLED = "With g = 0 the cells are not coupled: every lag persists and none attracts."
REGION = Output("Region")
OUTCOME = Output("This start ends in")


def coupling(default: float) -> Any:
    return real(
        default,
        (0, 20),
        slider=(0.02, 3.2),
        step=0.01,
        label="Coupling g",
        help="The gap junction's conductance, relative to the drive.",
        carried=True,
    )


def spike_effect(default: float) -> Any:
    return real(
        default,
        (0, 20),
        slider=(0, 0.2),
        step=0.001,
        label="Spike effect β",
        help="The area under a spike. Each spike lifts the other cell by gβ.",
        carried=True,
    )


def start(default: float) -> Any:
    return real(
        default,
        (0, 1),
        step=0.005,
        label="Start u₀",
        help="Cell 2's potential when cell 1 is at reset: 0 is reset and 1 is threshold.",
    )


def leak_rate() -> Any:
    return real(
        0,
        (0, 0.95),
        slider=(0, 0.9),
        step=0.01,
        label="Leak",
        help="The share of the drive that leaks away at threshold. The paper has none.",
        carried=True,
    )


def region_of(pair: GapPair) -> str:
    return REGIONS[pair.region[0]]


def outcome_of(pair: GapPair, u0: float) -> str:
    """Where the map takes this start in the end."""
    basin = pair.antiphase_basin()
    if u0 == pair.u_star[0] or (basin is not None and basin[0] < u0 < basin[1]):
        return "anti-phase"
    return "synchrony"


def add_trace(
    result: Result,
    run: GapRun,
    span: tuple[float, float],
    time: tuple[float, str] = (1.0, ""),
    potential: tuple[float, str] = (1.0, ""),
) -> None:
    """Record both potentials; `time` and `potential` are each a scale and its unit."""
    times, potentials = run.trace(*span)
    first, second = potentials.T * potential[0]
    result.table(
        "trace",
        time=(times * time[0], time[1]),
        v1=(first, potential[1]),
        v2=(second, potential[1]),
    )

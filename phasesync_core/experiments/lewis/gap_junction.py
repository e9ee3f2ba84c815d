"""The pair's return map beside a simulation that does not use it (Lewis, Figs 2 and 3)."""

import numpy as np

from phasesync_core.analysis.gap_map import GapPair, closed_form, free_period
from phasesync_core.analysis.maps import cobweb, graph, iterate
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.lewis import common
from phasesync_core.experiments.lewis.diagrams import (
    add_branches,
    add_plane,
    against_beta,
    beta_axis_end,
)
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, choice, whole
from phasesync_core.simulation.gap_pair import GapRun, simulate_gap_pair

_PERIODS_SHOWN = 6
_PERIODS_PLAYED = 15


class GapJunction(Settings):
    g: float = common.coupling(0.8)
    beta: float = common.spike_effect(0.04)
    u0: float = common.start(0.25)
    leak: float = common.leak_rate()
    spikes: int = whole(
        60, (2, 1000), slider=(2, 300), label="Spikes", help="How many spikes the run lasts."
    )
    window: str = choice(
        "start",
        {"start": "Start of the run", "end": "End of the run"},
        label="Traces show",
        help="Which six periods of the run the traces show.",
        rare=True,
    )


def _add_map(result: Result, pair: GapPair) -> None:
    u, image = graph(pair.map)
    result.table("map", u=(u, ""), next=(image, ""))
    if pair.leak > 0:
        u = np.linspace(0, 1, 200)
        result.table("closed_form", u=(u, ""), next=(closed_form(u, pair.g, pair.beta), ""))


def _add_states(result: Result, pair: GapPair) -> None:
    region, u_star = common.region_of(pair), pair.u_star.item()
    points: dict[str, list[tuple[float, float]]] = {"stable": [], "unstable": []}
    points["unstable" if region == "antiphase" else "stable"] += [(0, 1), (1, 0)]
    if region != "immediate":
        points["unstable" if region == "sync" else "stable"].append((u_star, u_star))
    low, high = pair.two_cycle.ravel()
    if region == "bistable":
        points["unstable"] += [(low, high), (high, low)]
    for name, found in points.items():
        if found:
            u, image = np.transpose(found)
            result.table(name, u=(u, ""), next=(image, ""))
    result.set(
        region=region,
        u_a=pair.u_a,
        u_b=pair.u_b,
        u_star=u_star,
        multiplier=pair.multiplier,
        cycle_low=low,
        cycle_high=high,
        cycle_multiplier=pair.slope(low) * pair.slope(high),
        antiphase_period=2 * pair.firing_time(u_star),
    )
    if region != "immediate":
        result.mark(u_least=pair.u_least)
        # At g = 1 - leak the map ends upright.
        result.set(edge_slope=pair.slope(1.0) if pair.g != 1 - pair.leak else None)
    if pair.beta == 0 and pair.g < 1 - pair.leak:
        result.set(sync_multiplier=pair.slope(0.0) * pair.slope(1.0))


def _add_basins(result: Result, pair: GapPair) -> None:
    def strip(name: str, u: list[float]) -> None:
        result.table(name, u=(u, ""), low=([-0.08] * len(u), ""), high=([-0.03] * len(u), ""))

    basin = pair.antiphase_basin()
    if basin is None:
        strip("sync_basin", [0, 1])
    else:
        strip("antiphase_basin", list(basin))
        strip("sync_basin", [0, basin[0], np.nan, basin[1], 1])


def _add_orbit(result: Result, pair: GapPair, run: GapRun) -> None:
    orbit = iterate(pair.map, run.u[0], run.u.size - 1)
    # The map passes through 1 and 0 in turn where the simulation has one joint spike.
    together = np.maximum.accumulate((orbit == 0) | (orbit == 1))
    together[0] = False
    # One lap of the synchronous cycle is enough.
    x, y = cobweb(orbit[: np.sum(~together) + 3])
    result.table("cobweb", u=(x, ""), next=(y, ""))
    predicted = np.where(together, 0.0, orbit)
    spike = np.arange(orbit.size)
    result.table("orbit", spike=(spike, ""), map=(predicted, ""), simulation=(run.u, ""))
    joint = np.flatnonzero(run.u[1:] == 0)
    result.set(
        map_error=np.abs(predicted - run.u).max(),
        sync_spike=joint[0] + 1 if joint.size else None,
    )


def _add_run(result: Result, run: GapRun, window: str) -> None:
    period, end = free_period(run.leak), run.times[-1]
    length = min(_PERIODS_SHOWN * period, end)
    common.add_trace(result, run, (0, length) if window == "start" else (end - length, end))
    # Both cells must still have a spike ahead of them.
    times = np.linspace(0, min(_PERIODS_PLAYED * period, run.times[-2]) or end, 300)
    result.grid("phases", time=(times, ""), cell=([1, 2], ""), phase=(run.phases(times), "rad"))


def _summary(result: Result, pair: GapPair, u0: float) -> str:
    opening = f"{common.REGION_WORDS[common.region_of(pair)]}: from u₀ = {u0:g} the pair"
    if result.scalars["outcome"] == "anti-phase":
        period = result.scalars["antiphase_period"]
        return (
            f"{opening} ends in anti-phase, at u* = {pair.u_star[0]:.3f} with period {period:.3g}."
        )
    spike = result.scalars["sync_spike"]
    if spike is None:
        return f"{opening} ends in synchrony, but later than the last spike of this run."
    return f"{opening} ends in synchrony, which it reaches at spike {spike}."


def compute(settings: GapJunction) -> Result:
    g, beta, leak = settings.g, settings.beta, settings.leak
    pair = GapPair(g, beta, leak)
    run = simulate_gap_pair(g, beta, leak, settings.u0, settings.spikes)
    result = Result()
    _add_map(result, pair)
    _add_orbit(result, pair, run)
    _add_run(result, run, settings.window)
    add_plane(result, g, beta, leak)
    if g == 0:
        result.set(u_a=0.0, u_b=0.0)
        result.summary = result.absent["beta_stable"] = common.UNCOUPLED
        return result
    _add_states(result, pair)
    _add_basins(result, pair)
    add_branches(result, "beta", against_beta(g, leak, beta_axis_end(beta, leak)))
    result.set(outcome=common.outcome_of(pair, settings.u0))
    result.summary = _summary(result, pair, settings.u0)
    if result.scalars["region"] == "antiphase" and result.scalars["outcome"] == "synchrony":
        result.notes.append(
            "This synchrony is unstable: the cells land on it exactly, and the least nudge would "
            "send them to anti-phase."
        )
    if 1 - pair.u_star[0] < 1e-12:
        result.notes.append(
            "Anti-phase lies within rounding error of threshold, so the simulation cannot tell it "
            "from synchrony."
        )
    return result


EXPERIMENT = Experiment(
    name="gap-junction",
    title="Two cells joined by a gap junction",
    settings=GapJunction,
    compute=compute,
    outputs={
        "region": common.REGION,
        "outcome": common.OUTCOME,
        "u_a": Output("Jump u_A"),
        "u_b": Output("Capture limit u_B"),
        "u_star": Output("Anti-phase u*"),
        "multiplier": Output("Slope at u*"),
        "antiphase_period": Output("Anti-phase period"),
        "cycle_low": Output("2-cycle, lower point"),
        "cycle_high": Output("2-cycle, upper point"),
        "cycle_multiplier": Output("2-cycle, multiplier"),
        "edge_slope": Output("Slope just below u = 1"),
        "sync_multiplier": Output("ψ′(0) ψ′(1), where the map is continuous"),
        "sync_spike": Output("First joint spike"),
        "map_error": Output("Map − simulation"),
    },
)

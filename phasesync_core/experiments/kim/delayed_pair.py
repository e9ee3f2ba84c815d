"""Two cells with delayed pulses: exact traces, the lag, and the return map (Kim, Fig 1)."""

from functools import lru_cache, partial

import numpy as np

from phasesync_core.analysis import delay_map
from phasesync_core.analysis.maps import Map, Orbit, basins, cobweb, graph, iterate, periodic_orbits
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.kim import common
from phasesync_core.experiments.kim.common import FINAL_PERIODS, PairSettings
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import choice, whole
from phasesync_core.numerics.arrays import Floats
from phasesync_core.simulation import pulse_pair
from phasesync_core.simulation.pulse_cell import TIE
from phasesync_core.simulation.pulse_network import NetworkRun
from phasesync_core.simulation.pulse_pair import SYNCHRONY_LAG, Ending, Pair

_PERIODS_TRACED = 6
_PERIODS_PLAYED = 15
_MOST_TRACED_SPIKES = 300
_MAP_STEPS = 40
_BASIN_STARTS, _BASIN_STEPS = 200, 120


class DelayedPair(PairSettings):
    cycles: int = whole(
        30,
        (5, 400),
        label="Cycles shown",
        help="How many of cell 1's spikes the plot of the lag shows.",
        rare=True,
    )
    window: str = choice(
        "start",
        {"start": "Start of the run", "end": "End of the run"},
        label="Traces show",
        help="Which six periods of the run the traces show.",
        rare=True,
    )


def _sampled(settings: DelayedPair, at: Floats) -> NetworkRun:
    """The same run again, sampled at times that its spikes have shown to matter."""
    jump = settings.sign * settings.strength
    return settings.pair.run(settings.delay, jump, settings.initial_lag, at[-1], at)


def _add_traces(result: Result, settings: DelayedPair, run: NetworkRun) -> None:
    period, spikes = settings.cell.period, run.times
    start, stop = 0.0, min(_PERIODS_TRACED * period, spikes[:_MOST_TRACED_SPIKES][-1])
    if settings.window == "end":
        stop = spikes[-1] if run.stopped_at is None else spikes[-3]
        start = max(stop - _PERIODS_TRACED * period, spikes[-_MOST_TRACED_SPIKES:][0])
    events = np.r_[spikes, spikes + settings.delay]
    events = events[(events > start) & (events <= stop)]
    at = np.union1d(np.linspace(start, stop, 300), np.r_[events - 1e-9, events].clip(start))
    traced = _sampled(settings, at)
    first, second = traced.potentials.T
    result.table("trace", time=(traced.sampled, ""), x1=(first, ""), x2=(second, ""))
    for cell in (0, 1):
        sent = run.spikes_of(cell)
        sent = sent[(sent >= start) & (sent + settings.delay <= stop)]
        flights = np.c_[sent, sent + settings.delay, np.nan * sent].ravel()
        height = np.tile([1.06, 1.14, np.nan], sent.size)
        result.table(f"flights_{cell + 1}", time=(flights, ""), height=(height, ""))
    played = _sampled(settings, np.linspace(0, _PERIODS_PLAYED * period, 300))
    result.grid(
        "phases", time=(played.sampled, ""), cell=([1, 2], ""), phase=(played.phases.T, "rad")
    )


def _add_lags(result: Result, settings: DelayedPair, run: NetworkRun) -> None:
    lags = pulse_pair.nearest_lags(run)[:-2][: settings.cycles]
    if np.isfinite(lags).all() and lags.size:
        result.table("lags", cycle=(np.arange(lags.size), ""), lag=(lags, ""))
    else:
        result.absent["lags"] = "One cell is silenced, so there is no lag."


def _why_no_map(settings: DelayedPair) -> str:
    if settings.delay >= settings.cell.period:
        return "From a delay of one period on, pulses overlap in flight, so there is no such map."
    if settings.mismatch:
        return "With unequal periods it matters which cell leads, so no map of one number exists."
    if settings.refractory > 0 and not settings.floor:
        return "Without the floor a phase cannot tell a refractory cell from one below reset."
    return ""


def _simulated_steps(settings: DelayedPair, run: NetworkRun) -> Floats:
    """The phase difference at each early spike that finds no pulse in flight."""
    times, first = np.unique(run.times[: 2 * _MAP_STEPS], return_index=True)
    quiet = np.diff(times, prepend=-np.inf) >= settings.delay - TIE
    times, first = times[quiet], first[quiet]
    # Without delay the spike's own pulse lands at once, so look just before it.
    at = times if settings.delay > TIE else np.nextafter(times, -np.inf)
    waits = _sampled(settings, at).waits
    differences = waits[np.arange(len(waits)), 1 - run.cells[first]]
    if settings.delay <= TIE:
        return differences
    differences[run.times[first + 1] == times] = 0
    # A follower that fires just as the leader's pulse lands is still within that exchange.
    within = np.maximum(differences[:-1], np.diff(times)) <= settings.delay + TIE
    return differences[np.r_[True, ~within]]


def _add_basin_strip(result: Result, map_: Map, orbits: list[Orbit], longest: float) -> None:
    """Under the map, where it takes each start; blank where it reaches no stable orbit in time."""
    attractors = [orbit.points for orbit in orbits if orbit.stable]
    if not attractors:
        return
    starts = (np.arange(_BASIN_STARTS) + 0.5) * longest / _BASIN_STARTS
    reached = basins(map_, starts, attractors, _BASIN_STEPS, within=0.01 * map_.high)
    ends = np.array([*map(max, attractors), np.nan])[reached]
    # The floor can land a pair exactly on synchrony even where that is unstable.
    ends[map_.function(starts) == 0] = 0
    low, high = (np.full(starts.size, share * map_.high) for share in (-0.08, -0.03))
    for name, inside in (("sync", ends < SYNCHRONY_LAG), ("lag", ends >= SYNCHRONY_LAG)):
        if inside.any():
            lag = np.where(inside, starts, np.nan)
            result.table(f"{name}_basin", start=(lag, ""), low=(low, ""), high=(high, ""))


def _add_orbits(result: Result, map_: Map, orbits: list[Orbit]) -> None:
    for name, stable in (("stable", True), ("unstable", False)):
        if cycles := [orbit.points for orbit in orbits if orbit.stable == stable]:
            images = np.concatenate([np.roll(points, -1) for points in cycles])
            result.table(name, lag=(np.concatenate(cycles), ""), next=(images, ""))
    x = np.linspace(0, map_.high, 400)
    neutral = np.abs(map_.function(x) - x) < 1e-12
    if neutral.sum() > 1:
        result.table("neutral", lag=(np.where(neutral, x, np.nan), ""))


def _add_case_4(result: Result, settings: DelayedPair) -> None:
    cell, delay = settings.cell, settings.delay
    if not settings.outside_rule and 2 * delay > cell.period:
        lag = np.linspace(cell.period - delay, delay, 100)
        _, even = delay_map.case_4_differences(cell, delay, settings.strength, lag, 1)
        result.table("case_4", lag=(lag, ""), next=(even[1], ""))


def _continued(result: Result, settings: DelayedPair, run: NetworkRun, orbit: Floats) -> Floats:
    """An orbit that has left the map, carried on by the recurrence of case 4 where that holds."""
    orbit = orbit[np.isfinite(orbit)]
    if settings.outside_rule:
        result.notes.append("The cobweb stops where pulses begin to overlap in flight.")
        return orbit
    result.notes.append(
        "Pulses overlap in flight here, so the cobweb follows case 4's two-step recurrence, "
        "which leaves the curve after one cycle."
    )
    odd, even = delay_map.case_4_differences(
        settings.cell, settings.delay, settings.strength, orbit[-1], _MAP_STEPS // 2
    )
    if orbit.size == 1:
        apart = run.spikes_of(1)[: odd.size] - run.spikes_of(0)[: odd.size]
        result.set(map_error=np.abs(apart - odd).max())
    return np.r_[orbit, even[1:]]


def _add_map(result: Result, settings: DelayedPair, run: NetworkRun) -> None:
    if reason := _why_no_map(settings):
        result.absent["map"] = reason
        return
    jump = settings.sign * settings.strength
    step = partial(delay_map.next_difference, settings.cell, settings.delay, jump)
    simulated = _simulated_steps(settings, run)
    before, after = simulated[:-1], simulated[1:]
    errors = np.abs(step(before) - after)
    if (mapped := np.isfinite(errors)).any():
        result.table("steps", lag=(before[mapped], ""), next=(after[mapped], ""))
        result.set(map_error=errors[mapped].max())

    orbit = iterate(Map(step), settings.initial_lag, _MAP_STEPS)
    if np.isnan(orbit).any():
        orbit = _continued(result, settings, run, orbit)
    map_ = Map(step, high=max(settings.cell.period, orbit.max()))
    for name, (x, y) in (("map", graph(map_)), ("cobweb", cobweb(orbit))):
        result.table(name, lag=(x, ""), next=(y, ""))
    result.mark(map_low=-0.03 * map_.high, map_high=1.03 * map_.high)
    result.mark(map_bottom=-0.1 * map_.high)
    orbits = periodic_orbits(map_)
    if jump > 0:
        # Excitation locks the cells with two unequal intervals in turn.
        orbits += periodic_orbits(map_, period=2)
    _add_orbits(result, map_, orbits)
    _add_basin_strip(result, map_, orbits, settings.longest_lag)
    _add_case_4(result, settings)


@lru_cache(maxsize=64)
def _final_lags(pair: Pair, delay: float, jump: float, longest: float) -> tuple[Floats, Floats]:
    starts = (np.arange(100) + 0.5) * longest / 100
    return starts, pair.endings(delay, jump, starts, FINAL_PERIODS).lag


def _add_final_lags(result: Result, settings: DelayedPair) -> None:
    jump, longest = settings.sign * settings.strength, settings.longest_lag
    starts, lags = _final_lags(settings.pair, settings.delay, jump, longest)
    result.table("basins", initial_lag=(starts, ""), lag=(lags, ""))


def _summary(settings: DelayedPair, run: NetworkRun, ending: Ending, case: str) -> str:
    if run.stopped_at is not None:
        return (
            f"Runaway excitation: the run stopped at its limit of {pulse_pair.SPIKE_LIMIT:,} "
            f"spikes, at time {run.stopped_at:.3g}."
        )
    lag = f"{ending.lag:.3g}"
    words = {
        pulse_pair.SYNCHRONY: "the cells end up firing together",
        pulse_pair.ANTIPHASE: f"the cells end in anti-phase, {lag} apart",
        pulse_pair.LOCKED: f"the cells lock without synchrony, up to {lag} apart",
        pulse_pair.UNSETTLED: f"after {FINAL_PERIODS} periods the lag is {lag} and has not settled",
        pulse_pair.NO_LAG: "one cell silences the other, so there is no lag",
    }
    if settings.strength == 0 and not settings.mismatch:
        return f"Uncoupled: the cells keep their lag of {lag}."
    return f"{common.case_in_words(case)}: {words[ending.outcome]}."


def compute(settings: DelayedPair) -> Result:
    cell, delay, lag = settings.cell, settings.delay, settings.initial_lag
    run, ending = settings.pair.run_to_end(
        delay, settings.sign * settings.strength, lag, FINAL_PERIODS
    )
    case = delay_map.case_of(cell, delay, lag)
    result = Result(summary=_summary(settings, run, ending, case))
    result.set(final_lag=ending.lag, case=case, free_period=cell.period)
    result.set(outcome=pulse_pair.OUTCOMES[ending.outcome])
    common.add_thresholds(result, settings)
    _add_traces(result, settings, run)
    if run.stopped_at is not None:
        result.no_answer = True
        return result
    if ending.outcome != pulse_pair.NO_LAG:
        late = run.spikes_of(0)[-7:]
        result.set(period=(late[-1] - late[0]) / (late.size - 1))
    if not settings.outside_rule:
        result.set(predicted_lag=delay_map.predicted_lag(cell, delay, settings.strength, lag))
    _add_lags(result, settings, run)
    _add_final_lags(result, settings)
    common.add_lag_axis(result, cell.period)
    _add_map(result, settings, run)
    return result


EXPERIMENT = Experiment(
    name="delayed-pair",
    title="Two cells with delayed pulses",
    settings=DelayedPair,
    compute=compute,
    outputs={
        "final_lag": common.FINAL_LAG,
        "predicted_lag": Output("Lag by theory"),
        "outcome": common.OUTCOME,
        "case": common.CASE,
        "period": Output("Final period"),
        "free_period": Output("Free period T"),
        "map_error": Output("Map − simulation"),
        **common.THRESHOLDS,
    },
)

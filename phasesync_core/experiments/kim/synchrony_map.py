"""Where a pair synchronises, by simulation, under the printed conditions and the exact rule."""

from functools import lru_cache

import numpy as np

from phasesync_core.analysis.delay_map import Window, case_of, exact_window, printed_window
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.kim import common
from phasesync_core.experiments.kim.common import FINAL_PERIODS, PairSettings
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import whole
from phasesync_core.numerics.arrays import Floats, Ints
from phasesync_core.numerics.progress import checkpoint, stage
from phasesync_core.simulation.pulse_pair import OUTCOMES, SYNCHRONY, UNSETTLED, Pair

_RULES = {"exact": exact_window, "printed": printed_window}
_FATES = ("synchronises", "ends in anti-phase", "locks at a lag", "does not settle", "has no lag")
# Weak coupling closes a lag slowly, so the maps wait longer than a single run does.
_PERIODS = 1500


class SynchronyMap(PairSettings):
    resolution: int = whole(
        200,
        (10, 300),
        step=10,
        label="Resolution",
        help="Each map runs this many pairs along each axis.",
        rare=True,
    )


def _centres(end: float, count: int) -> Floats:
    return (np.arange(count) + 0.5) * end / count


@lru_cache(maxsize=32)
def outcomes_over(
    pair: Pair, sign: float, swept: str, ends: tuple[float, float], other: float, size: int
) -> Ints:
    """Rows are strengths; columns are delays or initial lags, with the other one fixed."""
    x, strength = _centres(ends[0], size), _centres(ends[1], size)[:, None]
    # Unequal cells and long delays seldom repeat soon, so most would run to the end.
    longest_delay = ends[0] if swept == "delay" else other
    repeats = pair.slowness == 1 and longest_delay <= 2 * pair.cell.period
    periods = _PERIODS if repeats else FINAL_PERIODS
    if swept == "delay":
        return pair.endings(x, sign * strength, other, periods).outcome
    return pair.endings(other, sign * strength, x, periods).outcome


def _outline(x: Floats, window: Window, top: float) -> tuple[Floats, Floats]:
    """A closed loop round each stretch of x in which the window exists."""
    low, high = np.minimum(window.low, top), np.minimum(window.high, top)
    edges = np.flatnonzero(np.diff(np.r_[False, np.isfinite(low), False])).reshape(-1, 2)
    xs = [np.r_[x[a:b], x[a:b][::-1], x[a], np.nan] for a, b in edges]
    ys = [np.r_[low[a:b], high[a:b][::-1], low[a], np.nan] for a, b in edges]
    return np.concatenate([[np.nan], *xs]), np.concatenate([[np.nan], *ys])


def _window(settings: SynchronyMap, rule: str, swept: str, x: Floats) -> Window:
    point = (x, settings.initial_lag) if swept == "delay" else (settings.delay, x)
    return _RULES[rule](settings.cell, point[0], point[1])


def _add_map(result: Result, settings: SynchronyMap, swept: str, end: float) -> Ints:
    """Draw one map. Returns counts of runs: judged, and judged rightly by each rule."""
    size, top = settings.resolution, max(1.0, np.ceil(settings.strength))
    other = settings.initial_lag if swept == "delay" else settings.delay
    outcomes = outcomes_over(settings.pair, settings.sign, swept, (end, top), other, size)
    x, strength = _centres(end, size), _centres(top, size)
    result.grid(f"by_{swept}", **{swept: (x, "")}, strength=(strength, ""), outcome=(outcomes, ""))
    result.set(**{f"{swept}_share": 100 * np.mean(outcomes == SYNCHRONY)})
    if settings.outside_rule:
        return np.zeros(3, np.int64)
    delay = x if swept == "delay" else settings.delay
    judged = (outcomes != UNSETTLED) & (delay < settings.cell.period)
    counts, fine = [judged.sum()], _centres(end, 500)
    for rule in _RULES:
        predicted = _window(settings, rule, swept, x).holds(strength[:, None])
        counts.append(np.sum(judged & (predicted == (outcomes == SYNCHRONY))))
        across, up = _outline(fine, _window(settings, rule, swept, fine), top)
        if across.size > 1:
            result.table(f"{swept}_{rule}", **{swept: (across, "")}, strength=(up, ""))
    return np.array(counts)


def compute(settings: SynchronyMap) -> Result:
    cell, delay, lag = settings.cell, settings.delay, settings.initial_lag
    result = Result(summary="Mapping the initial lags.")
    with stage(0, 0.5):
        periods = max(1, np.ceil(delay / cell.period))
        counts = _add_map(result, settings, "delay", periods * cell.period)
    checkpoint(0.5, lambda: result)
    with stage(0.5, 1):
        counts = counts + _add_map(result, settings, "initial_lag", settings.longest_lag)
    _, ending = settings.pair.run_to_end(
        delay, settings.sign * settings.strength, lag, FINAL_PERIODS
    )
    case = case_of(cell, delay, lag)
    result.set(outcome=OUTCOMES[ending.outcome], final_lag=ending.lag, case=case)
    result.summary = (
        f"{common.case_in_words(case)}: the marked pair {_FATES[ending.outcome]}; at this delay "
        f"{result.scalars['initial_lag_share']:.0f}% of the starts and strengths synchronise."
    )
    if counts[0]:
        exact, printed = 100 * counts[1:] / counts[0]
        result.set(exact_right=exact, printed_right=printed)
    if settings.outside_rule:
        result.notes.append(f"The rules are not drawn: they do not cover {settings.outside_rule}.")
    elif delay >= cell.period:
        result.notes.append("The rules are drawn and scored only for delays below one period.")
    return result


EXPERIMENT = Experiment(
    name="synchrony-map",
    title="Maps of where a pair synchronises",
    settings=SynchronyMap,
    compute=compute,
    outputs={
        "outcome": Output("The marked pair ends in"),
        "final_lag": common.FINAL_LAG,
        "case": common.CASE,
        "delay_share": Output("Synchrony in the delay map", "%"),
        "initial_lag_share": Output("Synchrony in the lag map", "%"),
        "printed_right": Output("Printed conditions right", "%"),
        "exact_right": Output("Exact rule right", "%"),
    },
    heavy=True,
)

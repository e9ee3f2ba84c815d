"""The final lag against strength, initial lag and delay (Kim, Fig 2)."""

from functools import lru_cache

import numpy as np

from phasesync_core.analysis.delay_map import case_of, exact_window, predicted_lag
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.kim import common
from phasesync_core.experiments.kim.common import FINAL_PERIODS, PairSettings
from phasesync_core.experiments.result import Result
from phasesync_core.numerics.arrays import Floats
from phasesync_core.simulation.pulse_pair import OUTCOMES, SYNCHRONY, UNSETTLED, Ending, Pair

_POINTS = 120
# In periods: a step of the theory's curve above this is a jump, and is drawn as a gap.
_JUMP = 0.03

Point = tuple[tuple[str, float], ...]


class LagSweeps(PairSettings):
    leading = ("initial_lag", "delay", "strength")


def _along(swept: str, values: Floats, others: Point) -> tuple[Floats, Floats, Floats]:
    point = {swept: values} | {name: np.array(value) for name, value in others}
    return point["delay"], point["strength"], point["initial_lag"]


@lru_cache(maxsize=128)
def _simulated(
    pair: Pair, sign: float, swept: str, end: float, others: Point
) -> tuple[Floats, Ending]:
    values = (np.arange(_POINTS) + 0.5) * end / _POINTS
    delay, strength, lag = _along(swept, values, others)
    return values, pair.endings(delay, sign * strength, lag, FINAL_PERIODS)


@lru_cache(maxsize=128)
def _theory(pair: Pair, swept: str, end: float, others: Point) -> tuple[Floats, Floats]:
    values = (np.arange(2 * _POINTS) + 0.5) * end / (2 * _POINTS)
    lags = predicted_lag(pair.cell, *_along(swept, values, others))
    jumps = np.flatnonzero(np.abs(np.diff(lags)) > _JUMP * pair.cell.period) + 1
    return np.insert(values, jumps, np.nan), np.insert(lags, jumps, np.nan)


def _add_sweep(result: Result, settings: LagSweeps, swept: str, end: float) -> Ending:
    others = tuple((name, getattr(settings, name)) for name in settings.leading if name != swept)

    def add(table: str, values: Floats, lags: Floats) -> None:
        if np.isfinite(lags).any():
            result.table(table, **{swept: (values, "")}, lag=(lags, ""))

    values, ending = _simulated(settings.pair, settings.sign, swept, end, others)
    moving = ending.outcome == UNSETTLED
    add(f"by_{swept}", values[~moving], ending.lag[~moving])
    add(f"{swept}_unsettled", values[moving], ending.lag[moving])
    if np.isnan(ending.lag).all():
        result.absent[f"by_{swept}"] = "In every run a cell is silenced or excitation runs away."
    if not settings.outside_rule:
        add(f"{swept}_theory", *_theory(settings.pair, swept, end, others))
    return ending


def _summary(result: Result, settings: LagSweeps, share: float) -> str:
    opening = common.case_in_words(str(result.scalars["case"]))
    if settings.outside_rule or settings.delay >= settings.cell.period:
        return f"{opening}: {share:.0%} of the strengths tried bring synchrony."
    low, high = result.scalars["sync_from"], result.scalars["sync_to"]
    if low is None:
        return f"{opening}: from this start no strength brings synchrony."
    reach = "upwards" if high is None else f"to {high:.3f}"
    return f"{opening}: this start synchronises for strengths from {low:.3g} {reach}."


def compute(settings: LagSweeps) -> Result:
    cell, delay, lag = settings.cell, settings.delay, settings.initial_lag
    result = Result()
    by_strength = _add_sweep(result, settings, "strength", max(1.0, np.ceil(settings.strength)))
    _add_sweep(result, settings, "initial_lag", settings.longest_lag)
    _add_sweep(result, settings, "delay", max(2 * cell.period, np.ceil(delay)))
    _, ending = settings.pair.run_to_end(
        delay, settings.sign * settings.strength, lag, FINAL_PERIODS
    )
    result.set(final_lag=ending.lag, outcome=OUTCOMES[ending.outcome])
    result.set(case=case_of(cell, delay, lag))
    result.mark(period=cell.period)
    common.add_lag_axis(result, cell.period)
    common.add_thresholds(result, settings)
    if not settings.outside_rule:
        window = exact_window(cell, delay, lag)
        result.set(sync_from=window.low, sync_to=window.high)
    else:
        result.notes.append(f"The theory is not drawn: it does not cover {settings.outside_rule}.")
    result.summary = _summary(result, settings, float(np.mean(by_strength.outcome == SYNCHRONY)))
    return result


EXPERIMENT = Experiment(
    name="lag-sweeps",
    title="The final lag against strength, start and delay",
    settings=LagSweeps,
    compute=compute,
    outputs={
        "final_lag": common.FINAL_LAG,
        "outcome": common.OUTCOME,
        "case": common.CASE,
        "sync_from": Output("Synchrony from ε"),
        "sync_to": Output("Synchrony up to ε"),
        **common.THRESHOLDS,
    },
)

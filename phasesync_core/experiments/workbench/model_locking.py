"""The locked states of a pair of any cell, against the delay and against the firing rate."""

from dataclasses import replace

import numpy as np

from phasesync_core.analysis.cycle import Cycle
from phasesync_core.analysis.following import follow_cycle
from phasesync_core.analysis.interaction import describe_locking
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import whole
from phasesync_core.experiments.workbench.coupling import (
    PairSettings,
    coupling_of,
    interaction_of,
    run_pair,
    turned,
)
from phasesync_core.experiments.workbench.data_source import FROM_DATA
from phasesync_core.experiments.workbench.oscillator import (
    Oscillator,
    oscillator_of,
    per_time,
    rate_unit,
    time_unit,
)
from phasesync_core.experiments.workbench.source import analysed, on_the_bench
from phasesync_core.experiments.workbench.sweep_range import SweepRange, swept
from phasesync_core.models.model import Model
from phasesync_core.numerics.progress import checkpoint, stage
from phasesync_core.simulation.pair import Coupling

_DELAYS, _CHECKS = 97, 6
_STARTS = (0.12, 0.62)


class ModelLocking(SweepRange, PairSettings):
    leading = tuple(PairSettings.declared())

    points: int = whole(
        41, (5, 121), label="Rates tried", help="A cycle is sought for each.", rare=True
    )


class _Diagram:
    """Locked states over some quantity, and where simulated pairs end up."""

    def __init__(self, name: str, unit: str, cycles: int) -> None:
        self.name, self.unit, self.cycles = name, unit, cycles
        self.points: dict[str, list[tuple[float, float]]] = {}
        self.misses: list[float] = []

    def add(self, x: float, oscillator: Oscillator, coupling: Coupling, simulate: bool) -> None:
        h = interaction_of(oscillator, coupling)
        for state in h.locked_states():
            lags = (0.0, 1.0) if state.lag == 0 else (state.lag,)
            kind = "stable" if state.stable else "unstable"
            self.points.setdefault(kind, []).extend((x, lag) for lag in lags)
        for start in _STARTS if simulate else ():
            end = run_pair(oscillator.cycle, coupling, start, self.cycles).lags[-1]
            self.points.setdefault("simulated", []).append((x, end))
            predicted = h.lag_after(start, [self.cycles - 0.5])
            self.points.setdefault("predicted", []).append((x, predicted[0]))
            self.misses.append(abs(turned(end - predicted)[0]))

    def drawn(self, result: Result) -> Result:
        for kind, points in self.points.items():
            x, lags = np.transpose(points)
            result.table(f"{self.name}_{kind}", **{self.name: (x, self.unit)}, lag=(lags, "cycles"))
        return result


def _analyse(model: Model, settings: ModelLocking, result: Result) -> None:
    oscillator = oscillator_of(model)
    coupling, period = coupling_of(oscillator, settings), oscillator.cycle.period
    states = interaction_of(oscillator, coupling).locked_states()
    result.set(locking=describe_locking(states) if states else "neutral")
    result.set(rate=per_time(model) / period)
    result.units["rate"] = rate_unit(model)
    result.mark(rate_now=per_time(model) / period, delay_now=coupling.delay)
    by_delay = _Diagram("delay", time_unit(model), settings.cycles)
    by_rate = _Diagram("rate", rate_unit(model), settings.cycles)
    if settings.coupling == "gap":
        result.absent["delay_stable"] = "A gap junction has no delay."
    else:
        with stage(0.0, 0.4):
            _against_delay(result, by_delay, oscillator, coupling)
    if settings.cell in FROM_DATA:
        result.absent["rate_stable"] = "A PRC measured at one rate says nothing of other rates."
    else:
        try:
            with stage(0.4, 1.0):
                _against_rate(result, by_rate, model, coupling, settings)
        except NoAnswer as reason:
            result.absent["rate_stable"] = str(reason)
    stable = f"locks in {describe_locking(states)}" if states else "keeps any lag"
    result.summary = f"At the present delay and rate a weakly coupled pair {stable}."
    if misses := by_delay.misses + by_rate.misses:
        agree = int((np.array(misses) < 0.05).sum())
        result.set(agreement=100 * agree / len(misses))
        result.summary += (
            f" {agree} of {len(misses)} simulated pairs end within 0.05 cycles of the prediction."
        )


def _is_checked(k: int, count: int) -> bool:
    every = max(1, count // _CHECKS)
    return k % every == every // 2


def _against_delay(
    result: Result, diagram: _Diagram, oscillator: Oscillator, coupling: Coupling
) -> None:
    delays = np.linspace(0, max(oscillator.cycle.period, coupling.delay), _DELAYS)
    for k, delay in enumerate(delays):
        diagram.add(delay, oscillator, replace(coupling, delay=delay), _is_checked(k, _DELAYS))
        checkpoint(k / _DELAYS, lambda: diagram.drawn(result))
    diagram.drawn(result)


def _against_rate(
    result: Result, diagram: _Diagram, model: Model, coupling: Coupling, settings: ModelLocking
) -> None:
    """The coupling keeps its size and its times while a parameter changes the rate."""
    parameter, values = swept(model, settings, settings.points)
    result.mark(along=parameter.name)
    for done, (k, found) in enumerate(follow_cycle(model, parameter.name, values)):
        checkpoint(min(1.0, done / settings.points), lambda: diagram.drawn(result))
        if isinstance(found, Cycle):
            rate = per_time(model) / found.period
            try:
                diagram.add(rate, Oscillator(found), coupling, _is_checked(k, settings.points))
            except NoAnswer as reason:
                result.notes.append(f"At {parameter.name} = {values[k]:.4g}: {reason}")
    diagram.drawn(result)
    if not diagram.points:
        raise NoAnswer(f"No locked state was found along {parameter.name} in this range.")


def job(model: Model, settings: ModelLocking) -> Result:
    return analysed(_analyse, model, settings)


EXPERIMENT = Experiment(
    name="model-locking",
    title="Locked states of a pair against delay and rate",
    settings=ModelLocking,
    compute=lambda settings: on_the_bench(job, settings),
    outputs={
        "locking": Output("Stable now"),
        "rate": Output("Rate now"),
        "agreement": Output("Simulations that agree", "%"),
    },
    heavy=True,
)

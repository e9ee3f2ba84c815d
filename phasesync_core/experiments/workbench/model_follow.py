"""The period, the PRC and the rest states of any model along one of its parameters."""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from phasesync_core.analysis.adjoint import adjoint
from phasesync_core.analysis.cycle import Cycle
from phasesync_core.analysis.following import RestBranch, follow_cycle, follow_rest
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Listing, Result
from phasesync_core.experiments.settings import whole
from phasesync_core.experiments.workbench.oscillator import (
    TOLERANCE,
    per_time,
    quantity,
    rate_unit,
    time_unit,
)
from phasesync_core.experiments.workbench.plane import axis_name
from phasesync_core.experiments.workbench.source import ModelSettings, analysed, on_the_bench
from phasesync_core.experiments.workbench.sweep_range import SweepRange, swept
from phasesync_core.models.model import Model, Parameter
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.progress import checkpoint
from phasesync_core.simulation.cell import spike_times

_PHASES = (np.arange(100) + 0.5) / 100
_CHECKS = 12


class ModelFollow(SweepRange, ModelSettings):
    points: int = whole(
        41, (5, 121), label="Values tried", help="A cycle is sought at each.", rare=True
    )


class _Family:
    """What is kept of each cycle along the parameter; NaN where there is none."""

    def __init__(self, model: Model, parameter: Parameter, values: Floats) -> None:
        self.model, self.parameter, self.values = model, parameter, values
        self.cycles: dict[int, Cycle] = {}
        self.reasons: dict[int, str] = {}
        self.period, self.low, self.high, self.most, self.least = np.full((5, len(values)), np.nan)
        self.shapes = np.full((len(values), len(_PHASES)), np.nan)

    def add(self, k: int, found: Cycle | NoAnswer) -> None:
        if isinstance(found, NoAnswer):
            self.reasons[k] = str(found)
            return
        self.reasons.pop(k, None)
        self.cycles[k], first = found, found.path.trace()[1][:, 0]
        self.period[k], self.low[k], self.high[k] = found.period, first.min(), first.max()
        try:
            response = adjoint(found)
        except NoAnswer as reason:
            self.reasons[k] = str(reason)
            return
        prc = response.kick(response.mesh())
        self.most[k], self.least[k] = prc.max(), prc.min()
        self.shapes[k] = response.kick(_PHASES) / (np.abs(prc).max() or 1.0)

    def drawn(self, result: Result) -> Result:
        model, first = self.model, self.model.variables[0]
        along, unit = (self.values, self.parameter.unit), f"{time_unit(model)} per unit kick"
        if self.cycles:
            result.table(
                "cycles",
                value=along,
                period=(self.period, time_unit(model)),
                rate=(per_time(model) / self.period, rate_unit(model)),
                low=(self.low, first.unit),
                high=(self.high, first.unit),
                prc_max=(self.most, unit),
                prc_min=(self.least, unit),
            )
            result.grid("shapes", phase=(_PHASES, "cycles"), value=along, prc=(self.shapes, ""))
        return result


def _analyse(model: Model, settings: ModelFollow, result: Result) -> None:
    parameter, values = swept(model, settings, settings.points)
    name, unit = parameter.name, parameter.unit
    result.mark(along=f"{name} ({unit})" if unit else name, shown=axis_name(model, 0))
    result.mark(now=parameter.value, low=values[0], high=values[-1])
    family = _Family(model, parameter, values)
    for k, found in follow_cycle(model, name, values):
        family.add(k, found)
        done = len(family.cycles.keys() | family.reasons.keys()) / len(values)
        checkpoint(0.7 * done, partial(family.drawn, result))
    family.drawn(result)
    _add_simulated(result, family)
    _add_rest(result, family)
    _describe(result, family)


def _simulated_rate(cycle: Cycle, start: Floats) -> float:
    """Cycles per unit time once a plain run is steady, or as steady as it gets; 0 if it stops."""
    each = len(cycle.spikes)
    for turns in (8, 40, 200):
        duration = 10 * turns * cycle.period
        times = spike_times(cycle.model, start, duration, spikes=turns * each, tolerance=TOLERANCE)
        before, last = np.diff(times[0, each - 1 :: each])[-2:]
        if not abs(last - before) > 1e-5 * last:
            break
    return float(np.nan_to_num(1 / last))


def _add_simulated(result: Result, family: _Family) -> None:
    """Rates from plain runs, which know nothing of the cycles but how long to wait."""
    rates, model = {}, family.model
    for k in sorted(family.cycles)[:: math.ceil(len(family.cycles) / _CHECKS) or 1]:
        checkpoint(0.7 + 0.2 * k / len(family.values))
        with suppress(NoAnswer):
            rates[k] = per_time(model) * _simulated_rate(family.cycles[k], model.start)
    if not rates:
        return
    at, simulated = list(rates), np.array(list(rates.values()))
    result.table(
        "simulated",
        value=(family.values[at], family.parameter.unit),
        rate=(simulated, rate_unit(model)),
    )
    if (fired := simulated > 0).any():
        result.set(
            error=100 * np.abs(simulated * family.period[at] / per_time(model) - 1)[fired].max()
        )
    if not fired.all():
        result.notes.append(
            "Where a simulated rate is zero, the model falls silent from its own start although "
            "a stable cycle exists: firing and rest coexist."
        )


def _add_rest(result: Result, family: _Family) -> None:
    model, parameter, first = family.model, family.parameter, family.model.variables[0]
    guesses, scales = [model.start], np.maximum(np.abs(model.start), 1.0)
    if family.cycles:
        cycle = family.cycles[sorted(family.cycles)[len(family.cycles) // 2]]
        states = cycle.states(np.arange(64) / 64)
        guesses += [states.mean(axis=0), states[32], states[60], (states[0] + states[32]) / 2]
        model, scales = cycle.model.with_start(model.start), cycle.scales
    span = (float(family.values[0]), float(family.values[-1]))
    branches = follow_rest(model, parameter.name, span, guesses, scales)
    branches = [branch for branch in branches if len(branch.values) > 1]
    if not branches:
        result.notes.append("No rest state was found in this range.")
        return
    shown = _wrapped if model.variables[0].angle else np.asarray
    for table, stable in (("stable_rest", True), ("unstable_rest", False)):
        x, y = np.concatenate([_part(branch, stable) for branch in branches], axis=1)
        if np.isfinite(y).any():
            result.table(table, value=(x, parameter.unit), state=(shown(y), first.unit))
    points = [point for branch in branches for point in branch.bifurcations()]
    points = sorted((p for p in points if span[0] <= p.value <= span[1]), key=lambda p: p.value)
    if points:
        result.table(
            "bifurcations",
            value=([point.value for point in points], parameter.unit),
            state=(shown(np.array([point.state[0] for point in points])), first.unit),
        )
        result.mark(changes=", ".join(f"{p.value:.4g} ({p.kind})" for p in points[:4]))
        result.set(bifurcation=points[0].kind, bifurcation_at=points[0].value)


def _part(branch: RestBranch, stable: bool) -> Floats:
    """The parameter and the first variable on the stable, or the unstable, parts of a branch."""
    wanted = (branch.leading.real < 0) == stable
    wanted[1:] |= wanted[:-1].copy()
    states = np.where(wanted, branch.states[:, 0], np.nan)
    return np.array([[*branch.values, np.nan], [*states, np.nan]])


def _wrapped(angles: Floats) -> Floats:
    return (angles + np.pi) % (2 * np.pi) - np.pi


def _describe(result: Result, family: _Family) -> None:
    model, (name, unit) = family.model, (family.parameter.name, family.parameter.unit)
    result.units |= dict.fromkeys(("fires_from", "fires_to", "bifurcation_at"), unit)
    result.units |= dict.fromkeys(("rate_min", "rate_max"), rate_unit(model))
    if family.reasons:
        result.listings["gaps"] = Listing((name, "Why there is no PRC"), _gaps(family))
    if not family.cycles:
        raise NoAnswer(f"{model.name} has no stable cycle at any {name} tried in this range.")
    firing, rates = family.values[sorted(family.cycles)], per_time(model) / family.period
    result.set(fires_from=firing[0], fires_to=firing[-1])
    result.set(rate_min=np.nanmin(rates), rate_max=np.nanmax(rates))
    result.summary = (
        f"Of the values tried, {model.name} fires from {name} = {firing[0]:.4g} to "
        f"{quantity(firing[-1], unit)}, at {np.nanmin(rates):.3g} to {np.nanmax(rates):.3g} "
        f"{rate_unit(model)}."
    )
    if changes := result.marks.get("changes"):
        result.summary += f" Rest changes stability at {name} = {changes}."


def _gaps(family: _Family) -> list[list[str]]:
    """A row for each run of values that share a kind of reason."""
    runs: list[tuple[int, int, str]] = []
    for k, whole_reason in sorted(family.reasons.items()):
        reason = "It comes to rest." if "comes to rest at" in whole_reason else whole_reason
        joins = bool(runs) and runs[-1][1:] == (k - 1, reason)
        runs.append((runs.pop()[0] if joins else k, k, reason))
    ends = [sorted({*family.values[[first, last]]}) for first, last, _ in runs]
    return [
        [" to ".join(f"{v:.4g}" for v in at), run[2]] for at, run in zip(ends, runs, strict=True)
    ]


def job(model: Model, settings: ModelFollow) -> Result:
    return analysed(_analyse, model, settings)


EXPERIMENT = Experiment(
    name="model-follow",
    title="Period, PRC and rest along a parameter",
    settings=ModelFollow,
    compute=lambda settings: on_the_bench(job, settings),
    outputs={
        "fires_from": Output("First value that fires"),
        "fires_to": Output("Last value that fires"),
        "rate_min": Output("Lowest rate"),
        "rate_max": Output("Highest rate"),
        "bifurcation": Output("First bifurcation of rest"),
        "bifurcation_at": Output("Its place"),
        "error": Output("Worst gap to simulated rates", "%"),
    },
    heavy=True,
)

"""A step of current to a desynchronised ensemble: Figs 1 (left), 4 and 5."""

import math
from functools import lru_cache

import numpy as np

from phasesync_core.analysis.if_firing import firing_rate
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.troyer.cells import AnyCell, CurrentStep
from phasesync_core.experiments.troyer.speed_tables import (
    ALPHA_OUTPUTS,
    add_alpha,
    add_densities,
    add_speeds,
)
from phasesync_core.experiments.troyer.step_run import (
    RATE_OUTPUTS,
    StepRun,
    add_rate,
    add_spikes,
    describe,
)
from phasesync_core.models.if_cell import Cell
from phasesync_core.numerics.arrays import Floats

# The paper stops integrating an exponential spike at this voltage, in mV.
_PAPER_CUTOFF = -30.0


class StepCurrent(CurrentStep, AnyCell):
    """A cell and a step of current."""


@lru_cache(maxsize=16)
def _f_i_curve(cell: Cell, most: float) -> tuple[Floats, Floats]:
    """Currents above rheobase up to `most`, close where the rate rises steeply, and the rates."""
    excess = most * np.linspace(0, 1, 45) ** 3
    return excess, np.array([firing_rate(cell._replace(excess=float(e))) for e in excess])


def _add_f_i_curve(result: Result, before: Cell, after: Cell) -> None:
    # The span moves in steps, so that the curve stands still and is cached during a drag.
    reach = max(abs(before.excess), abs(after.excess), 0.4)
    most = 2.0 ** math.ceil(math.log2(1.2 * reach))
    excess, rates = _f_i_curve(after._replace(excess=0.0), most)
    least = min(before.excess, after.excess, 0) - most / 4
    current = after.rheobase + np.append(least, excess)
    result.table("f_i", current=(current, "µA/cm²"), rate=(np.append(0, rates), "Hz"))


def compute(settings: StepCurrent) -> Result:
    before, after = settings.stepped(settings.cell())
    # An exponential cell takes ten times as many steps to its spike.
    run = StepRun(before, after, cells=500 if after.delta_t else 1000)
    result = Result(summary=describe(run))
    result.set(current_before=before.current, current_after=after.current, rheobase=after.rheobase)
    if after.delta_t:
        result.set(tail_time=after.tail_time(_PAPER_CUTOFF - after.threshold))
    if not (before.fires and after.fires):
        result.notes.append(f"The cell fires only above rheobase, {after.rheobase:.4g} µA/cm².")
    add_rate(result, run)
    add_spikes(result, run)
    add_speeds(result, before, after)
    add_alpha(result, before, after)
    add_densities(result, run)
    _add_f_i_curve(result, before, after)
    return result


EXPERIMENT = Experiment(
    name="step-current",
    title="A step of current synchronises an ensemble",
    settings=StepCurrent,
    compute=compute,
    outputs={
        "current_before": Output("Current before", "µA/cm²"),
        "current_after": Output("Current after", "µA/cm²"),
        **RATE_OUTPUTS,
        **ALPHA_OUTPUTS,
        "rheobase": Output("Rheobase", "µA/cm²"),
        "tail_time": Output("Exponential tail from −30 mV", "ms"),
    },
    heavy=StepCurrent.is_slow,
)

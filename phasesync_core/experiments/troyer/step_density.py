"""The voltage density of a noiseless ensemble as it flows to threshold after a step."""

from functools import cached_property

import numpy as np

from phasesync_core.analysis.psth import spread_counts
from phasesync_core.analysis.synchrony import order_parameter
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.troyer.cells import AnyCell, CurrentStep
from phasesync_core.experiments.troyer.speed_tables import add_densities, drawn_top
from phasesync_core.experiments.troyer.step_run import RATE_OUTPUTS, StepRun, add_rate, describe
from phasesync_core.numerics.arrays import Floats
from phasesync_core.simulation.if_ensemble import Ensemble, even_phases

_CELLS = 400
_FRAMES = 150
_VOLTAGE_BINS = 60
_CELLS_ON_CIRCLE = 40


class StepDensity(CurrentStep, AnyCell):
    """A cell and a step of current."""


class _FilmedRun(StepRun):
    """A step whose ensemble also records its voltages, frame by frame."""

    @cached_property
    def times(self) -> Floats:
        start, stop = self.window
        # Frames stay well under half a cycle apart, so that the circle turns the right way.
        fast = self.periods[0] < 4 * stop / _FRAMES
        return np.linspace(0 if fast else max(start, -stop / 4), stop, _FRAMES)

    @cached_property
    def ensemble(self) -> Ensemble:
        return self.simulate(even_phases(self.cells), self.times)


def _add_flow(result: Result, run: _FilmedRun) -> None:
    cell, times, voltages = run.after, run.times, run.ensemble.voltages
    lowest = np.nanmin(voltages, initial=cell.y_reset)
    edges = np.linspace(lowest, drawn_top(cell), _VOLTAGE_BINS + 1)
    width = edges[1] - edges[0]
    counts = [
        spread_counts(frame, edges)
        if run.before.fires
        else np.histogram(frame[~np.isnan(frame)], edges)[0]
        for frame in voltages.T
    ]
    density = np.transpose(counts) / (_CELLS * width)
    voltage = cell.threshold + edges[:-1] + width / 2
    result.grid("flow", time=(times, "ms"), voltage=(voltage, "mV"), density=(density, "1/mV"))
    # The pile next to threshold would otherwise use up the whole colour scale.
    result.mark(colour_top=np.quantile(density, 0.99) or None, flow_top=1.1 * density.max() or None)


def _add_circle(result: Result, run: _FilmedRun) -> None:
    if not (run.before.fires and run.after.fires):
        result.absent["phases"] = "A silent cell has no phase."
        return
    phases = 2 * np.pi * run.simulate(even_phases(_CELLS_ON_CIRCLE)).phases(run.times)
    cells = np.arange(1, _CELLS_ON_CIRCLE + 1)
    result.grid("phases", time=(run.times, "ms"), cell=(cells, ""), phase=(phases, "rad"))
    result.set(order=abs(order_parameter(2 * np.pi * run.ensemble.phases(np.zeros(1))[:, 0])))


def compute(settings: StepDensity) -> Result:
    run = _FilmedRun(*settings.stepped(settings.cell()), cells=_CELLS)
    result = Result(summary=describe(run))
    add_rate(result, run)
    add_densities(result, run)
    _add_flow(result, run)
    _add_circle(result, run)
    return result


EXPERIMENT = Experiment(
    name="step-density",
    title="The density flows to threshold",
    settings=StepDensity,
    compute=compute,
    outputs={"order": Output("Order parameter after the step"), **RATE_OUTPUTS},
    heavy=StepDensity.is_slow,
)

"""One noiseless step, in theory and in simulation, and the tables that show its spikes."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phasesync_core.analysis.if_firing import period, resting_voltage
from phasesync_core.analysis.psth import psth, spread_counts
from phasesync_core.analysis.step_response import StepResponse, step_response
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.experiment import Output
from phasesync_core.experiments.result import Result
from phasesync_core.models.if_cell import Cell
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.progress import checkpoint
from phasesync_core.simulation.if_ensemble import Ensemble, even_phases, simulate_step

RATE_OUTPUTS = {
    "rate_max": Output("Highest rate", "Hz"),
    "rate_min": Output("Lowest rate", "Hz"),
    "peak_time": Output("Time of the peak", "ms"),
    "modulation": Output("Modulation depth"),
    "isi_rate_before": Output("Each cell's rate before", "Hz"),
    "isi_rate_after": Output("Each cell's rate after", "Hz"),
    "simulation_gap": Output("Gap to simulation", "%"),
}

_USUAL_STOP = 100.0
_BINS = 200
# A bin with fewer spikes cannot measure a rate to a fraction of a per cent.
_FEWEST_SPIKES = 5
# A smaller modulation is rounding error.
_FLAT = 1e-9
_RASTER_ROWS = 100
# How far above threshold a spike is drawn, in mV.
_SPIKE_HEIGHT = 20.0


@dataclass(frozen=True)
class StepRun:
    """A step at time 0 from the cell `before` to the cell `after`. Times are in ms."""

    before: Cell
    after: Cell
    cells: int = 1000

    @cached_property
    def periods(self) -> tuple[float, float]:
        return period(self.before), period(self.after)

    @cached_property
    def window(self) -> tuple[float, float]:
        """The usual span, unless it would hold fewer than two cycles or more than eight."""
        old, new = self.periods
        if self.after.fires:
            stop = min(max(_USUAL_STOP, 2 * new), 8 * new)
        else:
            stop = max(_USUAL_STOP, 5 * self.after.tau)
        return -min(stop / 2, 4 * old), stop

    @cached_property
    def theory(self) -> StepResponse | str:
        """The exact response, or why there is none."""
        try:
            return step_response(self.before, self.after)
        except NoAnswer as reason:
            return str(reason)

    @cached_property
    def ensemble(self) -> Ensemble:
        return self.simulate(even_phases(self.cells))

    def simulate(self, phases: Floats, times: Floats | None = None) -> Ensemble:
        checkpoint()
        rest = math.nan if self.before.fires else resting_voltage(self.before)
        times = np.empty(0) if times is None else times
        return simulate_step(self.before, self.after, phases, self.window[1], times, rest)

    def histogram(self, edges: Floats) -> Floats:
        """The simulated rate in Hz between evenly spaced times."""
        spikes = self.ensemble.spikes(edges[0], edges[-1])
        if self.before.fires:
            return spread_counts(spikes, edges) * 1000 / (self.cells * np.diff(edges))
        return psth(spikes, edges[0], edges[-1], bins=edges.size - 1).values

    def gap(self, edges: Floats, simulated: Floats) -> float:
        """The largest gap in per cent between theory and histogram, away from the jumps."""
        if isinstance(self.theory, str):
            return math.nan
        width, jumps = edges[1] - edges[0], self.theory.jumps(edges[-1])
        clear = np.abs(np.subtract.outer(edges[:-1] + width / 2, jumps)).min(axis=1) > width
        exact = self.theory.mean_rate(edges)
        full = np.pad(exact * width * self.cells / 1000 >= _FEWEST_SPIKES, 1, "edge")
        judged = clear & full[:-2] & full[1:-1] & full[2:]
        return (
            100 * np.abs(simulated[judged] / exact[judged] - 1).max() if judged.any() else math.nan
        )

    @property
    def modulation(self) -> float:
        """(highest - lowest) / (highest + lowest) of the rate after the step."""
        if isinstance(self.theory, str) or not self.after.fires:
            return math.nan
        depth = np.ptp(self.theory.rate) / (self.theory.rate.max() + self.theory.rate.min())
        return float(depth) if depth > _FLAT else 0.0


def add_rate(result: Result, run: StepRun) -> None:
    """The exact rate, the simulated histogram, and the scalars of `RATE_OUTPUTS`."""
    start, stop = run.window
    width = stop / _BINS
    edges = width * np.arange(math.ceil(start / width - 1e-9), _BINS + 1, dtype=np.float64)
    simulated = run.histogram(edges)
    result.table("psth", time=(edges[:-1] + width / 2, "ms"), rate=(simulated, "Hz"))
    old, new = (1000 / each for each in run.periods)
    result.set(isi_rate_before=old, isi_rate_after=new, modulation=run.modulation)
    top = simulated.max()
    if isinstance(run.theory, StepResponse):
        time, rate = run.theory.curve(start, stop)
        result.table("rate", time=(time, "ms"), rate=(rate, "Hz"))
        highest = run.theory.rate.max()
        result.set(rate_max=highest, rate_min=run.theory.rate.min())
        result.set(simulation_gap=run.gap(edges, simulated))
        result.set(peak_time=run.theory.peak_time if run.modulation > 0 else None)
        if highest > 2 * top and run.after.fires:
            result.notes.append(f"The peak of {_hertz(highest)} Hz is too brief and tall to draw.")
        top = max(top, min(highest, 2 * top))
    else:
        result.absent["rate"] = run.theory
        if not run.before.fires:
            result.set(rate_min=0.0, rate_max=None if run.after.fires else 0.0)
    result.mark(start=start, stop=stop, rate_top=1.12 * top or 1.0, cells=run.cells)


def add_spikes(result: Result, run: StepRun) -> None:
    """One cell's voltage trace, and a raster of evenly spaced phases in shuffled order."""
    start, stop = run.window
    rows = run.ensemble.spikes(start, stop)[:: run.cells // _RASTER_ROWS]
    rows = rows[np.random.default_rng(0).permutation(len(rows))]
    shown = (rows >= start) & (rows <= stop)
    result.table("raster", time=(rows[shown], "ms"), cell=(np.nonzero(shown)[0] + 1, ""))
    if not shown.any():
        result.absent["raster"] = "No cell fires."
    time, y = _trace(run)
    result.table("trace", time=(time, "ms"), voltage=(y + run.after.threshold, "mV"))
    result.mark(threshold_voltage=run.after.threshold)


def _trace(run: StepRun) -> tuple[Floats, Floats]:
    (start, stop), cell = run.window, run.after
    times = np.linspace(start, stop, 450)
    one = run.simulate(np.array([0.5]), times)
    spikes = one.spikes(start, stop)[0]
    outline = np.add.outer(spikes[~np.isnan(spikes)], [-cell.latency, 0, cell.recovery]).ravel()
    heights = np.resize(
        [_SPIKE_HEIGHT if cell.delta_t else 0, _SPIKE_HEIGHT, cell.y_reset], outline.size
    )
    time = np.concatenate([times, outline])
    y = np.concatenate([np.minimum(one.voltages[0], _SPIKE_HEIGHT), heights])
    order = np.argsort(time, kind="stable")
    order = order[~np.isnan(y[order]) & (time[order] >= start) & (time[order] <= stop)]
    return time[order], y[order]


def describe(run: StepRun) -> str:
    """One sentence on what the step does."""
    new = 1000 / run.periods[1]
    if not run.before.fires:
        if not run.after.fires:
            return "Too weak to fire on either side of the step: the cells only change their rest."
        return (
            "Silent before the step, all cells wait at one voltage, so they fire in perfect "
            f"unison at {new:.4g} Hz: the rate is a train of infinitely sharp peaks."
        )
    if not run.after.fires:
        last = " once the spikes under way are over" if run.after.latency else ""
        return f"Too weak to fire after the step: the cells fall silent{last}, and come to rest."
    if isinstance(run.theory, str):
        return run.theory
    if run.modulation == 0:
        return f"No synchrony: the ensemble fires at a steady {new:.4g} Hz after the step."
    low, high = _hertz(run.theory.rate.min()), _hertz(run.theory.rate.max())
    return f"Bunched phases: each cell fires at {new:.4g} Hz, the ensemble at {low} to {high} Hz."


def _hertz(rate: float) -> str:
    return f"{rate:,.0f}" if 100 <= rate < 1e6 else f"{rate:.3g}"

"""Beyond the paper: white noise makes the oscillation after a step die away."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from phasesync_core.analysis.fokker_planck import Evolution, evolve
from phasesync_core.analysis.if_firing import resting_voltage
from phasesync_core.analysis.noisy_steady_state import SteadyState, steady_state
from phasesync_core.analysis.psth import psth
from phasesync_core.analysis.step_response import step_response
from phasesync_core.errors import InputError
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import random_seed, real, whole
from phasesync_core.experiments.troyer.cells import CurrentStep, OneVariableCell
from phasesync_core.experiments.troyer.speed_tables import drawn_top
from phasesync_core.models.if_cell import Cell
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.progress import stage
from phasesync_core.simulation.if_noisy import noisy_spikes

_FRAMES = 120
_POINTS_PER_FRAME = 5
_SAMPLES = 50
_VOLTAGE_BINS = 90
_RASTER_ROWS = 80
# A slow or silent cell is followed in cycles of this many time constants.
_LONGEST_CYCLE = 5.0
# The solver's voltage axis reaches at most this far below threshold, in mV.
_DEEPEST = 100.0
# The solver cannot tell a smaller relative swing of the rate, or a lower rate in Hz, from none.
_LEAST_SWING = 2e-3
_LEAST_RATE = 1e-6


class StepNoise(CurrentStep, OneVariableCell):
    leading = ("sigma", *CurrentStep.leading)

    sigma: float = real(
        1,
        (0.01, 10),
        slider=(0.05, 4),
        step=0.05,
        unit="mV",
        label="Noise σ",
        help="The standard deviation that the voltage would have without a threshold.",
    )
    cycles: int = whole(
        8, (3, 40), slider=(3, 20), label="Cycles shown", help="How long to run after the step."
    )
    cells: int = whole(
        2500,
        (100, 20_000),
        step=100,
        label="Simulated cells",
        help="More cells give a smoother histogram.",
        rare=True,
    )
    seed: int = random_seed()

    def is_long(self) -> bool:
        slow = self.model == "eif" or self.sigma < 0.05
        return slow or self.cycles > 12 or self.cycles * self.cells > 40_000


@dataclass(frozen=True)
class _Step:
    """A noisy step with its steady states and time scales, in ms."""

    settings: StepNoise
    before: Cell
    after: Cell
    old: SteadyState
    new: SteadyState

    @property
    def cycle(self) -> float:
        return min(1000 / max(self.new.rate, _LEAST_RATE), _LONGEST_CYCLE * self.after.tau)

    @property
    def stop(self) -> float:
        return self.settings.cycles * self.cycle

    @property
    def edges(self) -> Floats:
        """Of the histogram, which begins at most a cycle, or four old ones, before the step."""
        width = self.stop / _FRAMES
        lead = min(self.cycle, 4000 / max(self.old.rate, _LEAST_RATE))
        return width * np.arange(-int(lead / width + 1e-9), _FRAMES + 1, dtype=np.float64)

    @property
    def dt(self) -> float:
        """The solver's time step; the simulation's is eight times as long."""
        return min(self.cycle / 400, self.after.tau / 160)


def _add_rates(result: Result, step: _Step, solution: Evolution) -> None:
    start = min(step.edges[0], -step.dt)
    edges = np.append(start, np.linspace(0, step.stop, _FRAMES * _POINTS_PER_FRAME + 1))
    rate = np.maximum(solution.mean_rate(edges), 0)
    time = np.concatenate([[start, 0], (edges[1:-1] + edges[2:]) / 2])
    result.table("rate", time=(time, "ms"), rate=(np.append(rate[0], rate), "Hz"))
    result.set(rate_max=rate[1:].max(), rate_min=rate[1:].min())
    top = rate.max()
    if step.before.fires:
        response = step_response(step.before, step.after)
        if response.period > step.cycle / 4:
            time, rate = response.curve(start, step.stop)
            result.table("noiseless", time=(time, "ms"), rate=(rate, "Hz"))
            top = max(top, min(rate.max(), 1.5 * top))
    result.mark(start=start, stop=step.stop, rate_top=max(1.15 * top, 1.0))


def _add_ensemble(result: Result, step: _Step, solution: Evolution) -> None:
    settings, edges, old = step.settings, step.edges, step.old
    # Each cell starts from a draw of the steady state: at a voltage, or within a spike.
    draws = np.random.default_rng(settings.seed).random(settings.cells)
    waiting = np.maximum(draws - old.below[-1], 0) * 1000 / max(old.rate, _LEAST_RATE)
    y = np.where(waiting > 0, step.before.y_reset, np.interp(draws, old.below, old.y))
    starts = np.column_stack([y, edges[0] - step.before.latency + waiting])
    cells, times = noisy_spikes(
        step.before, step.after, settings.sigma, starts, step.stop, 8 * step.dt, settings.seed
    )
    histogram = psth(times, edges[0], edges[-1], bins=edges.size - 1, trains=settings.cells)
    result.table("psth", time=(histogram.centres, "ms"), rate=(histogram.values, "Hz"))
    shown = (cells < _RASTER_ROWS) & (times >= edges[0]) & (times <= step.stop)
    result.table("raster", time=(times[shown], "ms"), cell=(cells[shown] + 1, ""))
    if not shown.any():
        result.absent["raster"] = "None of these cells fires."
    expected = solution.mean_rate(edges) * np.diff(edges) * settings.cells / 1000
    judged = expected >= 5
    if judged.any():
        squares = (histogram.counts - expected)[judged] ** 2 / expected[judged]
        result.set(simulation_gap=math.sqrt(squares.mean()))


def _add_density(result: Result, step: _Step, solution: Evolution) -> None:
    cell = step.after
    lowest = min(np.interp(1e-3, state.below, state.y) for state in (step.old, step.new))
    edges = np.linspace(min(lowest, cell.y_reset), drawn_top(cell), _VOLTAGE_BINS + 1)
    voltage = cell.threshold + (edges[:-1] + edges[1:]) / 2, "mV"
    density = np.maximum(solution.density(edges).T, 0)
    time = np.linspace(0, step.stop, _FRAMES + 1)
    result.grid("flow", time=(time, "ms"), voltage=voltage, density=(density, "1/mV"))
    for name, state in ("density_before", step.old), ("density_after", step.new):
        result.table(name, voltage=voltage, density=(state.shares(edges) / np.diff(edges), "1/mV"))
    result.mark(colour_top=np.quantile(density, 0.995) or None, flow_top=1.1 * density.max())


def _add_decay(result: Result, step: _Step, solution: Evolution) -> float | None:
    """The swing of the rate in each cycle. Returns its decay time in ms, if one can be fitted."""
    if step.new.rate * step.cycle < 1000 * (1 - 1e-9):
        result.absent["swing"] = "The cells fire too seldom for cycles to be counted."
        return None
    count = step.settings.cycles
    rate = solution.mean_rate(np.linspace(0, step.stop, _SAMPLES * count + 1))
    # The first harmonic, unlike the height of a peak, decays as one exponential. A tapered window
    # of two cycles keeps the higher ones, which fade sooner, out of it.
    pairs = sliding_window_view(rate, 2 * _SAMPLES)[::_SAMPLES] * np.hanning(2 * _SAMPLES + 1)[:-1]
    swing = 2 * np.abs(np.fft.rfft(pairs)[:, 2]) / _SAMPLES
    kept = np.logical_and.accumulate(swing > _LEAST_SWING * step.new.rate)
    time, swing = np.arange(1, count)[kept] * step.cycle, swing[kept]
    if not kept.any():
        result.absent["swing"] = "No oscillation outlasts the first cycle."
        return None
    result.table("swing", time=(time, "ms"), swing=(swing, "Hz"))
    if time.size < 2:
        return None
    fitted = slice(1 if time.size > 2 else 0, None)
    slope, offset = np.polyfit(time[fitted], np.log(swing[fitted]), 1)
    if -slope * step.stop < _LEAST_SWING:
        return math.inf
    result.table("decay", time=(time, "ms"), swing=(np.exp(offset + slope * time), "Hz"))
    return -1 / slope


def _summary(step: _Step, decay_time: float | None) -> str:
    if step.new.rate < _LEAST_RATE:
        return (
            "The noise is too weak to carry the cells to threshold: after the step they are silent."
        )
    settles = f"{step.new.rate:.4g} Hz"
    if not step.after.fires:
        return f"Below rheobase only the noise fires the cells: the rate settles at {settles}."
    if decay_time is None:
        return f"No lasting oscillation: the rate settles at {settles}."
    if decay_time == math.inf:
        return f"The noise is too weak to damp the oscillation about {settles} within this run."
    return (
        f"The oscillation about {settles} dies away with a time constant "
        f"of {decay_time:,.1f} ms, or {decay_time / step.cycle:,.1f} cycles."
    )


def compute(settings: StepNoise) -> Result:
    before, after = settings.stepped(settings.cell())
    for name, cell in ("i_before", before), ("i_after", after):
        if not cell.fires and resting_voltage(cell) < -_DEEPEST:
            raise InputError(
                f"{name} = {cell.current:g} µA/cm² holds the cell more than {_DEEPEST:g} mV below "
                "threshold, which is beyond the solver's voltage axis. Give a larger current."
            )
    old, new = steady_state(before, settings.sigma), steady_state(after, settings.sigma)
    step, result = _Step(settings, before, after, old, new), Result()
    with stage(0, 0.4):
        solution = evolve(old, after, settings.sigma, step.stop, _FRAMES, step.dt)
    with stage(0.4, 1):
        _add_ensemble(result, step, solution)
    _add_rates(result, step, solution)
    _add_density(result, step, solution)
    decay_time = _add_decay(result, step, solution)
    result.summary = _summary(step, decay_time)
    result.set(
        steady_rate_before=old.rate,
        steady_rate_after=new.rate,
        decay_time=decay_time,
        current_before=before.current,
        current_after=after.current,
        probability_error=np.abs(solution.shares.sum(axis=1) + solution.waiting - 1).max(),
    )
    return result


EXPERIMENT = Experiment(
    name="step-noise",
    title="Noise makes the oscillation die away",
    settings=StepNoise,
    compute=compute,
    outputs={
        "decay_time": Output("Decay time", "ms"),
        "steady_rate_before": Output("Steady rate before", "Hz"),
        "steady_rate_after": Output("Steady rate after", "Hz"),
        "rate_max": Output("Highest rate drawn", "Hz"),
        "rate_min": Output("Lowest rate drawn", "Hz"),
        "current_before": Output("Current before", "µA/cm²"),
        "current_after": Output("Current after", "µA/cm²"),
        "simulation_gap": Output("Gap to simulation", "standard errors"),
        "probability_error": Output("Probability lost or gained"),
    },
    heavy=StepNoise.is_long,
)

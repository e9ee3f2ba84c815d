"""The PSTH of any cell after a pulse or a step: from its PRC, and from the full model."""

import numpy as np

from phasesync_core.analysis.prc_psth import slope_condition
from phasesync_core.analysis.psth import spread_counts
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import choice, real, whole
from phasesync_core.experiments.workbench.oscillator import (
    EVEN_PHASES,
    TOLERANCE,
    Oscillator,
    oscillator_of,
    per_time,
    quantity,
    rate_unit,
    time_unit,
)
from phasesync_core.experiments.workbench.source import SourceSettings, analysed, on_the_bench
from phasesync_core.experiments.workbench.strength import (
    ABSOLUTE,
    RELATIVE,
    Scaled,
    absolute_size,
    absolute_time,
    relative_strength,
    size_of,
)
from phasesync_core.models.model import Model
from phasesync_core.models.sampled_phase import phase_oscillator
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.drive import Drive, pulse, step
from phasesync_core.numerics.progress import stage
from phasesync_core.simulation.cell import spike_times

_PULSE = {"stimulus": ("pulse",)}
_BINS_A_CYCLE = 40
_BEFORE = 0.5  # cycles shown before the input
_RASTER_CELLS = 60
_MOST_SPEED_UP = 10


class ModelPsth(Scaled, SourceSettings):
    stimulus: str = choice(
        "pulse",
        {"pulse": "A brief pulse", "step": "A lasting step"},
        label="Input",
        help="The current that every cell gets at time 0.",
    )
    strength: float = relative_strength(
        4,
        40,
        follows=("stimulus", {"step": 20.0}),
        help="The largest shift by a pulse, or the largest change of speed under a step.",
    )
    size: float = absolute_size(1, help="The height of the current.")
    width: float = real(
        0.025,
        (0.001, 0.5),
        step=0.001,
        unit="cycles",
        label="Pulse width",
        help="How long the pulse lasts.",
        when=_PULSE | RELATIVE,
    )
    width_time: float = absolute_time(
        0.5, 1e-6, label="Pulse width", help="How long the pulse lasts.", when=_PULSE | ABSOLUTE
    )
    cycles: int = whole(3, (1, 10), label="Cycles", help="How long to watch.", rare=True)
    cells: int = whole(
        240, (40, 2000), step=20, label="Cells", help="They start evenly phased.", rare=True
    )


def _analyse(model: Model, settings: ModelPsth, result: Result) -> None:
    oscillator = oscillator_of(model)
    cycle, period = oscillator.cycle, oscillator.cycle.period
    height, width = _input(oscillator, settings)
    drive = step(height) if settings.stimulus == "step" else pulse(height, width)
    phases = (np.arange(settings.cells) + 0.5) / settings.cells
    # Running on past the last bin lets its spikes be spread like any others.
    end = (settings.cycles + 0.2) * period
    with stage(0.1, 0.3):
        predicted = _predicted(oscillator, phases, drive, end)
    starts, armed = cycle.starts(phases)
    most = _MOST_SPEED_UP * (settings.cycles + 1) * len(cycle.spikes)
    with stage(0.3, 1.0):
        simulated = spike_times(
            cycle.model, starts, end, drive, spikes=most, armed=armed, tolerance=TOLERANCE
        )
    if np.isfinite(simulated[:, -1]).any():
        result.notes.append("Some cells fire over ten times as fast as before, and are cut short.")
    earlier = np.concatenate([cycle.spikes - period, cycle.spikes]) - period * phases[:, None]
    earlier[earlier >= 0] = np.nan
    predicted, simulated = np.hstack([earlier, predicted]), np.hstack([earlier, simulated])
    _add_rates(result, oscillator, predicted, simulated, settings.cycles)
    _add_raster(result, model, phases, simulated, settings.cycles * period)
    _add_prcs(result, oscillator, height * width if settings.stimulus == "pulse" else None)
    result.set(height=height)
    result.units["height"] = model.current_unit
    result.mark(begin=-_BEFORE * period, end=settings.cycles * period)


def _input(oscillator: Oscillator, settings: ModelPsth) -> tuple[float, float]:
    """The height and width of the current."""
    period = oscillator.cycle.period
    width = settings.width * period if settings.scale == "relative" else settings.width_time
    lasts = width if settings.stimulus == "pulse" else period
    return size_of(settings, period / lasts / oscillator.sensitivity), width


def _predicted(oscillator: Oscillator, phases: Floats, drive: Drive, end: float) -> Floats:
    """Each cell's spikes in the phase model: the next by the next-spike PRC, the rest by the
    adjoint. Where a cycle holds several spikes, the adjoint moves them all.
    """
    cycle = oscillator.cycle
    count = _MOST_SPEED_UP * int(end / cycle.period + 1)

    def passages(prc: Floats, level: float, count: int) -> Floats:
        if level < 1:
            prc = np.interp((EVEN_PHASES + level) % 1, EVEN_PHASES, prc)
        model = phase_oscillator("", cycle.period, prc)
        starts = 2 * np.pi * ((phases[:, None] - level) % 1)
        return spike_times(model, starts, end, drive, spikes=count, tolerance=TOLERANCE)

    times = np.hstack([passages(oscillator.prc, at / cycle.period, count) for at in cycle.spikes])
    if len(cycle.spikes) == 1:
        times[:, :1] = passages(oscillator.first.input(EVEN_PHASES), 1.0, 1)
    return times


def _add_rates(
    result: Result, oscillator: Oscillator, predicted: Floats, simulated: Floats, cycles: int
) -> None:
    cycle, model = oscillator.cycle, oscillator.cycle.model
    width, unit = cycle.period / _BINS_A_CYCLE, rate_unit(model)
    edges = width * np.arange(-_BEFORE * _BINS_A_CYCLE, cycles * _BINS_A_CYCLE + 1)
    theory, counted = (
        spread_counts(times, edges) * per_time(model) / (width * len(times))
        for times in (predicted, simulated)
    )
    centres, baseline = edges[1:] - width / 2, per_time(model) * len(cycle.spikes) / cycle.period
    result.table(
        "psth",
        time=(centres, time_unit(model)),
        predicted=(theory, unit),
        simulated=(counted, unit),
    )
    result.set(rate=baseline, rate_max=counted.max(), predicted_max=theory.max())
    result.set(rate_min=counted.min(), predicted_min=theory.min())
    result.units |= dict.fromkeys(
        ("rate", "rate_max", "rate_min", "predicted_max", "predicted_min"), unit
    )
    result.mark(baseline=baseline)
    result.summary = (
        f"From {quantity(baseline, unit, 3)} the simulated rate swings between "
        f"{counted.min():.3g} and {counted.max():.3g}"
    )
    if (response := np.linalg.norm(counted - baseline)) > 1e-4 * baseline:
        error = 100 * np.linalg.norm(theory - counted) / response
        result.set(error=error)
        share = "under 0.1%" if error < 0.1 else f"{error:.{0 if error > 10 else 1}f}%"
        result.summary += f"; the PRC's prediction misses {share} of the response"
    result.summary += "."


def _add_raster(result: Result, model: Model, phases: Floats, times: Floats, end: float) -> None:
    every = max(1, len(phases) // _RASTER_CELLS)
    rows, columns = np.nonzero(times[::every] <= end)
    result.table(
        "raster",
        time=(times[::every][rows, columns], time_unit(model)),
        cell=(rows + 1, ""),
        phase=(phases[::every][rows], "cycles"),
    )


def _add_prcs(result: Result, oscillator: Oscillator, area: float | None) -> None:
    model, period = oscillator.cycle.model, oscillator.cycle.period
    phases, unit = oscillator.lasting.mesh(200), f"{time_unit(model)} per unit area"
    first, lasting = oscillator.first.input(phases), oscillator.lasting.input(phases)
    result.table("prc", phase=(phases, "cycles"), lasting=(lasting, unit), first=(first, unit))
    if oscillator.has_memory:
        result.notes.append(
            "This cell remembers an input beyond its next spike. The phase model takes the "
            "lasting shift to be complete by the second spike, and so errs there."
        )
    advance = (area or 0.0) * oscillator.first.input(EVEN_PHASES) / period
    if len(oscillator.cycle.spikes) == 1 and not slope_condition(EVEN_PHASES, advance).holds:
        result.notes.append(
            "This pulse is not weak: its linear PRC falls more steeply than −1, so the PRC could "
            "not be read back from the PSTH."
        )


def job(model: Model, settings: ModelPsth) -> Result:
    return analysed(_analyse, model, settings)


EXPERIMENT = Experiment(
    name="model-psth",
    title="The PSTH of any cell after a pulse or a step",
    settings=ModelPsth,
    compute=lambda settings: on_the_bench(job, settings),
    outputs={
        "rate": Output("Rate before"),
        "rate_max": Output("Highest bin"),
        "rate_min": Output("Lowest bin"),
        "predicted_max": Output("Highest predicted"),
        "predicted_min": Output("Lowest predicted"),
        "height": Output("Height of the current"),
        "error": Output("Gap to the simulation", "% of response"),
    },
    heavy=True,
)

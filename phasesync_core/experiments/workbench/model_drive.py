"""Any cell under a sinusoidal current: its return map, its staircase and its Arnold tongues."""

import numpy as np

from phasesync_core.analysis.cycle import Cycle
from phasesync_core.analysis.maps import cobweb, graph
from phasesync_core.analysis.periodic_drive import RATIOS, DrivenCell, Tongues, tongues
from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import real, whole
from phasesync_core.experiments.workbench.oscillator import (
    Oscillator,
    cycle_starts,
    oscillator_of,
    time_unit,
)
from phasesync_core.experiments.workbench.source import SourceSettings, analysed, on_the_bench
from phasesync_core.experiments.workbench.strength import (
    RELATIVE,
    Scaled,
    absolute_size,
    absolute_time,
    relative_strength,
    size_of,
)
from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.drive import sinusoid
from phasesync_core.numerics.progress import checkpoint, stage
from phasesync_core.simulation.cell import spike_times

_RATIO_BOUNDS = (0.1, 10.0)
# The plane of the tongues: the drive's frequency over the cell's, and the strength in percent.
_FREQUENCIES = np.linspace(0.3, 2.3, 101)
_STRENGTHS = np.linspace(1.5, 88.5, 30)
_CYCLES = 48
_LOCKED = 2e-3  # cycles of the drive by which a repeating pattern may still creep


class ModelDrive(Scaled, SourceSettings):
    frequency: float = real(
        1.04,
        _RATIO_BOUNDS,
        slider=(0.3, 2.3),
        step=0.005,
        unit="× own",
        label="Drive frequency",
        help="The frequency of the sine over the cell's own.",
        when=RELATIVE,
    )
    drive_period: float = absolute_time(
        14, 1e-6, label="Drive period", help="The period of the sine."
    )
    strength: float = relative_strength(
        30, 90, signed=False, step=0.5, help="The largest change in the speed of the phase."
    )
    size: float = absolute_size(0.5, signed=False, help="The amplitude of the current.")
    points: int = whole(
        25, (5, 50), label="Frequencies tried", help="The cell is simulated at each.", rare=True
    )


def _analyse(model: Model, settings: ModelDrive, result: Result) -> None:
    oscillator = oscillator_of(model)
    cycle, full = oscillator.cycle, 1 / oscillator.sensitivity
    frequency, amplitude = _frequency(settings, cycle.period), size_of(settings, full)
    result.set(amplitude=amplitude, drive_period=cycle.period / frequency)
    result.units |= {"amplitude": model.current_unit, "drive_period": time_unit(model)}
    result.mark(frequency_now=frequency, strength_now=100 * amplitude / full)
    with stage(0.0, 0.05):
        _add_map(result, oscillator, amplitude, frequency)
    with stage(0.05, 0.35):
        _add_staircase(result, oscillator, amplitude, settings.points)
    checkpoint(0.35, lambda: result)
    with stage(0.35, 1.0):
        _add_tongues(result, oscillator, settings.points)


def _frequency(settings: ModelDrive, period: float) -> float:
    if settings.scale == "relative":
        return settings.frequency
    low, high = _RATIO_BOUNDS
    if not low <= period / settings.drive_period <= high:
        raise InputError(
            f"drive_period = {settings.drive_period:g} is not allowed for this cell: give a number "
            f"from {period / high:.4g} to {period / low:.4g}."
        )
    return period / settings.drive_period


def _simulated(
    cycle: Cycle, amplitude: float, frequency: float, cycles: int = _CYCLES, start: float = 0.0
) -> Floats:
    """The drive's unwrapped phase at each of the cell's cycles, from a spike at `start`."""
    drive_period, each = cycle.period / frequency, len(cycle.spikes)
    try:
        times = spike_times(
            cycle.model,
            cycle.start,
            4 * cycles * cycle.period,
            sinusoid(amplitude, drive_period, 2 * np.pi * start),
            spikes=cycles * each,
            armed=False,
            tolerance=1e-6,
        )[0]
    except NoAnswer:
        return np.zeros(1)
    return start + np.append(0.0, cycle_starts(cycle, times)) / drive_period


def _locking(phases: Floats) -> tuple[int, int] | None:
    """The spikes and the cycles of the drive after which the end of a run repeats."""
    for spikes in range(1, 7 if len(phases) >= 24 else 0):
        turns = phases[-8:] - phases[-8 - spikes : -spikes]
        if (cycles := round(turns[-1])) and np.abs(turns - cycles).max() < _LOCKED:
            return spikes, cycles
    return None


def _rotation(phases: Floats) -> float:
    """Spikes in each cycle of the drive, over the later part of a run; 0 if it fell silent."""
    if locked := _locking(phases):
        return locked[0] / locked[1]
    late = phases[len(phases) // 4 :]
    return (len(late) - 1) / (late[-1] - late[0]) if len(late) > 8 else 0.0


def _add_map(result: Result, oscillator: Oscillator, amplitude: float, frequency: float) -> None:
    cycle = oscillator.cycle
    phases = _simulated(cycle, amplitude, frequency, 4 * _CYCLES)
    locked = _locking(phases) if amplitude else None
    name = f"{locked[0]}:{locked[1]}" if locked else "none"
    result.set(simulated_locking=name, simulated_rotation=_rotation(phases))
    # Short runs from other starts fill in the map; their first cycle is still off the driven orbit.
    runs = [phases, *(_simulated(cycle, amplitude, frequency, 2, k / 16)[1:] for k in range(16))]
    this, following = np.hstack([(run[:-1], run[1:]) for run in runs]) % 1
    result.table("simulated", phase=(this, "cycles"), next=(following, "cycles"))
    found = f"locks {name}" if locked else "does not lock" if _rotation(phases) else "falls silent"
    driven = DrivenCell(
        oscillator.prc / cycle.period, cycle.period, amplitude, cycle.period / frequency
    )
    try:
        return_map, locking = driven.map, driven.locking()
    except NoAnswer as reason:
        result.summary = f"The simulated cell {found}. The phase model has no map. {reason}"
        return
    x, y = graph(return_map)
    result.table("map", phase=(x, "cycles"), next=(y, "cycles"))
    orbit = driven.orbit(0.0, _CYCLES) % 1
    x, y = cobweb(orbit[:25])
    result.table("cobweb", phase=(x, "cycles"), next=(y, "cycles"))
    shown = np.pad(
        phases[: len(orbit)] % 1, (0, max(0, len(orbit) - len(phases))), constant_values=np.nan
    )
    result.table(
        "spikes",
        spike=(np.arange(len(orbit)), ""),
        predicted=(orbit, "cycles"),
        simulated=(shown, "cycles"),
    )
    result.set(locking=locking.name, rotation=locking.rotation)
    if len(this):
        missed = (following - return_map.function(this) + 0.5) % 1 - 0.5
        result.set(error=np.sqrt(np.mean(missed**2)))
    predicted = f"{locking.name} locking" if locking.spikes else "no locking"
    result.summary = f"The PRC predicts {predicted}, and the simulated cell {found}."


def _predicted(oscillator: Oscillator, amplitudes: Floats) -> Tongues:
    period = oscillator.cycle.period
    return tongues(oscillator.prc / period, period, amplitudes, period / _FREQUENCIES)


def _add_staircase(result: Result, oscillator: Oscillator, amplitude: float, points: int) -> None:
    unit = "spikes per cycle"
    try:
        with stage(0.0, 0.1):
            rotation = _predicted(oscillator, np.array([amplitude])).rotation[0]
    except NoAnswer as reason:
        result.absent["staircase"] = str(reason)
        return
    # As the cell's rate over its own, the steps stand out from the hyperbola 1 / frequency.
    result.table(
        "staircase",
        frequency=(_FREQUENCIES, ""),
        rotation=(rotation, unit),
        rate=(rotation * _FREQUENCIES, ""),
    )
    frequencies, rotations = np.linspace(0.34, 2.26, points), []
    for k, frequency in enumerate(frequencies):
        checkpoint(0.1 + 0.9 * k / len(frequencies))
        rotations.append(_rotation(_simulated(oscillator.cycle, amplitude, frequency)))
    result.table(
        "steps",
        frequency=(frequencies, ""),
        rotation=(rotations, unit),
        rate=(rotations * frequencies, ""),
    )


def _plane(oscillator: Oscillator, points: int) -> tuple[Floats, Floats]:
    """The predicted ratios, and rows of frequency, strength and whether a simulation locks."""
    amplitudes = _STRENGTHS / 100 / oscillator.sensitivity
    with stage(0.0, 0.3):
        ratios = _predicted(oscillator, amplitudes).ratio
    tried, rows = [], range(4, len(_STRENGTHS), 10)
    for done, row in enumerate(rows):
        # Off the exact ratios, at which even a cell that is not locked repeats.
        for frequency in np.linspace(0.41, 2.31, 4 * points // 5):
            checkpoint(0.3 + 0.7 * done / len(rows))
            locked = _locking(_simulated(oscillator.cycle, amplitudes[row], frequency))
            tried.append((frequency, _STRENGTHS[row], locked in RATIOS))
    return ratios, np.array(tried, dtype=float)


def _add_tongues(result: Result, oscillator: Oscillator, points: int) -> None:
    ratios, tried = oscillator.derived(_plane, points)
    result.grid(
        "tongues", frequency=(_FREQUENCIES, ""), strength=(_STRENGTHS, "%"), ratio=(ratios, "")
    )
    for name, locked in (("locked", 1), ("unlocked", 0)):
        frequency, strength, _ = tried[tried[:, 2] == locked].T
        if len(frequency):
            result.table(name, frequency=(frequency, ""), strength=(strength, "%"))


def job(model: Model, settings: ModelDrive) -> Result:
    return analysed(_analyse, model, settings)


EXPERIMENT = Experiment(
    name="model-drive",
    title="Any cell under a periodic drive",
    settings=ModelDrive,
    compute=lambda settings: on_the_bench(job, settings),
    outputs={
        "locking": Output("Predicted locking", "spikes:cycles"),
        "simulated_locking": Output("Simulated locking", "spikes:cycles"),
        "rotation": Output("Predicted rotation", "spikes per cycle"),
        "simulated_rotation": Output("Simulated rotation", "spikes per cycle"),
        "amplitude": Output("Amplitude"),
        "drive_period": Output("Drive period"),
        "error": Output("Gap to the map", "cycles"),
    },
    heavy=True,
)

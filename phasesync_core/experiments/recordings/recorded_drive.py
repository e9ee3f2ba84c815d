"""A recorded cell under a sine: its successive spike phases over the map that its PRC predicts."""

from typing import Any

import numpy as np

from phasesync_core.analysis.maps import graph
from phasesync_core.analysis.periodic_drive import DrivenCell, Locking, Tongues, tongues
from phasesync_core.analysis.synchrony import vector_strength
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.recordings import examples
from phasesync_core.experiments.recordings.curves import add_phase_histogram, some
from phasesync_core.experiments.recordings.examples import PHASES
from phasesync_core.experiments.recordings.prc_source import (
    MeasuredPrc,
    measured_prc,
    measured_prc_settings,
)
from phasesync_core.experiments.recordings.spike_source import SpikeSource, recorded_spikes
from phasesync_core.experiments.recordings.uploads import SYNTHETIC, is_large, question
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import random_seed, real
from phasesync_core.io.spike_trains import Trains
from phasesync_core.numerics.arrays import Floats
from phasesync_core.simulation.recording import NoisyCell

# The tongues' axes: the drive's frequency over the cell's, and `DrivenCell.depth`.
_RATIOS, _DEPTHS = np.linspace(0.275, 3.2, 118), np.linspace(0, 1.5, 21)
_EXAMPLE_SPIKES = 300

_Prc: Any = measured_prc_settings()


class RecordedDrive(SpikeSource, _Prc):
    leading = ("frequency", "amplitude")

    frequency: float = real(
        19,
        (0.01, 1e4),
        slider=(5, 80),
        step=0.5,
        unit="Hz",
        label="Drive frequency",
        help="Of the sine that was given to the cell.",
    )
    amplitude: float = real(
        100,
        (0, 1e9),
        slider=(0, 300),
        step=2,
        label="Drive amplitude",
        help="Amplitude × PRC is in cycles a second: pA, for a PRC in cycles/(pA s).",
    )
    drive_phase: float = real(
        0,
        (0, 1),
        step=0.01,
        unit="cycles",
        label="Drive phase",
        help="The sine's phase at time 0 of the spike file; 0 is its upward crossing.",
        rare=True,
    )
    example_cv: float = real(
        0.03,
        (0, 0.6),
        slider=(0, 0.3),
        step=0.01,
        label="Example jitter",
        help="The coefficient of variation of the synthetic cell's undisturbed intervals.",
        rare=True,
    )
    seed: int = random_seed()


def compute(settings: RecordedDrive) -> Result:
    result = Result()
    measured = measured_prc(settings)
    measured.describe(result, labelled=True)
    spikes = recorded_spikes(settings, result)
    if spikes is not None and measured.synthetic:
        raise question("To predict these spikes, give the same cell's PRC as prc_file.", result)
    period = _period(measured, spikes, result)
    cell = DrivenCell(
        measured.fit(PHASES), period, settings.amplitude / 1000, 1000 / settings.frequency
    )
    result.table("prc", phase=(PHASES, "cycles"), advance=(cell.prc, "cycles per unit"))
    result.set(period=period, depth=cell.depth)
    _add_tongues(result, measured, cell)
    try:
        locking = _add_prediction(result, cell)
    except NoAnswer as reason:
        result.summary, result.no_answer = str(reason), True
        return result
    result.mark(source="Simulated spikes" if spikes is None else "Recorded spikes")
    start = 0.0 if spikes is None else settings.drive_phase
    misfit = _compare(result, cell, spikes or _simulated(measured, cell, settings), start)
    state = f"locking {locking.name} (spikes to cycles)" if locking.spikes else "no locking"
    label = SYNTHETIC if measured.synthetic else "With simulated spikes" * (spikes is None)
    result.summary = f"{label}: the" if label else "The"
    result.summary += f" PRC predicts {state} at {settings.frequency:g} Hz{misfit}."
    return result


def _period(measured: MeasuredPrc, spikes: Trains | None, result: Result) -> float:
    if measured.stated_period or spikes is None or not spikes.intervals.any():
        return measured.period
    period = float(spikes.intervals.mean())
    result.notes.append(
        f"The period is taken as the mean interval under the drive, {period:.4g} ms. If the cell "
        "is locked that is not its own: give cell_period."
    )
    return period


def _add_tongues(result: Result, measured: MeasuredPrc, cell: DrivenCell) -> None:
    largest = float(np.abs(cell.prc).max())
    if not largest:
        result.absent["tongues"] = "The PRC is zero throughout, so nothing locks."
        return

    def scaled() -> Tongues:
        return tongues(cell.prc / largest, 1.0, _DEPTHS, 1 / _RATIOS)

    found = measured.points.derived(("tongues", measured.series.order), scaled)
    rate = 1000 / cell.period
    result.grid(
        "tongues",
        frequency=(_RATIOS * rate, "Hz"),
        amplitude=(_DEPTHS * rate / largest, ""),
        ratio=(found.ratio, ""),
    )


def _add_prediction(result: Result, cell: DrivenCell) -> Locking:
    now, following = graph(cell.map, 300)
    result.table("map", phase=(now, "cycles"), next=(following, "cycles"))
    turns = cell.map.function(PHASES) - PHASES
    result.table("timing", phase=(PHASES, "cycles"), interval=(turns * cell.drive_period, "ms"))
    locking = cell.locking()
    if locking.spikes:
        phases = locking.phases
        result.table("locked", phase=(phases, "cycles"), next=(np.roll(phases, -1), "cycles"))
    result.set(locking=locking.name, rotation=locking.rotation)
    if cell.depth > 1:
        result.notes.append(
            "This drive is strong enough to push the phase backwards, where a PRC measured with "
            "weak input is least reliable."
        )
    return locking


def _simulated(measured: MeasuredPrc, cell: DrivenCell, settings: RecordedDrive) -> Trains:
    """The example's spikes come from its true PRC, which the prediction does not know."""
    prc = (
        examples.PEAK * measured.scale * examples.shape(PHASES) if measured.synthetic else cell.prc
    )
    # A fast or strong drive needs short steps, so it gets a shorter recording.
    effort = max(1.0, cell.period / cell.drive_period / 10, cell.depth / 10)
    noisy = NoisyCell(cell.period, settings.example_cv, prc)
    return Trains.of(
        noisy.record(
            _EXAMPLE_SPIKES * cell.period / effort,
            amplitude=cell.amplitude,
            drive_period=cell.drive_period,
            seed=settings.seed,
        )
    )


def _compare(result: Result, cell: DrivenCell, spikes: Trains, start: float) -> str:
    """Add the spikes' phases and their misfit, and return it in words."""
    phases = (spikes.times / cell.drive_period + start) % 1
    pairs = np.flatnonzero((np.diff(spikes.train) == 0) & (np.diff(spikes.times) > 0))
    if not pairs.size:
        return "; no train has two spikes to compare with it"
    now, intervals = phases[pairs], np.diff(spikes.times)[pairs]
    shown = some(pairs.size)
    result.table(
        "pairs",
        phase=(now[shown], "cycles"),
        next=(phases[pairs + 1][shown], "cycles"),
        interval=(intervals[shown], "ms"),
    )
    add_phase_histogram(result, "phases", phases)
    late = intervals - (cell.map.function(now) - now) * cell.drive_period
    misfit, undriven = (
        _rms((miss / cell.drive_period + 0.5) % 1 - 0.5) for miss in (late, intervals - cell.period)
    )
    result.set(
        pairs=pairs.size,
        misfit=misfit,
        misfit_undriven=undriven,
        misfit_time=_rms(late),
        vector_strength=vector_strength(phases, 1.0).strength,
    )
    return f"; the spikes miss its map by {misfit:.3f} cycles RMS"


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


EXPERIMENT = Experiment(
    name="recorded-drive",
    title="Predict a cell's locking to a sine",
    settings=RecordedDrive,
    compute=compute,
    outputs={
        "locking": Output("Predicted locking"),
        "rotation": Output("Spikes a cycle"),
        "misfit": Output("Misfit", "cycles"),
        "misfit_undriven": Output("Misfit ignoring the drive", "cycles"),
        "misfit_time": Output("Misfit in time", "ms"),
        "vector_strength": Output("Vector strength"),
        "pairs": Output("Pairs of spikes"),
        "period": Output("Period", "ms"),
        "depth": Output("Depth of the drive"),
    },
    # The tongues are kept with a file, but must be found anew for pasted text.
    heavy=lambda s: (
        bool(s.prc_text) or is_large(s.prc_file, s.errors_file, s.spike_file, s.spike_text)
    ),
)

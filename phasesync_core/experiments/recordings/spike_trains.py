"""Spike trains: raster, PSTH, intervals, locking to a rhythm, and the PRC that the PSTH implies."""

import math
from functools import lru_cache

import numpy as np

from phasesync_core.analysis.psth import psth
from phasesync_core.analysis.synchrony import vector_strength
from phasesync_core.analysis.trials import around, implied_prc, intervals_before
from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.recordings import examples
from phasesync_core.experiments.recordings.curves import (
    add_intervals,
    add_phase_histogram,
    warn_if_irregular,
)
from phasesync_core.experiments.recordings.examples import PHASES
from phasesync_core.experiments.recordings.spike_source import (
    PulseSource,
    recorded_pulses,
    recorded_spikes,
)
from phasesync_core.experiments.recordings.uploads import SYNTHETIC, cell_period_setting, is_large
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import random_seed, real
from phasesync_core.io.spike_trains import Trains
from phasesync_core.numerics.arrays import Floats, Ints

_MOST_BINS, _USUAL_BINS, _MOST_TICKS = 20_000, 150, 5000
_TICKS_ACROSS = 100
_EXAMPLE_TRIALS, _EXAMPLE_REACH, _EXAMPLE_CV = 800, 100.0, 0.03
_EXAMPLE_AMPLITUDE = 0.1  # units of input a ms


class SpikeTrains(PulseSource):
    leading = ("bin_width", "frequency", "onset")

    bin_width: float = real(
        0,
        (0, 1e6),
        slider=(0, 20),
        step=0.5,
        unit="ms",
        label="Bin width",
        help="Of the PSTH; 0 chooses a round width.",
    )
    frequency: float = real(
        0,
        (0, 1e5),
        slider=(0, 100),
        step=0.5,
        unit="Hz",
        label="Frequency",
        help="Of a periodic stimulus whose phase is 0 at the onset; 0 if there is none.",
    )
    onset: float = real(
        0,
        (-1e9, 1e9),
        slider=(0, 1000),
        step=1,
        unit="ms",
        label="Onset",
        help="When the stimulus comes in each train. Pulse times, if given, replace it.",
    )
    window: float = real(
        0,
        (0, 1e9),
        slider=(0, 1000),
        step=5,
        unit="ms",
        label="Window",
        help="How far the PSTH reaches on each side of the stimulus; 0 for all the spikes.",
        rare=True,
    )
    cell_period: float = cell_period_setting(rare=True)
    seed: int = random_seed()


def compute(settings: SpikeTrains) -> Result:
    result = Result()
    spikes = recorded_spikes(settings, result)
    synthetic = spikes is None
    if spikes is None:
        spikes, pulses = _example(settings.frequency, settings.seed), None
    else:
        pulses = recorded_pulses(settings, spikes, result)
    if not spikes.times.size:
        result.set(trains=spikes.count, spikes=0, silent=spikes.count)
        result.summary, result.no_answer = "Every train is silent.", True
        return result
    trials = _trials(spikes, pulses, settings)
    _describe(result, spikes)
    _add_histogram(result, trials, settings)
    _add_locking(result, spikes if pulses is None else trials, settings, pulses is None)
    try:
        _add_prc(result, trials, settings)
    except NoAnswer as reason:
        result.absent["prc"] = str(reason)
    if synthetic and "prc" in result.tables and not settings.onset:
        true = examples.PEAK * examples.shape(PHASES)
        result.table("truth", phase=(PHASES, "cycles"), advance=(true, "cycles"))
    result.summary = f"{SYNTHETIC}: " * synthetic + _summary(result, settings.frequency)
    return result


@lru_cache(maxsize=4)
def _example(frequency: float, seed: int) -> Trains:
    """Trials around a pulse at time 0 or, with a frequency, under a sine."""
    cell = examples.cell(examples.PEAK, _EXAMPLE_CV)
    if frequency:
        drive_period = max(1000 / frequency, examples.PERIOD / 20)
        amplitude = _EXAMPLE_AMPLITUDE * (drive_period == 1000 / frequency)
        return Trains.of(
            cell.record(1000, amplitude=amplitude, drive_period=drive_period, sweeps=30, seed=seed)
        )
    sweeps = cell.record(
        2 * _EXAMPLE_REACH, pulses=_EXAMPLE_REACH, sweeps=_EXAMPLE_TRIALS, seed=seed
    )
    return Trains.of([times - _EXAMPLE_REACH for times in sweeps])


def _trials(spikes: Trains, pulses: list[Floats] | None, settings: SpikeTrains) -> Trains:
    if pulses is None:
        return Trains(spikes.times - settings.onset, spikes.train, spikes.count)
    usual = 3 * float(np.median(spikes.intervals)) if spikes.intervals.size else 0.0
    return around(spikes, pulses, settings.window or usual or 100.0)


def _describe(result: Result, spikes: Trains) -> None:
    result.set(trains=spikes.count, spikes=spikes.times.size, silent=(spikes.sizes == 0).sum())
    intervals = spikes.intervals
    if intervals.size and intervals.mean() > 0:
        add_intervals(result, intervals)
        result.set(rate=1000 / intervals.mean())
        if intervals.size > 1:
            result.set(cv=intervals.std(ddof=1) / intervals.mean())
    else:
        result.absent["intervals"] = "No train has two spikes apart, so there is no interval."
    # Equal sizes and sums, of two kinds, are as good as equal trains.
    sums = [np.bincount(spikes.train, w, spikes.count) for w in (spikes.times, spikes.times**2)]
    marks = (sums[0] + 1j * sums[1])[spikes.sizes > 1]
    if copies := marks.size - np.unique(marks).size:
        result.notes.append(f"Trains that repeat another exactly are all kept: {copies:,}.")


def _round_width(width: float) -> float:
    decade = 10.0 ** math.floor(math.log10(width))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= width)


def _add_histogram(result: Result, trials: Trains, settings: SpikeTrains) -> None:
    times, window = trials.times, settings.window
    if window:
        inside = np.abs(times) <= window
        times, train = times[inside], trials.train[inside]
    else:
        train = trials.train
    if not times.size:
        result.absent["psth"] = result.absent["raster"] = "No spike falls in the window."
        result.set(counted=0)
        return
    span = max(float(np.ptp(times)), 1e-9 * float(np.abs(times).max())) or 1.0
    width = settings.bin_width or _round_width(max(span, 1.0) / _USUAL_BINS)
    if width < (narrowest := max(span / _MOST_BINS, 1e-10 * float(np.abs(times).max()))):
        width = _round_width(narrowest)
        result.notes.append(f"The bins are widened to {width:g} ms, to keep their number down.")
    # Edges are multiples of the width, so that one lies at the stimulus.
    first, last = (math.floor(t / width + 1e-8) for t in (times.min(), times.max()))
    found = psth(times, first * width, (last + 1) * width, width=width, trains=trials.count)
    result.table(
        "psth", time=(found.centres, "ms"), rate=(found.values, "Hz"), count=(found.counts, "")
    )
    result.set(counted=found.counts.sum(), trials=trials.count)
    result.mark(width=width, stimulus=0.0 if times.min() < 0 < times.max() else None)
    _add_raster(result, times, train, trials.count)


def _add_raster(result: Result, times: Floats, train: Ints, trains: int) -> None:
    shown = slice(_MOST_TICKS)
    if times.size > _MOST_TICKS:
        whole = int(np.searchsorted(train, train[_MOST_TICKS]))
        shown = slice(whole or _MOST_TICKS)
        trains = train[shown][-1] + 1
        result.notes.append(f"All spikes are counted; the raster draws the first {shown.stop:,}.")
    result.mark(above_trains=trains + 1)
    if (counts := np.bincount(train[shown])).max(initial=0) > 2 * _TICKS_ACROSS:
        end = times[train == counts.argmax()][_TICKS_ACROSS]
        if end > (start := times[shown].min()):
            result.mark(raster_start=start, raster_end=end)
            result.notes.append(f"The raster ends at {end:,.6g} ms, so that its ticks stay apart.")
    result.table("raster", time=(times[shown], "ms"), train=(train[shown] + 1, ""))


def _add_locking(result: Result, spikes: Trains, settings: SpikeTrains, shift: bool) -> None:
    if not settings.frequency or not spikes.times.size:
        result.absent["phases"] = "Give the frequency of a periodic stimulus to see locking to it."
        return
    times, period = spikes.times - settings.onset * shift, 1000 / settings.frequency
    locking = vector_strength(times, period)
    result.set(vector_strength=locking.strength, mean_phase=locking.phase)
    add_phase_histogram(result, "phases", times / period)


def _add_prc(result: Result, trials: Trains, settings: SpikeTrains) -> None:
    before = intervals_before(trials)
    has_baseline = before.size >= 10 and before.mean() > 0
    if settings.frequency:
        raise NoAnswer("A PSTH gives the PRC after a brief pulse, not under a periodic stimulus.")
    if not (settings.cell_period or has_baseline):
        raise NoAnswer(
            "A PRC needs the period before the stimulus. Give the stimulus's onset, the pulses' "
            "times or cell_period."
        )
    period = settings.cell_period or float(before.mean())
    if period < 1e-6:
        raise InputError(f"cell_period = {period:g} ms is too short to be a cell's period.")
    found = implied_prc(trials, period)
    result.table(
        "prc",
        phase=(found.phases, "cycles"),
        advance=(found.advance, "cycles"),
        low=(found.advance - 1.96 * found.error, "cycles"),
        high=(found.advance + 1.96 * found.error, "cycles"),
    )
    result.set(
        period=period, peak=found.advance.max(), peak_phase=found.phases[found.advance.argmax()]
    )
    warn_if_irregular(result, before.std() / before.mean() if has_baseline else 0.0)
    if found.clustered:
        result.notes.append(
            "The trains are already in step before the stimulus. A PRC from the PSTH assumes "
            "evenly spread phases, so this one cannot be trusted."
        )


def _summary(result: Result, frequency: float) -> str:
    found = result.scalars
    trains, spikes = (
        f"{found[name + 's']:,} {name}{'s' * (found[name + 's'] != 1)}"
        for name in ("train", "spike")
    )
    said = f"{spikes} in {trains}" + f" ({found['silent']} silent)" * bool(found["silent"])
    if "rate" in found:
        said += f" at {found['rate']:.3g} Hz"
    if "vector_strength" in found:
        said += f"; the vector strength at {frequency:g} Hz is {found['vector_strength']:.3f}"
    if "peak" in found:
        error = (result["prc.high"] - result["prc.advance"])[result["prc.advance"].argmax()]
        said += f"; the PSTH implies a PRC that peaks at {found['peak']:.2g} ± {error:.1g} cycles"
    return said + "."


EXPERIMENT = Experiment(
    name="spike-trains",
    title="Look at spike trains",
    settings=SpikeTrains,
    compute=compute,
    outputs={
        "trains": Output("Trains"),
        "spikes": Output("Spikes"),
        "silent": Output("Silent trains"),
        "trials": Output("Trials in the PSTH"),
        "counted": Output("Spikes in the PSTH"),
        "rate": Output("Rate, from intervals", "Hz"),
        "cv": Output("Interval CV"),
        "vector_strength": Output("Vector strength"),
        "mean_phase": Output("Mean phase", "cycles"),
        "period": Output("Period before", "ms"),
        "peak": Output("PRC peak", "cycles"),
        "peak_phase": Output("PRC peak phase", "cycles"),
    },
    heavy=lambda s: is_large(s.spike_file, s.spike_text, s.pulse_file, s.pulse_text),
)

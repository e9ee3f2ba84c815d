"""PRC1 and PRC2 from the times of spikes and pulses, by the direct method."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from phasesync_core.analysis.direct_method import DirectPrc, direct_prc
from phasesync_core.analysis.fourier_fit import FourierFit
from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.recordings import examples
from phasesync_core.experiments.recordings.curves import (
    add_fit,
    add_intervals,
    some,
    warn_if_irregular,
)
from phasesync_core.experiments.recordings.examples import PHASES
from phasesync_core.experiments.recordings.prc_source import WIDE_GAP, harmonics_setting
from phasesync_core.experiments.recordings.spike_source import (
    PulseSource,
    recorded_pulses,
    recorded_spikes,
)
from phasesync_core.experiments.recordings.uploads import SYNTHETIC, is_large, question
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import random_seed, real, whole
from phasesync_core.io.prc_table import MOST_POINTS
from phasesync_core.io.spike_trains import Trains
from phasesync_core.numerics.arrays import Floats

_DETECTED = 0.01
_MOST_EVOKED, _LARGEST_SHIFT = 0.1, 0.25
_PLAIN_BINS = np.arange(0, 1.55, 0.05)


class DirectMethod(PulseSource):
    leading = ("example_peak", "example_cv", "example_pulses")

    example_peak: float = real(
        0.08,
        (-0.5, 0.8),
        slider=(0, 0.5),
        step=0.01,
        unit="cycles",
        label="Example pulse",
        help="The largest advance that a pulse gives the synthetic cell.",
    )
    example_cv: float = real(
        0.05,
        (0, 0.6),
        slider=(0, 0.4),
        step=0.01,
        label="Example jitter",
        help="The coefficient of variation of the synthetic cell's intervals.",
    )
    example_pulses: int = whole(
        400,
        (20, 5000),
        slider=(20, 2000),
        step=20,
        label="Example pulses",
        help="How many pulses the synthetic cell is given, about five cycles apart.",
    )
    harmonics: int = harmonics_setting(rare=True)
    seed: int = random_seed()


def compute(settings: DirectMethod) -> Result:
    result = Result()
    spikes = recorded_spikes(settings, result)
    if spikes is None:
        if settings.pulse_file or settings.pulse_text.strip():
            raise InputError("Pulse times need spike times beside them: give spike_file.")
        trains, pulses = _example(
            settings.example_peak, settings.example_cv, settings.example_pulses, settings.seed
        )
        _add_truth(result, settings.example_peak)
    else:
        trains, pulses = spikes.each(), _pulses(settings, spikes, result)
    try:
        _analyse(result, direct_prc(trains, pulses), settings)
    except NoAnswer as reason:
        result.summary, result.no_answer = str(reason), True
    result.summary = f"{SYNTHETIC}: " * (spikes is None) + result.summary
    return result


def recorded_prc(settings: Any, result: Result) -> tuple[float, FourierFit]:
    """The period in ms and the fitted PRC₁ of a user's recording, for other analyses to use.

    `settings` hold those of `PulseSource`, and `harmonics`. Previews and warnings go to `result`.
    """
    if (spikes := recorded_spikes(settings, result)) is None:
        raise InputError(
            "A recorded cell needs its spikes and pulses: give spike_file and pulse_file."
        )
    found = direct_prc(spikes.each(), _pulses(settings, spikes, result))
    fit = found.fit(order=settings.harmonics or None)
    if not fit.chance_of_zero < _DETECTED:
        raise NoAnswer(
            "The pulses have no effect that stands out from the jitter, so there is no PRC to "
            "predict from."
        )
    warn_if_irregular(result, found.cv)
    _add_warnings(result, found, fit)
    return found.period, fit


def _pulses(settings: PulseSource, spikes: Trains, result: Result) -> list[Floats]:
    if (pulses := recorded_pulses(settings, spikes, result)) is None:
        raise question(
            "The direct method needs the pulses' times too. Give pulse_file, or name them in the "
            "spike file with pulse_column or pulse_part.",
            result,
        )
    if sum(map(len, pulses)) > MOST_POINTS:
        raise InputError(f"There are more than the limit of {MOST_POINTS:,} pulses.")
    return pulses


@lru_cache(maxsize=4)
def _example(peak: float, cv: float, count: int, seed: int) -> tuple[list[Floats], list[Floats]]:
    pulses = examples.PERIOD * np.cumsum(np.random.default_rng(seed).uniform(4.5, 5.5, count))
    cell = examples.cell(peak, cv, examples.RETURNED)
    return cell.record(pulses[-1] + 4 * examples.PERIOD, pulses=pulses, seed=seed), [pulses]


def _add_truth(result: Result, peak: float) -> None:
    true = peak * examples.shape(PHASES)
    result.table(
        "truth",
        phase=(PHASES, "cycles"),
        first=(np.minimum(true, 1 - PHASES), "cycles"),
        second=(-examples.RETURNED * true, "cycles"),
    )


def _analyse(result: Result, found: DirectPrc, settings: DirectMethod) -> None:
    order = settings.harmonics or None
    _add_points(result, found)
    add_intervals(result, found.controls)
    used = found.corrected.phases.size
    result.set(period=found.period, cv=found.cv, pulses=used, controls=found.controls.size)
    if used < 0.9 * found.given:
        result.notes.append(
            f"{found.given - used:,} of {found.given:,} pulses are left out: they fall outside the "
            "spikes, share an interval, follow a disturbed one, or outlast the controls."
        )
    if found.drift:
        result.notes.append(
            f"The period drifts by {found.drift:.1%} RMS, so each interval is measured against "
            "the controls around it."
        )
    warn_if_irregular(result, found.cv)
    first = found.fit(order=order, seed=settings.seed)
    add_fit(result, "first", first, "cycles")
    try:
        second = found.fit(second=True, order=order, seed=settings.seed)
        add_fit(result, "second", second, "cycles")
        result.set(second_mean=second.coefficients[0])
    except NoAnswer as reason:
        result.absent["second"] = str(reason)
    phase, height = first.peak
    detected = first.chance_of_zero < _DETECTED
    result.set(peak=height, peak_phase=phase, trough=first(PHASES).min(), detected=detected)
    result.set(evoked=max(found.evoked, 0.0))
    _add_warnings(result, found, first)
    result.summary = (
        f"{used:,} pulses, on a cell of period {found.period:.3g} ms and CV {found.cv:.2f}, "
        f"{_effect(first) if detected else 'have no effect that stands out from the jitter'}."
    )


def _effect(fit: FourierFit) -> str:
    curve = fit(PHASES)
    largest = np.abs(curve).argmax()
    verb = "advance" if curve[largest] > 0 else "delay"
    if math.isnan(fit.peak[0]):
        return f"{verb} the next spike by {abs(curve[0]):.2g} cycles, with no clear shape"
    size = abs(curve[largest])
    return f"{verb} the next spike by up to {size:.2g} cycles, at phase {PHASES[largest]:.2f}"


def _add_points(result: Result, found: DirectPrc) -> None:
    shown = some(found.corrected.phases.size)
    if shown.step > 1:
        result.notes.append(f"All pulses are fitted; one in {shown.step} is drawn and exported.")
    for name, estimate in (("points", found.corrected), ("plain", found.plain)):
        phases, first, second = ((values[shown], "cycles") for values in estimate)
        result.table(name, phase=phases, first=first, second=second)
    for name, estimate in (("plain_means", found.plain), ("means", found.corrected)):
        bins = np.digitize(estimate.phases, _PLAIN_BINS)
        counts = np.bincount(bins)
        phase, mean = (
            np.bincount(bins, values)[counts >= 3] / counts[counts >= 3] for values in estimate[:2]
        )
        result.table(name, phase=(phase, "cycles"), first=(mean, "cycles"))
    reach = max(1.1 * found.corrected.first.max(), 0.02)
    late = max(found.plain.phases.max(), 1.0)
    for name, ends in (("limit", np.array([1 - reach, 1])), ("plain_limit", [1 - reach, late])):
        result.table(name, phase=(ends, "cycles"), advance=(1 - np.asarray(ends), "cycles"))


def _add_warnings(result: Result, found: DirectPrc, fit: FourierFit) -> None:
    largest = float(np.abs(fit(found.corrected.phases)).max())
    chance = 2 * math.sqrt(_MOST_EVOKED / found.corrected.phases.size)
    if found.evoked > max(_MOST_EVOKED, chance):
        result.notes.append(
            f"The pulses are too strong for a PRC to mean much: {found.evoked:.0%} of them set off "
            "a spike at once, so the late part follows the causality limit and not the cell."
        )
    elif largest > _LARGEST_SHIFT and fit.chance_of_zero < _DETECTED:
        result.notes.append(
            f"The pulses are too strong for a PRC to mean much: a shift of {largest:.2f} cycles "
            "will not scale with the pulse, as predictions for weak input assume."
        )
    if fit.gap[1] > WIDE_GAP:
        result.notes.append(
            f"No pulse fell in {fit.gap[1]:.0%} of the cycle after phase {fit.gap[0]:.2f}: the "
            "curve there is a guess."
        )


EXPERIMENT = Experiment(
    name="direct-prc",
    title="A PRC from spikes and pulses",
    settings=DirectMethod,
    compute=compute,
    outputs={
        "period": Output("Period", "ms"),
        "cv": Output("Interval CV"),
        "pulses": Output("Pulses used"),
        "controls": Output("Control intervals"),
        "detected": Output("Effect detected"),
        "peak": Output("Peak", "cycles"),
        "peak_phase": Output("Peak phase", "cycles"),
        "trough": Output("Lowest value", "cycles"),
        "second_mean": Output("Mean of PRC2", "cycles"),
        "evoked": Output("Share that evoke a spike"),
    },
    heavy=lambda s: (
        s.example_pulses > 2000 or is_large(s.spike_file, s.spike_text, s.pulse_file, s.pulse_text)
    ),
)

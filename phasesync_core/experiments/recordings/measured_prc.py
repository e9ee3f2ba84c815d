"""A table of phase and advance: its Fourier fit, its shape, and the theta-neuron nearest to it."""

import math
from typing import Any

import numpy as np

from phasesync_core.analysis.prc_shape import prc_shape
from phasesync_core.analysis.theta_fit import fit_theta_neuron
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.recordings import examples
from phasesync_core.experiments.recordings.curves import MOST_MARKERS, add_fit, some
from phasesync_core.experiments.recordings.examples import PHASES
from phasesync_core.experiments.recordings.prc_source import (
    EXAMPLE_NOISE,
    MeasuredPrc,
    measured_prc,
    measured_prc_settings,
)
from phasesync_core.experiments.recordings.uploads import SYNTHETIC, is_large
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import random_seed, real

# The middle of the 10 to 30 Hz at which the cells behind Gutkin's Fig 4A fired.
ASSUMED_RATE = 20.0
_FILE_UNIT = "file's unit"

_Source: Any = measured_prc_settings(own_page=True)


class MeasuredPrcFit(_Source):
    leading = ("harmonics",)

    example_noise: float = real(
        EXAMPLE_NOISE,
        (0, 2),
        slider=(0, 1),
        step=0.02,
        label="Example noise",
        help="The scatter of the synthetic points, as a share of their peak.",
        rare=True,
    )
    seed: int = random_seed()


def compute(settings: MeasuredPrcFit) -> Result:
    measured = measured_prc(settings, settings.example_noise, settings.seed)
    table, fit = measured.points.table, measured.series
    unit = table.unit or _FILE_UNIT
    result = Result(units=dict.fromkeys(("peak", "residual", "theta_residual"), table.unit))
    result.units["negative_area"] = {"": "", "cycles": "cycles²"}.get(
        table.unit, f"{table.unit} × cycles"
    )
    measured.describe(result, labelled=True)
    _add_points(result, measured, unit)
    add_fit(result, "fit", fit, unit)
    result.table("orders", harmonics=(np.arange(fit.scores.size), ""), error=(fit.scores, unit))
    shape, (peak_phase, peak) = prc_shape(PHASES, fit(PHASES)), fit.peak
    result.set(
        points=table.phases.size,
        peak=peak,
        peak_phase=peak_phase,
        skew=shape.skew,
        negative_area=shape.negative_area,
        negative_share=shape.negative_share,
        harmonics=fit.order,
        residual=np.sqrt(np.mean((table.advance - fit(table.phases)) ** 2)),
    )
    result.mark(unit=unit)
    _add_theta_neuron(result, measured, unit)
    _add_warnings(result, measured, settings.harmonics)
    result.summary = _summary(measured, shape.negative_share)
    return result


def _add_points(result: Result, measured: MeasuredPrc, unit: str) -> None:
    table = measured.points.table
    shown = some(table.phases.size)
    phases, advance = table.phases[shown], table.advance[shown]
    columns = {"phase": (phases, "cycles"), "advance": (advance, unit)}
    if table.errors is not None:
        errors = table.errors[shown]
        columns["error"] = (errors, unit)
        ends = np.column_stack([advance - errors, advance + errors, np.full(errors.size, np.nan)])
        result.table("bars", phase=(np.repeat(phases, 3), "cycles"), advance=(ends.ravel(), unit))
    result.table("points", **columns)
    result.table(
        "residuals", phase=(phases, "cycles"), residual=(advance - measured.series(phases), unit)
    )
    if table.phases.size > MOST_MARKERS:
        result.notes.append(
            f"All points are fitted, but only {phases.size:,} are drawn and exported."
        )
    if measured.synthetic:
        true = examples.PEAK * examples.shape(PHASES)
        result.table("truth", phase=(PHASES, "cycles"), advance=(true, unit))


def _add_theta_neuron(result: Result, measured: MeasuredPrc, unit: str) -> None:
    table = measured.points.table
    rate = 1000 / measured.stated_period if measured.stated_period else ASSUMED_RATE
    shown = some(table.phases.size)
    errors = None if table.errors is None else table.errors[shown]
    try:
        theta = measured.points.derived(
            ("theta", rate),
            lambda: fit_theta_neuron(table.phases[shown], table.advance[shown], rate, errors),
        )
    except NoAnswer as reason:
        result.absent["theta"] = str(reason)
        return
    result.table("theta", phase=(PHASES, "cycles"), advance=(theta.curve(PHASES), unit))
    result.table("theta_points", **{c.name: c[1:] for c in result.tables["points"].values()})
    result.set(g_z=theta.g_z, g_z_error=theta.g_z_error, theta_rate=rate, theta_residual=theta.rms)
    if not measured.stated_period:
        result.notes.append(
            f"The theta-neuron is fitted at {rate:g} Hz. Its g_z depends on the rate, so give "
            "cell_period."
        )
    if theta.at_limit and theta.g_z > 1:
        result.notes.append("The theta-neuron's g_z is at the end of the range that is searched.")
    if theta.rms > max(1.5 * float(result.scalars["residual"] or 0), 0.1 * np.ptp(table.advance)):
        result.notes.append("The theta-neuron fits this shape poorly, so its g_z means little.")


def _add_warnings(result: Result, measured: MeasuredPrc, asked: int) -> None:
    fit, curve = measured.series, measured.series(PHASES)
    if asked > fit.order:
        result.notes.append(f"These points can fix only {fit.order} harmonics, not {asked}.")
    if -curve.min() > 2 * max(curve.max(), 0):
        result.notes.append(
            "The curve is mostly delay, as for an inhibitory pulse. If the pulse was excitatory, "
            "check the sign."
        )


def _summary(measured: MeasuredPrc, negative_share: float) -> str:
    table, fit = measured.points.table, measured.series
    phase, height = fit.peak
    start = f"{SYNTHETIC}: " * measured.synthetic + f"{table.phases.size:,} points"
    size = f"{height + 0.0:.3g} {table.unit}".strip()
    if math.isnan(phase):
        return f"{start} show no dependence on phase: the best curve is flat, at {size}."
    return (
        f"{start}, fitted with {fit.order} harmonic{'s' * (fit.order > 1)}, peak at {size} at "
        f"phase {phase:.2f}; {negative_share:.0%} of the area is delay."
    )


EXPERIMENT = Experiment(
    name="measured-prc",
    title="Fit a measured PRC",
    settings=MeasuredPrcFit,
    compute=compute,
    outputs={
        "points": Output("Points read"),
        "peak": Output("Peak"),
        "peak_phase": Output("Peak phase", "cycles"),
        "skew": Output("Skew"),
        "negative_area": Output("Negative area"),
        "negative_share": Output("Negative share"),
        "harmonics": Output("Harmonics"),
        "residual": Output("RMS residual"),
        "g_z": Output("Theta-neuron g_z"),
        "g_z_error": Output("Standard error of g_z"),
        "theta_rate": Output("Theta-neuron rate", "Hz"),
        "theta_residual": Output("Theta-neuron residual"),
    },
    # The theta-neuron's fit at a new rate follows dozens of limit cycles.
    heavy=lambda s: bool(s.cell_period) or is_large(s.file, s.prc_text, s.errors_file),
)

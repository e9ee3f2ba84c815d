"""Fit the theta-neuron's adaptation and an amplitude to a PRC that is given as points."""

import numpy as np

from phasesync_core.analysis.theta_cycle import theta_first
from phasesync_core.analysis.theta_fit import SCANNED, ThetaFit, fit_theta_neuron
from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.gutkin.shared import adaptation_setting, rate_setting
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, choice, pasted, random_seed, real, whole
from phasesync_core.io.prc_table import PrcTable, read_prc
from phasesync_core.io.upload import Upload
from phasesync_core.numerics.arrays import Floats

_SYNTHETIC_PEAK = 0.1  # cycles
_SYNTHETIC = {"source": ("synthetic",)}


class ThetaFitSettings(Settings):
    source: str = choice(
        "synthetic",
        {"synthetic": "Synthetic example", "pasted": "Pasted"},
        label="Points to fit",
        help="For files, and for other units, use the recordings page.",
    )
    true_g_z: float = adaptation_setting(
        2,
        label="True adaptation",
        help="The g_z of the cell that makes the points.",
        when=_SYNTHETIC,
    )
    scatter: float = real(
        0.008,
        (0, 0.1),
        slider=(0, 0.04),
        step=0.001,
        unit="cycles",
        label="Scatter",
        help="The standard deviation of the noise on the points, whose peak is 0.1.",
        when=_SYNTHETIC,
    )
    count: int = whole(
        60, (5, 1000), slider=(5, 200), label="Points", help="How many to draw.", when=_SYNTHETIC
    )
    points: str = pasted(
        limit=200_000,
        lines=8,
        placeholder="0.1  0.002\n0.5  0.031\n0.8  0.094",
        label="Phase and advance",
        help="Two columns, both in cycles, with an advance positive.",
        when={"source": ("pasted",)},
    )
    rate: float = rate_setting(20, help="The rate of the measured cell, which the model is given.")
    seed: int = random_seed(when=_SYNTHETIC)


def compute(settings: ThetaFitSettings) -> Result:
    result, errors = Result(), None
    if settings.source == "synthetic":
        phases, advance = _synthetic(settings)
        result.mark(points_label="Synthetic points", known_g_z=settings.true_g_z)
    elif settings.points.strip():
        table = _read(settings.points)
        phases, advance, errors = table.phases, table.advance, table.errors
        result.mark(points_label="Pasted points", known_g_z=None)
        result.notes += table.notes
    else:
        raise NoAnswer("Paste two columns, phase and advance in cycles, to fit them.")
    fit = fit_theta_neuron(phases, advance, settings.rate, errors)
    result.summary = _summary(fit)
    if fit.amplitude < 0:
        result.notes.append(
            "The amplitude is negative: an inhibitory pulse, or delays as positive."
        )
    result.set(g_z=fit.g_z, g_z_error=fit.g_z_error, amplitude=fit.amplitude, rms=fit.rms)
    if fit.g_z > SCANNED[-2] and fit.at_limit:
        result.notes.append(f"The search ends at g_z = {SCANNED[-1]:g}; the points ask for more.")
    residual = advance - fit.curve(phases)
    result.table(
        "points",
        phase=(phases, "cycles"),
        advance=(advance, "cycles"),
        residual=(residual, "cycles"),
    )
    mesh = theta_first(fit.g_z, fit.rate).mesh(200)
    result.table("fit", phase=(mesh, "cycles"), advance=(fit.curve(mesh), "cycles"))
    result.table("profile", g_z=(fit.profile[:, 0], ""), rms=(fit.profile[:, 1], "cycles"))
    return result


def _read(text: str) -> PrcTable:
    try:
        return read_prc(Upload("the pasted text", text.encode(errors="replace")))
    except InputError as error:
        raise InputError(
            "points needs two columns: phase from 0 to 1, and advance. For other layouts use "
            f"measured-prc on the recordings page, which says: {error}"
        ) from None


def _synthetic(settings: ThetaFitSettings) -> tuple[Floats, Floats]:
    rng, response = (
        np.random.default_rng(settings.seed),
        theta_first(settings.true_g_z, settings.rate),
    )
    phases = (np.arange(settings.count) + 0.5) / settings.count
    advance = _SYNTHETIC_PEAK * response.input(phases) / response.input(response.mesh()).max()
    return phases, advance + settings.scatter * rng.standard_normal(settings.count)


def _summary(fit: ThetaFit) -> str:
    return (
        f"The fit gives g_z = {fit.g_z:.2f} ± {fit.g_z_error:.2f} "
        f"and leaves {fit.rms:.2g} cycles (rms)."
    )


EXPERIMENT = Experiment(
    name="theta-fit",
    title="Fitting the theta-neuron to a PRC",
    settings=ThetaFitSettings,
    compute=compute,
    outputs={
        "g_z": Output("Fitted g_z"),
        "g_z_error": Output("Its standard error"),
        "amplitude": Output("Fitted pulse area", "ms"),
        "rms": Output("Rms residual", "cycles"),
    },
    heavy=True,
)

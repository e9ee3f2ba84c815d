"""Fit the theta-neuron's adaptation and an amplitude to a PRC that is given as points."""

import numpy as np

from phasesync_core.analysis.theta_cycle import theta_first
from phasesync_core.analysis.theta_fit import SCANNED, ThetaFit, fit_theta_neuron
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.gutkin.shared import adaptation_setting, rate_setting
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, random_seed, real, whole
from phasesync_core.numerics.arrays import Floats

_SYNTHETIC_PEAK = 0.1  # cycles


class ThetaFitSettings(Settings):
    true_g_z: float = adaptation_setting(
        2, label="True g_z", help="The adaptation of the cell that makes the synthetic points."
    )
    scatter: float = real(
        0.008,
        (0, 0.1),
        slider=(0, 0.04),
        step=0.001,
        unit="cycles",
        label="Scatter",
        help="The standard deviation of the noise on the synthetic points, whose peak is 0.1.",
    )
    count: int = whole(
        60, (5, 1000), slider=(5, 200), label="Points", help="How many synthetic points to draw."
    )
    rate: float = rate_setting(20, help="The rate of the measured cell, which the model is given.")
    seed: int = random_seed()


def compute(settings: ThetaFitSettings) -> Result:
    phases, advance = _synthetic(settings)
    fit = fit_theta_neuron(phases, advance, settings.rate)
    result = Result(summary=_summary(fit) + f" The synthetic cell has {settings.true_g_z:g}.")
    result.mark(source="Synthetic points", known_g_z=settings.true_g_z)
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

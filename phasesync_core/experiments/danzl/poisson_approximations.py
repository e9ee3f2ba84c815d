"""The paper's four approximations of the steady density, and Eq 45, against the exact one."""

from functools import lru_cache

import numpy as np

from phasesync_core.analysis.density_series import APPROXIMATIONS, order_from_extremes
from phasesync_core.analysis.jump_process import steady_state
from phasesync_core.analysis.phase_density import FLAT, peak_phase
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.danzl import controls
from phasesync_core.experiments.danzl.cells import phase_model
from phasesync_core.experiments.danzl.snapshots import DENSITY, draw_exact
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings
from phasesync_core.models.phase_model import PHASES, PhaseModel
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.progress import checkpoint

TITLES = {name: f"Eq {name[2:]}" for name in APPROXIMATIONS}
_SWEPT_KICKS = np.array([0.25, 0.5, 1, 1.5, 2, 3, 4, 5])
_SHOWN, _COMPARED = slice(None, None, 32), slice(None, None, 8)


class PoissonApproximations(Settings):
    kick: float = controls.kick_setting()
    input_rate: float = controls.input_rate_setting()
    model: str = controls.model_setting()
    prc: str = controls.prc_setting()


def compute(settings: PoissonApproximations) -> Result:
    model = phase_model(settings.model, controls.BIAS[settings.model], settings.prc)
    density = steady_state(model, settings.input_rate, settings.kick, tolerance=3e-5).density
    result, exact, errors = Result(), density(PHASES), {}
    draw_exact(result, density)
    estimate = order_from_extremes(density.rho_max, density.rho_min)
    result.set(rho_max=density.rho_max, order=density.order, order_estimate=estimate)
    result.set(theta_max=density.theta_max)
    for name, approximation in APPROXIMATIONS.items():
        try:
            curve = approximation(model, settings.input_rate, settings.kick)
        except NoAnswer as reason:
            result.absent[name] = f"{TITLES[name]} is singular here: {reason}."
            result.notes.append(result.absent[name])
            result.set(**{f"{name}_state": "singular"})
        else:
            errors[name] = _report(result, name, curve, exact)
    _draw_sweep(result, model, settings)
    best = min(errors, key=errors.__getitem__)
    result.summary = (
        f"{TITLES[best]} is the closest, off by at most {errors[best]:.2g} per rad where the exact "
        f"peak is {density.rho_max:.3g}."
        if max(errors.values()) > FLAT
        else "Without input every approximation is exact: the density is uniform."
    )
    return result


def _report(result: Result, name: str, curve: Floats, exact: Floats) -> float:
    error = curve - exact
    result.table(
        name,
        phase=(PHASES[_SHOWN], "rad"),
        density=(curve[_SHOWN], DENSITY),
        error=(error[_SHOWN], DENSITY),
    )
    if curve.min() < 0:
        result.notes.append(
            f"{TITLES[name]} falls to {curve.min():.2g}, which a true density cannot."
        )
    numbers = {
        "rho_max": curve.max(),
        "theta_max": peak_phase(PHASES, curve),
        "error": abs(error).max(),
        "state": "negative" if curve.min() < 0 else "valid",
    }
    result.set(**{f"{name}_{key}": number for key, number in numbers.items()})
    return float(abs(error).max())


def _draw_sweep(result: Result, model: PhaseModel, settings: PoissonApproximations) -> None:
    order, estimate, *errors = _sweep(model, settings.input_rate, settings.kick < 0).T
    kicks = (_SWEPT_KICKS, "mV")
    result.mark(kick_size=abs(settings.kick) or None)
    result.table("orders", kick=kicks, exact=(order, ""), estimate=(estimate, ""))
    if (np.array(errors) > FLAT).any():
        named = {name: (error, DENSITY) for name, error in zip(APPROXIMATIONS, errors, strict=True)}
        result.table("errors", kick=kicks, **named)
    else:
        result.absent["errors"] = "Without input there is no error."


@lru_cache(maxsize=4)
def _sweep(model: PhaseModel, input_rate: float, inhibitory: bool) -> Floats:
    """For each kick: the order parameter, Eq 45, and each worst error. NaN where there is none."""
    rows = np.full((_SWEPT_KICKS.size, 2 + len(APPROXIMATIONS)), np.nan)
    for row, kick in zip(rows, -_SWEPT_KICKS if inhibitory else _SWEPT_KICKS, strict=True):
        checkpoint()
        try:
            # The errors shrink with the kick, so the exact density must improve with them.
            density = steady_state(model, input_rate, kick, min(1e-4 * kick**2, 1e-3)).density
            row[:2] = density.order, order_from_extremes(density.rho_max, density.rho_min)
            exact = density(PHASES[_COMPARED])
            for column, approximation in enumerate(APPROXIMATIONS.values(), start=2):
                row[column] = abs(approximation(model, input_rate, kick)[_COMPARED] - exact).max()
        except NoAnswer:
            continue
    return rows


def _is_heavy(settings: PoissonApproximations) -> bool:
    """A sharp density needs a fine mesh, at each of the swept kicks."""
    return (settings.model, settings.prc) == ("rh", "adjoint") or settings.input_rate > 5


EXPERIMENT = Experiment(
    name="poisson-approximations",
    title="Four approximations of the density",
    settings=PoissonApproximations,
    compute=compute,
    heavy=_is_heavy,
    outputs={
        "rho_max": Output("Exact peak", DENSITY),
        "theta_max": Output("Exact phase of the peak", "rad"),
        "order": Output("Exact r"),
        "order_estimate": Output("r by Eq 45"),
    }
    | {
        f"{name}_{key}": Output(f"{title} {label}", unit)
        for name, title in TITLES.items()
        for key, label, unit in (
            ("state", "is", ""),
            ("rho_max", "peak", DENSITY),
            ("theta_max", "phase of the peak", "rad"),
            ("error", "worst error", DENSITY),
        )
    },
)

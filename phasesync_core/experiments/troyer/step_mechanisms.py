"""The four ways to weaken the synchrony of a step, side by side: Fig 2."""

from collections.abc import Callable

import numpy as np

from phasesync_core.analysis.if_firing import at_rate
from phasesync_core.errors import InputError
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Listing, Result
from phasesync_core.experiments.settings import Settings, real
from phasesync_core.experiments.troyer.cells import rate_setting
from phasesync_core.experiments.troyer.speed_tables import (
    Curve,
    add_curve,
    add_speeds,
    alpha_curve,
    old_potassium_alpha,
    speed_curve,
)
from phasesync_core.experiments.troyer.step_conductance import cell_after, cell_before
from phasesync_core.experiments.troyer.step_run import StepRun
from phasesync_core.models.if_cell import EXPONENTIAL, LEAKY, WITH_POTASSIUM, Cell
from phasesync_core.models.if_conductance import Synapses
from phasesync_core.numerics.arrays import Floats

_LABELS = {
    "lif": "Plain LIF",
    "fast": "High rates",
    "conductance": "Conductance",
    "eif": "Sodium",
    "potassium": "Potassium",
}
_CELLS = 300
_BINS = 20
_TALLEST = 12.0


class StepMechanisms(Settings):
    rate_after: float = rate_setting(40, "after", slider=(5, 100))
    rate_before: float = rate_setting(20, "before", slider=(5, 100))
    speed_up: float = real(
        5,
        (1, 20),
        step=0.25,
        label="A: rate factor",
        help="The high-rate case makes the same step at this multiple of both rates.",
    )
    v_inf_shift: float = real(
        0,
        (-10, 10),
        slider=(-1.3, 4),
        step=0.05,
        unit="mV",
        label="B: shift of V∞",
        help="How far the step of conductance moves the voltage to which the cell relaxes.",
    )
    delta_t: float = real(
        EXPONENTIAL.delta_t,
        (0.5, 8),
        step=0.1,
        unit="mV",
        label="C: sodium onset",
        help="The voltage over which the sodium current grows e-fold.",
    )
    u_reset: float = real(
        WITH_POTASSIUM.u_reset,
        (0.0005, 0.2),
        slider=(0.0005, 0.06),
        step=0.0005,
        unit="mS/cm²",
        label="D: potassium",
        help="The conductance to which each spike sets u.",
    )


def _steps(settings: StepMechanisms) -> dict[str, Callable[[], tuple[Cell, Cell]]]:
    def of_current(cell: Cell, factor: float = 1.0) -> tuple[Cell, Cell]:
        before = at_rate(cell, factor * settings.rate_before, "rate_before")
        return before, at_rate(cell, factor * settings.rate_after, "rate_after")

    def of_conductance() -> tuple[Cell, Cell]:
        before = cell_before(Synapses(), LEAKY.tau, settings.rate_before)
        return before, cell_after(Synapses(), before, settings.rate_after, settings.v_inf_shift)

    return {
        "lif": lambda: of_current(LEAKY),
        "fast": lambda: of_current(LEAKY, settings.speed_up),
        "conductance": of_conductance,
        "eif": lambda: of_current(LEAKY._replace(delta_t=settings.delta_t)),
        "potassium": lambda: of_current(LEAKY._replace(u_reset=settings.u_reset)),
    }


def _add_alpha(result: Result, name: str, run: StepRun) -> float:
    old = speed_curve(run.before)
    alpha = alpha_curve(run.before, run.after, old)
    add_curve(result, f"{name}_alpha", run.after, alpha, "alpha", "")
    if run.after.u_reset:
        at_step = old_potassium_alpha(run.before, run.after, old)
        add_curve(result, "old_potassium_alpha", run.after, at_step, "alpha", "")
    return float(alpha.values.max())


def _add_low_rates(result: Result, run: StepRun) -> None:
    """The plain cell's two lines of dV/dt, for comparison with those at high rates."""
    y = np.array([run.after.y_reset, 0, np.nan])
    lines = Curve(np.tile(y, 2), np.append(run.before.speed(y), run.after.speed(y)))
    add_curve(result, "fast_speed_at_low_rates", run.after, lines, "speed", "mV/ms")


def _simulated_cycle(run: StepRun) -> Floats:
    """The first cycle's histogram, over each cell's own rate."""
    new = run.periods[1]
    return run.histogram(np.linspace(0, new, _BINS + 1)) * new / 1000


def _add_rates(result: Result, runs: dict[str, StepRun]) -> None:
    """One cycle of each response, in units of each cell's own period and rate."""
    rows, peaks = [], [1.0]
    for name, run in runs.items():
        if isinstance(run.theory, str):
            result.notes.append(run.theory)
            continue
        (time, rate), new = run.theory.outline(150), run.periods[1]
        result.table(f"{name}_rate", time=(time / new, "cycles"), rate=(rate * new / 1000, ""))
        result.set(**{f"modulation_{name}": run.modulation})
        peaks.append(rate.max() * new / 1000)
        rows.append(
            [_LABELS[name], f"{rate.max():.4g}", f"{rate.min():.4g}", f"{run.modulation:.2f}"]
        )
    centres = np.tile((np.arange(_BINS) + 0.5) / _BINS, len(runs))
    simulated = np.concatenate([_simulated_cycle(run) for run in runs.values()])
    result.table("simulated", time=(centres, "cycles"), rate=(simulated, ""))
    result.listings["comparison"] = Listing(["Case", "Highest (Hz)", "Lowest (Hz)", "Depth"], rows)
    result.mark(rate_top=1.1 * min(max(peaks), _TALLEST))


def compute(settings: StepMechanisms) -> Result:
    result, runs = Result(), {}
    for name, step in _steps(settings).items():
        try:
            runs[name] = StepRun(*step(), cells=_CELLS)
        except InputError as refusal:
            result.absent[f"{name}_speed_before"] = str(refusal)
            result.notes.append(f"{_LABELS[name]} is left out: {refusal}")
    for name, run in runs.items():
        add_speeds(result, run.before, run.after, f"{name}_")
    if "lif" in runs and "fast" in runs:
        _add_low_rates(result, runs["lif"])
    highest = max(_add_alpha(result, name, run) for name, run in runs.items())
    result.mark(alpha_top=1.1 * min(max(highest, 1), _TALLEST))
    _add_rates(result, runs)
    ranked = sorted(
        (run.modulation, _LABELS[name]) for name, run in runs.items() if run.modulation >= 0
    )
    (_, most), (_, least) = ranked[-1], ranked[0]
    result.summary = (
        f"The ensemble's rate swings least for “{least}”, and most for “{most}”."
        if ranked[-1][0] > 0
        else "In no case does the ensemble's rate swing: the step changes nothing."
    )
    return result


EXPERIMENT = Experiment(
    name="step-mechanisms",
    title="Four ways to weaken the synchrony",
    settings=StepMechanisms,
    compute=compute,
    outputs={f"modulation_{name}": Output(f"{label}, depth") for name, label in _LABELS.items()},
    heavy=lambda settings: min(settings.rate_before, settings.rate_after) < 1,
)

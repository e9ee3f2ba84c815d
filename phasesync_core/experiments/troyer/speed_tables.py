"""What a step does along the voltage axis: dV/dt, its ratio α, and the steady densities."""

from typing import NamedTuple

import numpy as np

from phasesync_core.analysis.if_firing import orbit, period
from phasesync_core.analysis.psth import spread_counts
from phasesync_core.experiments.experiment import Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.troyer.step_run import StepRun
from phasesync_core.models.if_cell import Cell
from phasesync_core.numerics.arrays import Floats

ALPHA_OUTPUTS = {
    "alpha_threshold": Output("α at threshold, at the step"),
    "alpha_reset": Output("α at reset"),
    "alpha_max": Output("Highest α between steady cycles"),
    "alpha_min": Output("Lowest α between steady cycles"),
}

# An exponential cell is drawn this many Δ above threshold.
_UPSWING = 5.0
_TALLEST_ALPHA = 25.0
_DENSITY_BINS = 40


class Curve(NamedTuple):
    """Values against the voltage in mV from threshold."""

    y: Floats
    values: Floats


def drawn_top(cell: Cell) -> float:
    """The highest voltage that plots show, in mV from threshold."""
    return _UPSWING * cell.delta_t


def speed_curve(cell: Cell, points: int = 120) -> Curve:
    """dV/dt in mV/ms along the steady cycle, or from reset up if there is none."""
    if cell.fires:
        _, y, speed = orbit(cell, points)
        return Curve(y[y <= drawn_top(cell)], speed[y <= drawn_top(cell)])
    y = np.linspace(cell.y_reset, drawn_top(cell), points)
    return Curve(y, cell.speed(y))


def old_potassium_curve(before: Cell, after: Cell, old: Curve) -> Curve:
    """dV/dt at the instant of the step: the new current with the old conductance."""
    return Curve(old.y, old.values + (after.excess - before.excess) / after.capacitance)


def old_potassium_alpha(before: Cell, after: Cell, old: Curve) -> Curve:
    """The ratio of dV/dt just after and just before the step, where the old cycle rises."""
    rising = Curve(old.y[old.values > 0], old.values[old.values > 0])
    return Curve(rising.y, old_potassium_curve(before, after, rising).values / rising.values)


def alpha_curve(before: Cell, after: Cell, old: Curve) -> Curve:
    """The ratio of steady dV/dt at equal voltages, where both cycles rise. `before` must fire."""
    if not (after.u_reset and after.fires):
        return Curve(old.y, after.speed(old.y) / old.values)
    new = speed_curve(after, 400)
    rising, shared = new.values > 0, (old.values > 0) & (old.y >= before.y_reset)
    speeds = np.interp(old.y[shared], new.y[rising], new.values[rising])
    return Curve(old.y[shared], speeds / old.values[shared])


def add_curve(result: Result, name: str, cell: Cell, curve: Curve, column: str, unit: str) -> None:
    result.table(name, voltage=(curve.y + cell.threshold, "mV"), **{column: (curve.values, unit)})


def add_speeds(result: Result, before: Cell, after: Cell, prefix: str = "") -> None:
    """The curves of Fig 2, in tables whose names begin with `prefix`."""
    curves = {"speed_before": speed_curve(before), "speed_after": speed_curve(after)}
    top: float = max(curve.values[curve.y <= 0].max() for curve in curves.values())
    if after.u_reset and before.fires:
        curves["speed_old_potassium"] = old_potassium_curve(before, after, curves["speed_before"])
        top = max(top, curves["speed_old_potassium"].values.max())
    bottom = min(0, *(curve.values.min() for curve in curves.values()))
    if after.delta_t:
        y = np.array([after.y_reset, drawn_top(after), np.nan])
        passive = [(c.excess - c.g_l * (y + c.delta_t)) / c.capacitance for c in (before, after)]
        curves["speed_without_sodium"] = Curve(np.tile(y, 2), np.concatenate(passive))
        top = 1.6 * max(top, after.delta_t / after.tau)
    for name, curve in curves.items():
        add_curve(result, prefix + name, after, curve, "speed", "mV/ms")
    result.mark(**{f"{prefix}speed_top": 1.1 * max(top, 0), f"{prefix}speed_bottom": 1.1 * bottom})


def add_alpha(result: Result, before: Cell, after: Cell) -> None:
    """α(V), and the scalars of `ALPHA_OUTPUTS`."""
    if not before.fires:
        result.absent["alpha"] = "The cell has no cycle before the step, so there is no ratio."
        return
    old = speed_curve(before)
    curves = {}
    if after.fires or not after.u_reset:
        steady = curves["alpha"] = alpha_curve(before, after, old)
        # Within an exponential spike the ratio tends to one.
        every = np.append(steady.values, 1.0) if after.delta_t else steady.values
        result.set(alpha_max=every.max(), alpha_min=every.min(), alpha_reset=steady.values[0])
    if after.u_reset:
        curves["alpha_old_potassium"] = old_potassium_alpha(before, after, old)
    at_step = curves["alpha_old_potassium" if after.u_reset else "alpha"]
    result.set(alpha_threshold=at_step.values[at_step.y == 0][-1])
    for name, curve in curves.items():
        add_curve(result, name, after, curve, "alpha", "")
    ratios = np.concatenate([curve.values for curve in curves.values()])
    ratios = np.clip(ratios, -_TALLEST_ALPHA, _TALLEST_ALPHA)
    result.mark(alpha_top=1.15 * max(ratios.max(), 1), alpha_bottom=1.1 * min(ratios.min(), 0))


def steady_density(cell: Cell) -> Curve | str:
    """The density in 1/mV of a desynchronised ensemble, or why it is no single curve."""
    if not cell.fires:
        return "Silent cells all rest at one voltage."
    y, speed = speed_curve(cell)
    if speed.min() <= 0:
        return "Potassium turns the voltage round, where the density is infinite."
    return Curve(y, 1 / (period(cell) * speed))


def add_densities(result: Result, run: StepRun) -> None:
    """The steady densities on both sides of the step, over the simulated one at the step."""
    cell, highest = run.after, 0.0
    for name, each in ("density_before", run.before), ("density_after", run.after):
        density = steady_density(each)
        if isinstance(density, str):
            result.absent[name] = density
        else:
            add_curve(result, name, cell, density, "density", "1/mV")
            highest = max(highest, density.values.max())
    if run.before.fires:
        lowest = np.nanmin(run.ensemble.at_step, initial=cell.y_reset)
        edges = np.linspace(lowest, drawn_top(cell), _DENSITY_BINS + 1)
        width = edges[1] - edges[0]
        simulated = spread_counts(run.ensemble.at_step, edges) / (run.cells * width)
        bars = Curve(edges[:-1] + width / 2, simulated)
        add_curve(result, "density_simulated", cell, bars, "density", "1/mV")
        highest = max(highest, simulated.max())
    result.mark(density_top=1.1 * min(highest, _DENSITY_BINS / -cell.y_reset) or None)

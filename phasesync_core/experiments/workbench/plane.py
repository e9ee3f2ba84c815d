"""The phase plane of a two-variable model: its cycle, nullclines and isochrons."""

import numpy as np

from phasesync_core.analysis.isochrons import asymptotic_phase, isochrons, level_curves
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.workbench.oscillator import Oscillator
from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Floats

ISOCHRONS = 12
# Lines each way of the grid of isochrons: fewer for a cycle that takes the solver many steps.
_GRID = (24, 40)
_GRID_STEPS = 120_000
_MARGIN = 0.15


def add_plane(result: Result, oscillator: Oscillator) -> None:
    """Draw the cycle in the plane of the first two variables, with more if there are no others."""
    cycle, variables = oscillator.cycle, oscillator.cycle.model.variables
    if len(variables) < 2:
        return
    curves = {
        "loop": cycle.path.trace()[1],
        "ticks": cycle.states(np.arange(ISOCHRONS) / ISOCHRONS),
    }
    if len(variables) == 2:
        curves |= oscillator.derived(_curves)
        for axis, name in enumerate("xy"):
            ends = _axis(oscillator, axis)[[0, -1]]
            result.mark(**{f"{name}_low": ends[0], f"{name}_high": ends[1]})
    add_curves(result, cycle.model, curves)


def add_curves(result: Result, model: Model, curves: dict[str, Floats]) -> None:
    """Record rows of states as tables of their first two variables."""
    x, y = model.variables[:2]
    result.mark(x=axis_name(model, 0), y=axis_name(model, 1), x_name=x.name, y_name=y.name)
    for name, points in curves.items():
        if np.isfinite(points).any():
            result.table(name, x=(points[:, 0], x.unit), y=(points[:, 1], y.unit))


def axis_name(model: Model, index: int) -> str:
    variable = model.variables[index]
    return f"{variable.name} ({variable.unit})" if variable.unit else variable.name


def _axis(oscillator: Oscillator, index: int) -> Floats:
    """Grid lines that crowd where the cycle lingers, as its isochrons do."""
    cycle = oscillator.cycle
    values = cycle.path.trace()[1][:, index]
    width = np.ptp(values) or cycle.scales[index]
    margin = 0.0 if cycle.model.variables[index].angle else _MARGIN * width
    even = np.linspace(values.min() - margin, values.max() + margin, 400)
    lingering = cycle.states(np.arange(150) / 150)[:, index]
    mixed = np.concatenate([even, lingering + 0.02 * width * np.cos(np.arange(150))])
    lines = int(np.clip(np.sqrt(_GRID_STEPS / len(cycle.path.record)), *_GRID))
    return np.quantile(np.clip(mixed, even[0], even[-1]), np.linspace(0, 1, lines))


def _curves(oscillator: Oscillator) -> dict[str, Floats]:
    x, y = _axis(oscillator, 0), _axis(oscillator, 1)
    states = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    phases = asymptotic_phase(oscillator.cycle, states, tolerance=3e-5)
    fine_x, fine_y = np.linspace(x[0], x[-1], 100), np.linspace(y[0], y[-1], 100)
    slopes = oscillator.cycle.model.derivative(np.stack(np.meshgrid(fine_x, fine_y), axis=-1))
    return {
        "isochrons": isochrons(x, y, phases.reshape(len(y), len(x)), ISOCHRONS),
        "x_nullcline": level_curves(fine_x, fine_y, slopes[..., 0]),
        "y_nullcline": level_curves(fine_x, fine_y, slopes[..., 1]),
        "phaseless": states[np.isnan(phases)],
    }

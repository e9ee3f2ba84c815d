"""The steady voltage density against the PRC, which the general adjoint solver supplies."""

import numpy as np

from phasesync_core.analysis.adjoint import adjoint
from phasesync_core.analysis.cycle import find_cycle
from phasesync_core.analysis.if_firing import at_rate, orbit
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import real
from phasesync_core.experiments.troyer.cells import AnyCell
from phasesync_core.experiments.troyer.speed_tables import add_densities, drawn_top
from phasesync_core.experiments.troyer.step_run import StepRun
from phasesync_core.models.if_cell import Cell
from phasesync_core.models.integrate_and_fire import as_model
from phasesync_core.numerics.arrays import Floats

# The general solver holds the voltage to about 1e-7 mV, so V∞ must clear threshold by this (mV).
_LEAST_OVERSHOOT = 1e-4
# Closer than this, in per cent of the peak, two curves are the same to the solver's accuracy.
_SAME = 0.5
_MARKERS = 30
_CELLS = 400


class DensityPrc(AnyCell):
    leading = ("rate", "model")

    rate: float = real(
        20,
        (1, 1000),
        slider=(5, 200),
        step=0.5,
        unit="Hz",
        label="Firing rate",
        help="The rate of each cell. The current is solved for.",
    )


def _cycle_points(cell: Cell, period: float) -> tuple[Floats, Floats, Floats]:
    """Phase, voltage from threshold and dV/dt, short of the jumps at both ends of the orbit."""
    age, y, speed = orbit(cell, 150)
    inside = (age > 1e-4 * period) & (age < age[-1] - 1e-4 * period) & (y <= drawn_top(cell))
    return (age[inside] + cell.recovery) / period, y[inside], speed[inside]


def _summary(cell: Cell, period: float, mismatch: float) -> str:
    if mismatch < _SAME:
        return (
            f"The PRC is the density times the period, {period:.4g} ms: cells gather where they "
            "are slow, and there a kick saves most time."
        )
    cause = "Potassium is a second variable" if cell.u_reset else "The solver is at its limit"
    return f"{cause}: the PRC and the scaled density differ by up to {mismatch:.0f} % of the peak."


def compute(settings: DensityPrc) -> Result:
    cell, period = at_rate(settings.cell(), settings.rate), 1000 / settings.rate
    if cell.excess / cell.g_l < _LEAST_OVERSHOOT:
        raise NoAnswer(
            f"At {settings.rate:g} Hz the current is only {cell.excess:.2g} µA/cm² above rheobase, "
            "which the general PRC solver cannot resolve. Give a higher rate."
        )
    cycle = find_cycle(as_model(cell))
    response = adjoint(cycle)
    phase, y, speed = _cycle_points(cell, cycle.period)
    prc, density = response.kick(phase), 1 / (period * np.abs(speed))
    mismatch = 100 * np.abs(prc - period * density).max() / max(prc.max(), period * density.max())
    result = Result(summary=_summary(cell, period, mismatch))
    result.set(period=period, ratio=prc @ density / (density @ density), mismatch=mismatch)
    result.set(prc_max=prc.max(), current=cell.current)
    whole = np.union1d(phase, np.linspace(0, 1, 201)[1:-1])
    result.table("prc", phase=(whole, "cycles"), advance=(response.kick(whole), "ms/mV"))
    marked = np.unique(np.searchsorted(phase, np.linspace(phase[0], phase[-1], _MARKERS)))
    result.table(
        "pairs",
        phase=(phase[marked], "cycles"),
        density=(density[marked], "1/mV"),
        scaled_density=(period * density[marked], "ms/mV"),
        advance=(prc[marked], "ms/mV"),
    )
    ends = np.array([0, 1.05 * density[marked].max()])
    result.table("proportional", density=(ends, "1/mV"), advance=(period * ends, "ms/mV"))
    voltage = y[marked] + cell.threshold
    result.table("scaled_prc", voltage=(voltage, "mV"), density=(prc[marked] / period, "1/mV"))
    add_densities(result, StepRun(cell, cell, cells=_CELLS))
    return result


EXPERIMENT = Experiment(
    name="density-prc",
    title="The density is the PRC",
    settings=DensityPrc,
    compute=compute,
    outputs={
        "period": Output("Period", "ms"),
        "ratio": Output("PRC over density", "ms"),
        "mismatch": Output("Largest mismatch", "% of the peak"),
        "prc_max": Output("Peak of the PRC", "ms/mV"),
        "current": Output("Current", "µA/cm²"),
    },
)

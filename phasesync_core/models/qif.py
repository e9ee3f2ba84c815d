"""The quadratic integrate-and-fire cell, dv/dt = v² + I, with a finite peak and reset."""

from phasesync_core.models.model import Model, Parameter, Resets, Spike, Variable
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.equations import equation


@equation
def _rhs(t: float, y: Floats, p: Floats, current: float, dy: Floats) -> None:
    dy[0] = y[0] ** 2 + p[0] + current


@equation
def _above_peak(t: float, y: Floats, p: Floats, _: float, out: Floats) -> None:
    out[0] = y[0] - p[1]


@equation
def _reset(t: float, y: Floats, p: Floats, _: float, out: Floats) -> None:
    out[0] = p[2]


QIF = Model(
    name="Quadratic integrate-and-fire",
    variables=(Variable("v", -1.0),),
    parameters=(
        Parameter("I", 0.02, "", "Baseline current", (-0.02, 0.2)),
        Parameter("v_peak", 10.0, "", "Voltage at which the spike is cut off", (0.5, 50.0)),
        Parameter("v_reset", -1.0, "", "Voltage after the spike", (-20.0, 0.4)),
    ),
    rhs=_rhs,
    spike=Spike("reset"),
    resets=Resets(_above_peak, _reset),
    bias="I",
    source="The normal form of a saddle-node, as in Gutkin, Ermentrout and Reyes (2005)",
)

"""Izhikevich's simple model, by default a regular-spiking cortical cell."""

from phasesync_core.models.model import Model, Parameter, Resets, Spike, Variable
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.equations import equation


@equation
def _rhs(t: float, y: Floats, p: Floats, current: float, dy: Floats) -> None:
    v, u, bias, a, b = y[0], y[1], p[0], p[1], p[2]
    dy[0] = 0.04 * v**2 + 5 * v + 140 - u + bias + current
    dy[1] = a * (b * v - u)


@equation
def _above_peak(t: float, y: Floats, p: Floats, _: float, out: Floats) -> None:
    out[0] = y[0] - 30.0


@equation
def _reset(t: float, y: Floats, p: Floats, _: float, out: Floats) -> None:
    out[0] = p[3]
    out[1] = y[1] + p[4]


IZHIKEVICH = Model(
    name="Izhikevich",
    variables=(Variable("v", -65.0, "mV"), Variable("u", -13.0, "mV/ms")),
    parameters=(
        Parameter("I", 10.0, "mV/ms", "Baseline current", (0.0, 40.0)),
        Parameter("a", 0.02, "1/ms", "Rate of recovery", (0.005, 0.2)),
        Parameter("b", 0.2, "1/ms", "Coupling of recovery to voltage", (0.0, 0.3)),
        Parameter(
            "c", -65.0, "mV", "Voltage after the spike; -50 with d = 2 bursts", (-75.0, -45.0)
        ),
        Parameter("d", 8.0, "mV/ms", "Jump of the recovery variable", (0.0, 10.0)),
    ),
    rhs=_rhs,
    spike=Spike("reset"),
    resets=Resets(_above_peak, _reset),
    bias="I",
    current_unit="mV/ms",
    source="Izhikevich (2003)",
)

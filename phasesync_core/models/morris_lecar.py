"""The Morris-Lecar barnacle muscle fibre, set so that firing begins at a saddle-node."""

import math

from phasesync_core.models.gating import sigmoid
from phasesync_core.models.model import Model, Parameter, Spike, Variable
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.equations import equation


@equation
def _rhs(t: float, y: Floats, p: Floats, current: float, dy: Floats) -> None:
    v, w = y[0], y[1]
    bias, phi, v_3, v_4, g_ca, g_k, g_l, c = p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7]
    ionic = g_ca * sigmoid((v + 1.2) / 9) * (v - 120) + g_k * w * (v + 84) + g_l * (v + 60)
    x = (v - v_3) / v_4
    dy[0] = (bias + current - ionic) / c
    dy[1] = phi * (sigmoid(2 * x) - w) * math.cosh(x / 2)


MORRIS_LECAR = Model(
    name="Morris-Lecar",
    variables=(Variable("V", -10.0, "mV"), Variable("w", 0.0)),
    parameters=(
        Parameter("I", 50.0, "µA/cm²", "Baseline current", (0.0, 160.0)),
        Parameter("phi", 0.067, "1/ms", "Rate of the potassium gate", (0.01, 0.25)),
        Parameter("V3", 12.0, "mV", "Half-activation of the potassium gate", (0.0, 20.0)),
        Parameter("V4", 17.4, "mV", "Width of the potassium gate's curve", (10.0, 35.0)),
        Parameter("g_Ca", 4.0, "mS/cm²", "Calcium conductance", (2.0, 6.0)),
        Parameter("g_K", 8.0, "mS/cm²", "Potassium conductance", (4.0, 12.0)),
        Parameter("g_L", 2.0, "mS/cm²", "Leak conductance", (0.5, 3.0)),
        Parameter("C", 20.0, "µF/cm²", "Capacitance", (1.0, 40.0)),
    ),
    rhs=_rhs,
    spike=Spike("peak", level=5.0, rearm=-5.0),
    bias="I",
    current_unit="µA/cm²",
    source="Morris and Lecar (1981), with the constants of Rinzel and Ermentrout (1998)",
)

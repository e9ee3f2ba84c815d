"""Wang and Buzsáki's fast-spiking interneuron."""

import math

from phasesync_core.models.gating import ramp, sigmoid
from phasesync_core.models.model import Model, Parameter, Spike, Variable
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.equations import equation


@equation
def _rhs(t: float, y: Floats, p: Floats, current: float, dy: Floats) -> None:
    v, h, n = y[0], y[1], y[2]
    bias, phi, g_na, g_k, g_l = p[0], p[1], p[2], p[3], p[4]
    alpha_m = ramp((v + 35) / 10)
    m = alpha_m / (alpha_m + 4 * math.exp(-(v + 60) / 18))
    dy[0] = bias + current - g_na * m**3 * h * (v - 55) - g_k * n**4 * (v + 90) - g_l * (v + 65)
    dy[1] = phi * (0.07 * math.exp(-(v + 58) / 20) * (1 - h) - sigmoid((v + 28) / 10) * h)
    dy[2] = phi * (0.1 * ramp((v + 34) / 10) * (1 - n) - 0.125 * math.exp(-(v + 44) / 80) * n)


WANG_BUZSAKI = Model(
    name="Wang-Buzsáki",
    variables=(Variable("V", -64.0, "mV"), Variable("h", 0.78), Variable("n", 0.09)),
    parameters=(
        Parameter("I", 1.0, "µA/cm²", "Baseline current", (0.0, 8.0)),
        Parameter("phi", 5.0, "", "Speed of the gates h and n", (1.0, 8.0)),
        Parameter("g_Na", 35.0, "mS/cm²", "Sodium conductance", (20.0, 70.0)),
        Parameter("g_K", 9.0, "mS/cm²", "Potassium conductance", (4.0, 20.0)),
        Parameter("g_L", 0.1, "mS/cm²", "Leak conductance", (0.02, 0.3)),
    ),
    rhs=_rhs,
    spike=Spike("peak", level=-15.0, rearm=-35.0),
    bias="I",
    current_unit="µA/cm²",
    source="Wang and Buzsáki (1996)",
)

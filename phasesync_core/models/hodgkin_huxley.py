"""The Hodgkin-Huxley squid axon, with rest near -65 mV, as Danzl et al. print it."""

import math

from phasesync_core.models.gating import ramp, sigmoid
from phasesync_core.models.model import Model, Parameter, Spike, Variable
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.equations import equation


@equation
def _rhs(t: float, y: Floats, p: Floats, current: float, dy: Floats) -> None:
    v, m, h, n = y[0], y[1], y[2], y[3]
    bias, g_na, g_k, g_l, v_na, v_k, v_l, c = p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7]
    ionic = g_na * m**3 * h * (v - v_na) + g_k * n**4 * (v - v_k) + g_l * (v - v_l)
    dy[0] = (bias + current - ionic) / c
    dy[1] = ramp((v + 40) / 10) * (1 - m) - 4 * math.exp(-(v + 65) / 18) * m
    dy[2] = 0.07 * math.exp(-(v + 65) / 20) * (1 - h) - sigmoid((v + 35) / 10) * h
    dy[3] = 0.1 * ramp((v + 55) / 10) * (1 - n) - 0.125 * math.exp(-(v + 65) / 80) * n


HODGKIN_HUXLEY = Model(
    name="Hodgkin-Huxley",
    variables=(
        Variable("V", -65.0, "mV"),
        Variable("m", 0.05),
        Variable("h", 0.6),
        Variable("n", 0.32),
    ),
    parameters=(
        Parameter("I", 10.0, "µA/cm²", "Baseline current", (0.0, 60.0)),
        Parameter("g_Na", 120.0, "mS/cm²", "Sodium conductance", (60.0, 240.0)),
        Parameter("g_K", 36.0, "mS/cm²", "Potassium conductance", (10.0, 60.0)),
        Parameter("g_L", 0.3, "mS/cm²", "Leak conductance", (0.0, 1.0)),
        Parameter("V_Na", 50.0, "mV", "Sodium reversal potential", (30.0, 70.0)),
        Parameter("V_K", -77.0, "mV", "Potassium reversal potential", (-100.0, -60.0)),
        Parameter("V_L", -54.4, "mV", "Leak reversal potential", (-80.0, -30.0)),
        Parameter("C", 1.0, "µF/cm²", "Capacitance", (0.2, 3.0)),
    ),
    rhs=_rhs,
    spike=Spike("peak", level=0.0, rearm=-30.0),
    bias="I",
    current_unit="µA/cm²",
    source="Hodgkin and Huxley (1952), as in Danzl, Hansen, Bonnet and Moehlis (2008)",
)

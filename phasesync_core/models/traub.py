"""Traub's pyramidal cell with an M-current and a calcium-gated AHP current."""

import math

from phasesync_core.models.gating import ramp, sigmoid
from phasesync_core.models.model import Model, Parameter, Spike, Variable
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.equations import equation


@equation
def _rhs(t: float, y: Floats, p: Floats, current: float, dy: Floats) -> None:
    v, m, h, n, w, calcium = y[0], y[1], y[2], y[3], y[4], y[5]
    bias, g_m, g_ahp, g_ca, g_na, g_k, g_l = p[0], p[1], p[2], p[3], p[4], p[5], p[6]
    i_ca = g_ca * (v - 120) * sigmoid((v + 25) / 2.5)
    potassium = g_k * n**4 + g_m * w + g_ahp * calcium / (calcium + 1)
    ionic = g_na * m**3 * h * (v - 50) + potassium * (v + 100) + g_l * (v + 67) + i_ca
    rising = math.exp((v + 35) / 20)
    dy[0] = bias + current - ionic
    dy[1] = 1.28 * ramp((v + 54) / 4) * (1 - m) - 1.4 * ramp(-(v + 27) / 5) * m
    dy[2] = 0.128 * math.exp(-(v + 50) / 18) * (1 - h) - 4 * sigmoid((v + 27) / 5) * h
    dy[3] = 0.16 * ramp((v + 52) / 5) * (1 - n) - 0.5 * math.exp(-(v + 57) / 40) * n
    dy[4] = (1 / (1 + 1 / (rising * rising)) - w) * (3.3 * rising + 1 / rising) / 100
    dy[5] = -0.002 * i_ca - calcium / 80


TRAUB = Model(
    name="Traub",
    variables=(
        Variable("V", -67.0, "mV"),
        Variable("m", 0.02),
        Variable("h", 0.99),
        Variable("n", 0.04),
        Variable("w", 0.04),
        Variable("Ca", 0.0),
    ),
    parameters=(
        Parameter("I", 1.0, "µA/cm²", "Baseline current", (0.0, 15.0)),
        Parameter("g_m", 0.0, "mS/cm²", "M-current conductance", (0.0, 3.0)),
        Parameter("g_ahp", 0.0, "mS/cm²", "AHP conductance", (0.0, 3.0)),
        Parameter("g_Ca", 1.0, "mS/cm²", "Calcium conductance", (0.0, 2.0)),
        Parameter("g_Na", 100.0, "mS/cm²", "Sodium conductance", (50.0, 200.0)),
        Parameter("g_K", 80.0, "mS/cm²", "Potassium conductance", (30.0, 160.0)),
        Parameter("g_L", 0.2, "mS/cm²", "Leak conductance", (0.02, 0.5)),
    ),
    rhs=_rhs,
    spike=Spike("crossing", level=0.0, rearm=-50.0),
    bias="I",
    current_unit="µA/cm²",
    source="Ermentrout's XPP model 'Traub fast dynamics with two types of adaptation'",
)

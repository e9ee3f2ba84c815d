"""Rose and Hindmarsh's two-variable reduction of the Connor model, after Danzl et al.

The paper prints B = 1.26, with which the cell never fires. B = 0.21 g_A / g_K gives the
printed period, and must not be rounded: firing begins only just below I = 5.
"""

import math

from phasesync_core.models.gating import ramp, sigmoid
from phasesync_core.models.model import Model, Parameter, Spike, Variable
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.equations import equation


@equation
def _rhs(t: float, y: Floats, p: Floats, current: float, dy: Floats) -> None:
    v, q = y[0], y[1]
    bias, b, g_na, g_k, g_l = p[0], p[1], p[2], p[3], p[4]
    v_na, v_k, v_l, c = p[5], p[6], p[7], p[8]
    alpha_m, beta_m = ramp((v + 29.7) / 10), 4 * math.exp(-(v + 54.7) / 18)
    alpha_n, beta_n = 0.1 * ramp((v + 45.7) / 10), 0.125 * math.exp(-(v + 55.7) / 80)
    m, n = alpha_m / (alpha_m + beta_m), alpha_n / (alpha_n + beta_n)
    a_current = b * sigmoid(-0.069 * (v + 53.3)) ** 4
    tau_b = 1.24 + 2.678 * sigmoid(-(v + 50) / 16.027)
    tau_n = 0.52 / (alpha_n + beta_n)
    sodium = g_na * m**3 * (0.85 - 3 * (q - a_current)) * (v - v_na)
    dy[0] = (bias + current - sodium - g_k * q * (v - v_k) - g_l * (v - v_l)) / c
    dy[1] = (n**4 + a_current - q) / ((tau_b + tau_n) / 2)


ROSE_HINDMARSH = Model(
    name="Rose-Hindmarsh",
    variables=(Variable("V", -65.0, "mV"), Variable("q", 0.1)),
    parameters=(
        Parameter("I", 5.0, "µA/cm²", "Baseline current", (0.0, 40.0)),
        Parameter("B", 0.21 * 47.7 / 20, "", "Weight of the A-current", (0.0, 1.5)),
        Parameter("g_Na", 120.0, "mS/cm²", "Sodium conductance", (60.0, 240.0)),
        Parameter("g_K", 20.0, "mS/cm²", "Potassium conductance", (10.0, 40.0)),
        Parameter("g_L", 0.3, "mS/cm²", "Leak conductance", (0.0, 1.0)),
        Parameter("V_Na", 55.0, "mV", "Sodium reversal potential", (30.0, 70.0)),
        Parameter("V_K", -72.0, "mV", "Potassium reversal potential", (-100.0, -60.0)),
        Parameter("V_L", -17.0, "mV", "Leak reversal potential", (-40.0, 0.0)),
        Parameter("C", 1.0, "µF/cm²", "Capacitance", (0.2, 3.0)),
    ),
    rhs=_rhs,
    spike=Spike("peak", level=0.0, rearm=-30.0),
    bias="I",
    current_unit="µA/cm²",
    source="Rose and Hindmarsh (1989), as in Danzl, Hansen, Bonnet and Moehlis (2008)",
)

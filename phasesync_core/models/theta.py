"""The theta-neuron with spike-frequency adaptation, of Gutkin, Ermentrout and Reyes.

`b` is the net bias, which is zero at the onset of firing when g_z = 0.
"""

import math

from phasesync_core.models.model import Model, Parameter, Spike, Variable
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.equations import equation


@equation
def _rhs(t: float, y: Floats, p: Floats, current: float, dy: Floats) -> None:
    theta, z = y[0], y[1]
    bias, g_z, tau_z, theta_t, kappa, sharpness, tau_s = p[0], p[1], p[2], p[3], p[4], p[5], p[6]
    cosine = math.cos(theta)
    opening = kappa * math.exp(-sharpness * (1 - math.cos(theta - theta_t)))
    dy[0] = (1 - cosine + (1 + cosine) * (bias + current - g_z * z)) / tau_s
    dy[1] = (opening * (1 - z) - z) / tau_z


THETA = Model(
    name="Adapting theta-neuron",
    variables=(Variable("theta", -math.pi, "rad", angle=True), Variable("z", 0.0)),
    parameters=(
        Parameter("b", 0.25, "", "Net bias", (-0.25, 2.0)),
        Parameter("g_z", 1.0, "", "Strength of adaptation", (0.0, 6.0)),
        Parameter("tau_z", 400.0, "ms", "Time constant of adaptation", (20.0, 1000.0)),
        Parameter("theta_T", 3.0, "rad", "Angle at which adaptation opens most", (2.0, 3.2)),
        Parameter("kappa", 8.0, "", "Greatest opening rate of adaptation", (0.0, 16.0)),
        Parameter("C", 2.0, "", "Sharpness of the opening", (0.5, 6.0)),
        Parameter("tau_s", 1.0, "ms", "Time constant of the spike", (0.25, 10.0)),
    ),
    rhs=_rhs,
    spike=Spike("angle", level=math.pi),
    bias="b",
    source="Gutkin, Ermentrout and Reyes (2005)",
)

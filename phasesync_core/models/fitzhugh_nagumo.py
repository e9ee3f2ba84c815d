"""The FitzHugh-Nagumo caricature of an excitable membrane. It is dimensionless."""

from phasesync_core.models.model import Model, Parameter, Spike, Variable
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.equations import equation


@equation
def _rhs(t: float, y: Floats, p: Floats, current: float, dy: Floats) -> None:
    v, w, bias, epsilon, a, b = y[0], y[1], p[0], p[1], p[2], p[3]
    dy[0] = v - v**3 / 3 - w + bias + current
    dy[1] = epsilon * (v + a - b * w)


FITZHUGH_NAGUMO = Model(
    name="FitzHugh-Nagumo",
    variables=(Variable("v", -1.2), Variable("w", -0.6)),
    parameters=(
        Parameter("I", 0.5, "", "Baseline current", (0.0, 1.8)),
        Parameter("epsilon", 0.08, "", "Rate of recovery", (0.002, 0.3)),
        Parameter("a", 0.7, "", "Offset of the recovery nullcline", (0.0, 1.2)),
        Parameter("b", 0.8, "", "Self-damping of recovery", (0.0, 1.0)),
    ),
    rhs=_rhs,
    spike=Spike("peak", level=0.8, rearm=0.0),
    bias="I",
    time_unit="",
    source="FitzHugh (1961); Nagumo, Arimoto and Yoshizawa (1962)",
)

"""The Stuart-Landau oscillator, the normal form of a Hopf bifurcation. It is dimensionless.

With A = x + iy, dA/dt = (mu + i omega) A - (1 + i shear) |A|² A. The cycle has radius √mu and
angular speed omega - shear mu, and its isochrons are logarithmic spirals.
"""

from phasesync_core.models.model import Model, Parameter, Variable
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.equations import equation


@equation
def _rhs(t: float, state: Floats, p: Floats, current: float, dy: Floats) -> None:
    x, y, mu, omega, shear = state[0], state[1], p[0], p[1], p[2]
    square = x * x + y * y
    dy[0] = (mu - square) * x - (omega - shear * square) * y + current
    dy[1] = (mu - square) * y + (omega - shear * square) * x


# The cycle's size depends on mu, so the level above which a peak counts is left to the finder.
STUART_LANDAU = Model(
    name="Stuart-Landau",
    variables=(Variable("x", 1.0), Variable("y", 0.0)),
    parameters=(
        Parameter("mu", 1.0, "", "Growth rate of small oscillations", (-0.5, 2.0)),
        Parameter("omega", 2.0, "", "Angular speed of small oscillations", (0.5, 6.0)),
        Parameter("shear", 1.0, "", "Slowing with amplitude", (-2.0, 2.0)),
    ),
    rhs=_rhs,
    bias="omega",
    time_unit="",
    source="The normal form of a Hopf bifurcation",
)

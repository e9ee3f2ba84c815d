"""Dimensionless integrate-and-fire cells that run from 0 to a threshold of 1.

The two papers' own pages solve these exactly; here they are models like any other.
"""

from phasesync_core.models.model import Model, Parameter, Resets, Spike, Variable
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.equations import equation


@equation
def _lewis(t: float, y: Floats, p: Floats, current: float, dy: Floats) -> None:
    dy[0] = p[0] + current - p[1] * y[0]


@equation
def _kim(t: float, y: Floats, p: Floats, current: float, dy: Floats) -> None:
    dy[0] = p[1] * (p[0] + current - y[0])


@equation
def _above_threshold(t: float, y: Floats, p: Floats, _: float, out: Floats) -> None:
    out[0] = y[0] - 1.0


@equation
def _reset(t: float, y: Floats, p: Floats, _: float, out: Floats) -> None:
    out[0] = 0.0


NON_LEAKY = Model(
    name="Non-leaky integrate-and-fire",
    variables=(Variable("v", 0.0),),
    parameters=(
        Parameter("I", 1.0, "", "Baseline current", (0.1, 3.0)),
        Parameter("leak", 0.0, "", "Leak conductance; the paper's cell has none", (0.0, 0.9)),
    ),
    rhs=_lewis,
    spike=Spike("reset"),
    resets=Resets(_above_threshold, _reset),
    bias="I",
    time_unit="",
    source="Lewis (2003)",
)

UNIT_LEAKY = Model(
    name="Dimensionless leaky integrate-and-fire",
    variables=(Variable("x", 0.0),),
    parameters=(
        Parameter("c", 1.5, "", "The level that the cell would approach", (0.9, 3.0)),
        Parameter("tau", 1.1, "", "The rate, not the time, of the approach", (0.2, 3.0)),
    ),
    rhs=_kim,
    spike=Spike("reset"),
    resets=Resets(_above_threshold, _reset),
    bias="c",
    time_unit="",
    source="Kim, 'An analysis of synchrony conditions for integrate-and-fire neurons'",
)

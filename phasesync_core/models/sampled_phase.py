"""A period and a sampled PRC as a `Model`, so that they can be simulated like any cell."""

import math

import numpy as np

from phasesync_core.models.model import Model, Spike, Variable
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.equations import equation


@equation
def _rhs(t: float, y: Floats, p: Floats, current: float, dy: Floats) -> None:
    period, intervals = p[0], int(p[1])
    # A phase pushed back past the spike keeps the PRC of phase 0, as the two ends may differ.
    place = min(y[0] / (2 * math.pi), 1.0) * intervals if y[0] > 0 else 0.0
    k = min(int(place), intervals - 1)
    a, b, c, d, x = p[2 + k], p[3 + k], p[4 + k], p[5 + k], place - k
    prc = b + x / 2 * (c - a + x * (2 * a - 5 * b + 4 * c - d + x * (3 * (b - c) + d - a)))
    dy[0] = 2 * math.pi / period * (1 + prc * current)


def phase_oscillator(name: str, period: float, prc: Floats, time_unit: str = "ms") -> Model:
    """dθ/dt = (2π / period) (1 + Z(θ) I), which fires as θ reaches 2π.

    `prc` is Z, the time advance per unit area of input, at even phases from 0 to 1 inclusive.
    A Catmull-Rom spline joins the samples.
    """
    padded = np.concatenate([[2 * prc[0] - prc[1]], prc, [2 * prc[-1] - prc[-2]]])
    return Model(
        name=name,
        variables=(Variable("theta", 0.0, "rad", angle=True),),
        parameters=(),
        rhs=_rhs,
        spike=Spike("angle", level=2 * math.pi),
        time_unit=time_unit,
        constants=(period, len(prc) - 1, *padded.tolist()),
    )

"""The shapes from which the rate functions of ion channels are built."""

import math

from phasesync_core.numerics.jit import kernel


@kernel
def ramp(x: float) -> float:
    """x / (1 - exp(-x)), which is 1 at x = 0."""
    if abs(x) < 0.05:
        square = x * x
        return 1.0 + x / 2 + square * (1 / 12 - square * (1 / 720 - square / 30240))
    return x / (1.0 - math.exp(-x))


@kernel
def sigmoid(x: float) -> float:
    """1 / (1 + exp(-x))."""
    return 1.0 / (1.0 + math.exp(-x))

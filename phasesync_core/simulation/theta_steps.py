"""Fixed steps of the adapting theta-neuron, for noisy trials and for long runs of a pair.

The angle is held as (u, w) ∝ (sin θ/2, cos θ/2). With z frozen these obey the linear equations
u' = a w, w' = −u, where a is the net drive, so a step needs no trigonometry, and a spike is a
zero of w. Steps of z and of the angle take turns, as in the leapfrog method.
"""

import math
from typing import NamedTuple

from phasesync_core.models.model import Model
from phasesync_core.numerics.jit import kernel
from phasesync_core.numerics.vector_exp import FUSED, vector_exp


class ThetaConstants(NamedTuple):
    bias: float
    g_z: float
    tau_z: float
    cos_t: float
    sin_t: float
    kappa: float
    sharpness: float
    tau_s: float


def theta_constants(model: Model) -> ThetaConstants:
    """The parameters of a theta-neuron as the kernels take them."""
    p = model.values
    angle = math.cos(p["theta_T"]), math.sin(p["theta_T"])
    return ThetaConstants(p["b"], p["g_z"], p["tau_z"], *angle, p["kappa"], p["C"], p["tau_s"])


@kernel(fastmath=FUSED, forceinline=True)
def adapted(u: float, w: float, z: float, dt: float, cell: ThetaConstants) -> float:
    """z after `dt` at a fixed angle."""
    cosine = ((w * w - u * u) * cell.cos_t + 2 * u * w * cell.sin_t) / (u * u + w * w)
    opening = cell.kappa * vector_exp(cell.sharpness * (cosine - 1))
    share = dt / cell.tau_z
    return z + share * (opening * (1 - z) - z) * (1 - share * (1 + opening) / 2)


@kernel(fastmath=FUSED, forceinline=True)
def turned(
    u: float, w: float, z: float, current: float, dt: float, cell: ThetaConstants
) -> tuple[float, float]:
    """(u, w) after `dt` at a fixed z and current, brought back towards unit length."""
    drive, h = cell.bias + current - cell.g_z * z, dt / cell.tau_s
    tangent = h * (1 + drive * h * h / 3)
    scale = (3 - u * u - w * w) / 2
    return scale * (u + drive * tangent * w), scale * (w - tangent * u)

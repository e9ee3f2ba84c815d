"""The Hodgkin-Huxley and Rose-Hindmarsh cells in a form that the compiler can vectorise.

Up to `LANES` cells share one flat array that has a row for each quantity. The rows sit at fixed
offsets, which proves to the compiler that they do not overlap. Parameters come from the `Model`.
"""

import math

from phasesync_core.models.hodgkin_huxley import HODGKIN_HUXLEY
from phasesync_core.models.model import Model
from phasesync_core.models.rose_hindmarsh import ROSE_HINDMARSH
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel
from phasesync_core.numerics.vector_exp import FUSED, exp_near_zero, vector_exp

LANES = 128
# Four rows of state come first, then the state at the half step, then three of scratch.
STATE_ROWS, ROWS = 4, 11
_HALF, _V, _FIRST, _SECOND = 4 * LANES, 8 * LANES, 9 * LANES, 10 * LANES
# Beyond this, in mV, the polynomial loses accuracy and the sodium gate outruns a step of 0.01 ms.
VOLTAGE_LIMIT = 125.0

_HH = 0
# Nearer than this to 0/0 the series is more accurate than the quotient; both are good to 1e-7.
_NEAR_ZERO = 5e-4

_inlined = kernel(fastmath=FUSED, forceinline=True)


def lane_kind(model: Model) -> int:
    """Which set of equations `midpoint_step` must use for this model."""
    return [HODGKIN_HUXLEY.rhs, ROSE_HINDMARSH.rhs].index(model.rhs)


@_inlined
def _roots(v: float) -> tuple[float, float]:
    """exp(-v/180) and exp(-v/80), from which the slopes of 10, 18 and 20 mV follow."""
    root = exp_near_zero(v * (-1 / 720))
    square = root * root
    fourth = square * square
    return fourth, fourth * fourth * root


@_inlined
def _slopes(e180: float, e80: float) -> tuple[float, float, float]:
    """exp(-v/10), exp(-v/18) and exp(-v/20)."""
    e40 = e80 * e80
    e20 = e40 * e40
    return e20 * e20, e20 * e180, e20


@_inlined
def _ramp(x: float, decay: float) -> tuple[float, float]:
    """The numerator and denominator of x / (1 - exp(-x)), given decay = exp(-x)."""
    if abs(x) < _NEAR_ZERO:
        return 1.0 + 0.5 * x, 1.0
    return x, 1.0 - decay


@_inlined
def _hodgkin_huxley(work: Floats, lanes: int, p: Floats, at: int, to: int, dt: float) -> None:
    """Set the state at offset `to` to the state at 0 plus dt times the derivative at `at`."""
    bias, g_na, g_k, g_l, v_na, v_k, v_l, c = p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7]
    # Two short loops overlap better in the processor than one long chain of dependent steps.
    for i in range(lanes):
        v, m = work[at + i], work[at + LANES + i]
        h, n = work[at + 2 * LANES + i], work[at + 3 * LANES + i]
        work[_V + i] = v
        work[_FIRST + i], work[_SECOND + i] = _roots(v)
        sodium = (m * m) * (m * h) * (g_na * v - g_na * v_na)
        potassium = (n * n) * (n * n) * (g_k * v - g_k * v_k)
        work[to + i] = work[i] + dt / c * ((bias + g_l * v_l) - g_l * v - sodium - potassium)
    for i in range(lanes):
        v, m, e80 = work[_V + i], work[at + LANES + i], work[_SECOND + i]
        h, n = work[at + 2 * LANES + i], work[at + 3 * LANES + i]
        e10, e18, e20 = _slopes(work[_FIRST + i], e80)
        top, bottom = _ramp(0.1 * v + 4.0, math.exp(-4.0) * e10)
        dm = top / bottom * (1 - m) - 4 * math.exp(-65 / 18) * e18 * m
        dh = 0.07 * math.exp(-65 / 20) * e20 * (1 - h) - h / (1 + math.exp(-3.5) * e10)
        top, bottom = _ramp(0.1 * v + 5.5, math.exp(-5.5) * e10)
        dn = top / bottom * (0.1 - 0.1 * n) - 0.125 * math.exp(-65 / 80) * e80 * n
        work[to + LANES + i] = work[LANES + i] + dt * dm
        work[to + 2 * LANES + i] = work[2 * LANES + i] + dt * dh
        work[to + 3 * LANES + i] = work[3 * LANES + i] + dt * dn


@_inlined
def _rose_hindmarsh(work: Floats, lanes: int, p: Floats, at: int, to: int, dt: float) -> None:
    """As `_hodgkin_huxley`. Fractions are put over one denominator, since division is slow."""
    bias, b, g_na, g_k, g_l = p[0], p[1], p[2], p[3], p[4]
    v_na, v_k, v_l, c = p[5], p[6], p[7], p[8]
    # The two rows that this cell's state leaves free.
    a_row, tau_row = 2 * LANES, 3 * LANES
    for i in range(lanes):
        v = work[at + i]
        work[_FIRST + i], work[_SECOND + i] = _roots(v)
        gate = 1 / (1 + math.exp(0.069 * 53.3) * vector_exp(0.069 * v))
        work[a_row + i] = b * (gate * gate) * (gate * gate)
        work[tau_row + i] = 1 + math.exp(50 / 16.027) * vector_exp(v * (1 / 16.027))
    for i in range(lanes):
        v, q, e80 = work[at + i], work[at + LANES + i], work[_SECOND + i]
        a_current, tau_bottom = work[a_row + i], work[tau_row + i]
        e10, e18, _ = _slopes(work[_FIRST + i], e80)
        top, bottom = _ramp(0.1 * v + 2.97, math.exp(-2.97) * e10)
        m = top / (top + 4 * math.exp(-54.7 / 18) * e18 * bottom)
        top, bottom = _ramp(0.1 * v + 4.57, math.exp(-4.57) * e10)
        share = 1 / (top + 1.25 * math.exp(-55.7 / 80) * e80 * bottom)
        n, tau_n = top * share, 5.2 * bottom * share
        inverse_tau = 2 * tau_bottom / ((1.24 + tau_n) * tau_bottom + 2.678)
        sodium = g_na * m * (m * m) * (0.85 - 3 * (q - a_current)) * (v - v_na)
        work[to + i] = work[i] + dt / c * (bias - g_k * q * (v - v_k) - g_l * (v - v_l) - sodium)
        dq = ((n * n) * (n * n) + a_current - q) * inverse_tau
        work[to + LANES + i] = work[LANES + i] + dt * dq


@_inlined
def midpoint_step(kind: int, work: Floats, lanes: int, p: Floats, dt: float) -> None:
    """Advance the first `lanes` cells by one second-order Runge-Kutta step of `dt` ms."""
    if kind == _HH:
        _hodgkin_huxley(work, lanes, p, 0, _HALF, dt / 2)
        _hodgkin_huxley(work, lanes, p, _HALF, 0, dt)
    else:
        _rose_hindmarsh(work, lanes, p, 0, _HALF, dt / 2)
        _rose_hindmarsh(work, lanes, p, _HALF, 0, dt)

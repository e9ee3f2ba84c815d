"""The four small-kick approximations of the steady density in Danzl et al.

Each is a function of the model, the input rate and the kick, and gives probability per radian at
`PHASES`. A negative value is returned as it is.
"""

from collections.abc import Callable

import numpy as np

from phasesync_core.errors import NoAnswer
from phasesync_core.models.phase_model import PHASES, TURN, PhaseModel
from phasesync_core.numerics.arrays import Floats

_SPACING = float(PHASES[1])


def _integral(values: Floats) -> float:
    return float(values.sum() - (values[0] + values[-1]) / 2) * _SPACING


def _slope(values: Floats) -> Floats:
    """The derivative of a periodic curve."""
    closed = np.r_[values[-2], values, values[1]]
    return (closed[2:] - closed[:-2]) / (2 * _SPACING)


def _centred(values: Floats) -> Floats:
    return values - _integral(values) / TURN


def first_order(model: PhaseModel, input_rate: float, kick: float) -> Floats:
    """Eq 23: first order in the kick, at a fixed input rate."""
    return (1 - input_rate * kick / model.omega * _centred(model.prc)) / TURN


def second_order(model: PhaseModel, input_rate: float, kick: float) -> Floats:
    """Eq 27: second order in the kick, at a fixed input rate."""
    first, jump = first_order(model, input_rate, kick), kick * model.prc
    second = _slope(jump**2) / (2 * TURN) - jump * (first - 1 / TURN)
    return first + input_rate / model.omega * _centred(second)


def _speed(model: PhaseModel, current: float) -> Floats:
    speed = model.omega + current * model.prc
    if speed.min() <= 0:
        raise NoAnswer(
            f"the mean speed ω + αIZ reaches zero once |αI| is {model.stalling_input(current):.4g}"
        )
    return speed


def mean_current(model: PhaseModel, input_rate: float, kick: float) -> Floats:
    """Eq 31: the kicks replaced by their mean current."""
    slowness = 1 / _speed(model, input_rate * kick)
    return slowness / _integral(slowness)


def mean_current_with_diffusion(model: PhaseModel, input_rate: float, kick: float) -> Floats:
    """Eq 36: Eq 31 corrected to first order in the kick, at a fixed mean current."""
    base = mean_current(model, input_rate, kick)
    spreading = _slope((kick * model.prc) ** 2 * base) / _speed(model, input_rate * kick)
    return base + input_rate / 2 * (spreading - base * _integral(spreading))


APPROXIMATIONS: dict[str, Callable[[PhaseModel, float, float], Floats]] = {
    "eq23": first_order,
    "eq27": second_order,
    "eq31": mean_current,
    "eq36": mean_current_with_diffusion,
}


def order_from_extremes(rho_max: float, rho_min: float) -> float:
    """Eq 45: the order parameter of the sinusoid that has these extremes."""
    return np.pi / 2 * (rho_max - rho_min)

"""When phase models first fire after a step of input: predicted, and by integration."""

import numpy as np

from phasesync_core.errors import NoAnswer
from phasesync_core.models.phase_model import PHASES, TURN, PhaseModel, prc_at
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel

# The fastest cell moves this far, in radians, in one step of the integration.
_LONGEST_MOVE = 0.04
# Nearer than this to a stall, as a share of ω, the wait is too long to integrate.
_SLOWEST = 1e-3


def _speed(model: PhaseModel, step: float) -> Floats:
    speed = model.omega + step * model.prc
    if speed.min() < _SLOWEST * model.omega:
        raise NoAnswer(
            f"A step of {model.stalling_input(step):.4g} or more stalls the phase model where its "
            "PRC is negative, so most of its cells never fire."
        )
    return speed


def first_spike_density(model: PhaseModel, start: Floats, step: float) -> tuple[Floats, Floats]:
    """Rising times, and the probability per unit time of a first spike at each.

    `start` is the density at `PHASES` when the step begins. The cells keep their order, so those
    at θ all fire after ∫ dθ / speed, at the rate at which they first passed θ.
    """
    speed = _speed(model, step)[::-1]
    waits = np.cumsum(1 / speed[1:] + 1 / speed[:-1]) * PHASES[1] / 2
    return np.r_[0.0, waits], start[::-1] * speed


def first_spike_times(model: PhaseModel, starts: Floats, step: float) -> Floats:
    """Integrate dθ/dt = ω + step Z(θ) from each phase until it reaches 2π."""
    dt = _LONGEST_MOVE / float(_speed(model, step).max())
    order = np.argsort(starts)
    times = np.empty(starts.size)
    _integrate(model.prc, model.omega, float(step), dt, starts[order], times)
    return times[np.argsort(order)]


@kernel
def _integrate(
    prc: Floats, omega: float, step: float, dt: float, theta: Floats, times: Floats
) -> None:
    """The midpoint rule on rising phases, of which the last is always the next to fire."""
    waiting, now = theta.size, 0.0
    while waiting > 0:
        for cell in range(waiting):
            here = theta[cell]
            half = here + dt / 2 * (omega + step * prc_at(prc, here))
            theta[cell] = here + dt * (omega + step * prc_at(prc, half))
            if here < TURN <= theta[cell]:
                times[cell] = now + dt * (TURN - here) / (theta[cell] - here)
        while waiting > 0 and theta[waiting - 1] >= TURN:
            waiting -= 1
        now += dt

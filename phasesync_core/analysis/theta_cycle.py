"""The adapting theta-neuron at a chosen rate: its cycle, its two PRCs and its rest states."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq

from phasesync_core.analysis.adjoint import Response, adjoint, next_spike_prc
from phasesync_core.analysis.cycle import Cycle
from phasesync_core.analysis.rest import jacobian
from phasesync_core.analysis.tuning import cycle_with_period
from phasesync_core.models.model import Model
from phasesync_core.models.theta import THETA
from phasesync_core.numerics.arrays import Floats

THETA_T = THETA.values["theta_T"]
# The integral over one spike of the opening rate D, in ms. It only starts the search.
_OPENING_IN_A_SPIKE = 8.5


def theta_cycle(g_z: float, rate: float, theta_t: float = THETA_T) -> Cycle:
    """The cycle at this rate in Hz, with the bias solved for it."""
    return _tuned(g_z, rate, theta_t)


@lru_cache(maxsize=128)
def _tuned(g_z: float, rate: float, theta_t: float) -> Cycle:
    model = THETA.with_parameters(g_z=g_z, theta_T=theta_t)
    opening = float(_opening(model, 0.0)) + _OPENING_IN_A_SPIKE * rate / 1000
    z = opening / (1 + opening)
    guess = (math.pi * rate / 1000) ** 2 + g_z * z
    # The search takes its stride from the span, and the guess is good to a few per cent.
    bias = replace(model.parameter("b"), value=guess, span=(0.9 * guess, 1.1 * guess))
    model = replace(model, parameters=(bias, *model.parameters[1:]))
    return cycle_with_period(model.with_start([-math.pi, z]), 1000 / rate)


@lru_cache(maxsize=64)
def theta_first(g_z: float, rate: float, theta_t: float = THETA_T) -> Response:
    """The next-spike PRC at this rate in Hz."""
    return next_spike_prc(theta_cycle(g_z, rate, theta_t))


@lru_cache(maxsize=64)
def theta_lasting(g_z: float, rate: float, theta_t: float = THETA_T) -> Response:
    """The adjoint at this rate in Hz."""
    return adjoint(theta_cycle(g_z, rate, theta_t))


def stable_rest_angles(model: Model) -> list[float]:
    """The angle of every stable rest state of a theta-neuron, in radians."""

    def speed(theta: Floats) -> Floats:
        opening, cosine = _opening(model, theta), np.cos(theta)
        drive = model.values["b"] - model.values["g_z"] * opening / (1 + opening)
        return 1 - cosine + (1 + cosine) * drive

    grid = np.linspace(-math.pi, math.pi, 601)
    before = np.flatnonzero(np.diff(speed(grid) > 0))
    angles = [brentq(speed, grid[k], grid[k + 1]) for k in before]
    linear = [jacobian(model, _settled(model, angle), np.ones(2)) for angle in angles]
    return [a for a, m in zip(angles, linear, strict=True) if np.linalg.eigvals(m).real.max() < 0]


def _opening(model: Model, theta: Floats | float) -> Floats:
    p = model.values
    return p["kappa"] * np.exp(-p["C"] * (1 - np.cos(theta - p["theta_T"])))


def _settled(model: Model, theta: Floats) -> Floats:
    """The states at these angles in which z does not change."""
    opening = _opening(model, theta)
    return np.stack([theta, opening / (1 + opening)], axis=-1)

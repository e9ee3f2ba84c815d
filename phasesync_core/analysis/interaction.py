"""Weak coupling: the interaction function H of any PRC, and the locked states of a pair.

Two like cells of period T, coupled both ways with strength g, have phases in cycles that obey

    T dφ₁/dt = 1 + g H(φ₂ − φ₁)        T dφ₂/dt = 1 + g H(φ₁ − φ₂)

so that the lag ψ = φ₂ − φ₁ changes by g [H(−ψ) − H(ψ)] cycles in each cycle. A curve over the
cycle is given as a function of phase, or as a pair (phases, values). The PRC is the lasting time
advance per unit area of input current.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import odeint

from phasesync_core.analysis.prc_shape import over_one_cycle
from phasesync_core.errors import InputError
from phasesync_core.numerics.arrays import Complexes, Floats

Curve = Callable[[Floats], Floats] | tuple[ArrayLike, ArrayLike]

SAMPLES = 4096
# A drift this small beside H itself is rounding, or the error of the PRC.
_NEUTRAL = 1e-6
_NEAR_SYNCHRONY = 0.05  # cycles


@dataclass(frozen=True)
class Synapse:
    """The input after each spike: unit area, a difference of exponentials, times in ms.

    `rise = 0` gives one exponential, `rise = decay` the alpha function, and both 0 a kick.
    """

    decay: float
    rise: float = 0.0
    delay: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0 <= value < math.inf:
                raise InputError(f"The synapse's {name} is {value}; give a time of 0 or more.")


class LockedState(NamedTuple):
    """A lag that stays, in cycles. `slope` is that of the drift; below zero it is stable."""

    lag: float
    stable: bool
    slope: float

    @property
    def name(self) -> str:
        apart = min(self.lag, 1 - self.lag)
        if apart in (0.0, 0.5):
            return "anti-phase" if apart else "synchrony"
        lag = f"±{apart:.2g} cycles"
        return f"near-synchrony ({lag})" if apart < _NEAR_SYNCHRONY else f"a lag of {lag}"


@dataclass(frozen=True)
class Interaction:
    """H at the lags 0, 1/n, ... (n − 1)/n, for an even n. Call it for H at any lag."""

    values: Floats

    def __call__(self, lag: ArrayLike) -> Floats:
        count = self.values.size
        closed = np.append(self.values, self.values[0])
        return np.interp(np.mod(lag, 1.0) * count, np.arange(count + 1.0), closed)

    def __add__(self, other: "Interaction") -> "Interaction":
        return Interaction(self.values + other.values)

    def scaled(self, strength: float) -> "Interaction":
        """H times a coupling strength, which is negative for inhibition by a current."""
        return Interaction(strength * self.values)

    def drift(self, lag: ArrayLike) -> Floats:
        """The change of the lag in each cycle, H(−ψ) − H(ψ)."""
        return self(np.negative(lag)) - self(lag)

    def locked_states(self) -> list[LockedState]:
        """Every locked state with a lag in [0, 1), in order. Empty if every lag is neutral."""
        count = self.values.size
        inner = np.arange(1, count // 2)
        drift = self.values[-inner] - self.values[inner]
        clear = np.abs(drift) > _NEUTRAL * np.abs(self.values).max()
        if not clear.any():
            return []
        # Synchrony and anti-phase are zeros by symmetry, and the rest come in mirror pairs.
        lags, drift = inner[clear] / count, drift[clear]
        states = [_state(0.0, drift[0] / lags[0]), _state(0.5, drift[-1] / (lags[-1] - 0.5))]
        for k in np.flatnonzero(np.sign(drift[:-1]) != np.sign(drift[1:])):
            slope = (drift[k + 1] - drift[k]) / (lags[k + 1] - lags[k])
            lag = lags[k] - drift[k] / slope
            states += [_state(lag, slope), _state(1 - lag, slope)]
        return sorted(states)

    def destination(self, start: float) -> LockedState | None:
        """The locked state that a pair reaches from this lag; None if every lag is neutral."""
        states, start = self.locked_states(), start % 1.0
        if not states:
            return None
        below = max(k for k, state in enumerate(states) if state.lag <= start)
        stays = states[below].stable or states[below].lag == start
        return states[below] if stays else states[(below + 1) % len(states)]

    def lag_after(self, start: float, cycles: ArrayLike) -> Floats:
        """The lag, in [0, 1], after each of some rising numbers of cycles."""
        lags = np.linspace(0, 1, self.values.size + 1)
        drift = self.drift(lags)
        path = odeint(
            lambda lag, _: np.interp(lag, lags, drift),
            start % 1.0,
            np.append(0.0, cycles),
            rtol=1e-6,
            atol=1e-8,
            mxstep=100_000,
        )
        return np.clip(path[1:, 0], 0.0, 1.0)


def synaptic_interaction(
    prc: Curve,
    period: float,
    synapse: Synapse,
    driving_force: Curve | None = None,
    samples: int = SAMPLES,
) -> Interaction:
    """H for a synapse that injects a current of unit area after each spike.

    With `driving_force`, the reversal potential less the cell's voltage, it is a conductance.
    """
    weight = _sampled(prc, period, samples)
    if driving_force is not None:
        weight = weight * _sampled(driving_force, period, samples)
    spectrum = np.fft.rfft(weight)
    for time_constant in (synapse.rise, synapse.decay):
        spectrum *= _look_ahead(time_constant / period, samples)
    # What a synaptic event is worth, by the phase at which it begins.
    worth = Interaction(np.fft.irfft(spectrum, samples) / period)
    return Interaction(worth(synapse.delay / period - (np.arange(samples) + 0.5) / samples))


def gap_interaction(
    prc: Curve, period: float, voltage: Curve, spike_area: float = 0.0, samples: int = SAMPLES
) -> Interaction:
    """H for a gap junction of unit conductance, which passes the difference of the voltages.

    `spike_area` is the integral over time of a spike that the voltage trace leaves out, as in
    an integrate-and-fire cell.
    """
    z, v = _sampled(prc, period, samples), _sampled(voltage, period, samples)
    overlap = np.fft.irfft(np.fft.rfft(z).conj() * np.fft.rfft(v), samples) / samples
    spikes = synaptic_interaction(prc, period, Synapse(0.0), samples=samples)
    return Interaction(overlap - overlap[0]) + spikes.scaled(spike_area)


def describe_locking(states: list[LockedState]) -> str:
    """The stable states in a few words, such as "synchrony and anti-phase"."""
    names = [state.name for state in states if state.stable and state.lag <= 0.5]
    return " and ".join(names) or "no lag"


def _state(lag: float, slope: float) -> LockedState:
    return LockedState(float(lag), bool(slope < 0), float(slope))


def _sampled(curve: Curve, period: float, samples: int) -> Floats:
    """A curve at the middles of equal steps, which keeps a jump at the spike in its place."""
    if not 0 < period < math.inf:
        raise InputError(f"The period is {period}; it must be above zero.")
    if samples < 8 or samples % 2:
        raise InputError(f"samples = {samples} is not allowed: give an even number from 8.")
    middles = (np.arange(samples) + 0.5) / samples
    given = (middles, curve(middles)) if callable(curve) else curve
    return np.interp(middles, *over_one_cycle(*given))


def _look_ahead(time_constant: float, samples: int) -> Complexes:
    """The spectrum of the mean over the future with the weight exp(−φ / time_constant).

    It is exact for straight lines between the samples, so a jump in the PRC does not ring.
    """
    shift = np.exp(2j * np.pi * np.arange(samples // 2 + 1) / samples)
    if time_constant == 0:
        return np.ones_like(shift)
    step = 1 / (samples * time_constant)
    lost = -math.expm1(-step)
    next_weight = lost / step - (1 - lost)
    return (lost + next_weight * (shift - 1)) / (1 - shift + lost * shift)

"""Simulated recordings: a noisy phase oscillator with a known PRC, given pulses or a sine."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.jit import kernel
from phasesync_core.numerics.streams import Streams, cell_streams, normal_pair, uniform

_STEPS = 50


@kernel(inline="always")
def _at(curve: Floats, phase: float) -> float:
    place = min(max(phase, 0.0), 1.0) * (curve.size - 1)
    k = min(int(place), curve.size - 2)
    return curve[k] + (place - k) * (curve[k + 1] - curve[k])


@kernel
def _record(
    first: Floats,
    second: Floats,
    cv: float,
    pulses: Floats,
    depth: float,
    ratio: float,
    duration: float,
    phase: float,
    streams: Streams,
    sweep: int,
) -> Floats:
    """Heun's method, with time in natural periods."""
    spikes = np.empty(int(duration * (2 + 2 * depth * np.abs(first).max())) + 20)
    step = 1 / (_STEPS * max(1.0, ratio / 2))
    time, carried, count, coming = 0.0, 0.0, 0, 0
    while time < duration and count < spikes.size:
        due = pulses[coming] if coming < pulses.size else math.inf
        if due <= time:
            carried += _at(second, phase)
            phase += _at(first, phase)
            coming += 1
            if phase >= 1:
                spikes[count], phase, carried, count = time, carried, 0.0, count + 1
            continue
        h = min(step, due - time)
        end = phase + h + cv * math.sqrt(h) * normal_pair(streams, sweep)[0]
        if depth:
            drive = h * depth * math.sin(2 * math.pi * ratio * (time + h / 2))
            end += drive * _at(first, (phase + end + drive * _at(first, phase)) / 2)
        part = (1 - phase) / (end - phase) if end >= 1 else 0.5
        # The noisy path may also touch 1 within a step and come back.
        exponent = 2 * (1 - phase) * (1 - end) / (cv * cv * h)
        if end >= 1 or (exponent < 20 and uniform(streams, sweep) < math.exp(-exponent)):
            time += part * h
            spikes[count], phase, carried, count = time, carried, 0.0, count + 1
        else:
            time, phase = (due if h < step else time + h), end
    return spikes[:count]


@dataclass(frozen=True, eq=False)
class NoisyCell:
    """A phase that drifts and diffuses from 0 to 1, with intervals of this mean (ms) and CV.

    `first` and `second` are a pulse's advances of its own and of the next interval, in cycles
    at `linspace(0, 1, n)`.
    """

    period: float
    cv: float
    first: Floats
    second: Floats | None = None

    def record(
        self,
        duration: float,
        *,
        pulses: ArrayLike = (),
        amplitude: float = 0.0,
        drive_period: float = math.inf,
        sweeps: int = 1,
        seed: int = 0,
    ) -> list[Floats]:
        """The spike times of each sweep, which begin at evenly spread phases.

        The sine adds `amplitude * first(phase) * sin(2 pi t / drive_period)` cycles a ms.
        """
        first = np.array(self.first, dtype=float)
        second = np.zeros(2) if self.second is None else np.array(self.second, dtype=float)
        onsets, streams = np.sort(np.ravel(pulses)) / self.period, cell_streams(seed, sweeps)
        shared = (first, second, float(self.cv), onsets, abs(float(amplitude)) * self.period)
        ratio, length = self.period / drive_period, duration / self.period
        trains = (
            self.period * _record(*shared, ratio, length, (k + 0.5) / sweeps, streams, k)
            for k in range(sweeps)
        )
        return [times[times < duration] for times in trains]

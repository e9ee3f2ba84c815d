"""The part of `theta-noise` in which the bias changes with time: the PRC of one interval."""

import math

import numpy as np
from scipy.signal import lfilter

from phasesync_core.analysis.prc_shape import prc_shape
from phasesync_core.analysis.theta_cycle import theta_first
from phasesync_core.analysis.transient_prc import transient_prc
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.gutkin.shared import PER_AREA, add_trace, resolved
from phasesync_core.experiments.result import Result
from phasesync_core.models.theta import THETA
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.drive import sampled
from phasesync_core.simulation.cell import simulate

DURATION = 1000.0  # ms
_PAUSE = 300.0  # ms
_PHASES = (np.arange(30) + 0.5) / 30
Samples = tuple[Floats, Floats]


def quasiperiodic(mean: float, depth: float) -> Samples:
    times = np.linspace(0, DURATION, 1001)
    return times, mean + depth * (np.sin(math.sqrt(2) * times / 200) + np.sin(times / 50))


def filtered_noise(mean: float, spread: float, time_constant: float, seed: int) -> Samples:
    """Exact samples of a stationary Ornstein-Uhlenbeck process."""
    times, step = np.linspace(0, DURATION, 4001, retstep=True)
    kept = math.exp(-step / time_constant)
    shocks = np.random.default_rng(seed).standard_normal(times.size)
    shocks[1:] *= math.sqrt(1 - kept**2)
    return times, mean + spread * lfilter([1.0], [1.0, -kept], shocks)


def interval_against_steady(g_z: float, start_z: float, bias: Samples, time: float) -> Result:
    """The PRC of the interval nearest to `time`, beside that of steady firing at its rate."""
    model = THETA.with_parameters(b=0, g_z=g_z)
    run = simulate(model, DURATION, [-math.pi, start_z], sampled(*bias))
    result, spikes, intervals = Result(), run.spikes, np.diff(run.spikes)
    add_trace(result, "trace", run)
    shown = slice(None, None, bias[0].size // 1000)
    result.table("drive", time=(bias[0][shown], "ms"), bias=(bias[1][shown], ""))
    result.set(spike_count=spikes.size)
    if spikes.size < 2:
        result.summary = "The cell fires fewer than two spikes, so there is no interval to probe."
        result.absent["measured"], result.no_answer = result.summary, True
        return result
    if DURATION - spikes[-1] > max(_PAUSE, intervals.max()):
        result.notes.append(f"The cell falls silent after its spike at {spikes[-1]:.0f} ms.")
    chosen = int(np.clip(np.searchsorted(spikes, time) - 1, 0, intervals.size - 1))
    length, ends = float(intervals[chosen]), spikes[chosen : chosen + 2]
    result.table("intervals", time=((spikes[1:] + spikes[:-1]) / 2, "ms"), length=(intervals, "ms"))
    result.table("chosen", time=(ends, "ms"), low=([0, 0], ""), high=([2, 2], ""))
    result.mark(middle=ends.mean())
    result.set(interval=length, shortest_interval=intervals.min(), longest_interval=intervals.max())
    measured = transient_prc(model, run, bias, chosen, _PHASES)
    result.table("measured", phase=(_PHASES, "cycles"), advance=(measured, PER_AREA))
    result.summary = f"The interval from {ends[0]:.0f} ms lasts {length:.3g} ms"
    try:
        if np.isnan(measured).any():
            raise NoAnswer("The faintest pulse loses its closing spike.")
        result.summary += _compare(result, g_z, length, measured)
    except NoAnswer as reason:
        result.summary += ", and cannot be compared with steady firing."
        result.notes.append(str(reason))
    return result


def _compare(result: Result, g_z: float, length: float, measured: Floats) -> str:
    response = theta_first(g_z, 1000 / length)
    steady, shape = resolved(response), prc_shape(_PHASES, measured)
    result.table("steady", phase=(steady.phases, "cycles"), advance=(steady.values, PER_AREA))
    gap = float(np.sqrt(np.mean((measured - response.input(_PHASES)) ** 2)) / steady.shape.peak)
    result.set(gap=gap, measured_skew=shape.skew, steady_skew=steady.shape.skew)
    return f"; its PRC differs from that of steady firing by {100 * gap:.2g}% of the peak (rms)."

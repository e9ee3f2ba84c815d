"""The PRC when firing is not periodic: noisy trials, or a bias that changes with time."""

import numpy as np

from phasesync_core.analysis.prc_shape import prc_shape
from phasesync_core.analysis.psth import psth
from phasesync_core.analysis.theta_cycle import theta_cycle, theta_first
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.gutkin import varying_bias
from phasesync_core.experiments.gutkin.shared import (
    PER_AREA,
    adaptation_setting,
    rate_setting,
    resolved,
)
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, choice, random_seed, real, whole
from phasesync_core.numerics.arrays import Floats
from phasesync_core.simulation.theta_trials import PATIENCE, noisy_intervals

PHASES = (np.arange(30) + 0.5) / 30
_WHITE = {"input": ("white",)}
_VARYING = {"input": ("quasiperiodic", "filtered")}
_TRIALS_SHOWN = 12


class ThetaNoise(Settings):
    input: str = choice(
        "white",
        {"white": "Noisy trials", "quasiperiodic": "Quasi-periodic", "filtered": "Filtered noise"},
        label="Input",
        help="White noise on the angle, averaged over trials; or one run under a changing bias.",
    )
    sigma: float = real(
        0.1,
        (0, 0.3),
        slider=(0, 0.15),
        step=0.005,
        unit="rad/√ms",
        label="Noise σ",
        help="The paper's variance of 0.01, read literally, is σ = 0.1.",
        when=_WHITE,
    )
    time: float = real(
        70,
        (0, varying_bias.DURATION),
        step=5,
        unit="ms",
        label="Interval at",
        help="The interval nearest to this time is probed. Clicking the spike train sets it.",
        when=_VARYING,
    )
    g_z: float = adaptation_setting()
    rate: float = rate_setting(40, lowest=5, when=_WHITE)
    trials: int = whole(
        1000,
        (20, 10_000),
        slider=(20, 2000),
        step=20,
        label="Trials",
        help="Each is pulsed at every phase.",
        when=_WHITE,
    )
    area: float = real(
        0.01,
        (0.0001, 0.5),
        slider=(0.001, 0.1),
        step=0.001,
        unit="ms",
        label="Pulse area",
        help="Height times width of the brief pulse.",
        when=_WHITE,
        rare=True,
    )
    mean_bias: float = real(
        0.65,
        (0, 3),
        slider=(0.2, 2),
        step=0.01,
        label="Mean bias I₀",
        help="The net bias about which the input varies.",
        when=_VARYING,
        follows=("input", {"filtered": 1.0}),
    )
    depth: float = real(
        0.2,
        (0, 1),
        step=0.01,
        label="Depth I₁",
        help="The amplitude of each sine, or the standard deviation of the filtered noise.",
        when=_VARYING,
        follows=("input", {"filtered": 0.05}),
    )
    filter_time: float = real(
        1,
        (0.5, 200),
        slider=(1, 100),
        step=1,
        unit="ms",
        label="Filter time",
        help="The time constant of the noise's low-pass filter.",
        when={"input": ("filtered",)},
    )
    start_z: float = real(
        0.2,
        (0, 1),
        step=0.005,
        label="Starting z",
        help="How adapted the cell is at time 0.",
        when=_VARYING,
        rare=True,
    )
    seed: int = random_seed(when={"input": ("white", "filtered")})


def compute(settings: ThetaNoise) -> Result:
    if settings.input == "white":
        return _average_of_trials(settings)
    size = settings.mean_bias, settings.depth
    if settings.input == "filtered":
        bias = varying_bias.filtered_noise(*size, settings.filter_time, settings.seed)
    else:
        bias = varying_bias.quasiperiodic(*size)
    return varying_bias.interval_against_steady(settings.g_z, settings.start_z, bias, settings.time)


def _average_of_trials(settings: ThetaNoise) -> Result:
    cycle = theta_cycle(settings.g_z, settings.rate)
    response = theta_first(settings.g_z, settings.rate)
    intervals = noisy_intervals(
        cycle.model,
        cycle.period,
        cycle.start[1],
        sigma=settings.sigma,
        area=settings.area,
        onsets=PHASES * cycle.period,
        trials=settings.trials,
        seed=settings.seed,
    )
    result, steady = Result(), resolved(response)
    intervals = intervals[np.isfinite(intervals).all(axis=1)]
    if len(intervals) < 10:
        raise NoAnswer("Under this noise nearly every trial falls silent.")
    if lost := settings.trials - len(intervals):
        result.notes.append(
            f"{lost} of {settings.trials} trials fell silent for over {PATIENCE} periods, "
            "and are left out."
        )
    control = intervals[:, 0]
    advances = (control[:, None] - intervals[:, 1:]) / settings.area
    mean = _add_average(result, advances)
    _add_intervals(result, control, cycle.period)
    result.table("noise_free", phase=(steady.phases, "cycles"), advance=(steady.values, PER_AREA))
    gap = np.sqrt(np.mean((mean - response.input(PHASES)) ** 2)) / steady.shape.peak
    variation = control.std(ddof=1) / control.mean()
    result.set(gap=gap, interval=control.mean(), interval_cv=variation, silent_trials=lost)
    result.set(measured_skew=prc_shape(PHASES, mean).skew, steady_skew=steady.shape.skew)
    result.summary = (
        f"Intervals vary by {100 * variation:.0f}%, and the average of {len(intervals)} trials "
        f"differs from the noise-free PRC by {100 * gap:.2g}% of its peak (rms)."
    )
    return result


def _add_average(result: Result, advances: Floats) -> Floats:
    mean = advances.mean(axis=0)
    error = advances.std(axis=0, ddof=1) / np.sqrt(len(advances))
    result.table(
        "average",
        phase=(PHASES, "cycles"),
        advance=(mean, PER_AREA),
        error=(error, PER_AREA),
        low=(mean - 1.96 * error, PER_AREA),
        high=(mean + 1.96 * error, PER_AREA),
    )
    shown = np.pad(advances[:_TRIALS_SHOWN], ((0, 0), (0, 1)), constant_values=np.nan)
    phases = np.resize(np.append(PHASES, np.nan), shown.size)
    result.table("single", phase=(phases, "cycles"), advance=(shown.ravel(), PER_AREA))
    return mean


def _add_intervals(result: Result, control: Floats, period: float) -> None:
    histogram = psth(
        control, 0, max(2 * period, 1.01 * control.max()), bins=61, trains=1, normalisation="count"
    )
    result.table("histogram", interval=(histogram.centres, "ms"), trials=(histogram.values, ""))
    result.mark(period=period)


EXPERIMENT = Experiment(
    name="theta-noise",
    title="The PRC under noise and under a changing bias",
    settings=ThetaNoise,
    compute=compute,
    outputs={
        "gap": Output("Rms gap ÷ steady peak"),
        "interval": Output("Interval", "ms"),
        "measured_skew": Output("Skew, measured"),
        "steady_skew": Output("Skew, steady"),
        "interval_cv": Output("Interval CV"),
        "silent_trials": Output("Silent trials"),
        "spike_count": Output("Spikes"),
        "shortest_interval": Output("Shortest interval", "ms"),
        "longest_interval": Output("Longest interval", "ms"),
    },
    heavy=lambda settings: settings.input == "white",
)

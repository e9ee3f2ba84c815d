"""How the time of the next spike depends on the time of an input that arrives at random."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d
from scipy.special import entr, ndtr, ndtri

from phasesync_core.analysis.cycle import Cycle
from phasesync_core.analysis.pulse_prc import Pulse, pulse_prc
from phasesync_core.analysis.theta_cycle import theta_cycle
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.gutkin.shared import adaptation_setting, rate_setting
from phasesync_core.experiments.result import Listing, Result
from phasesync_core.experiments.settings import Settings, random_seed, real
from phasesync_core.numerics.arrays import Floats

TRIALS = 60
_NODES = 4000
_BINS_IN_A_JITTER = 8


def _centre(default: float, name: str) -> float:
    return real(
        default,
        (0, 1),
        step=0.01,
        unit="cycles",
        label=f"{name} inputs",
        help="The phase on which these input times are centred.",
    )


class ThetaCovariance(Settings):
    late: float = _centre(0.8, "Late")
    early: float = _centre(0.2, "Early")
    g_z: float = adaptation_setting()
    rate: float = rate_setting(lowest=5)
    spread: float = real(
        10**0.5,
        (0.5, 30),
        slider=(0.5, 12),
        step=0.1,
        unit="ms",
        label="Spread of the inputs",
        help="The standard deviation of their Gaussian, which is cut to one interval.",
    )
    height: float = real(
        0.01,
        (0.001, 0.1),
        step=0.001,
        label="Pulse height",
        help="Each input is a pulse of 1 ms.",
        rare=True,
    )
    jitter: float = real(
        0.05,
        (0.01, 2),
        step=0.01,
        unit="ms",
        label="Spike-time jitter",
        help="The error in reading a spike's time. Without one the information is infinite.",
        rare=True,
    )
    seed: int = random_seed()


class _Measures(NamedTuple):
    covariance: float
    advance: float
    information: float


def compute(settings: ThetaCovariance) -> Result:
    cycle, pulse = theta_cycle(settings.g_z, settings.rate), Pulse(settings.height, 1.0)
    sampled = np.linspace(0, 1, 151)
    curve = PchipInterpolator(sampled, _advance(cycle, sampled, pulse))
    nodes = (np.arange(_NODES) + 0.5) / _NODES
    times, advance = nodes * cycle.period, curve(nodes)

    def weights(centre: Floats | float, every: int = 1) -> Floats:
        apart = np.subtract.outer(centre * cycle.period, times[every // 2 :: every])
        density = np.exp(-((apart / settings.spread) ** 2) / 2)
        return density / density.sum(axis=-1, keepdims=True)

    result, measures = Result(), {}
    result.table("prc", phase=(sampled, "cycles"), advance=(curve(sampled), "ms"))
    for name, centre in {"early": settings.early, "late": settings.late}.items():
        weight = weights(centre)
        covariance, mean = map(float, _moments(weight, times, advance))
        measures[name] = _Measures(covariance, mean, _information(weight, advance, settings.jitter))
        result.set(**{f"{name}_{key}": value for key, value in measures[name]._asdict().items()})
        _add_trials(result, name, cycle, pulse, settings)
    centres = np.linspace(0, 1, 101)
    covariances, means = _moments(weights(centres, 5), times[2::5], advance[2::5])
    result.table(
        "by_centre",
        centre=(centres, "cycles"),
        covariance=(covariances, "ms²"),
        advance=(means, "ms"),
    )
    bits = [_information(weights(centre), advance, settings.jitter) for centre in centres[::4]]
    result.table("information", centre=(centres[::4], "cycles"), information=(bits, "bits"))
    _compare(result, measures["early"], measures["late"])
    return result


def _advance(cycle: Cycle, phases: Floats, pulse: Pulse) -> Floats:
    advance = cycle.period * pulse_prc(cycle, phases, pulse).orders[0]
    if np.isnan(advance).any():
        raise NoAnswer("At some phases this pulse silences the cell, which leaves no spike time.")
    return advance


def _moments(weights: Floats, times: Floats, advance: Floats) -> tuple[Floats, Floats]:
    """The covariance of input time and spike time, and the mean advance, for each row."""
    mean = weights @ advance
    return (weights @ times) * mean - weights @ (times * advance), mean


def _information(weights: Floats, advance: Floats, jitter: float) -> float:
    """In bits: the entropy of the spike time as read, less that of the reading error alone."""
    likely = weights > 1e-9 * weights.max()
    place = (advance[likely] - advance[likely].min()) * _BINS_IN_A_JITTER / jitter
    margin = 6 * _BINS_IN_A_JITTER
    # Each node is shared between two bins, which keeps its place.
    below, share = np.divmod(place + margin, 1)
    bins = np.concatenate([below, below + 1]).astype(int)
    mass = np.concatenate([1 - share, share]) * np.tile(weights[likely], 2)
    read = gaussian_filter1d(
        np.bincount(bins, mass, bins.max() + margin), _BINS_IN_A_JITTER, truncate=6
    )
    variance = _BINS_IN_A_JITTER**2 + np.average(share * (1 - share), weights=weights[likely])
    return max(
        float(entr(read / read.sum()).sum() / np.log(2) - np.log2(2 * np.pi * np.e * variance) / 2),
        0.0,
    )


def _add_trials(
    result: Result, name: str, cycle: Cycle, pulse: Pulse, settings: ThetaCovariance
) -> None:
    """A few random inputs, each simulated by itself."""
    centre, spread = getattr(settings, name), settings.spread / cycle.period
    rng = np.random.default_rng([settings.seed, name == "late"])
    phases = centre + spread * ndtri(
        rng.uniform(ndtr(-centre / spread), ndtr((1 - centre) / spread), TRIALS)
    )
    advance = _advance(cycle, phases, pulse)
    result.table(f"{name}_trials", phase=(phases, "cycles"), advance=(advance, "ms"))


def _compare(result: Result, early: _Measures, late: _Measures) -> None:
    with np.errstate(all="ignore"):
        covariance_ratio, advance_ratio, _ = np.divide(late, early)
    result.set(covariance_ratio=covariance_ratio, advance_ratio=advance_ratio)
    names = "Covariance (ms²)", "Mean advance (ms)", "Information (bits)"
    rows = [(name, f"{a:.3g}", f"{b:.3g}") for name, a, b in zip(names, early, late, strict=True)]
    result.listings["measures"] = Listing(("", "Early", "Late"), rows)
    result.summary = (
        f"Late inputs advance the spike {advance_ratio:.3g} times as much as early ones; the ratio "
        f"of the covariances, which follow the PRC's slope, is {covariance_ratio:.3g}."
    )


EXPERIMENT = Experiment(
    name="theta-covariance",
    title="Input times against spike times",
    settings=ThetaCovariance,
    compute=compute,
    outputs={
        "early_covariance": Output("Covariance, early", "ms²"),
        "late_covariance": Output("Covariance, late", "ms²"),
        "covariance_ratio": Output("Covariance, late ÷ early"),
        "early_advance": Output("Mean advance, early", "ms"),
        "late_advance": Output("Mean advance, late", "ms"),
        "advance_ratio": Output("Mean advance, late ÷ early"),
        "early_information": Output("Information, early", "bits"),
        "late_information": Output("Information, late", "bits"),
    },
)

"""How the time of the next spike depends on the time of an input that arrives at random."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import entr, ndtr, ndtri

from phasesync_core.analysis.cycle import Cycle
from phasesync_core.analysis.pulse_prc import Pulse, pulse_prc
from phasesync_core.analysis.theta_cycle import theta_cycle
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.gutkin.shared import (
    DRAWING_TOLERANCE,
    adaptation_setting,
    rate_setting,
)
from phasesync_core.experiments.result import Listing, Result
from phasesync_core.experiments.settings import Settings, random_seed, real
from phasesync_core.numerics.arrays import Floats

TRIALS = 40
_SAMPLED = np.linspace(0, 1, 121)
_NODES = (np.arange(4000) + 0.5) / 4000
_CENTRES = np.linspace(0, 1, 61)
_BINS_IN_A_JITTER = 8
_JITTER = np.exp(-0.5 * np.linspace(-6, 6, 12 * _BINS_IN_A_JITTER + 1) ** 2)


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
    variance: float = real(
        10,
        (0.25, 900),
        slider=(1, 100),
        step=1,
        unit="ms²",
        label="Input variance",
        help="The variance of the input times, whose Gaussian is cut to one interval.",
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
    given = cycle, pulse, settings.variance, settings.jitter
    result, measures = Result(), {}
    result.table("prc", phase=(_SAMPLED, "cycles"), advance=(_prc(cycle, pulse)[0], "ms"))
    for name, centre in {"early": settings.early, "late": settings.late}.items():
        measures[name] = _measures(*given, centre)
        result.set(**{f"{name}_{key}": value for key, value in measures[name]._asdict().items()})
        _add_trials(result, name, cycle, pulse, settings)
    covariance, advance, information = _by_centre(*given)
    result.table(
        "by_centre",
        centre=(_CENTRES, "cycles"),
        covariance=(covariance, "ms²"),
        advance=(advance, "ms"),
        information=(information, "bits"),
    )
    _compare(result, measures["early"], measures["late"])
    return result


@lru_cache(maxsize=16)
def _prc(cycle: Cycle, pulse: Pulse) -> tuple[Floats, Floats]:
    """The advance in ms, as simulated and at the nodes of the integrals."""
    advance = _advance(cycle, _SAMPLED, pulse)
    return advance, PchipInterpolator(_SAMPLED, advance)(_NODES)


def _measures(
    cycle: Cycle, pulse: Pulse, variance: float, jitter: float, centre: float
) -> _Measures:
    """For input times from a Gaussian about `centre` that is cut to one interval."""
    reach = 6 * variance**0.5 / cycle.period
    near = slice(*np.searchsorted(_NODES, [centre - reach, centre + reach]))
    times, advance = (_NODES[near] - centre) * cycle.period, _prc(cycle, pulse)[1][near]
    weights = np.exp(-(times**2) / (2 * variance))
    weights /= weights.sum()
    mean = float(weights @ advance)
    covariance = float(weights @ (times * (mean - advance)))
    return _Measures(covariance, mean, _information(weights, advance, jitter))


@lru_cache(maxsize=16)
def _by_centre(cycle: Cycle, pulse: Pulse, variance: float, jitter: float) -> Floats:
    return np.transpose([_measures(cycle, pulse, variance, jitter, at) for at in _CENTRES])


def _advance(cycle: Cycle, phases: Floats, pulse: Pulse) -> Floats:
    advance = cycle.period * pulse_prc(cycle, phases, pulse, tolerance=DRAWING_TOLERANCE).orders[0]
    if np.isnan(advance).any():
        raise NoAnswer("At some phases this pulse silences the cell, which leaves no spike time.")
    return advance


def _information(weights: Floats, advance: Floats, jitter: float) -> float:
    """In bits: the entropy of the spike time as read, less that of the reading error alone."""
    place = (advance - advance.min()) * (_BINS_IN_A_JITTER / jitter)
    # Each node is shared between two bins, which keeps its place and widens the jitter a little.
    below = place.astype(np.int64)
    share = place - below
    upper = weights * share
    mass = np.bincount(below + 1, upper)
    mass[:-1] += np.bincount(below, weights - upper)
    read = np.convolve(mass, _JITTER)
    variance = _BINS_IN_A_JITTER**2 + float(upper @ (1 - share))
    nats = float(entr(read / read.sum()).sum()) - math.log(2 * math.pi * math.e * variance) / 2
    return max(nats / math.log(2), 0.0)


def _add_trials(
    result: Result, name: str, cycle: Cycle, pulse: Pulse, settings: ThetaCovariance
) -> None:
    """A few random inputs, each simulated by itself."""
    centre, spread = getattr(settings, name), settings.variance**0.5 / cycle.period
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

"""Spike trains as trials around a stimulus at time 0, and the PRC that their PSTH implies."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phasesync_core.analysis.prc_psth import prc_from_psth
from phasesync_core.analysis.psth import psth
from phasesync_core.analysis.synchrony import vector_strength
from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.io.spike_trains import Trains
from phasesync_core.io.tables.sheet import MOST_CELLS, places
from phasesync_core.numerics.arrays import Floats

FEWEST_TRIALS = 20
_BINS_PER_PERIOD = 50
# In ms: a spike that the stimulus sets off may come out a rounding error before it.
_AT_ONCE = -1e-9


def around(spikes: Trains, pulses: Sequence[Floats], reach: float) -> Trains:
    """A trial for each pulse: the spikes of its train within `reach` ms of it."""
    pairs = list(zip(spikes.each(), pulses, np.cumsum(spikes.sizes) - spikes.sizes, strict=True))
    first, last = (
        np.concatenate([start + np.searchsorted(times, at + side) for times, at, start in pairs])
        for side in (-reach, reach)
    )
    if not first.size:
        raise NoAnswer("No pulse belongs to any of the trains.")
    if (last - first).sum() > MOST_CELLS:
        raise InputError(f"The trials hold over {MOST_CELLS:,} spikes. Give a shorter window.")
    trial, offset = places(np.arange(first.size), last - first)
    times = spikes.times[first[trial] + offset] - np.concatenate(pulses)[trial]
    return Trains(times, trial, first.size)


def intervals_before(trials: Trains) -> Floats:
    """The interspike intervals that end before the stimulus."""
    return np.diff(trials.times)[(np.diff(trials.train) == 0) & (trials.times[1:] < _AT_ONCE)]


class ImpliedPrc(NamedTuple):
    """In cycles. `error` is the standard error that the trials' random phases cause.

    `clustered` says that the cells were not at evenly spread phases when the stimulus came.
    """

    phases: Floats
    advance: Floats
    error: Floats
    clustered: bool


def implied_prc(trials: Trains, period: float) -> ImpliedPrc:
    """Invert the PSTH of each trial's first spike after the stimulus. Silent trials drop out."""
    after = trials.times >= _AT_ONCE
    latencies = trials.times[after][np.diff(trials.train[after], prepend=-1) > 0]
    if latencies.size < FEWEST_TRIALS:
        raise NoAnswer(
            f"A PRC from the PSTH needs {FEWEST_TRIALS} trials with a spike after the stimulus; "
            f"there are {latencies.size}. For one long recording, give the pulses' times."
        )
    count = latencies.size
    histogram = psth(latencies, 0, 3 * period, bins=3 * _BINS_PER_PERIOD, trains=count)
    phases, advance = prc_from_psth(histogram.edges, histogram.values, period)
    if phases.size < 3 or histogram.outside > count / 10:
        raise NoAnswer(f"The next spikes are not spread over a period of {period:.4g} ms.")
    return ImpliedPrc(phases, advance, np.sqrt(phases * (1 - phases) / count), _clustered(trials))


def _clustered(trials: Trains) -> bool:
    """Rayleigh's test, at 0.1%, on the phases at the stimulus."""
    before, intervals = trials.times < _AT_ONCE, intervals_before(trials)
    if not intervals.size or not intervals.mean() > 0:
        return False
    last = trials.times[before][np.diff(trials.train[before], append=trials.count) > 0]
    strength = vector_strength(last, intervals.mean()).strength
    return bool(last.size * strength**2 > -np.log(1e-3))

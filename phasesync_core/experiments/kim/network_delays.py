"""A network's synchrony against its delay, over several random starts (Kim, Fig 3)."""

from dataclasses import replace
from functools import partial

import numpy as np

from phasesync_core.analysis.synchrony import order_parameter
from phasesync_core.analysis.volleys import volleys
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.kim import networks
from phasesync_core.experiments.kim.networks import SYNCHRONY_SPREAD, NetworkSettings
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import real, whole
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.progress import checkpoint, stage
from phasesync_core.simulation.pulse_network import Network


class NetworkDelays(NetworkSettings):
    leading = ("strength", "cells", "topology", "neighbours", "seeds", "longest")

    seeds: int = whole(
        5, (1, 20), label="Starts", help="How many seeds, counting up from the one given."
    )
    longest: float = real(
        2,
        (0.1, 10),
        slider=(0.5, 4),
        step=0.1,
        unit="periods",
        label="Longest delay",
        help="The delays run evenly from zero to this.",
    )
    delays: int = whole(21, (2, 81), label="Delays", help="How many are tried.", rare=True)

    @property
    def runs(self) -> int:
        return self.seeds * self.delays


def _measure(settings: NetworkDelays, network: Network, seed: int) -> tuple[float, float]:
    """The late order (NaN after a runaway) and the time of synchrony (infinite for never)."""
    late = np.linspace(0.75, 1, 60) * settings.duration
    run = networks.seeded_run(settings, network, seed, late)
    if run.stopped_at is not None:
        return np.nan, np.inf
    time = volleys(run.times, run.cells, settings.cells).synchronous_from(SYNCHRONY_SPREAD)
    return np.abs(order_parameter(run.phases)).mean(), np.inf if np.isnan(time) else time


def _gapped(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)


def _result(settings: NetworkDelays, delays: Floats, measures: Floats) -> Result:
    """`measures[seed, delay]` holds the order and the time of the seeds run so far."""
    order, time = measures[..., 0], measures[..., 1]
    result = Result(notes=networks.wiring_notes(settings))
    each = np.tile(delays, len(measures))
    result.table(
        "runs", delay=(each, "periods"), order=(order.ravel(), ""), time=(_gapped(time.ravel()), "")
    )
    median, share = np.median(time, axis=0), 100 * np.isfinite(time).mean(axis=0)
    result.table(
        "delays",
        delay=(delays, "periods"),
        order=(order.mean(axis=0), ""),
        synchronised=(share, "%"),
        median_time=(_gapped(median), ""),
    )
    result.set(synchronised=share.mean(), runaways=np.isnan(order).sum())
    if np.isnan(order).any():
        result.notes.append(
            f"In {np.isnan(order).sum()} runs excitation ran away, and they stopped at "
            f"{networks.RUNAWAY_FACTOR} times the spikes of uncoupled cells."
        )
    result.summary = f"At no delay do most starts synchronise by time {settings.duration:g}."
    if np.isfinite(median).any():
        best = median.argmin()
        result.set(best_delay=delays[best], best_time=median[best])
        result.summary = (
            f"Synchrony comes soonest with a delay of {delays[best]:.3g} periods, "
            f"at a median time of {median[best]:.3g}."
        )
    return result


def compute(settings: NetworkDelays) -> Result:
    delays = np.linspace(0, settings.longest, settings.delays)
    measures = np.empty((settings.seeds, delays.size, 2))
    for row in range(settings.seeds):
        seed = settings.seed + row
        network = networks.network_of(settings, 0.0, seed)
        for column, delay in enumerate(delays * settings.cell.period):
            done = row * delays.size + column
            with stage(done / settings.runs, (done + 1) / settings.runs):
                measures[row, column] = _measure(settings, replace(network, delay=delay), seed)
                checkpoint(1.0)
        checkpoint(
            (row + 1) / settings.seeds, partial(_result, settings, delays, measures[: row + 1])
        )
    return _result(settings, delays, measures)


EXPERIMENT = Experiment(
    name="network-delays",
    title="A network's synchrony against its delay",
    settings=NetworkDelays,
    compute=compute,
    outputs={
        "best_delay": Output("Best delay", "periods"),
        "best_time": Output("Its median time to synchrony"),
        "synchronised": Output("Runs that synchronise", "%"),
        "runaways": Output("Runs that ran away"),
    },
    heavy=True,
)

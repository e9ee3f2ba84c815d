"""A network with delayed pulses: its raster and its order over time (Kim, Fig 3)."""

import numpy as np

from phasesync_core.analysis.synchrony import order_parameter
from phasesync_core.analysis.volleys import volleys
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.kim import networks
from phasesync_core.experiments.kim.networks import SYNCHRONY_SPREAD, NetworkSettings
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import real
from phasesync_core.numerics.arrays import Floats
from phasesync_core.simulation.pulse_network import NetworkRun

_MOST_TICKS = 10_000
_CELLS_PLAYED = 100
_PERIODS_PLAYED = 15
_QUICK_PULSES = 2_000_000
# A logarithmic axis cannot show the exact synchrony that the floor brings.
_LEAST_SPREAD = 1e-6


class PulseNetwork(NetworkSettings):
    leading = ("delay_periods", "strength", "cells", "topology", "neighbours")

    delay_periods: float = real(
        0.5,
        (0, 10),
        slider=(0, 2),
        step=0.01,
        unit="periods",
        label="Delay δ / T",
        help="The time from a spike to its pulses' arrival.",
    )


def _add_raster(result: Result, run: NetworkRun, cells: int) -> None:
    stride = int(np.ceil(max(run.times.size / _MOST_TICKS, 1)))
    shown = run.cells % stride == 0
    result.table("spikes", time=(run.times[shown], ""), cell=(run.cells[shown] + 1, ""))
    if stride > 1:
        result.notes.append(f"The raster shows one cell in {stride}; the measures use all {cells}.")


def _add_order(result: Result, run: NetworkRun, plotted: Floats, played: Floats) -> None:
    phases = run.phases
    rows = np.isin(run.sampled, plotted)
    times, order = run.sampled[rows], np.abs(order_parameter(phases[rows]))
    result.table("order", time=(times, ""), order=(order, ""))
    if run.stopped_at is None:
        result.set(order=order[times >= 0.75 * times[-1]].mean())
    rows = np.isin(run.sampled, played)
    if rows.sum() > 1:
        shown = phases[rows, :_CELLS_PLAYED].T
        cell = np.arange(len(shown)) + 1
        result.grid("phases", time=(run.sampled[rows], ""), cell=(cell, ""), phase=(shown, "rad"))


def _add_volleys(result: Result, run: NetworkRun, cells: int) -> float:
    """Returns the time of synchrony, or NaN."""
    found = volleys(run.times, run.cells, cells)
    if not found.times.size:
        result.absent["volleys"] = "Some cells never fire, so there is no complete volley."
        return np.nan
    spreads = np.maximum(found.spreads, _LEAST_SPREAD)
    result.table("volleys", time=(found.times, ""), spread=(spreads, ""))
    result.set(volley_spread=found.spreads[-1])
    return found.synchronous_from(SYNCHRONY_SPREAD)


def _summary(result: Result, settings: PulseNetwork, run: NetworkRun) -> str:
    if run.stopped_at is not None:
        return (
            f"Runaway excitation: the run stopped at time {run.stopped_at:.3g}, at its limit of "
            f"{networks.RUNAWAY_FACTOR} times the spikes that uncoupled cells fire in a whole run."
        )
    if (time := result.scalars["sync_time"]) is not None:
        return f"All {settings.cells} cells fire as one from time {time:.3g}."
    return (
        f"No full synchrony by time {settings.duration:g}: "
        f"the order parameter ends near {result.scalars['order']:.2f}."
    )


def compute(settings: PulseNetwork) -> Result:
    network = networks.network_of(settings, settings.delay_periods, settings.seed)
    plotted = np.linspace(0, settings.duration, 500)
    played = np.linspace(0, min(_PERIODS_PLAYED * settings.cell.period, settings.duration), 240)
    run = networks.seeded_run(settings, network, settings.seed, np.union1d(plotted, played))
    result = Result(notes=networks.wiring_notes(settings), no_answer=run.stopped_at is not None)
    _add_raster(result, run, settings.cells)
    _add_order(result, run, plotted, played)
    sync_time = _add_volleys(result, run, settings.cells)
    result.set(spike_count=run.times.size, pulse_count=run.pulses)
    result.mark(sync_spread=SYNCHRONY_SPREAD, end=run.stopped_at or settings.duration)
    if run.stopped_at is None:
        late = np.unique(run.cells[run.times > settings.duration / 2])
        result.set(sync_time=sync_time, silent_cells=settings.cells - late.size)
    result.summary = _summary(result, settings, run)
    return result


EXPERIMENT = Experiment(
    name="pulse-network",
    title="A network with delayed pulses",
    settings=PulseNetwork,
    compute=compute,
    outputs={
        "sync_time": Output("Synchronous from time"),
        "order": Output("Order, last quarter"),
        "volley_spread": Output("Spread of the last volley"),
        "silent_cells": Output("Silent in the second half"),
        "spike_count": Output("Spikes"),
        "pulse_count": Output("Pulses delivered"),
    },
    heavy=lambda settings: settings.sign > 0 or settings.pulses > _QUICK_PULSES,
)

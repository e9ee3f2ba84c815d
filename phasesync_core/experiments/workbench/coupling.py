"""What the two views of a pair share: its settings, its H, and its simulated lags."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phasesync_core.analysis.cycle import Cycle
from phasesync_core.analysis.interaction import (
    Interaction,
    Synapse,
    gap_interaction,
    synaptic_interaction,
)
from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.experiments.settings import choice, real, whole
from phasesync_core.experiments.workbench.data_source import FROM_DATA
from phasesync_core.experiments.workbench.oscillator import (
    EVEN_PHASES,
    TOLERANCE,
    Oscillator,
    cycle_starts,
)
from phasesync_core.experiments.workbench.source import SourceSettings
from phasesync_core.experiments.workbench.strength import (
    ABSOLUTE,
    RELATIVE,
    Scaled,
    absolute_size,
    absolute_time,
    relative_strength,
    size_of,
)
from phasesync_core.numerics.arrays import Floats
from phasesync_core.simulation.pair import Coupling, lags_of, simulate_pair

_SYNAPSES = {"coupling": ("current", "conductance")}
_LONGEST = 10  # cycles, for any of the synapse's times


def _time(
    default: float, bounds: tuple[float, float], label: str, help: str, rare: bool = False
) -> tuple[float, float]:
    """Declare one of the synapse's times twice: in cycles, and in the model's unit."""
    about = {"help": help, "rare": rare, "carried": True}
    return (
        real(
            default,
            bounds,
            step=0.005,
            unit="cycles",
            label=label,
            when=_SYNAPSES | RELATIVE,
            **about,
        ),
        absolute_time(
            10 * default,
            bounds[0] / 1000,
            label=f"{label} time",
            when=_SYNAPSES | ABSOLUTE,
            **about,
        ),
    )


class PairSettings(Scaled, SourceSettings):
    coupling: str = choice(
        "current",
        {
            "current": "Synaptic current",
            "conductance": "Synaptic conductance",
            "gap": "Gap junction",
        },
        label="Coupling of the pair",
        help="How each cell acts on the other.",
        carried=True,
    )
    strength: float = relative_strength(
        3,
        40,
        label="Coupling strength",
        carried=True,
        help="Roughly the largest shift in a cycle. A negative current inhibits.",
    )
    size: float = absolute_size(
        0.5,
        label="Coupling size",
        carried=True,
        help="A synapse's area, or a junction's conductance.",
    )
    delay, delay_time = _time(0.0, (0, 1), "Delay", "From a spike to its effect.")
    decay, decay_time = _time(0.1, (0.005, 1), "Decay", "The synapse's time constant.")
    rise, rise_time = _time(0.02, (0, 0.5), "Rise", "That of the synapse's onset.", rare=True)
    reversal: float = real(
        0,
        (-1000, 1000),
        slider=(-100, 50),
        step=1,
        label="Reversal potential",
        help="In the unit of the first variable.",
        when={"coupling": ("conductance",)},
        carried=True,
    )
    cycles: int = whole(
        60, (10, 200), step=10, label="Cycles", help="How long a pair is simulated.", rare=True
    )

    def check(self) -> None:
        super().check()
        name = "strength" if self.scale == "relative" else "size"
        if self.coupling != "current" and getattr(self, name) < 0:
            raise InputError(
                f"{name} = {getattr(self, name):g} is not allowed: a conductance is 0 or more."
            )


def full_strength(oscillator: Oscillator, settings: PairSettings) -> float:
    """The size of coupling that counts as 100%."""
    cycle = oscillator.cycle
    if settings.coupling == "current":
        return cycle.period / oscillator.sensitivity
    if settings.cell in FROM_DATA or cycle.model.variables[0].angle:
        what = (
            "A measured PRC comes with none" if settings.cell in FROM_DATA else "An angle is none"
        )
        raise NoAnswer(
            f"This coupling depends on the voltage over the cycle. {what}, so choose a synaptic "
            "current."
        )
    voltage = cycle.states(EVEN_PHASES)[:, 0]
    if settings.coupling == "gap":
        return 1 / (oscillator.sensitivity * (voltage.std() or 1.0))
    return cycle.period / np.abs(oscillator.prc * (settings.reversal - voltage)).max()


def coupling_of(oscillator: Oscillator, settings: PairSettings) -> Coupling:
    """The coupling in the model's own units."""
    size, period = size_of(settings, full_strength(oscillator, settings)), oscillator.cycle.period
    if settings.coupling == "gap":
        return Coupling(gap=size)
    times = {}
    for name in ("delay", "decay", "rise"):
        relative = settings.scale == "relative"
        times[name] = (
            getattr(settings, name) * period if relative else getattr(settings, f"{name}_time")
        )
        if times[name] > _LONGEST * period:
            raise InputError(
                f"{name}_time = {times[name]:g} is not allowed: give at most {_LONGEST} periods, "
                f"which is {_LONGEST * period:.4g}."
            )
    reversal = settings.reversal if settings.coupling == "conductance" else None
    return Coupling(synapse=size, reversal=reversal, **times)


def resized(coupling: Coupling, settings: PairSettings, size: float) -> Coupling:
    return (
        replace(coupling, gap=size)
        if settings.coupling == "gap"
        else replace(coupling, synapse=size)
    )


def interaction_of(oscillator: Oscillator, coupling: Coupling) -> Interaction:
    """H, with the strength in it. Each spike of a burst sets off the synapse."""
    cycle, prc = oscillator.cycle, (EVEN_PHASES, oscillator.prc)
    voltage = (
        cycle.states(EVEN_PHASES)[:, 0] if coupling.gap or coupling.reversal is not None else None
    )
    if coupling.gap and voltage is not None:
        return gap_interaction(prc, cycle.period, (EVEN_PHASES, voltage)).scaled(coupling.gap)
    force = None
    if coupling.reversal is not None and voltage is not None:
        force = (EVEN_PHASES, coupling.reversal - voltage)
    parts = [
        synaptic_interaction(
            prc, cycle.period, Synapse(coupling.decay, coupling.rise, coupling.delay + spike), force
        )
        for spike in cycle.spikes % cycle.period
    ]
    return sum(parts[1:], parts[0]).scaled(coupling.synapse)


class PairRun(NamedTuple):
    """For each cycle of the first cell: the lag, and by what share it ran fast. NaN if none."""

    lags: Floats
    speeds: Floats


def run_pair(cycle: Cycle, coupling: Coupling, lag: float, cycles: int) -> PairRun:
    run = PairRun(np.full(cycles, math.nan), np.full(cycles, math.nan))
    # Inhibition slows the pair, which then needs longer for as many cycles.
    for stretch in (1.1, 3.0):
        duration = stretch * (cycles + 1) * cycle.period
        try:
            trains = simulate_pair(cycle, lag, duration, coupling, TOLERANCE)
        except NoAnswer:
            break
        first, second = (cycle_starts(cycle, train) for train in trains)
        first = np.append(0.0, first)[: cycles + 1]
        run.lags[: len(first) - 1] = lags_of(first, second)
        with np.errstate(divide="ignore"):
            run.speeds[: len(first) - 1] = cycle.period / np.diff(first) - 1
        if len(first) > cycles:
            break
    return run


def turned(change: Floats) -> Floats:
    """A difference of lags, taken the short way round."""
    return (change + 0.5) % 1.0 - 0.5

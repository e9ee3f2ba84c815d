"""The phase density of any cell under independent Poisson kicks."""

from functools import partial

import numpy as np

from phasesync_core.analysis.cycle import Cycle
from phasesync_core.analysis.isochrons import asymptotic_phase
from phasesync_core.analysis.jump_process import steady_state
from phasesync_core.analysis.phase_density import PhaseDensity, bin_centres, phase_histogram
from phasesync_core.analysis.synchrony import order_parameter
from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import random_seed, real, whole
from phasesync_core.experiments.workbench.data_source import FROM_DATA
from phasesync_core.experiments.workbench.oscillator import (
    EVEN_PHASES,
    Oscillator,
    oscillator_of,
    time_unit,
)
from phasesync_core.experiments.workbench.source import SourceSettings, analysed, on_the_bench
from phasesync_core.experiments.workbench.strength import (
    ABSOLUTE,
    RELATIVE,
    Scaled,
    absolute_size,
    relative_strength,
    size_of,
)
from phasesync_core.models.model import Model
from phasesync_core.models.phase_model import TURN, PhaseModel
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.drive import kicks
from phasesync_core.numerics.progress import checkpoint, stage
from phasesync_core.simulation.cell import simulate
from phasesync_core.simulation.phase_ensemble import Population, phase_snapshots

_BINS = 20
_SETTLING = 4  # cycles before the first sample
# Cycles between samples: the golden ratio spreads them evenly round any rhythm.
_SPACING = (3 - 5**0.5) / 2
_BATCH = 10
_MOST_KICKS_A_CYCLE = 200
_MOST_CELL_CYCLES = 30_000


class ModelPoisson(Scaled, SourceSettings):
    strength: float = relative_strength(
        3, 20, help="The largest shift by one kick, as a share of the cycle."
    )
    size: float = absolute_size(1, help="The kick to the first variable.")
    kicks: float = real(
        15,
        (0, _MOST_KICKS_A_CYCLE),
        slider=(0, 60),
        step=0.5,
        unit="a cycle",
        label="Kicks",
        help="The mean number that each cell gets in one natural period.",
        when=RELATIVE,
    )
    input_rate: float = real(
        1,
        (0, 1e6),
        slider=(0, 5),
        step=0.01,
        unit="per unit time",
        label="Input rate",
        help="The mean rate of each cell's kicks.",
        when=ABSOLUTE,
    )
    cells: int = whole(100, (10, 400), step=10, label="Cells", help="Simulated.", rare=True)
    cycles: int = whole(24, (8, 100), label="Cycles", help="How long they run.", rare=True)
    seed: int = random_seed()

    def check(self) -> None:
        super().check()
        if self.cells * self.cycles > _MOST_CELL_CYCLES:
            raise InputError(
                f"cells × cycles = {self.cells * self.cycles} is not allowed: "
                f"give at most {_MOST_CELL_CYCLES}."
            )


def _analyse(model: Model, settings: ModelPoisson, result: Result) -> None:
    oscillator = oscillator_of(model)
    period, measured = oscillator.cycle.period, settings.cell in FROM_DATA
    prc = oscillator.prc if measured else oscillator.lasting.kick(EVEN_PHASES)
    if not np.abs(prc).max() > 0:
        raise NoAnswer("A kick to the first variable does not move this model's phase at all.")
    kick, rate = size_of(settings, period / np.abs(prc).max()), _input_rate(settings, period)
    result.set(kick=kick, input_rate=rate, period=period)
    result.units |= {"kick": "" if measured else model.variables[0].unit}
    result.units |= {
        "period": time_unit(model),
        "input_rate": f"per {model.time_unit or 'unit time'}",
    }

    reduced = _phase_model(oscillator, kick * prc / period, result)
    density = steady_state(reduced, rate, 1.0).density
    theta = density.grid()
    result.table("theory", phase=(theta / TURN, "cycles"), rho=(density(theta) * TURN, "1/cycle"))
    result.set(rho_max=density.rho_max * TURN, peak_phase=density.theta_max / TURN)
    result.set(order=density.order)
    times = period * np.arange(_SETTLING, settings.cycles, _SPACING)
    with stage(0.0, 0.05):
        population = Population(4 * settings.cells, rate, seed=settings.seed)
        reduced_phases = phase_snapshots(reduced, population, 1.0, times)
    _add_histogram(result, "reduced", reduced_phases)
    if measured:
        _describe(result, density, reduced_phases, "simulated phase model")
        return

    phases = np.empty((0, len(times)))
    for first in range(0, settings.cells, _BATCH):
        cells = range(first, min(first + _BATCH, settings.cells))
        with stage(0.05 + 0.95 * first / settings.cells, 0.05 + 0.95 * cells.stop / settings.cells):
            more = _full_model(oscillator.cycle, cells, settings, kick, rate, times)
            phases = np.vstack([phases, more])
            checkpoint(1.0, partial(_add_histogram, result, "full", phases))
    _add_histogram(result, "full", phases)
    _describe(result, density, phases, "full model")


def _input_rate(settings: ModelPoisson, period: float) -> float:
    if settings.scale == "relative":
        return settings.kicks / period
    if settings.input_rate * period > _MOST_KICKS_A_CYCLE:
        raise InputError(
            f"input_rate = {settings.input_rate:g} is not allowed: give at most "
            f"{_MOST_KICKS_A_CYCLE} kicks a cycle, which is {_MOST_KICKS_A_CYCLE / period:.4g}."
        )
    return settings.input_rate


def _phase_model(oscillator: Oscillator, advance: Floats, result: Result) -> PhaseModel:
    """The phase model whose unit kick gives this advance, in cycles."""
    cycle, spike = oscillator.cycle, oscillator.cycle.model.spike
    if spike is not None and spike.kind == "reset":
        # A kick past the threshold fires the cell, and the rest of it is lost in the reset.
        advance = np.minimum(advance, 1 - EVEN_PHASES)
    phases = EVEN_PHASES[::8]
    result.table("jump", phase=(phases, "cycles"), advance=(advance[::8], "cycles"))
    return PhaseModel.from_samples(EVEN_PHASES, advance, cycle.period)


def _full_model(
    cycle: Cycle, cells: range, settings: ModelPoisson, kick: float, rate: float, times: Floats
) -> Floats:
    """The asymptotic phase, in radians, of each of these cells at each time."""
    starts, armed = cycle.starts((np.array(cells) + 0.5) / settings.cells)
    states, end = [], float(times[-1])
    for cell, start, flag in zip(cells, starts, armed, strict=True):
        random = np.random.default_rng([settings.seed, cell])
        drive = kicks(np.sort(random.uniform(0, end, random.poisson(rate * end))), kick)
        run = simulate(cycle.model, end, start, drive, spikes=0, armed=flag, tolerance=1e-5)
        states.append(run.states(times))
    return TURN * asymptotic_phase(cycle, np.vstack(states), 1e-5).reshape(len(cells), -1)


def _add_histogram(result: Result, name: str, phases: Floats) -> Result:
    rho = phase_histogram(phases.reshape(1, -1), _BINS)[0] * TURN
    result.table(name, phase=(bin_centres(_BINS) / TURN, "cycles"), rho=(rho, "1/cycle"))
    return result


def _describe(result: Result, density: PhaseDensity, phases: Floats, which: str) -> None:
    result.summary = (
        f"The PRC predicts a density that peaks at {density.rho_max * TURN:.3g} times the even "
        f"one, with order {density.order:.2g}"
    )
    lost = np.isnan(phases).mean()
    if lost < 1:
        order = abs(order_parameter(phases.ravel()))
        counted = phase_histogram(phases.reshape(1, -1), _BINS)[0]
        error = 100 * np.pi * np.abs(counted - density.binned(_BINS)).mean()
        result.set(simulated_order=order, error=error)
        result.summary += f"; the {which} gives order {order:.2g}"
    result.summary += "."
    if lost:
        result.notes.append(
            f"{100 * lost:.2g}% of the sampled states never return to the cycle. They have no "
            "phase, and are left out."
        )


def job(model: Model, settings: ModelPoisson) -> Result:
    return analysed(_analyse, model, settings)


EXPERIMENT = Experiment(
    name="model-poisson",
    title="The phase density of any cell under Poisson kicks",
    settings=ModelPoisson,
    compute=lambda settings: on_the_bench(job, settings),
    outputs={
        "period": Output("Period"),
        "kick": Output("Kick"),
        "input_rate": Output("Input rate"),
        "rho_max": Output("Predicted peak", "1/cycle"),
        "peak_phase": Output("Its phase", "cycles"),
        "order": Output("Predicted order"),
        "simulated_order": Output("Simulated order"),
        "error": Output("Cells in the wrong bin", "%"),
    },
    heavy=True,
)

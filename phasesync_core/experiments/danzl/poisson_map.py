"""The density's peak over the plane of input rate and kick (Figs 5 and 6)."""

import numpy as np

from phasesync_core.analysis.density_series import APPROXIMATIONS
from phasesync_core.analysis.jump_process import steady_state
from phasesync_core.analysis.phase_density import bin_centres, peak_phase, phase_histogram
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.danzl import controls
from phasesync_core.experiments.danzl.cells import phase_model
from phasesync_core.experiments.danzl.poisson_approximations import TITLES
from phasesync_core.experiments.danzl.snapshots import DENSITY
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, choice, random_seed, real, switch, whole
from phasesync_core.models.phase_model import INTERVALS, PHASES, TURN, PhaseModel
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.progress import checkpoint, stage
from phasesync_core.simulation.phase_ensemble import Population, phase_snapshots

MOST_KICKS, MOST_PHASES = 4_000_000_000, 300_000
THEORIES = {"exact": "Exact"} | TITLES
VALID, NEGATIVE, SINGULAR = range(3)
_SNAPSHOTS = 48
# Enough for a colour: the peak is still held 30 times tighter.
_TOLERANCE = 3e-3


class PoissonMap(Settings):
    model: str = controls.model_setting()
    theory: str = choice(
        "exact", THEORIES, label="Theory", help="The exact steady density, or an approximation."
    )
    max_rate: float = real(
        3, (0.01, 5), step=0.05, unit="1/ms", label="Highest α", help="The map's right edge."
    )
    max_kick: float = real(
        5, (0.05, 6), step=0.05, unit="mV", label="Largest kick", help="The map's top edge."
    )
    points: int = whole(15, (2, 40), label="Points a side", help="The map's resolution.")
    simulate: bool = switch(
        True, label="Simulate", help="Also run the phase model's population at every point."
    )
    prc: str = controls.prc_setting()
    cells: int = controls.cells_setting(50_000)
    duration: float = controls.duration_setting(100_000)
    bins: int = controls.bins_setting(64)
    seed: int = random_seed()

    def check(self) -> None:
        if self.simulate:
            controls.refuse_above(MOST_PHASES, self.cells * self.points, "cells × points")
            kicks = self.cells * self.duration * self.max_rate / 2 * self.points**2
            controls.refuse_above(MOST_KICKS, kicks, "cells × duration × points² × max_rate / 2")


class _Maps:
    """Arrays are `[quantity, kick, rate]`, and NaN until computed."""

    def __init__(self, settings: PoissonMap) -> None:
        self.settings = settings
        self.model = phase_model(settings.model, controls.BIAS[settings.model], settings.prc)
        steps = np.arange(1, settings.points + 1) / settings.points
        self.rates, self.kicks = settings.max_rate * steps, settings.max_kick * steps
        self.theory = np.full((4, settings.points, settings.points), np.nan)
        self.simulated = np.full((2, settings.points, settings.points), np.nan)

    def solve(self, column: int) -> None:
        for row, kick in enumerate(self.kicks):
            checkpoint((row + 1) / self.kicks.size)
            try:
                point = _predicted(self.model, self.settings, self.rates[column], kick)
            except NoAnswer:
                point = (np.nan, np.nan, np.nan, SINGULAR)
            self.theory[:, row, column] = point

    def simulate(self, column: int) -> None:
        settings = self.settings
        times = settings.duration * np.linspace(0.75, 1, _SNAPSHOTS)
        population = Population(settings.cells, self.rates[column], settings.seed)
        phases = phase_snapshots(self.model, population, self.kicks, times)
        averages = phase_histogram(phases.reshape(self.kicks.size, -1), settings.bins)
        peaks = bin_centres(settings.bins)[averages.argmax(axis=1)]
        self.simulated[:, :, column] = averages.max(axis=1), peaks

    def result(self) -> Result:
        result = Result(summary="Filling in the map…")

        def grid(name: str, quantity: str, values: Floats, unit: str) -> None:
            axes = {"input_rate": (self.rates, "1/ms"), "kick": (self.kicks, "mV")}
            result.grid(name, **axes, **{quantity: (values, unit)})

        grid("theory_peak", "rho_max", self.theory[0], DENSITY)
        places = self._places()
        grid("theory_phase", "theta_max", places[0], "rad")
        if self.settings.theory != "exact":
            grid("validity", "state", self.theory[3], "")
        if self.settings.simulate:
            grid("simulated_peak", "rho_max", self.simulated[0], DENSITY)
            grid("simulated_phase", "theta_max", places[1], "rad")
            grid("gap", "gap", 100 * (self.simulated[0] / self.theory[2] - 1), "%")
        # An approximation that is about to turn singular must not stretch the colours.
        valid = self.theory[0][self.theory[3] == VALID]
        top = np.fmax.reduce(np.r_[valid, self.simulated[0].ravel()])
        # Both maps of the phase share a scale, which a few wandering peaks must not stretch.
        low, high = np.quantile(np.r_[places[np.isfinite(places)], self._usual], [0.03, 0.97])
        result.mark(peak_top=top, phase_low=low - 0.1, phase_high=high + 0.1)
        return result

    @property
    def _usual(self) -> float:
        """The phase at which the PRC is lowest, where weak input puts the peak."""
        return peak_phase(PHASES, -self.model.prc)

    def _places(self) -> Floats:
        """The phases of the peaks, within π of the usual one so that none jumps by a cycle."""
        away = np.array([self.theory[1], self.simulated[1]]) - self._usual
        return self._usual + (away + np.pi) % TURN - np.pi


def _predicted(
    model: PhaseModel, settings: PoissonMap, rate: float, kick: float
) -> tuple[float, float, float, int]:
    """The peak, its phase, the highest mean over a bin, and whether the theory is valid."""
    if settings.theory == "exact":
        density = steady_state(model, rate, kick, _TOLERANCE).density
        return density.rho_max, density.theta_max, density.binned(settings.bins).max(), VALID
    curve = APPROXIMATIONS[settings.theory](model, rate, kick)
    edges = np.arange(settings.bins + 1) * INTERVALS // settings.bins
    binned = np.add.reduceat(curve[:-1], edges[:-1]) / np.diff(edges)
    state = NEGATIVE if curve.min() < 0 else VALID
    return curve.max(), peak_phase(PHASES, curve), binned.max(), state


def compute(settings: PoissonMap) -> Result:
    maps = _Maps(settings)
    for column in range(settings.points):
        with stage(column / settings.points, (column + 1) / settings.points):
            with stage(0, 0.5):
                maps.solve(column)
            if settings.simulate:
                with stage(0.5, 1):
                    maps.simulate(column)
            checkpoint(1, maps.result)
    result = maps.result()
    _conclude(result, maps)
    return result


def _conclude(result: Result, maps: _Maps) -> None:
    peaks, states, title = maps.theory[0], maps.theory[3], THEORIES[maps.settings.theory]
    negative, singular = (float(np.mean(states == state)) for state in (NEGATIVE, SINGULAR))
    result.set(negative_share=negative, singular_share=singular)
    result.set(simulated_highest=np.fmax.reduce(maps.simulated[0], axis=None))
    if negative:
        result.notes.append(f"{title} goes negative at {negative:.0%} of the points.")
    if singular:
        why = "did not converge" if maps.settings.theory == "exact" else "is singular"
        result.notes.append(f"The theory {why} at {singular:.0%} of the points, which are blank.")
    if singular == 1:
        result.summary = f"{title} has no answer anywhere on this map."
        return
    result.set(lowest=np.nanmin(peaks), highest=np.nanmax(peaks))
    result.summary = (
        f"In theory the peak density runs from {np.nanmin(peaks):.3g} to {np.nanmax(peaks):.3g} "
        "per rad over the map"
    )
    if maps.settings.simulate:
        gap = np.nanmedian(abs(result["gap.gap"]))
        result.set(median_gap=gap)
        result.summary += f"; the simulation is typically {gap:.2g}% away"
    result.summary += "."


EXPERIMENT = Experiment(
    name="poisson-map",
    title="The peak density over all inputs",
    settings=PoissonMap,
    compute=compute,
    heavy=True,
    outputs={
        "lowest": Output("Lowest peak", DENSITY),
        "highest": Output("Highest peak", DENSITY),
        "simulated_highest": Output("Highest simulated peak", DENSITY),
        "median_gap": Output("Median gap", "%"),
        "negative_share": Output("Share negative"),
        "singular_share": Output("Share singular"),
    },
)

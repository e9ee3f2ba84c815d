"""The phase model under Poisson kicks, against its exact steady density (Figs 3c, 3d and 4)."""

import math

import numpy as np

from phasesync_core.analysis.jump_process import SteadyState, steady_state
from phasesync_core.analysis.phase_density import PhaseDensity
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.danzl import controls
from phasesync_core.experiments.danzl.cells import phase_model
from phasesync_core.experiments.danzl.snapshots import Snapshots, draw_exact
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, random_seed, real
from phasesync_core.models.phase_model import PHASES, PhaseModel
from phasesync_core.numerics.progress import checkpoint, stage
from phasesync_core.simulation.phase_ensemble import Population, phase_snapshots

MOST_KICKS = 400_000_000
_FRAMES_A_CYCLE, _FEWEST_FRAMES, _MOST_FRAMES, _MOST_PHASES = 10, 120, 1000, 4_000_000
_CIRCLE_CELLS, _CIRCLE_FRAMES, _CIRCLE_CYCLES = 40, 70, 7
# Odd, so that the middle node is the cell without a spread.
_FREQUENCY_NODES = 7
# Below this share of the natural rate, the net firing rate is lost in the solver's error.
_SILENT = 1e-5


class PoissonDensity(Settings):
    kick: float = controls.kick_setting()
    input_rate: float = controls.input_rate_setting()
    model: str = controls.model_setting()
    prc: str = controls.prc_setting()
    common: float = controls.common_setting()
    spread: float = real(
        0,
        (0, 0.5),
        step=0.005,
        slider=(0, 0.3),
        label="Frequency spread",
        help="Natural frequencies are uniform within this share either side of the cell's.",
    )
    bias: float = real(
        controls.BIAS["hh"],
        (0, 50),
        slider=(5, 20),
        step=0.05,
        unit="µA/cm²",
        label="Baseline current",
        help="The steady current that makes the cell fire.",
        follows=("model", controls.BIAS),
        rare=True,
    )
    cells: int = controls.cells_setting(50_000)
    duration: float = controls.duration_setting(1_000_000)
    bins: int = controls.bins_setting()
    seed: int = random_seed()

    def kicks(self) -> float:
        return self.cells * self.duration * self.input_rate

    def check(self) -> None:
        controls.refuse_above(MOST_KICKS, self.kicks(), "cells × duration × input_rate")

    def population(self, cells: int) -> Population:
        return Population(cells, self.input_rate, self.seed, self.common, self.spread)


def compute(settings: PoissonDensity) -> Result:
    model = phase_model(settings.model, settings.bias, settings.prc)
    result = Result()
    result.set(period=model.period)
    _draw_prcs(result, settings)
    _draw_circle(result, settings, model)
    try:
        with stage(0, 0.2):
            states = _steady_states(settings, model)
    except NoAnswer as reason:
        states, result.summary, result.no_answer = [], str(reason), True
        result.absent["exact"] = str(reason)
    fastest = max([1 / model.period, *(state.rate for state in states)])
    with stage(0.2, 1):
        snapshots = _simulate(result, settings, model, fastest)
    if states:
        density = _report_steady(result, states, snapshots, model)
        _report_mode(result, states[len(states) // 2], snapshots, settings)
        result.summary = _summary(result, settings, density)
    result.notes += _warnings(settings, model)
    return result


def _draw_prcs(result: Result, settings: PoissonDensity) -> None:
    adjoint, fit = (phase_model(settings.model, settings.bias, prc) for prc in ("adjoint", "paper"))
    result.table(
        "prc",
        phase=(PHASES[::32], "rad"),
        adjoint=(adjoint.prc[::32], "rad/mV"),
        fit=(fit.prc[::32], "rad/mV"),
    )


def _draw_circle(result: Result, settings: PoissonDensity, model: PhaseModel) -> None:
    """The first few cells of the population over its first few cycles."""
    quickest = model.omega + max(0.0, settings.input_rate * settings.kick * model.prc.mean())
    end = min(settings.duration, _CIRCLE_CYCLES * math.tau / quickest)
    times, cells = np.linspace(0, end, _CIRCLE_FRAMES), min(settings.cells, _CIRCLE_CELLS)
    with stage(0, 0):
        phases = phase_snapshots(model, settings.population(cells), settings.kick, times)
    result.grid("cells", time=(times, "ms"), cell=(np.arange(cells), ""), phase=(phases.T, "rad"))


def _steady_states(settings: PoissonDensity, model: PhaseModel) -> list[SteadyState]:
    """One state, or with a spread one at each node of Gauss's rule over the frequencies."""
    nodes = np.polynomial.legendre.leggauss(_FREQUENCY_NODES)[0] if settings.spread else [0.0]
    states = []
    for node in nodes:
        detuned = PhaseModel(model.period / (1 + settings.spread * node), model.prc)
        states.append(steady_state(detuned, settings.input_rate, settings.kick))
        checkpoint(len(states) / len(nodes))
    return states


def _simulate(
    result: Result, settings: PoissonDensity, model: PhaseModel, rate: float
) -> Snapshots:
    wanted = _FRAMES_A_CYCLE * rate * settings.duration
    frames = max(int(min(wanted, _MOST_FRAMES, _MOST_PHASES / settings.cells)), _FEWEST_FRAMES)
    if frames < wanted / 3:
        result.notes.append(
            "The snapshots are too far apart to follow the breathing: shorten the run to see it."
        )
    times = np.linspace(0, settings.duration, frames + 1)
    phases = phase_snapshots(model, settings.population(settings.cells), settings.kick, times)
    snapshots = Snapshots.of(times, phases, settings.bins)
    snapshots.draw(result, "simulated")
    result.set(
        simulated_rho_max=snapshots.average.max(),
        simulated_order=abs(snapshots.moment[snapshots.late]).mean(),
    )
    return snapshots


def _report_steady(
    result: Result, states: list[SteadyState], snapshots: Snapshots, model: PhaseModel
) -> PhaseDensity:
    weights = np.polynomial.legendre.leggauss(len(states))[1] / 2
    parts = [state.density for state in states]
    density = PhaseDensity.mixture(parts, weights) if len(parts) > 1 else parts[0]
    draw_exact(result, density)
    cycles = float(weights @ [state.rate for state in states]) * model.period
    if cycles < _SILENT:
        result.notes.append("The kicks hold the cells back so hard that they have ceased to fire.")
    result.set(
        rho_max=density.rho_max,
        theta_max=density.theta_max,
        order=density.order,
        rho_min=density.rho_min,
        firing_rate=0.0 if cycles < _SILENT else 1000 * cycles / model.period,
        worst_gap=abs(snapshots.average - density.binned(snapshots.centres.size)).max(),
        fluctuation=np.sqrt(np.mean(abs(snapshots.moment[snapshots.late] - density.moment) ** 2)),
    )
    return density


def _report_mode(
    result: Result, state: SteadyState, snapshots: Snapshots, settings: PoissonDensity
) -> None:
    try:
        mode = state.slowest_mode()
    except NoAnswer as reason:
        result.notes.append(str(reason))
        return
    result.set(breathing_period=mode.period, decay_time=mode.decay_time)
    times = np.linspace(0, settings.duration, max(snapshots.times.size, 400))
    order = abs(state.density.moment + mode(times))
    # Until the faster modes have gone, the slowest alone can exceed any possible r.
    order[: np.flatnonzero(order > 1).max(initial=-1) + 1] = np.nan
    result.table("mode", time=(times, "ms"), order=(order, ""))
    if 0.75 * settings.duration < mode.decay_time < math.inf and not settings.spread:
        result.notes.append(
            f"The breathing fades over {mode.decay_time:,.0f} ms, so the average of this run "
            "still holds some of it."
        )


def _summary(result: Result, settings: PoissonDensity, density: PhaseDensity) -> str:
    if math.isnan(density.theta_max):
        return "Without input nothing bunches the cells: every phase is equally likely."
    peak = f"{density.rho_max * math.tau:.3g} times the uniform level"
    if settings.common:
        return (
            f"Shared kicks move the cells together: r is {result.scalars['simulated_order']:.2f} "
            f"late in this run, against {density.order:.2f} for independent kicks."
        )
    return (
        f"Independent kicks bunch the cells at phase {density.theta_max:.2f} rad, where the "
        f"density is {peak} (r = {density.order:.3f})."
    )


def _warnings(settings: PoissonDensity, model: PhaseModel) -> list[str]:
    notes = []
    if abs(settings.kick) > (limit := model.folding_kick(settings.kick)):
        notes.append(
            f"Above {limit:.3g} mV a kick can carry one phase past another. The density is still "
            "exact for the phase model, but such kicks are not small for the real cell."
        )
    if settings.common:
        notes.append(
            "With common input the theory holds for the average over many runs; "
            "one population forms a bunch that travels round the cycle."
        )
    if settings.spread:
        notes.append(
            "The steady density is averaged over the frequencies. The slowest mode is that of "
            "identical cells: a spread damps the breathing sooner."
        )
    return notes


def _is_heavy(settings: PoissonDensity) -> bool:
    sharp = abs(settings.kick) > 5 or (settings.model, settings.prc) == ("rh", "adjoint")
    return (
        settings.kicks() > 4e6
        or settings.cells * max(settings.duration / 1000, 0.1) > 2000
        or settings.cells > 10_000
        or (sharp and settings.spread > 0)
    )


EXPERIMENT = Experiment(
    name="poisson-density",
    title="Phase density under Poisson kicks",
    settings=PoissonDensity,
    compute=compute,
    heavy=_is_heavy,
    outputs={
        "period": Output("Natural period", "ms"),
        "rho_max": Output("Peak density", "1/rad"),
        "theta_max": Output("Phase of the peak", "rad"),
        "order": Output("Order parameter r"),
        "rho_min": Output("Lowest density", "1/rad"),
        "firing_rate": Output("Firing rate", "Hz"),
        "breathing_period": Output("Breathing period", "ms"),
        "decay_time": Output("Decay time", "ms"),
        "simulated_rho_max": Output("Simulated peak", "1/rad"),
        "simulated_order": Output("Simulated mean r"),
        "worst_gap": Output("Worst gap in a bin", "1/rad"),
        "fluctuation": Output("RMS distance from the steady order parameter"),
    },
)

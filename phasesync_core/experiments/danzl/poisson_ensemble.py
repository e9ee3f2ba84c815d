"""The full conductance models under Poisson kicks, beside the phase model (Figs 3 and 4)."""

from collections.abc import Iterator

import numpy as np

from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.danzl import controls
from phasesync_core.experiments.danzl.cells import cycle_of, phase_model
from phasesync_core.experiments.danzl.snapshots import DENSITY, Snapshots, draw_exact
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, random_seed, real, whole
from phasesync_core.models.phase_model import TURN
from phasesync_core.numerics.arrays import Floats, Ints
from phasesync_core.numerics.progress import checkpoint, stage
from phasesync_core.simulation.conductance_ensemble import ConductanceEnsemble, Stretch
from phasesync_core.simulation.free_run import next_spikes, phase_from_spikes
from phasesync_core.simulation.lane_block import STEP
from phasesync_core.simulation.phase_ensemble import Population, phase_snapshots

MOST_CELL_TIME, MOST_PHASES = 50_000_000, 2_000_000
# Between two redraws the ensemble takes at most this many steps, and finds about this many phases.
_STEPS_A_LEG, _PHASES_A_LEG = 10_000, 8192
_RASTER_CELLS, _RASTER_SPIKES = 50, 8000
_CYCLE_SAMPLES = 8193
_NO_SNAPSHOTS = "No phases were taken: raise the number of snapshots."


class PoissonEnsemble(Settings):
    kick: float = controls.kick_setting()
    input_rate: float = controls.input_rate_setting()
    model: str = controls.model_setting()
    prc: str = controls.prc_setting("adjoint")
    common: float = controls.common_setting()
    cells: int = controls.cells_setting(200_000)
    duration: float = controls.duration_setting(100_000)
    samples: int = whole(
        100,
        (0, 5000),
        slider=(0, 400),
        step=10,
        label="Snapshots",
        help="How often every cell's phase is found; 0 counts spikes only. The paper takes 1000.",
        rare=True,
    )
    patience: float = real(
        100,
        (0.5, 200),
        step=0.5,
        unit="periods",
        label="Longest wait",
        help="A cell left alone that does not fire in this time has no phase, and is counted.",
        rare=True,
    )
    bins: int = controls.bins_setting()
    seed: int = random_seed()

    def check(self) -> None:
        controls.refuse_above(MOST_CELL_TIME, self.cells * self.duration, "cells × duration")
        controls.refuse_above(MOST_PHASES, self.cells * self.samples, "cells × samples")


class _Run:
    """The full model's ensemble, and all that is kept of it."""

    def __init__(self, settings: PoissonEnsemble) -> None:
        self.settings = settings
        self.cycle = cycle_of(settings.model, controls.BIAS[settings.model])
        self.population = Population(
            settings.cells, settings.input_rate, settings.seed, settings.common
        )
        starts = self.cycle.states(self.population.starts() / TURN)
        self.ensemble = ConductanceEnsemble(
            self.cycle.model, starts, self.population, settings.kick, settings.duration + STEP
        )
        self.times = np.linspace(0, settings.duration, settings.samples + 1)[1:]
        self.full = Snapshots.blank(self.times, settings.bins)
        self.raster = np.empty((0, 2))
        self.spike_count = self.taken = self.timeouts = self.slow = 0
        self.longest_wait = 0.0
        if settings.samples:
            phases = np.linspace(0, 1, _CYCLE_SAMPLES)
            self.sampled_cycle = np.c_[phases * self.cycle.period, self.cycle.states(phases)]

    def legs(self) -> Iterator[tuple[Ints, int]]:
        """The step numbers of each leg's snapshots, and the step at which it ends."""
        last = round(self.settings.duration / STEP)
        due = np.clip(np.rint(self.times / STEP).astype(np.int64), 1, last)
        batch, now = max(1, _PHASES_A_LEG // self.settings.cells), 0
        while now < last or due.size:
            now = min(now + _STEPS_A_LEG, last, *due[batch - 1 : batch])
            count = min(batch, int(np.searchsorted(due, now, side="right")))
            yield due[:count], int(now)
            due = due[count:]

    def advance(self, snapshots: Ints, end: int) -> None:
        with stage(0, 0.3 if snapshots.size else 1):
            stretch = self.ensemble.advance(np.r_[snapshots, end])
        self._count_spikes(stretch)
        if snapshots.size:
            with stage(0.3, 1):
                self._find_phases(stretch.states[:-1])

    def _count_spikes(self, stretch: Stretch) -> None:
        self.spike_count += stretch.spike_times.size
        if len(self.raster) < _RASTER_SPIKES:
            shown = stretch.spike_cells < _RASTER_CELLS
            spikes = np.c_[stretch.spike_times[shown], stretch.spike_cells[shown] + 1]
            self.raster = np.r_[self.raster, spikes]

    def _find_phases(self, states: Floats) -> None:
        period, rows = self.cycle.period, states.reshape(-1, states.shape[-1])
        patience = self.settings.patience * period
        spikes = next_spikes(self.cycle.model, rows, 2, patience, self.sampled_cycle)
        self.full.record(self.taken, phase_from_spikes(spikes).reshape(states.shape[:2]))
        self.taken += len(states)
        self.timeouts += int(np.isnan(spikes[:, 1]).sum())
        self.slow += int(np.sum(np.nan_to_num(spikes[:, 0], nan=patience) > 2 * period))
        self.longest_wait = float(np.fmax.reduce(spikes[:, 0], initial=self.longest_wait))


def compute(settings: PoissonEnsemble) -> Result:
    run, theory = _Run(settings), Result()
    with stage(0, 0):
        reduced = _reduce(run, theory) if settings.samples else None
    for snapshots, end in run.legs():
        span = np.array([run.ensemble.step, end]) * STEP / settings.duration
        with stage(*np.minimum(span, 1)):
            run.advance(snapshots, end)
            checkpoint(1, lambda: _so_far(run, theory, reduced))
    result = _so_far(run, theory, reduced)
    _conclude(result, run, reduced)
    return result


def _reduce(run: _Run, theory: Result) -> Snapshots:
    """Give the phase model the same starts and the same kicks, and solve its steady density."""
    # Imported here so that a run without snapshots loads none of the theory.
    from phasesync_core.analysis.jump_process import steady_state

    settings = run.settings
    model = phase_model(settings.model, controls.BIAS[settings.model], settings.prc)
    phases = phase_snapshots(model, run.population, settings.kick, run.times)
    reduced = Snapshots.of(run.times, phases, settings.bins)
    reduced.draw(theory, "reduced")
    try:
        density = steady_state(model, settings.input_rate, settings.kick).density
    except NoAnswer as reason:
        theory.notes.append(str(reason))
    else:
        draw_exact(theory, density)
        theory.set(exact_rho_max=density.rho_max, exact_order=density.order)
    return reduced


def _so_far(run: _Run, theory: Result, reduced: Snapshots | None) -> Result:
    result = Result(
        summary=f"{run.spike_count:,} spikes in the first {run.ensemble.step * STEP:,.0f} ms…",
        scalars=dict(theory.scalars),
        tables=dict(theory.tables),
        grids=dict(theory.grids),
        marks=dict(theory.marks),
        notes=list(theory.notes),
    )
    result.set(spike_count=run.spike_count, period=run.cycle.period)
    result.table("spikes", time=(run.raster[:, 0], "ms"), cell=(run.raster[:, 1], ""))
    if reduced is None:
        result.absent["full"] = _NO_SNAPSHOTS
    else:
        run.full.draw(result, "full")
        both = np.r_[run.full.density, reduced.density]
        result.mark(density_top=np.nanmax(both))
    return result


def _conclude(result: Result, run: _Run, reduced: Snapshots | None) -> None:
    settings, full = run.settings, run.full
    rate = 1000 * run.spike_count / (settings.cells * settings.duration)
    result.set(firing_rate=rate)
    result.summary = f"The cells fire {run.spike_count:,} spikes, {rate:.3g} Hz each."
    if reduced is None:
        return
    taken = settings.cells * settings.samples
    result.set(timeouts=run.timeouts, slow_share=run.slow / taken)
    result.set(longest_wait=run.longest_wait or None)
    if run.timeouts:
        result.notes.append(
            f"In {run.timeouts:,} of {taken:,} cases a cell left alone did not fire twice, each "
            f"time within {settings.patience:g} periods. Those have no phase and are left out."
        )
    if settings.common:
        result.notes.append(
            "Common input makes a bunch that travels round the cycle. The averages smooth it "
            "away, so look at the order parameter over time."
        )
    if full.late.any():
        _compare(result, full, reduced)
    else:
        result.absent["full_average"] = "No cell fired in time, so none has a phase."


def _compare(result: Result, full: Snapshots, reduced: Snapshots) -> None:
    gap = full.average - reduced.average
    result.table("gap", phase=(full.centres, "rad"), gap=(gap, DENSITY))
    order, reduced_order = (abs(each.moment[each.late].mean()) for each in (full, reduced))
    misplaced = abs(gap).mean() * TURN / 2
    result.set(
        rho_max=full.average.max(),
        theta_max=full.centres[full.average.argmax()],
        order=order,
        reduced_rho_max=reduced.average.max(),
        reduced_theta_max=reduced.centres[reduced.average.argmax()],
        reduced_order=reduced_order,
        worst_gap=abs(gap).max(),
        total_variation=misplaced,
    )
    result.summary = (
        f"The full model reaches r = {order:.3f} and the phase model {reduced_order:.3f}; their "
        f"densities differ by {misplaced:.1%} of the cells, most at "
        f"{full.centres[abs(gap).argmax()]:.1f} rad."
    )


EXPERIMENT = Experiment(
    name="poisson-ensemble",
    title="The full conductance models",
    settings=PoissonEnsemble,
    compute=compute,
    heavy=True,
    outputs={
        "spike_count": Output("Spikes"),
        "firing_rate": Output("Firing rate", "Hz"),
        "period": Output("Natural period", "ms"),
        "rho_max": Output("Peak density", "1/rad"),
        "theta_max": Output("Phase of the peak", "rad"),
        "order": Output("Order parameter r"),
        "reduced_rho_max": Output("Phase model's peak", "1/rad"),
        "reduced_theta_max": Output("Phase of the phase model's peak", "rad"),
        "reduced_order": Output("Phase model's r"),
        "exact_rho_max": Output("Exact steady peak", "1/rad"),
        "exact_order": Output("Exact steady r"),
        "worst_gap": Output("Worst gap in a bin", "1/rad"),
        "total_variation": Output("Share of cells misplaced"),
        "timeouts": Output("Phases not found"),
        "slow_share": Output("Share of waits over two periods"),
        "longest_wait": Output("Longest wait for a spike", "ms"),
    },
)

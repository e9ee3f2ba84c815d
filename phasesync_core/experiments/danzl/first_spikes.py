"""First spikes after a step of current, from uniform and from bunched phases (Fig 8)."""

import numpy as np

from phasesync_core.analysis.first_spike import first_spike_density, first_spike_times
from phasesync_core.analysis.jump_process import steady_state
from phasesync_core.analysis.phase_density import bin_centres
from phasesync_core.analysis.psth import psth
from phasesync_core.experiments.danzl import controls
from phasesync_core.experiments.danzl.cells import cycle_of, phase_model
from phasesync_core.experiments.danzl.snapshots import DENSITY, draw_exact
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, real, switch
from phasesync_core.models.phase_model import PHASES, TURN
from phasesync_core.numerics.arrays import Floats
from phasesync_core.simulation.free_run import next_spikes

STARTS = ("uniform", "steady")
_BINS, _POINTS, _PATIENCE = 36, 400, 5
_PER_MS = "1/ms"


class FirstSpikes(Settings):
    kick: float = controls.kick_setting()
    input_rate: float = controls.input_rate_setting()
    step: float = real(
        1,
        (0, 10),
        slider=(0, 3.5),
        step=0.05,
        unit="µA/cm²",
        label="Step",
        help="The current that is switched on at time 0, when the kicks stop.",
    )
    model: str = controls.model_setting()
    prc: str = controls.prc_setting()
    full_model: bool = switch(
        False,
        label="Full model too",
        help="Also start conductance-based cells on their cycle at the same phases.",
    )
    cells: int = controls.cells_setting(20_000)


def compute(settings: FirstSpikes) -> Result:
    model = phase_model(settings.model, controls.BIAS[settings.model], settings.prc)
    steady = steady_state(model, settings.input_rate, settings.kick).density
    result = Result()
    draw_exact(result, steady)
    result.table("even", phase=([0, TURN], "rad"), density=([1 / TURN] * 2, DENSITY))
    densities = np.full(PHASES.size, 1 / TURN), steady(PHASES)
    phases = bin_centres(settings.cells), steady.quantiles(settings.cells)
    for name, density, starts in zip(STARTS, densities, phases, strict=True):
        times, predicted = first_spike_density(model, density, settings.step)
        _report_prediction(result, name, times, predicted)
        simulated = first_spike_times(model, starts, settings.step)
        _report_cells(result, f"{name}_simulated", simulated, times[-1])
        if settings.full_model:
            spikes = _full_model(settings, starts)
            _report_cells(result, f"{name}_full", spikes, np.fmax.reduce(spikes, initial=0.1))
    result.set(latest=times[-1])
    heights = [t["density"].values.max() for t in result.tables.values() if "time" in t]
    result.mark(top=1.08 * max(heights))
    uniform, bunched = (result.scalars[f"{name}_peak"] for name in STARTS)
    result.summary = (
        f"The response peaks at {uniform:.3g} per ms from uniform phases, and at {bunched:.3g} "
        "from the phases that the background kicks leave."
    )
    return result


def _report_prediction(result: Result, name: str, times: Floats, density: Floats) -> None:
    shown = np.linspace(0, times[-1], _POINTS)
    result.table(name, time=(shown, "ms"), density=(np.interp(shown, times, density), _PER_MS))
    flat = np.ptp(density) < 1e-9 * density.max()
    numbers = {
        "mean": np.trapezoid(times * density, times),
        "peak": density.max(),
        "peak_time": None if flat else times[density.argmax()],
    }
    result.set(**{f"{name}_{key}": number for key, number in numbers.items()})


def _report_cells(result: Result, name: str, spikes: Floats, end: float) -> None:
    # A hair past the end, so that the last cell is inside the last bin.
    counted = psth(spikes, 0, 1.001 * end, bins=_BINS, trains=spikes.size)
    result.table(name, time=(counted.centres, "ms"), density=(counted.values / 1000, _PER_MS))
    fired = spikes[np.isfinite(spikes)]
    result.set(**{f"{name}_mean": fired.mean() if fired.size else None})
    if fired.size < spikes.size:
        result.notes.append(
            f"{spikes.size - fired.size} cells of the full model did not fire within "
            f"{_PATIENCE} periods."
        )


def _full_model(settings: FirstSpikes, phases: Floats) -> Floats:
    bias = controls.BIAS[settings.model]
    cycle = cycle_of(settings.model, bias)
    stepped = cycle.model.with_parameters(I=bias + settings.step)
    return next_spikes(stepped, cycle.states(phases / TURN), 1, _PATIENCE * cycle.period)[:, 0]


EXPERIMENT = Experiment(
    name="first-spikes",
    title="First spikes after a step",
    settings=FirstSpikes,
    compute=compute,
    heavy=lambda settings: (
        settings.cells > 5000 or (settings.full_model and settings.model == "rh")
    ),
    outputs={
        f"{start}_{key}": Output(f"{label}, {start} start", unit)
        for start in STARTS
        for key, label, unit in (
            ("peak", "Peak", _PER_MS),
            ("peak_time", "Time of the peak", "ms"),
            ("mean", "Mean time", "ms"),
            ("simulated_mean", "Simulated mean", "ms"),
            ("full_mean", "Full model's mean", "ms"),
        )
    }
    | {"latest": Output("Latest first spike", "ms")},
)

"""The cycle of any model, its Floquet multipliers, and its PRC against finite inputs."""

import numpy as np

from phasesync_core.analysis.adjoint import Response
from phasesync_core.analysis.cycle import Cycle
from phasesync_core.analysis.peak import peak
from phasesync_core.analysis.pulse_prc import Kick, Pulse, perturbed_run, pulse_prc
from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Listing, Result
from phasesync_core.experiments.settings import choice, real, text, whole
from phasesync_core.experiments.workbench.oscillator import (
    TOLERANCE,
    Oscillator,
    area_unit,
    oscillator_of,
    quantity,
    time_unit,
)
from phasesync_core.experiments.workbench.plane import add_curves, add_plane, axis_name
from phasesync_core.experiments.workbench.source import ModelSettings, analysed, on_the_bench
from phasesync_core.experiments.workbench.strength import (
    ABSOLUTE,
    RELATIVE,
    Scaled,
    absolute_size,
    absolute_time,
    relative_strength,
    size_of,
)
from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.progress import checkpoint, stage
from phasesync_core.numerics.solver import solve
from phasesync_core.numerics.stepper import BLEW_UP
from phasesync_core.simulation.cell import ready, system_of

_PULSE = {"stimulus": ("pulse",)}
_LONGEST_PULSE = 2.0  # cycles


class ModelPrc(Scaled, ModelSettings):
    strength: float = relative_strength(
        1, 25, help="The largest shift that the adjoint predicts, as a share of the cycle."
    )
    size: float = absolute_size(0.1, help="The kick, or the area of the pulse.")
    phase: float = real(
        0.75, (0, 1), step=0.005, unit="cycles", label="Phase", help="Of the input in the trace."
    )
    variable: str = text(
        limit=60,
        placeholder="the first",
        label="Variable",
        help="The name of the variable whose PRC is wanted.",
        rare=True,
    )
    stimulus: str = choice(
        "kick",
        {"kick": "Kick to the variable", "pulse": "Pulse of input current"},
        label="Finite input",
        help="What the adjoint is checked against.",
        rare=True,
    )
    width: float = real(
        0.05,
        (0.001, 0.5),
        step=0.001,
        unit="cycles",
        label="Pulse width",
        help="How long the pulse lasts.",
        when=_PULSE | RELATIVE,
    )
    width_time: float = absolute_time(
        0.5, 1e-6, label="Pulse width", help="How long the pulse lasts.", when=_PULSE | ABSOLUTE
    )
    points: int = whole(
        24, (4, 200), label="Phases tried", help="Each is one simulation.", rare=True
    )


def _analyse(model: Model, settings: ModelPrc, result: Result) -> None:
    index = model.index(settings.variable.strip() or 0)
    result.mark(shown=axis_name(model, index))
    result.units |= dict.fromkeys(("prc_max", "prc_min"), _prc_unit(model, index))
    result.units |= {"period": time_unit(model), "size": model.variables[index].unit}
    try:
        oscillator = oscillator_of(model)
    except NoAnswer:
        _add_free_run(result, model, index)
        raise
    cycle = oscillator.cycle
    _add_multipliers(result, cycle)
    if not cycle.floquet.free[index]:
        raise NoAnswer(f"{model.variables[index].name} never changes, so it has no PRC.")
    _add_extremes(result, oscillator, index)
    stimulus, size = _stimulus(oscillator, settings, index)
    with stage(0.2, 0.7):
        _add_comparison(result, oscillator, stimulus, size, settings.points)
    _add_traces(result, cycle, stimulus, settings.phase, index)
    checkpoint(0.7, lambda: result)
    with stage(0.7, 1.0):
        add_plane(result, oscillator)


def _add_multipliers(result: Result, cycle: Cycle) -> None:
    multipliers, turn = cycle.multipliers, np.linspace(0, 2 * np.pi, 121)
    result.set(period=cycle.period, spikes=len(cycle.spikes), multiplier=cycle.contraction)
    result.table("multipliers", real=(multipliers.real, ""), imaginary=(multipliers.imag, ""))
    result.table("unit_circle", real=(np.cos(turn), ""), imaginary=(np.sin(turn), ""))
    result.mark(phase_zero=_phase_zero(cycle.model))
    if (count := len(cycle.spikes)) > 1:
        result.notes.append(f"A cycle holds {count} spikes. Phase 0 follows the longest pause.")
    if (error := abs(multipliers[0] - 1)) > 1e-4:
        result.notes.append(
            f"The equations switch or are very stiff, so the PRC and the multipliers are good "
            f"only to about {error:.1g} of their scale."
        )


def _phase_zero(model: Model) -> str:
    assert model.spike is not None
    if model.spike.kind == "reset":
        return "the reset"
    name = model.variables[model.spike.index].name
    rising = f"{name} rising through {model.spike.level:.3g}"
    return f"the peak of {name}" if model.spike.kind == "peak" else rising


def _add_extremes(result: Result, oscillator: Oscillator, index: int) -> None:
    model, lasting = oscillator.cycle.model, oscillator.lasting
    phases = lasting.mesh()
    gradients, rows = lasting.gradient(phases), []
    for k in np.flatnonzero(oscillator.cycle.floquet.free):
        at_most, most = _highest(lasting, phases, gradients[:, k], int(k), 1)
        at_least, least = _highest(lasting, phases, gradients[:, k], int(k), -1)
        numbers = [f"{most:.4g}", f"{at_most:.3f}", f"{least:.4g}", f"{at_least:.3f}"]
        rows.append([axis_name(model, int(k)), *numbers])
        if k == index:
            result.set(prc_max=most, prc_max_phase=at_most, prc_min=least, prc_min_phase=at_least)
            result.summary = (
                f"{model.name} has period {quantity(oscillator.cycle.period, model.time_unit, 6)}. "
                f"Its PRC for {model.variables[k].name} runs from {least:.3g} at phase "
                f"{at_least:.2f} to {most:.3g} {_prc_unit(model, index)} at phase {at_most:.2f}."
            )
    result.listings["variables"] = Listing(("Kick to", "Most", "At", "Least", "At"), rows)


def _highest(
    response: Response, phases: Floats, values: Floats, index: int, sign: int
) -> tuple[float, float]:
    """Where sign × the PRC is greatest, and the PRC there, from a finer look at the best sample."""
    best = int(np.argmax(sign * values))
    near = np.linspace(phases[max(best - 1, 0)], phases[min(best + 1, len(phases) - 1)], 17)
    place = peak(near, sign * response.kick(near, index))[0]
    value = float(response.kick(place, index))
    # Beside a jump of the curve the sample itself is the best there is.
    return (place, value) if sign * value > sign * values[best] else (phases[best], values[best])


def _prc_unit(model: Model, index: int) -> str:
    variable, time = model.variables[index], model.time_unit or "time"
    if not variable.unit:
        return f"{time} per unit {variable.name}"
    return f"{time}/({variable.unit})" if "/" in variable.unit else f"{time}/{variable.unit}"


def _stimulus(oscillator: Oscillator, settings: ModelPrc, index: int) -> tuple[Kick | Pulse, float]:
    """The finite input, and its size: a kick's height or a pulse's area."""
    cycle = oscillator.cycle
    if settings.stimulus == "kick":
        largest = np.abs(oscillator.lasting.kick(oscillator.lasting.mesh(), index)).max()
        # A variable that hardly matters is not to be kicked far beyond its own range.
        size = size_of(
            settings, cycle.period / max(largest, cycle.period / cycle.scales[index] / 20)
        )
        return Kick(size, index), size
    relative = settings.scale == "relative"
    width = settings.width * cycle.period if relative else settings.width_time
    if width > _LONGEST_PULSE * cycle.period:
        raise InputError(
            f"width_time = {width:g} is not allowed: give at most {_LONGEST_PULSE:g} periods, "
            f"which is {_LONGEST_PULSE * cycle.period:.4g}."
        )
    size = size_of(settings, cycle.period / oscillator.sensitivity)
    return Pulse(size / width, width), size


def _predicted(response: Response, stimulus: Kick | Pulse, phases: Floats, first: bool) -> Floats:
    """The advance per unit size. What falls after the next spike cannot move that spike."""
    if isinstance(stimulus, Kick):
        return response.kick(phases, stimulus.variable)
    cycle, fine = response.cycle, response.mesh(2048)
    values = response.input(fine)
    area = np.append(0.0, np.cumsum(np.diff(fine) * (values[1:] + values[:-1]) / 2))
    ends = phases + stimulus.width / cycle.period
    if first:
        spikes = cycle.spikes / cycle.period
        ends = np.minimum(ends, spikes[np.searchsorted(spikes[:-1], phases, side="right")])
    gathered = ends // 1 * area[-1] + np.interp(ends % 1, fine, area)
    return (gathered - np.interp(phases, fine, area)) * cycle.period / stimulus.width


def _add_comparison(
    result: Result, oscillator: Oscillator, stimulus: Kick | Pulse, size: float, points: int
) -> None:
    cycle, model = oscillator.cycle, oscillator.cycle.model
    if isinstance(stimulus, Kick):
        index = model.index(stimulus.variable)
        unit, size_unit = _prc_unit(model, index), model.variables[index].unit
    else:
        unit, size_unit = f"{model.time_unit or 'time'} per unit area", area_unit(model)
    phases = oscillator.lasting.mesh(300)
    lasting = _predicted(oscillator.lasting, stimulus, phases, False)
    first = _predicted(oscillator.first, stimulus, phases, True)
    result.table("prc", phase=(phases, "cycles"), lasting=(lasting, unit), first=(first, unit))
    result.mark(prc_unit=unit, input="kicks" if isinstance(stimulus, Kick) else "pulses")
    result.set(size=size)
    result.units["size"] = size_unit
    largest = np.abs(lasting).max()
    if not (shift := abs(size) * largest / cycle.period) > 1e-8:
        result.absent["direct"] = "The input is too small to shift the phase measurably."
        return
    tried = (np.arange(points) + 0.5) / points
    tolerance = min(TOLERANCE, max(1e-5 * shift, 1e-12))
    direct = pulse_prc(cycle, tried, stimulus, lasting=True, tolerance=tolerance)
    assert direct.lasting is not None
    expected = _predicted(oscillator.lasting, stimulus, tried, False)
    # A skipped spike is a whole cycle, which a phase does not count.
    missed = (direct.lasting - expected * size / cycle.period + 0.5) % 1 - 0.5
    per_unit = cycle.period / size
    result.table(
        "direct",
        phase=(tried, "cycles"),
        lasting=(expected + missed * per_unit, unit),
        first=(direct.orders[0] * per_unit, unit),
    )
    if lost := int(np.isnan(missed).sum()):
        result.notes.append(f"At {lost} of {points} phases the cell did not return to its cycle.")
    if lost < points:
        result.set(error=100 * np.nanmax(np.abs(missed * per_unit)) / largest)


def _add_traces(
    result: Result, cycle: Cycle, stimulus: Kick | Pulse, phase: float, index: int
) -> None:
    model = cycle.model
    result.mark(onset=phase * cycle.period)
    for name, given in (("trace", None), ("perturbed", stimulus)):
        try:
            times, states = perturbed_run(cycle, phase, given, 2.3 * cycle.period).states.trace(2)
        except NoAnswer as reason:
            result.notes.append(f"After this input: {reason}")
            continue
        _add_trace(result, name, model, times, states, index)


def _add_trace(
    result: Result, name: str, model: Model, times: Floats, states: Floats, index: int
) -> None:
    unit = model.variables[index].unit
    result.table(name, time=(times, time_unit(model)), value=(states[:, index], unit))


def _add_free_run(result: Result, model: Model, index: int) -> None:
    """Show what the model does instead of cycling."""
    starts, armed = ready(model, model.start)
    system = system_of(model, tolerance=TOLERANCE)
    trials, path = solve(system, starts[0], 1e9, armed=armed[0], budget=1200)
    times, states = path.trace(2)
    if trials.status[0] == BLEW_UP:
        shown = np.abs(states).max(axis=1) < 1e3 * (1 + np.abs(starts).max())
    else:
        moving = np.abs(states - states[-1]) > 1e-3 * np.ptp(states, axis=0)
        shown = times <= 1.5 * times[moving.any(axis=1)].max(initial=0.0)
    if shown.sum() > 1:
        _add_trace(result, "free_run", model, times[shown], states[shown], index)
        if len(model.variables) > 1:
            add_curves(result, model, {"free_path": states[shown]})


def job(model: Model, settings: ModelPrc) -> Result:
    return analysed(_analyse, model, settings)


EXPERIMENT = Experiment(
    name="model-prc",
    title="The cycle and PRC of any model",
    settings=ModelPrc,
    compute=lambda settings: on_the_bench(job, settings),
    outputs={
        "period": Output("Period"),
        "prc_max": Output("Largest advance"),
        "prc_min": Output("Least advance"),
        "prc_max_phase": Output("Phase of the largest", "cycles"),
        "prc_min_phase": Output("Phase of the least", "cycles"),
        "multiplier": Output("Slowest multiplier"),
        "spikes": Output("Spikes in a cycle"),
        "size": Output("Size of the input"),
        "error": Output("Worst gap to finite inputs", "% of peak"),
    },
    # Any parameter can take a model near a bifurcation, where everything is slow.
    heavy=True,
)

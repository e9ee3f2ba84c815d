"""A step of excitatory and inhibitory conductance: Fig 1 (right) and Fig 3."""

import math
from typing import Any

import numpy as np

from phasesync_core.analysis.if_firing import at_rate, firing_rate
from phasesync_core.errors import InputError
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, choice, real
from phasesync_core.experiments.troyer.cells import rate_setting
from phasesync_core.experiments.troyer.speed_tables import (
    ALPHA_OUTPUTS,
    add_alpha,
    add_densities,
    add_speeds,
)
from phasesync_core.experiments.troyer.step_run import (
    RATE_OUTPUTS,
    StepRun,
    add_rate,
    add_spikes,
    describe,
)
from phasesync_core.models.if_cell import LEAKY, Cell
from phasesync_core.models.if_conductance import Synapses, leaky_cell, overshoot_of

_TARGET = {"step_as": ("target",)}
_PAPER = Synapses()
_G = "mS/cm²"


def _conductance(default: float, kind: str, most: float) -> Any:
    return real(
        default,
        (0, 5),
        slider=(0, most),
        step=0.0001,
        unit=_G,
        label=f"{kind} after",
        help=f"The conductance of synaptic {kind.lower()} after the step.",
        when={"step_as": ("conductances",)},
    )


def _reversal(default: float, bounds: tuple[float, float], kind: str) -> Any:
    about = f"Where the {kind.lower()} current reverses."
    return real(default, bounds, step=1, unit="mV", label=f"{kind} reversal", help=about, rare=True)


class StepConductance(Settings):
    v_inf_shift: float = real(
        0,
        (-40, 40),
        slider=(-1.3, 4),
        step=0.05,
        unit="mV",
        label="Shift of V∞",
        help="How far the step moves the voltage to which the cell relaxes.",
        when=_TARGET,
    )
    rate_after: float = rate_setting(40, "after", slider=(10, 200), when=_TARGET, carried=False)
    g_e: float = _conductance(0.0305, "Excitation", 0.06)
    g_i: float = _conductance(0.057, "Inhibition", 0.12)
    rate_before: float = rate_setting(20, "before", slider=(2, 100), carried=False)
    step_as: str = choice(
        "target",
        {"target": "Rate and V∞", "conductances": "Conductances"},
        label="Give the step as",
        help="Name what the step should do, or set the two conductances themselves.",
    )
    tau_before: float = real(
        LEAKY.tau,
        (2, 80),
        step=0.5,
        unit="ms",
        label="Time constant before",
        help="Capacitance over the total conductance before the step.",
        rare=True,
    )
    g_l: float = real(
        _PAPER.g_l,
        (0.001, 0.05),
        step=0.0005,
        unit=_G,
        label="Leak alone",
        help="The part of the total conductance that is not synaptic.",
        rare=True,
    )
    v_e: float = _reversal(_PAPER.v_e, (-20, 20), "Excitatory")
    v_i: float = _reversal(_PAPER.v_i, (-90, -55), "Inhibitory")


def cell_before(synapses: Synapses, tau: float, rate: float) -> Cell:
    """The cell with this time constant (ms) and rate (Hz)."""
    cell = at_rate(leaky_cell(LEAKY.capacitance / tau, 0.0), rate, "rate_before")
    _refuse_negative(
        synapses,
        cell,
        f"rate_before = {rate:g} Hz with tau_before = {tau:g} ms",
        "Give a lower rate, a shorter time constant or less leak.",
    )
    return cell


def cell_after(synapses: Synapses, before: Cell, rate: float, shift: float) -> Cell:
    """The cell with this rate (Hz) whose V∞ lies `shift` mV above that of `before`."""
    overshoot = overshoot_of(before) + shift
    asked = f"rate_after = {rate:g} Hz with v_inf_shift = {shift:g} mV"
    if overshoot <= 0:
        raise InputError(
            f"{asked} cannot be reached: V∞ would be {LEAKY.threshold + overshoot:.4g} mV, not "
            f"above threshold, and the cell would never fire. Give a shift above "
            f"{-overshoot_of(before):.4g} mV."
        )
    total = LEAKY.capacitance * math.log1p(-LEAKY.y_reset / overshoot) * rate / 1000
    cell = leaky_cell(total, overshoot)
    _refuse_negative(synapses, cell, asked, _advice(synapses, overshoot))
    return cell


def _advice(synapses: Synapses, overshoot: float) -> str:
    v_inf = LEAKY.threshold + overshoot
    if v_inf >= synapses.v_e:
        return f"No synapse can hold V∞ at {v_inf:.4g} mV. Give a smaller shift."
    without_inhibition = (synapses.v_e - LEAKY.v_rest) / (synapses.v_e - v_inf)
    slowest = firing_rate(leaky_cell(synapses.g_l * without_inhibition, overshoot))
    return (
        f"Even with no inhibition to shorten its time constant, a cell with this V∞ fires at "
        f"{slowest:.4g} Hz. Give a higher rate or a smaller shift."
    )


def _refuse_negative(synapses: Synapses, cell: Cell, asked: str, advice: str) -> None:
    g_e, g_i = synapses.conductances(cell.g_l, overshoot_of(cell))
    if min(g_e, g_i) < -1e-15:
        name = "g_i" if g_i < 0 else "g_e"
        value = g_i if g_i < 0 else g_e
        raise InputError(
            f"{asked} needs a negative conductance, {name} = {value:.3g} {_G}. {advice}"
        )


def _add_plane(result: Result, synapses: Synapses, run: StepRun, most: float) -> None:
    """Curves on the (g_e, g_i) plane, out to a total conductance of `most`."""
    ends = np.array([synapses.g_l, most])
    curves = {
        "no_synchrony": synapses.conductances(ends, overshoot_of(run.before)),
        "firing_edge": synapses.conductances(ends, 0.0),
    }
    if run.after.fires:
        totals = np.geomspace(synapses.g_l, most, 200)
        decay = -run.periods[1] * totals / LEAKY.capacitance
        overshoots = LEAKY.y_reset * np.exp(decay) / np.expm1(decay)
        curves["same_rate"] = synapses.conductances(totals, overshoots)
    for name, (g_e, g_i) in curves.items():
        result.table(name, g_e=(g_e, _G), g_i=(g_i, _G))
    g_e, g_i = curves["firing_edge"]
    edge = np.maximum(np.append(g_i[0], g_i), g_i[0])
    result.table("silent", g_e=(np.append(0, g_e), _G), low=(edge, _G), high=([most] * 3, _G))


def compute(settings: StepConductance) -> Result:
    synapses = Synapses(settings.g_l, settings.v_e, settings.v_i)
    before = cell_before(synapses, settings.tau_before, settings.rate_before)
    old = synapses.conductances(before.g_l, overshoot_of(before))
    if settings.step_as == "target":
        after = cell_after(synapses, before, settings.rate_after, settings.v_inf_shift)
        new = synapses.conductances(after.g_l, overshoot_of(after))
    else:
        after, new = synapses.cell(settings.g_e, settings.g_i), (settings.g_e, settings.g_i)
    run = StepRun(before, after)
    result = Result(summary=describe(run))
    for side, cell, (g_e, g_i) in ("before", before, old), ("after", after, new):
        v_inf = cell.threshold + overshoot_of(cell)
        values = {"g_e": max(g_e, 0.0), "g_i": max(g_i, 0.0), "v_inf": v_inf}
        result.set(**{f"{name}_{side}": value for name, value in values.items()})
    result.set(tau_after=after.tau)
    if not after.fires:
        result.notes.append(f"V∞ is {v_inf:.4g} mV; the cell fires only above {after.threshold:g}.")
    add_rate(result, run)
    add_spikes(result, run)
    add_speeds(result, before, after)
    add_alpha(result, before, after)
    add_densities(result, run)
    g_e_top, g_i_top = (
        max(0.05, 1.15 * old[0], 1.15 * new[0]),
        max(0.11, 1.15 * old[1], 1.15 * new[1]),
    )
    result.mark(g_e_top=g_e_top, g_i_top=g_i_top)
    _add_plane(result, synapses, run, synapses.g_l + g_e_top + g_i_top)
    return result


EXPERIMENT = Experiment(
    name="step-conductance",
    title="A step of conductance need not synchronise",
    settings=StepConductance,
    compute=compute,
    outputs={
        "g_e_after": Output("g_e after", _G),
        "g_i_after": Output("g_i after", _G),
        **RATE_OUTPUTS,
        "g_e_before": Output("g_e before", _G),
        "g_i_before": Output("g_i before", _G),
        "v_inf_before": Output("V∞ before", "mV"),
        "v_inf_after": Output("V∞ after", "mV"),
        "tau_after": Output("Time constant after", "ms"),
        **ALPHA_OUTPUTS,
    },
)

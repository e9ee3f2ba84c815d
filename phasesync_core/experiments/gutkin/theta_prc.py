"""The adapting theta-neuron's two infinitesimal PRCs, and the PSTH that follows."""

import numpy as np

from phasesync_core.analysis.cycle import Cycle
from phasesync_core.analysis.prc_psth import psth_from_prc, slope_condition
from phasesync_core.analysis.pulse_prc import Pulse, pulse_prc
from phasesync_core.analysis.theta_cycle import theta_first, theta_lasting
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.gutkin.shared import (
    DRAWING_TOLERANCE,
    PER_AREA,
    Curve,
    adaptation_setting,
    add_psth,
    add_trace,
    cycle_at,
    ensemble_psth,
    has_lobe,
    lobe_words,
    may_be_out_of_reach,
    note_coexisting_rest,
    rate_setting,
    resolved,
    threshold_setting,
)
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, real
from phasesync_core.simulation.cell import simulate

BRIEF = 0.01  # ms
# The largest advance, in cycles, of a pulse that stands for an infinitesimal one.
FAINT = 1e-4
SPIKES_FOLLOWED = 8


class ThetaPrc(Settings):
    g_z: float = adaptation_setting()
    rate: float = rate_setting()
    phase: float = real(
        0.85,
        (0, 0.999),
        step=0.005,
        unit="cycles",
        label="Pulse phase",
        help="The phase of the pulse whose effect is followed from spike to spike.",
    )
    theta_t: float = threshold_setting()
    largest_advance: float = real(
        0.02,
        (0.001, 0.2),
        slider=(0.005, 0.1),
        step=0.005,
        unit="cycles",
        label="Pulse for the PSTH",
        help="The pulse is sized so that the next-spike PRC predicts this advance at its peak.",
        rare=True,
    )


def compute(settings: ThetaPrc) -> Result:
    key = settings.g_z, settings.rate, settings.theta_t
    cycle, first = cycle_at(*key), resolved(theta_first(*key))
    lasting = resolved(theta_lasting(*key), first.phases)
    bias = cycle.model.values["b"]
    result = Result(summary=_summary(first, lasting))
    result.set(
        bias=bias,
        first_peak=first.shape.peak,
        first_peak_phase=first.shape.peak_phase,
        adjoint_peak=lasting.shape.peak,
        adjoint_peak_phase=lasting.shape.peak_phase,
        first_trough=first.shape.trough,
        adjoint_trough=lasting.shape.trough,
        first_skew=first.shape.skew,
        adjoint_skew=lasting.shape.skew,
        z_at_spike=cycle.start[1],
        bistable=note_coexisting_rest(result, cycle),
    )
    result.table(
        "prc",
        phase=(first.phases, "cycles"),
        first=(first.values, PER_AREA),
        adjoint=(lasting.values, PER_AREA),
    )
    if settings.g_z == 0:
        phases = np.linspace(0, 1, 101)
        exact = (1 - np.cos(2 * np.pi * phases)) / (2 * (np.pi / cycle.period) ** 2)
        result.table("closed_form", phase=(phases, "cycles"), advance=(exact, PER_AREA))
    _add_direct(result, cycle, first, settings)
    _add_psth(result, cycle, first, settings.largest_advance)
    _add_onset(result, cycle)
    return result


def _summary(first: Curve, lasting: Curve) -> str:
    one, other = first.shape, lasting.shape
    start = f"The next spike is advanced most at phase {one.peak_phase:.2f}"
    if np.abs(first.values - lasting.values).max() < 0.01 * one.peak:
        return f"{start}, and all of that advance lasts."
    lobe = f", and delayed {lobe_words(one)}" if has_lobe(one) else ""
    late = f", and is negative {lobe_words(other)}" if has_lobe(other) else ""
    return (
        f"{start}{lobe}; the advance that lasts peaks at {other.peak_phase:.2f}, "
        f"{100 * other.peak / one.peak:.0f}% as high{late}."
    )


def _add_direct(result: Result, cycle: Cycle, first: Curve, settings: ThetaPrc) -> None:
    """Check both curves with faint pulses: the next spike at every phase, later ones at one."""
    area = FAINT * cycle.period / first.shape.peak
    pulse, per_area = Pulse(area / BRIEF, BRIEF), cycle.period / area
    phases = np.arange(1, 25) / 25
    direct = per_area * pulse_prc(cycle, phases, pulse).orders[0]
    result.table("direct", phase=(phases, "cycles"), first=(direct, PER_AREA))
    key = settings.g_z, settings.rate, settings.theta_t
    result.set(direct_gap=np.abs(direct - theta_first(*key).input(phases)).max())

    orders = pulse_prc(cycle, settings.phase, pulse, SPIKES_FOLLOWED).orders[:, 0]
    spikes = np.arange(1, SPIKES_FOLLOWED + 1)
    result.table("followed", spike=(spikes, ""), advance=(per_area * orders.cumsum(), PER_AREA))
    result.set(
        first_at_phase=theta_first(*key).input(settings.phase),
        adjoint_at_phase=theta_lasting(*key).input(settings.phase),
    )


def _add_psth(result: Result, cycle: Cycle, first: Curve, largest_advance: float) -> None:
    scale = largest_advance / first.shape.peak
    area, advance = scale * cycle.period, scale * first.values
    height = min(area / BRIEF, 10.0)
    simulated = ensemble_psth(cycle, height, area / height, cells=1000, bins=40, periods=1.1)
    add_psth(result, simulated, psth_from_prc(first.phases, advance, cycle.period, simulated.edges))
    result.set(pulse_area=area)
    if not (condition := slope_condition(first.phases, advance)).holds:
        result.notes.append(
            f"Scaled to this pulse, the PRC's slope reaches {condition.slope:.2g}, beyond the "
            "limit of −1: the pulse is too strong for the linear prediction of the PSTH."
        )


def _add_onset(result: Result, cycle: Cycle) -> None:
    """The cell as it adapts from z = 0 to its cycle."""
    duration = max(400.0, 4 * cycle.period)
    run = simulate(cycle.model, duration, [-np.pi, 0.0], spikes=30, tolerance=DRAWING_TOLERANCE)
    add_trace(result, "trace", run)
    if run.states.end - run.spikes.max(initial=0.0) > 2 * cycle.period:
        result.notes.append("Started with no adaptation, as in the traces, the cell falls silent.")


EXPERIMENT = Experiment(
    name="theta-prc",
    title="The next-spike PRC and the adjoint of an adapting cell",
    settings=ThetaPrc,
    compute=compute,
    outputs={
        "bias": Output("Net bias"),
        "first_peak": Output("Next-spike peak", PER_AREA),
        "first_peak_phase": Output("Next-spike peak phase", "cycles"),
        "adjoint_peak": Output("Adjoint peak", PER_AREA),
        "adjoint_peak_phase": Output("Adjoint peak phase", "cycles"),
        "first_trough": Output("Next-spike minimum", PER_AREA),
        "adjoint_trough": Output("Adjoint minimum", PER_AREA),
        "first_skew": Output("Next-spike skew"),
        "adjoint_skew": Output("Adjoint skew"),
        "first_at_phase": Output("Next-spike PRC at the phase", PER_AREA),
        "adjoint_at_phase": Output("Adjoint at the phase", PER_AREA),
        "z_at_spike": Output("z at the spike"),
        "bistable": Output("Can also stay silent"),
        "direct_gap": Output("Largest gap to direct pulses", PER_AREA),
        "pulse_area": Output("Area of the PSTH's pulse", "ms"),
        "psth_gap": Output("Largest PSTH gap", "Hz"),
    },
    heavy=lambda settings: may_be_out_of_reach(settings.rate, settings.theta_t),
)

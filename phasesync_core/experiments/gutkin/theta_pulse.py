"""A pulse of finite size: the first two PRCs, the PSTH, and the PRC recovered from the PSTH."""

from functools import lru_cache

import numpy as np

from phasesync_core.analysis.cycle import Cycle
from phasesync_core.analysis.peak import peak
from phasesync_core.analysis.prc_psth import latency, prc_from_psth, psth_from_prc, slope_condition
from phasesync_core.analysis.pulse_prc import Pulse, perturbed_run, pulse_prc
from phasesync_core.analysis.theta_cycle import theta_first
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.gutkin.shared import (
    DRAWING_TOLERANCE,
    Histogram,
    adaptation_setting,
    add_psth,
    add_trace,
    cycle_at,
    ensemble_psth,
    may_be_out_of_reach,
    note_coexisting_rest,
    rate_setting,
    threshold_setting,
)
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, real, whole
from phasesync_core.numerics.arrays import Floats

_MOST_PERIODS = 3.0


class ThetaPulse(Settings):
    phase: float = real(
        0.8,
        (0, 0.999),
        step=0.005,
        unit="cycles",
        label="Pulse phase",
        help="When the pulse in the traces begins. Clicking the PRC sets it.",
    )
    height: float = real(
        1,
        (-5, 10),
        slider=(-1, 2),
        step=0.01,
        label="Pulse height",
        help="In the unit of the bias. Below zero the pulse inhibits.",
    )
    width: float = real(
        0.01,
        (0.001, 10),
        slider=(0.01, 3),
        step=0.01,
        unit="ms",
        label="Pulse width",
        help="The paper gives both 0.01 ms at height 1 and 2 ms at height 0.1.",
    )
    g_z: float = adaptation_setting()
    rate: float = rate_setting()
    theta_t: float = threshold_setting(rare=True)
    cells: int = whole(
        2000, (100, 20_000), step=100, label="Cells", help="Evenly phased cells.", rare=True
    )
    bins: int = whole(25, (5, 200), label="Bins in a period", help="Of the PSTH.", rare=True)


def compute(settings: ThetaPulse) -> Result:
    key = settings.g_z, settings.rate, settings.theta_t
    cycle, pulse = cycle_at(*key), Pulse(settings.height, settings.width)
    phases, (first, second) = _direct_prcs(cycle, pulse)
    linear = theta_first(*key).input(phases) * pulse.height * pulse.width / cycle.period
    result = Result()
    result.table(
        "prc",
        phase=(phases, "cycles"),
        first=(first, "cycles"),
        second=(second, "cycles"),
        linear=(linear, "cycles"),
    )
    _add_extremes(result, phases, first, second)
    note_coexisting_rest(result, cycle)
    if np.isnan(second).any():
        result.notes.append(
            "At some phases the pulse silences the cell, which leaves gaps in the PRCs."
        )
    _add_histogram(result, cycle, pulse, settings)
    result.summary = _add_traces(result, cycle, pulse, settings.phase)
    return result


@lru_cache(maxsize=32)
def _direct_prcs(cycle: Cycle, pulse: Pulse) -> tuple[Floats, Floats]:
    """PRC₁ and PRC₂ at even phases, and then at more wherever they bend most."""

    def orders(at: Floats) -> Floats:
        return pulse_prc(cycle, at, pulse, orders=2, tolerance=DRAWING_TOLERANCE).orders

    phases = np.linspace(0, 1, 46)
    values = orders(phases)
    for _ in range(3):
        steps = np.diff(phases)
        slopes = np.diff(np.nan_to_num(values, nan=-1.0)) / steps
        bends = np.pad(np.abs(np.diff(slopes)).sum(axis=0), 1)
        worst = np.argsort((bends[:-1] + bends[1:]) * steps)[-17:]
        middles = phases[worst] + steps[worst] / 2
        phases = np.insert(phases, worst + 1, middles)
        values = np.insert(values, worst + 1, orders(middles), axis=1)
    return phases, values


def _add_extremes(result: Result, phases: Floats, first: Floats, second: Floats) -> None:
    for name, values in {"first": first, "second": second}.items():
        for extreme, sign in {"max": 1, "min": -1}.items():
            try:
                phase, height = peak(phases, sign * values)
            except NoAnswer:
                continue
            result.set(**{f"{name}_{extreme}": sign * height, f"{name}_{extreme}_phase": phase})


@lru_cache(maxsize=32)
def _simulated(cycle: Cycle, pulse: Pulse, cells: int, bins: int, periods: float) -> Histogram:
    return ensemble_psth(cycle, pulse.height, pulse.width, cells, bins, periods)


def _add_histogram(result: Result, cycle: Cycle, pulse: Pulse, settings: ThetaPulse) -> None:
    phases, (first, _) = _direct_prcs(cycle, pulse)
    latest = np.nanmax(latency(phases, first, 1.0), initial=1.0)
    periods = min(latest + 0.05, _MOST_PERIODS)
    simulated = _simulated(cycle, pulse, settings.cells, settings.bins, periods)
    result.set(psth_peak=simulated.rates[simulated.edges[1:] > 0].max())
    if np.isnan(first).any():
        add_psth(result, simulated, None)
        result.absent["recovered"] = "Some cells never fire again, so the PSTH gives no PRC."
        return
    add_psth(result, simulated, psth_from_prc(phases, first, cycle.period, simulated.edges))
    at, recovered = prc_from_psth(simulated.edges, simulated.rates, cycle.period)
    result.table("recovered", phase=(at, "cycles"), first=(recovered, "cycles"))
    condition = slope_condition(phases, first)
    result.set(lowest_slope=condition.slope, slope_condition=condition.holds)
    if at.size:
        result.set(recovery_gap=np.abs(recovered - np.interp(at, phases, first)).max())
    if not condition.holds:
        result.notes.append(
            f"The slope condition fails: PRC₁ has slope {condition.slope:.3g} near phase "
            f"{condition.phase:.2f}, and the limit is −1. Cells overtake each other, so the PSTH "
            "no longer determines the PRC, and the recovered points are wrong there."
        )


def _add_traces(result: Result, cycle: Cycle, pulse: Pulse, phase: float) -> str:
    first, second = pulse_prc(cycle, phase, pulse, orders=2).orders[:, 0]
    duration = cycle.period * min(2.3 + np.nanmax([0, -first - second]), 2 * _MOST_PERIODS)
    add_trace(result, "unperturbed", perturbed_run(cycle, phase, None, duration))
    add_trace(result, "perturbed", perturbed_run(cycle, phase, pulse, duration))
    result.set(first=first, second=second)
    spikes = cycle.period * np.array([1, 1 - np.nan_to_num(first)])
    result.mark(onset=phase * cycle.period, close_from=spikes.min() - 5, close_to=spikes.max() + 5)
    start = f"A pulse at phase {phase:.2f}"
    if np.isnan(second):
        return f"{start} silences the cell{'' if np.isnan(first) else ' after one more spike'}."
    moved, then = (round(float(shift) * cycle.period, 4) for shift in (first, second))
    after = f"{'shortens' if then > 0 else 'lengthens'} the interval after it by {abs(then):.3g} ms"
    return (
        f"{start} {'advances' if moved >= 0 else 'delays'} the next spike by {abs(moved):.3g} ms, "
        f"and {after if then else 'leaves the interval after it unchanged'}."
    )


EXPERIMENT = Experiment(
    name="theta-pulse",
    title="A finite pulse: PRC₁, PRC₂ and the PSTH",
    settings=ThetaPulse,
    compute=compute,
    outputs={
        "first": Output("PRC₁", "cycles"),
        "second": Output("PRC₂", "cycles"),
        **{
            f"{order}_{extreme}{suffix}": Output(f"{word} PRC{index}{tail}", "cycles")
            for order, index in (("first", "₁"), ("second", "₂"))
            for extreme, word in (("max", "Greatest"), ("min", "Least"))
            for suffix, tail in (("", ""), ("_phase", " is at"))
        },
        "lowest_slope": Output("Lowest slope of PRC₁"),
        "slope_condition": Output("Slope condition holds"),
        "psth_peak": Output("PSTH peak", "Hz"),
        "psth_gap": Output("Largest PSTH gap", "Hz"),
        "recovery_gap": Output("Largest recovery error", "cycles"),
    },
    heavy=lambda settings: (
        settings.cells / settings.rate > 5000
        or may_be_out_of_reach(settings.rate, settings.theta_t)
    ),
)

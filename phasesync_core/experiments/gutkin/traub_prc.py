"""The PRC of Traub's conductance-based cell, with and without adaptation currents."""

from contextlib import suppress
from functools import lru_cache

import numpy as np

from phasesync_core.analysis.adjoint import adjoint, next_spike_prc
from phasesync_core.analysis.cycle import Cycle
from phasesync_core.analysis.pulse_prc import Kick, pulse_prc
from phasesync_core.analysis.tuning import cycle_with_period
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.gutkin.shared import (
    Curve,
    has_lobe,
    lobe_words,
    rate_setting,
    resolved,
    within_reach,
)
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, real, switch
from phasesync_core.models.traub import TRAUB
from phasesync_core.numerics.arrays import Floats

FAMILY_RATES = (10.0, 20.0, 30.0, 40.0, 50.0)
# The largest advance, in cycles, of a kick that stands for an infinitesimal one.
_FAINT = 1e-3
# A PRC by which a smaller kick, in mV, is worth a whole cycle gets a warning.
_LEAST_KICK = 0.5


class TraubPrc(Settings):
    rate: float = rate_setting(20)
    g_m: float = real(
        0,
        (0, 3),
        slider=(0, 1.5),
        step=0.05,
        unit="mS/cm²",
        label="M-current",
        help="A slow potassium conductance that opens below threshold.",
    )
    g_ahp: float = real(
        0,
        (0, 3),
        slider=(0, 1.5),
        step=0.05,
        unit="mS/cm²",
        label="AHP current",
        help="A slow potassium conductance that only spikes open, through calcium.",
    )
    adapting_family: bool = switch(
        False,
        label="Currents in the family too",
        help="Give the family from 10 to 50 Hz these currents too, which takes longer.",
    )


def compute(settings: TraubPrc) -> Result:
    with within_reach(settings.rate, g_m=settings.g_m, g_ahp=settings.g_ahp):
        cycle = _cycle(settings.rate, settings.g_m, settings.g_ahp)
    next_spike = next_spike_prc(cycle)
    lasting = _adjoint(settings.rate, settings.g_m, settings.g_ahp)
    first, shape = resolved(next_spike, lasting.phases), lasting.shape
    lobe = f", and is negative {lobe_words(shape)}" if has_lobe(shape) else ""
    result = Result(
        summary=f"At {settings.rate:g} Hz the adjoint peaks at phase {shape.peak_phase:.2f} "
        f"({shape.peak:.3g} ms/mV){lobe}."
    )
    result.set(
        bias=cycle.model.values["I"],
        peak=shape.peak,
        peak_phase=shape.peak_phase,
        trough=shape.trough,
        trough_phase=shape.trough_phase,
        skew=shape.skew,
        first_peak=first.shape.peak,
        first_peak_phase=first.shape.peak_phase,
    )
    result.table(
        "prc",
        phase=(lasting.phases, "cycles"),
        adjoint=(lasting.values, "ms/mV"),
        first=(first.values, "ms/mV"),
        scaled=(lasting.values / shape.peak, ""),
    )
    phases = np.array([0.15, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9])
    kick = _FAINT * cycle.period / first.shape.peak
    sooner, later = (pulse_prc(cycle, phases, Kick(size)).orders[0] for size in (kick, -kick))
    direct = (sooner - later) * cycle.period / (2 * kick)
    result.table("direct", phase=(phases, "cycles"), first=(direct, "ms/mV"))
    result.set(direct_gap=np.abs(direct - next_spike.kick(phases)).max())
    _add_cycle(result, cycle, lasting.phases)
    _add_family(result, settings)
    if (whole_cycle := cycle.period / shape.peak) < _LEAST_KICK:
        result.notes.append(
            f"The cell is barely firing: the PRC holds only for kicks far below "
            f"{whole_cycle:.1g} mV, which by its peak would be worth a whole cycle."
        )
    return result


@lru_cache(maxsize=16)
def _cycle(rate: float, g_m: float, g_ahp: float) -> Cycle:
    return cycle_with_period(TRAUB.with_parameters(g_m=g_m, g_ahp=g_ahp), 1000 / rate)


def _adjoint(rate: float, g_m: float, g_ahp: float) -> Curve:
    response = adjoint(_cycle(rate, g_m, g_ahp))
    # The solver's own steps crowd into the spike, where the curve is all but flat.
    return resolved(response, np.union1d(response.mesh(1)[::4].round(6), np.linspace(0, 1, 251)))


def _add_cycle(result: Result, cycle: Cycle, phases: Floats) -> None:
    voltage, *_, w, calcium = cycle.states(phases).T
    p = cycle.model.values
    result.table("cycle", phase=(phases, "cycles"), voltage=(voltage, "mV"))
    if not (p["g_m"] or p["g_ahp"]):
        result.absent["slow"] = "Both slow currents are off, as in the paper. Raise either slider."
        return
    result.table(
        "slow",
        phase=(phases, "cycles"),
        m_conductance=(p["g_m"] * w, "mS/cm²"),
        ahp_conductance=(p["g_ahp"] * calcium / (calcium + 1), "mS/cm²"),
    )


def _add_family(result: Result, settings: TraubPrc) -> None:
    currents = (settings.g_m, settings.g_ahp) if settings.adapting_family else (0.0, 0.0)
    curves = _family(*currents)
    if missing := [f"{rate:g}" for rate in FAMILY_RATES if rate not in curves]:
        result.notes.append(f"With these currents the cell cannot fire at {', '.join(missing)} Hz.")
    if not curves:
        return
    grid = np.linspace(0, 1, 151)
    scaled = [np.interp(grid, c.phases, c.values / c.shape.peak) for c in curves.values()]
    result.table(
        "family",
        rate=(np.repeat(list(curves), grid.size), "Hz"),
        phase=(np.tile(grid, len(curves)), "cycles"),
        scaled=(np.concatenate(scaled), ""),
    )
    result.table(
        "shape_by_rate",
        rate=(list(curves), "Hz"),
        peak_phase=([curve.shape.peak_phase for curve in curves.values()], "cycles"),
        skew=([curve.shape.skew for curve in curves.values()], ""),
    )


@lru_cache(maxsize=16)
def _family(g_m: float, g_ahp: float) -> dict[float, Curve]:
    curves = {}
    for rate in FAMILY_RATES:
        with suppress(NoAnswer):
            curves[rate] = _adjoint(rate, g_m, g_ahp)
    return curves


EXPERIMENT = Experiment(
    name="traub-prc",
    title="The PRC of a conductance-based pyramidal cell",
    settings=TraubPrc,
    compute=compute,
    outputs={
        "bias": Output("Bias current", "µA/cm²"),
        "peak": Output("Adjoint peak", "ms/mV"),
        "peak_phase": Output("Peak phase", "cycles"),
        "trough": Output("Adjoint minimum", "ms/mV"),
        "trough_phase": Output("Phase of the minimum", "cycles"),
        "skew": Output("Skew"),
        "first_peak": Output("Next-spike peak", "ms/mV"),
        "first_peak_phase": Output("Next-spike peak phase", "cycles"),
        "direct_gap": Output("Largest gap to direct kicks", "ms/mV"),
    },
    # Near the onset of firing the search for the bias is long.
    heavy=lambda settings: settings.adapting_family or settings.rate < 8 + 5 * settings.g_m,
)

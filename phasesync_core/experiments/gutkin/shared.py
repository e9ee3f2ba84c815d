"""Settings, curves and sentences that several of this paper's experiments use."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from phasesync_core.analysis.adjoint import Response
from phasesync_core.analysis.cycle import Cycle
from phasesync_core.analysis.peak import peak
from phasesync_core.analysis.prc_shape import PrcShape, prc_shape
from phasesync_core.analysis.psth import spread_counts
from phasesync_core.analysis.theta_cycle import THETA_T, stable_rest_angles, theta_cycle
from phasesync_core.analysis.tuning import OutOfReach
from phasesync_core.errors import InputError
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import real
from phasesync_core.numerics.arrays import Floats
from phasesync_core.simulation.cell import Run
from phasesync_core.simulation.theta_ensemble import next_spikes

PER_AREA = "ms per unit area"
# Enough for a picture; numbers come from runs at the solver's own tolerance.
DRAWING_TOLERANCE = 1e-7


def adaptation_setting(default: float = 4, **about: Any) -> Any:
    usual = {
        "label": "Adaptation g_z",
        "help": "The strength of the slow outward current that each spike recruits.",
    }
    return real(default, (0, 8), slider=(0, 5), step=0.05, **usual | about)


def rate_setting(default: float = 10, lowest: float = 1, **about: Any) -> Any:
    usual = {"label": "Firing rate", "help": "The steady rate; the bias is solved to give it."}
    return real(default, (lowest, 200), slider=(5, 60), step=0.5, unit="Hz", **usual | about)


def threshold_setting(**about: Any) -> Any:
    return real(
        THETA_T,
        (2.4, math.pi),
        slider=(2.4, 3.14),
        step=0.01,
        unit="rad",
        label="Opening angle",
        help="θ_T, where adaptation opens most. Lower, it opens before the spike. The paper has 3.",
        **about,
    )


@contextmanager
def within_reach(rate: float, **adaptation: float) -> Iterator[None]:
    """Refuse a rate for which the enclosed search finds no stable cycle."""
    try:
        yield
    except OutOfReach as reason:
        cell = " and ".join(f"{name} = {value:g}" for name, value in adaptation.items())
        # The slowest rate lies at a cliff, so leave a margin.
        enough = math.ceil(10.1 * 1000 / reason.nearest) / 10 if reason.nearest > 0 else 0
        allowed = f"{enough:g} Hz or more" if enough > rate else "a higher rate"
        raise InputError(
            f"rate = {rate:g} Hz is not allowed: with {cell} the cell cannot fire steadily at "
            f"that rate. Give {allowed}."
        ) from None


def may_be_out_of_reach(rate: float, theta_t: float) -> bool:
    """Whether the search for the bias may be long, as it is near the slowest rate."""
    return theta_t < THETA_T and rate < 6


def cycle_at(g_z: float, rate: float, theta_t: float) -> Cycle:
    """The theta-neuron's cycle. With a low θ_T it cannot fire slowly."""
    with within_reach(rate, g_z=g_z, theta_t=theta_t):
        return theta_cycle(g_z, rate, theta_t)


class Curve(NamedTuple):
    """An infinitesimal PRC at phases that resolve it, with its shape."""

    phases: Floats
    values: Floats
    shape: PrcShape


def resolved(response: Response, phases: Floats | None = None) -> Curve:
    """Sample the response to an input current, and find its extremes between the samples."""
    phases = response.mesh(200) if phases is None else phases
    values = response.input(phases)
    shape = prc_shape(phases, values)
    top, low = _refined(response, phases, values, 1), _refined(response, phases, values, -1)
    shape = shape._replace(peak_phase=top[0], peak=top[1], trough_phase=low[0], trough=low[1])
    return Curve(phases, values, shape)


def _refined(response: Response, phases: Floats, values: Floats, sign: int) -> tuple[float, float]:
    best = int(np.argmax(sign * values))
    near = np.linspace(phases[max(best - 2, 0)], phases[min(best + 2, phases.size - 1)], 25)
    phase, height = peak(near, sign * response.input(near))
    return phase, sign * height


def has_lobe(shape: PrcShape) -> bool:
    """Whether a PRC dips below zero by enough to see."""
    return shape.negative_share > 0.005


def lobe_words(shape: PrcShape) -> str:
    return f"from phase {shape.lobe[0]:.2f} to {shape.lobe[1]:.2f}"


def note_coexisting_rest(result: Result, cycle: Cycle) -> bool:
    """Say so if the firing theta-neuron could also stay silent."""
    if angles := stable_rest_angles(cycle.model):
        result.notes.append(
            f"At this bias the cell can also stay silent, at θ = {angles[0]:.2f} rad. "
            "The PRCs are those of the firing cell."
        )
    return bool(angles)


def add_trace(result: Result, name: str, run: Run) -> None:
    """Record a theta-neuron's run, with spikes drawn as 1 − cos θ."""
    # Equal steps of the angle resolve each spike, and equal steps of time the rest.
    steps, states = run.states.trace(4)
    turns = np.unwrap(states[:, 0]) / (2 * np.pi)
    marks = np.floor(turns * max(6, min(32, 600 // (1 + run.spikes.size))))
    even = np.linspace(0, run.states.end, 200)
    time = np.unique(np.concatenate([steps[1:][np.diff(marks) != 0], even, run.spikes]))
    states = run.states(time)
    result.table(name, time=(time, "ms"), v=(1 - np.cos(states[:, 0]), ""), z=(states[:, 1], ""))


class Histogram(NamedTuple):
    """Rates in Hz between edges in ms."""

    edges: Floats
    rates: Floats


def ensemble_psth(
    cycle: Cycle, height: float, width: float, cells: int, bins: int, periods: float
) -> Histogram:
    """Evenly phased cells: their last spikes before a pulse at time 0, and their next.

    The histogram has `bins` bins in a period and ends about `periods` periods after the pulse.
    """
    phases, step = (np.arange(cells) + 0.5) / cells, cycle.period / bins
    before = step * np.arange(-math.ceil(bins / 4), 1.0)
    after = step * np.arange(math.ceil(periods * bins) + 1.0)
    following = next_spikes(cycle.model, cycle.states(phases), height, width, after[-1])
    # Whole counts would be as coarse as a faint pulse's whole effect.
    counts = spread_counts(-phases * cycle.period, before), spread_counts(following, after)
    return Histogram(np.append(before[:-1], after), 1000 * np.concatenate(counts) / (cells * step))


def add_psth(result: Result, simulated: Histogram, predicted: Floats | None) -> None:
    """Record a simulated PSTH and its prediction, which is drawn as steps."""
    centres = (simulated.edges[:-1] + simulated.edges[1:]) / 2
    result.table("psth", time=(centres, "ms"), rate=(simulated.rates, "Hz"))
    if predicted is not None:
        time = np.repeat(simulated.edges, 2)[1:-1]
        result.table("predicted_psth", time=(time, "ms"), rate=(np.repeat(predicted, 2), "Hz"))
        result.set(psth_gap=np.abs(predicted - simulated.rates).max())

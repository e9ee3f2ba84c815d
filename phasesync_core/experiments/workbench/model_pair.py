"""A pair of any cell: H and the locked states, and how far weak-coupling theory holds."""

import math
from typing import NamedTuple

import numpy as np

from phasesync_core.analysis.interaction import Interaction, describe_locking
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import real
from phasesync_core.experiments.workbench.coupling import (
    PairSettings,
    coupling_of,
    full_strength,
    interaction_of,
    resized,
    run_pair,
    turned,
)
from phasesync_core.experiments.workbench.oscillator import Oscillator, area_unit, oscillator_of
from phasesync_core.experiments.workbench.source import analysed, on_the_bench
from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.progress import checkpoint, stage
from phasesync_core.simulation.pair import Coupling

_STRENGTHS = 0.25 * 2.0 ** np.arange(9)  # percent
_FAILS_AT = 10.0  # percent of the predicted change of lag or of rate
_STARTS = np.array([0.08, 0.17, 0.26, 0.35, 0.44])
_BESIDE = np.array([0.002, 0.008, 0.03])
_MEASURED = 2  # cycles


class ModelPair(PairSettings):
    lag: float = real(
        0.35, (0, 1), step=0.005, unit="cycles", label="Initial lag", help="Of cell 2 over cell 1."
    )


class _Drift(NamedTuple):
    """Over a few cycles from each start: the lag midway and its drift, then the last
    cycle's lag and speed, and the error of the theory in percent.
    """

    lags: Floats
    simulated: Floats
    last_lags: Floats
    speeds: Floats
    error: float


def _analyse(model: Model, settings: ModelPair, result: Result) -> None:
    oscillator = oscillator_of(model)
    coupling = coupling_of(oscillator, settings)
    h = interaction_of(oscillator, coupling)
    result.set(size=coupling.gap or coupling.synapse)
    result.units |= dict.fromkeys(("size", "fails_at_size"), _size_unit(model, settings))
    _add_theory(result, h)
    with stage(0.0, 0.2):
        _add_run(result, oscillator, coupling, h, settings)
        drift = _drift(oscillator, coupling, h)
    # The two cells are alike, so the drift is odd about anti-phase.
    result.table(
        "measured",
        lag=(np.append(drift.lags, 1 - drift.lags), "cycles"),
        drift=(np.append(drift.simulated, -drift.simulated), "cycles per cycle"),
    )
    result.table("speeds", lag=(drift.last_lags, "cycles"), h=(drift.speeds, "cycles per cycle"))
    result.set(error=drift.error)
    _add_failure(result, oscillator, coupling, settings)
    if settings.coupling == "gap" and model.resets:
        result.notes.append(
            "This model cuts its spike short with a reset, so the junction passes no spike current."
        )


def _size_unit(model: Model, settings: ModelPair) -> str:
    if settings.coupling == "current":
        return area_unit(model)
    conductance = "mS/cm²" if model.current_unit == "µA/cm²" else ""
    return conductance if settings.coupling == "gap" or not conductance else f"{conductance}·ms"


def _add_theory(result: Result, h: Interaction) -> None:
    lags, states, unit = np.linspace(0, 1, 401), h.locked_states(), "cycles per cycle"
    result.table("h", lag=(lags, "cycles"), h=(h(lags), unit), drift=(h.drift(lags), unit))
    for name, stable in (("stable", True), ("unstable", False)):
        at = [state.lag for state in states if state.stable == stable]
        if at := at + [1.0] * (0.0 in at):
            result.table(name, lag=(at, "cycles"), drift=(np.zeros(len(at)), unit))
    result.set(locking=describe_locking(states) if states else "neutral")
    result.summary = (
        f"Weak coupling locks the pair in {describe_locking(states)}."
        if states
        else "Under weak coupling of this kind every lag stays as it is."
    )


def _add_run(
    result: Result, oscillator: Oscillator, coupling: Coupling, h: Interaction, settings: ModelPair
) -> None:
    cycles = np.arange(1.0, settings.cycles + 1)
    simulated = run_pair(oscillator.cycle, coupling, settings.lag, settings.cycles).lags
    predicted = h.lag_after(settings.lag, cycles - 0.5)
    result.table(
        "lags", cycle=(cycles, ""), predicted=(predicted, "cycles"), simulated=(simulated, "cycles")
    )
    result.set(final_lag=simulated[-1], predicted_lag=predicted[-1])
    if np.isnan(simulated).any():
        result.notes.append(
            "In some cycles the simulated cells do not fire once each: no lag is drawn."
        )


def _cycles_to_settle(oscillator: Oscillator, coupling: Coupling) -> int:
    """How long the synapse and the cell's slow variables take to feel the coupling."""
    cycle, wait = oscillator.cycle, 0.0
    if coupling.synapse:
        wait += (coupling.delay + 4 * (coupling.decay + coupling.rise)) / cycle.period
    if oscillator.has_memory:
        wait += math.log(0.03) / math.log(max(cycle.contraction, 0.03))
    return min(30, 1 + int(wait))


def _drift(oscillator: Oscillator, coupling: Coupling, h: Interaction) -> _Drift:
    """Compare short runs with the theory: in their change of lag, and in their change of rate."""
    skip, states = _cycles_to_settle(oscillator, coupling), h.locked_states()
    # A strong pair locks within the wait, unless it starts beside a state that repels it.
    repelling = [state.lag for state in states if not state.stable and state.lag <= 0.5]
    starts = np.append(_STARTS, np.abs(np.subtract.outer(repelling[:2], _BESIDE)))
    runs = [run_pair(oscillator.cycle, coupling, lag, skip + _MEASURED + 1) for lag in starts]
    lags, speeds = np.array(runs)[:, :, skip:].swapaxes(0, 1)
    changes = turned(np.diff(lags, axis=1)).sum(axis=1)
    middles = (lags[:, 0] + changes / 2) % 1.0
    drift = _Drift(middles, changes / _MEASURED, lags[:, -1], speeds[:, -1], math.inf)
    if np.isnan(changes).any():
        return drift

    def predicted(starts: Floats) -> Floats:
        return np.array([h.lag_after(lag, [_MEASURED])[0] - lag for lag in starts])

    errors = []
    if (size := np.abs(h.values).max()) > 1e-9:
        errors.append(np.sqrt(np.mean((drift.speeds - h(drift.last_lags)) ** 2)) / size)
    if states:
        expected = predicted(lags[:, 0])
        # Pairs that have all but locked already leave next to nothing to compare.
        scale = max(np.linalg.norm(expected), 0.02 * np.linalg.norm(predicted(_STARTS)))
        errors.append(np.linalg.norm(changes - expected) / scale)
    return drift._replace(error=100 * float(max(errors, default=math.nan)))


def _add_failure(
    result: Result, oscillator: Oscillator, coupling: Coupling, settings: ModelPair
) -> None:
    """The error against the strength, and the strength at which it first passes the mark."""
    full = math.copysign(full_strength(oscillator, settings), coupling.gap or coupling.synapse)
    if np.abs(interaction_of(oscillator, resized(coupling, settings, full)).values).max() < 1e-6:
        result.absent["failure"] = "The theory predicts no effect, so it has no relative error."
        return
    errors = np.full(len(_STRENGTHS), np.nan)
    for k, strength in enumerate(_STRENGTHS):
        checkpoint(0.2 + 0.8 * k / len(_STRENGTHS), lambda: result)
        tried = resized(coupling, settings, full * strength / 100)
        with stage(0.2 + 0.8 * k / len(_STRENGTHS), 0.2 + 0.8 * (k + 1) / len(_STRENGTHS)):
            errors[k] = _drift(oscillator, tried, interaction_of(oscillator, tried)).error
        if errors[k] > 10 * _FAILS_AT:
            break
    drawn = np.where(np.isfinite(errors), np.maximum(errors, 1e-3), np.nan)
    result.table("failure", strength=(_STRENGTHS, "%"), error=(drawn, "%"))
    present = 100 * (coupling.gap or coupling.synapse) / full
    result.mark(fails=_FAILS_AT, present=present or None)
    if not (failed := errors > _FAILS_AT).any():
        result.summary += f" The theory holds at every strength tried, up to {_STRENGTHS[-1]:g}%."
        return
    if (k := int(failed.argmax())) == 0:
        result.summary += f" The theory fails even at a strength of {_STRENGTHS[0]:g}%."
        return
    limit = _STRENGTHS[k]
    if np.isfinite(errors[k]):
        limit /= 2 ** (np.log(errors[k] / _FAILS_AT) / np.log(errors[k] / drawn[k - 1]))
    result.set(fails_at=limit, fails_at_size=full * limit / 100)
    result.summary += f" The theory starts to fail at a strength of about {limit:.2g}%."


def job(model: Model, settings: ModelPair) -> Result:
    return analysed(_analyse, model, settings)


EXPERIMENT = Experiment(
    name="model-pair",
    title="A coupled pair of any cell",
    settings=ModelPair,
    compute=lambda settings: on_the_bench(job, settings),
    outputs={
        "locking": Output("Stable"),
        "size": Output("Size of the coupling"),
        "predicted_lag": Output("Predicted final lag", "cycles"),
        "final_lag": Output("Simulated final lag", "cycles"),
        "error": Output("Error of the theory", "%"),
        "fails_at": Output("Theory fails from", "%"),
        "fails_at_size": Output("That is, a size of"),
    },
    heavy=True,
)

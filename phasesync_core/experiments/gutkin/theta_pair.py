"""Two adapting theta-neurons with weak excitatory synapses: H, locked states, and the pair."""

from contextlib import suppress
from functools import lru_cache

import numpy as np

from phasesync_core.analysis.interaction import (
    Interaction,
    Synapse,
    describe_locking,
    synaptic_interaction,
)
from phasesync_core.analysis.theta_cycle import theta_cycle, theta_first, theta_lasting
from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.gutkin.shared import adaptation_setting, rate_setting, resolved
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, real, whole
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.progress import checkpoint, stage
from phasesync_core.simulation.pair import Coupling, lags_of, simulate_pair

_DRIFT_UNIT = "cycles in 1000 cycles"
_SAMPLES = 2048
_MIDDLES = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
_SCANNED = {
    "g_z": (0, 0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 4.5, 5),
    "rate": (5, 7.5, 10, 12.5, 15, 17.5, 20, 22.5, 25, 30, 35, 40, 45, 50, 55, 60),
}


class ThetaPair(Settings):
    g_z: float = adaptation_setting()
    rate: float = rate_setting(20, lowest=5)
    initial_lag: float = real(
        0.35,
        (0, 1),
        step=0.01,
        unit="cycles",
        label="Initial lag",
        help="How far the second cell starts ahead of the first.",
    )
    decay: float = real(
        2,
        (0.1, 50),
        slider=(0.1, 10),
        step=0.1,
        unit="ms",
        label="Synaptic decay",
        help="The time constant of the current that follows each spike.",
    )
    delay: float = real(
        0,
        (0, 100),
        slider=(0, 25),
        step=0.1,
        unit="ms",
        label="Delay",
        help="From a spike to the start of its current.",
    )
    strength: float = real(
        0.02,
        (-0.3, 0.3),
        slider=(0.005, 0.1),
        step=0.005,
        unit="cycles",
        label="Coupling",
        help="The synapse's area, as the most that it could advance the next spike. Below zero it "
        "inhibits.",
    )
    cycles: int = whole(
        1000, (20, 5000), step=20, label="Cycles", help="The length of the run.", rare=True
    )


def compute(settings: ThetaPair) -> Result:
    key = settings.g_z, settings.rate
    cycle, synapse = theta_cycle(*key), Synapse(settings.decay, delay=settings.delay)
    area = settings.strength * cycle.period / resolved(theta_first(*key)).shape.peak
    h = _interaction(*key, synapse).scaled(area)
    result = Result()
    result.set(area=area)
    _add_theory(result, h, settings)
    with stage(0, 0.5):
        coupling = Coupling(area, settings.decay, delay=settings.delay)
        duration = settings.cycles * cycle.period
        _add_run(result, *simulate_pair(cycle, settings.initial_lag, duration, coupling), duration)
    for over, done in {"g_z": 0.5, "rate": 0.75}.items():
        with stage(done, done + 0.25):
            _add_diagram(result, over, synapse, settings)
    result.summary = _summary(result)
    return result


@lru_cache(maxsize=256)
def _prc(g_z: float, rate: float) -> Floats:
    return theta_lasting(g_z, rate).input(_MIDDLES)


def _interaction(g_z: float, rate: float, synapse: Synapse) -> Interaction:
    return synaptic_interaction((_MIDDLES, _prc(g_z, rate)), 1000 / rate, synapse, samples=_SAMPLES)


def _apart(lag: Floats | float) -> Floats:
    """How far apart the cells fire, whichever leads."""
    return np.minimum(lag, 1 - lag)


def _add_theory(result: Result, h: Interaction, settings: ThetaPair) -> None:
    lags, states = np.linspace(0, 1, 401), h.locked_states()
    result.table(
        "h", lag=(lags, "cycles"), h=(100 * h(lags), "%"), drift=(1000 * h.drift(lags), _DRIFT_UNIT)
    )
    for name, stable in {"stable": True, "unstable": False}.items():
        at = [state.lag for state in states if state.stable == stable]
        at += [1.0] * (0.0 in at)
        result.table(name, lag=(at, "cycles"), drift=(np.zeros(len(at)), _DRIFT_UNIT))
    cycles = np.linspace(0, settings.cycles, 200)
    path = _apart(h.lag_after(settings.initial_lag, cycles))
    result.table("predicted", time=(cycles / settings.rate, "s"), lag=(path, "cycles"))
    result.set(stable_states=describe_locking(states), predicted_lag=path[-1])
    if destination := h.destination(settings.initial_lag):
        result.set(locked_lag=_apart(destination.lag), synchrony_stable=states[0].stable)


def _add_run(result: Result, first: Floats, second: Floats, duration: float) -> None:
    lags = lags_of(first, second) if first.size > 1 else np.array([])
    if min(first.max(initial=0), second.max(initial=0)) < 0.9 * duration or np.isnan(lags[-1]):
        result.notes.append("In the simulation the two cells do not go on firing in turn.")
    else:
        result.set(final_lag=_apart(lags[-1]))
    known = np.flatnonzero(np.isfinite(lags))
    if known.size < 2:
        return
    shown = known[np.unique(np.linspace(0, known.size - 1, 250).astype(int))]
    result.table(
        "simulated", time=(first[1:][shown] / 1000, "s"), lag=(_apart(lags[shown]), "cycles")
    )
    # The pair as seen at each spike of the first cell.
    frames = np.linspace(first[1:][known[0]], first[1:][known[-1]], 150)
    lag = np.interp(frames, first[1:][known], np.unwrap(lags[known], period=1)) % 1
    phases = 2 * np.pi * np.array([np.zeros_like(lag), lag])
    result.grid("motion", time=(frames / 1000, "s"), cell=([1, 2], ""), phase=(phases, "rad"))


def _add_diagram(result: Result, over: str, synapse: Synapse, settings: ThetaPair) -> None:
    points: dict[bool, list[tuple[float, float]]] = {True: [], False: []}
    for done, value in enumerate(_SCANNED[over]):
        checkpoint(done / len(_SCANNED[over]))
        key = (value, settings.rate) if over == "g_z" else (settings.g_z, value)
        with suppress(NoAnswer):
            for state in _interaction(*key, synapse).scaled(settings.strength).locked_states():
                points[state.stable] += [(value, state.lag)] * (state.lag <= 0.5)
    for name, stable in {"stable": True, "unstable": False}.items():
        values, lags = np.reshape(points[stable], (-1, 2)).T
        columns = {over: (values, "Hz" if over == "rate" else ""), "lag": (lags, "cycles")}
        result.table(f"{name}_by_{over}", **columns)


def _summary(result: Result) -> str:
    found = result.scalars
    theory = f"Stable in theory: {found['stable_states']}"
    if (final := found.get("final_lag")) is None:
        return f"{theory}. The simulated pair does not keep in step."
    if abs(float(final) - float(result["predicted.lag"][-1])) > 0.05:
        result.notes.append(
            "The simulation departs from H, which needs weak coupling and a lag that changes "
            "slowly beside adaptation. Try a weaker synapse and more cycles."
        )
    return (
        f"{theory}. The simulated cells end {final:.3f} cycles apart, and theory predicts "
        f"{found['predicted_lag']:.3f}."
    )


EXPERIMENT = Experiment(
    name="theta-pair",
    title="Two adapting cells with excitatory synapses",
    settings=ThetaPair,
    compute=compute,
    outputs={
        "stable_states": Output("Stable"),
        "synchrony_stable": Output("Synchrony is stable"),
        "locked_lag": Output("Locked lag, predicted", "cycles"),
        "predicted_lag": Output("Final lag, predicted", "cycles"),
        "final_lag": Output("Final lag, simulated", "cycles"),
        "area": Output("Synaptic area", "ms"),
    },
    heavy=True,
)

"""The theta-neuron under a constant bias: its circle, its voltage, and how it adapts."""

import math
from functools import lru_cache

import numpy as np

from phasesync_core.analysis.orbit import close_orbit
from phasesync_core.analysis.theta_cycle import stable_rest_angles, theta_cycle
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.gutkin.shared import adaptation_setting, add_trace
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, real
from phasesync_core.models.model import Model
from phasesync_core.models.theta import THETA
from phasesync_core.numerics.arrays import Floats
from phasesync_core.simulation.cell import Run, simulate

# The paper gives no voltages; these only scale the picture.
V_REST, V_THRESHOLD, V_SHOWN = -65.0, -50.0, (-110.0, 20.0)
_SLOWEST = 2.0  # Hz, where the adapted f-I curve begins
_STEPS = 30_000
_LOOK_AHEAD = 5000.0  # ms, to tell a long pause from silence


class ThetaNeuron(Settings):
    bias: float = real(
        1.2,
        (-1, 3),
        slider=(-0.3, 2),
        step=0.01,
        label="Net bias b",
        help="The current beyond the onset of firing, γI − 1/4. With no current it is −0.25.",
    )
    g_z: float = adaptation_setting()
    start_z: float = real(
        0, (0, 1), step=0.005, label="Starting z", help="How adapted the cell is at time 0."
    )
    start_angle: float = real(
        -math.pi,
        (-math.pi, math.pi),
        slider=(-3.14, 3.14),
        step=0.01,
        unit="rad",
        label="Starting angle",
        help="−π is just after a spike.",
        rare=True,
    )
    duration: float = real(
        300,
        (5, 2000),
        step=5,
        unit="ms",
        label="Duration",
        help="The length of the run.",
        rare=True,
    )


def compute(settings: ThetaNeuron) -> Result:
    model = THETA.with_parameters(b=settings.bias, g_z=settings.g_z)
    run = simulate(model, settings.duration, [settings.start_angle, settings.start_z])
    result = Result()
    add_trace(result, "trace", run)
    _add_voltage(result, run)
    _add_rates(result, run, settings.bias)
    _add_circle(result, run, model)
    _add_rate_curves(result, settings)
    result.summary = _summary(result, run, model)
    return result


def _summary(result: Result, run: Run, model: Model) -> str:
    count, rests = run.spikes.size, stable_rest_angles(model)
    later = simulate(model, _LOOK_AHEAD, run.final, spikes=1, tolerance=1e-7)
    if later.spikes.size == 0 and rests:
        angle = min(rests, key=lambda rest: abs(rest - later.final[0]))
        result.set(silent=True, rest_angle=angle)
        fired = f"fires {count} spike{'s' * (count != 1)}, then falls" if count else "stays"
        return f"The cell {fired} silent, at rest at θ = {angle:.3f} rad."
    result.set(silent=later.spikes.size == 0)
    if rests:
        result.notes.append(
            f"From another start this cell stays silent, at θ = {rests[0]:.2f} rad."
        )
    if later.spikes.size == 0:
        return f"After {count} spikes the cell fires no more in the next {_LOOK_AHEAD / 1000:g} s."
    if count < 2:
        return "The cell fires, but the run is too short to hold a whole interval."
    first, last = result.scalars["first_rate"], result.scalars["last_rate"]
    if model.values["g_z"] == 0:
        return f"Without adaptation the cell fires steadily at {last:.3g} Hz."
    return f"Adaptation takes the rate from {first:.3g} Hz to {last:.3g} Hz in {count} spikes."


def _add_voltage(result: Result, run: Run) -> None:
    time = result["trace.time"]
    half = run.states(time)[:, 0] / 2
    voltage = (V_THRESHOLD + V_REST) / 2 + (V_THRESHOLD - V_REST) * np.tan(half)
    voltage = np.where(np.isin(time, run.spikes), np.inf, voltage)
    result.table("qif", time=(time, "ms"), voltage=(np.clip(voltage, *V_SHOWN), "mV"))
    result.mark(v_rest=V_REST, v_threshold=V_THRESHOLD)


def _add_rates(result: Result, run: Run, bias: float) -> None:
    result.set(spike_count=run.spikes.size, unadapted_rate=_unadapted_rate(bias))
    if run.spikes.size < 2:
        result.absent["rates"] = "The run holds no whole interval between spikes."
        return
    rates = 1000 / np.diff(run.spikes)
    result.table("rates", time=(run.spikes[1:], "ms"), rate=(rates, "Hz"))
    result.set(first_rate=rates[0], last_rate=rates[-1])


def _add_circle(result: Result, run: Run, model: Model) -> None:
    """The circle with the spike at its right, as in every picture of phases."""

    def add(name: str, theta: Floats | float) -> None:
        result.table(name, x=(-np.cos(theta), ""), y=(-np.sin(theta), ""))

    add("circle", np.linspace(-np.pi, np.pi, 91))
    add("spike", np.pi)
    # In a firing cell, rest and threshold are furthest apart just after a spike.
    since = result["trace.time"] >= (run.spikes[-1] if run.spikes.size else 0.0)
    drive = model.values["b"] - model.values["g_z"] * result["trace.z"][since].max()
    if drive <= 0:
        threshold = 2 * math.atan(math.sqrt(-drive))
        add("rest", -threshold)
        add("threshold", threshold)
    frames = np.arange(0, min(run.states.end, 300.0), 0.25)
    phases = (run.states(frames)[:, 0] + np.pi) % (2 * np.pi)
    result.grid("motion", time=(frames, "ms"), cell=([0], ""), phase=(phases[None], "rad"))


def _add_rate_curves(result: Result, settings: ThetaNeuron) -> None:
    highest = 2.0 if settings.bias <= 2 else 3.0
    biases = np.append(-0.3, np.linspace(0, math.sqrt(highest), 60) ** 2)
    result.table("unadapted", bias=(biases, ""), rate=(_unadapted_rate(biases), "Hz"))
    if settings.g_z > 0:
        bias, rate = _steady_curve(settings.g_z, highest)
        result.table("adapted", bias=(bias, ""), rate=(rate, "Hz"))
    result.mark(highest_bias=highest)


def _unadapted_rate(bias: Floats | float) -> Floats:
    return 1000 * np.sqrt(np.maximum(bias, 0.0)) / (np.pi * THETA.values["tau_s"])


@lru_cache(maxsize=128)
def _steady_curve(g_z: float, highest: float) -> Floats:
    """Biases up to `highest`, and the adapted rate at each."""
    slowest = theta_cycle(g_z, _SLOWEST)
    lowest, guess = slowest.model.values["b"], slowest.guess
    points = [(lowest, _SLOWEST)]
    # Going upwards, each search starts with too little z, and so cannot fall silent.
    for bias in lowest + (highest - lowest) * np.linspace(0, 1, 17)[1:] ** 2:
        model = slowest.model.with_parameters(b=bias)
        if closed := close_orbit(model, guess, 20 * guess.period, _STEPS):
            guess = closed
            points.append((bias, 1000 / closed.period))
    return np.array(points).T


EXPERIMENT = Experiment(
    name="theta-neuron",
    title="The theta-neuron and its adaptation",
    settings=ThetaNeuron,
    compute=compute,
    outputs={
        "spike_count": Output("Spikes"),
        "first_rate": Output("First rate", "Hz"),
        "last_rate": Output("Last rate", "Hz"),
        "unadapted_rate": Output("Rate without adaptation", "Hz"),
        "silent": Output("Falls silent"),
        "rest_angle": Output("Rest angle", "rad"),
    },
)

"""Troyer's four integrate-and-fire cells as models, for the general cycle and PRC routines."""

import math

from phasesync_core.models.if_cell import (
    CUTOFF,
    EXPONENTIAL,
    LEAKY,
    WITH_DEAD_TIME,
    WITH_POTASSIUM,
    Cell,
)
from phasesync_core.models.model import Model, Parameter, Resets, Spike, Variable
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.equations import equation

# Places in the array of parameters; each cell's own follow the membrane's.
_I, _C, _G_L, _V_REST, _THRESHOLD, _V_RESET, _OWN = range(7)
# Two resets at one instant could not be told apart, so no stage of a spike is shorter (ms).
_BRIEFEST = 1e-6


@equation
def _leaky(t: float, y: Floats, p: Floats, current: float, dy: Floats) -> None:
    dy[0] = (p[_G_L] * (p[_V_REST] - y[0]) + p[_I] + current) / p[_C]


@equation
def _at_threshold(t: float, y: Floats, p: Floats, _: float, out: Floats) -> None:
    out[0] = y[0] - p[_THRESHOLD]


@equation
def _reset(t: float, y: Floats, p: Floats, _: float, out: Floats) -> None:
    out[0] = p[_V_RESET]


@equation
def _exponential(t: float, y: Floats, p: Floats, current: float, dy: Floats) -> None:
    delta_t = p[_OWN]
    sodium = delta_t * math.exp(min((y[0] - p[_THRESHOLD]) / delta_t, 2 * CUTOFF))
    dy[0] = (p[_G_L] * (p[_V_REST] - y[0] + sodium) + p[_I] + current) / p[_C]


@equation
def _at_cutoff(t: float, y: Floats, p: Floats, _: float, out: Floats) -> None:
    out[0] = y[0] - p[_THRESHOLD] - CUTOFF * p[_OWN]


@equation
def _with_potassium(t: float, y: Floats, p: Floats, current: float, dy: Floats) -> None:
    v, u, v_k, tau_u = y[0], y[1], p[_OWN + 1], p[_OWN + 2]
    dy[0] = (p[_G_L] * (p[_V_REST] - v) + u * (v_k - v) + p[_I] + current) / p[_C]
    dy[1] = -u / tau_u


@equation
def _reset_potassium(t: float, y: Floats, p: Floats, _: float, out: Floats) -> None:
    out[0], out[1] = p[_V_RESET], p[_OWN]


@equation
def _with_dead_time(t: float, y: Floats, p: Floats, current: float, dy: Floats) -> None:
    dead = y[2] > 0.5
    dy[0] = 0.0 if dead else (p[_G_L] * (p[_V_REST] - y[0]) + p[_I] + current) / p[_C]
    dy[1] = 1.0 if dead else 0.0
    dy[2] = 0.0


@equation
def _dead_time_events(t: float, y: Floats, p: Floats, _: float, out: Floats) -> None:
    delay, recovery = max(p[_OWN], _BRIEFEST), max(p[_OWN + 1], _BRIEFEST)
    out[0] = -1.0 if y[2] > 0.5 else y[0] - p[_THRESHOLD]
    out[1] = y[1] - delay
    out[2] = y[1] - delay - recovery


@equation
def _dead_time_jump(t: float, y: Floats, p: Floats, event: float, out: Floats) -> None:
    if event != 1:
        out[0], out[1], out[2] = p[_V_RESET], 0.0, 1.0 if event == 0 else 0.0


def _membrane(cell: Cell) -> tuple[Parameter, ...]:
    span = (round(cell.rheobase, 2), round(cell.rheobase + 3, 2))
    return (
        Parameter("I", cell.current, "µA/cm²", "Injected current", span),
        Parameter("C", cell.capacitance, "µF/cm²", "Capacitance", (0.25, 4.0)),
        Parameter("g_l", cell.g_l, "mS/cm²", "Leak conductance", (0.01, 0.1)),
        Parameter("V_rest", cell.v_rest, "mV", "Resting potential", (-80.0, -55.0)),
        Parameter("V_T", cell.threshold, "mV", "Threshold", (-54.0, -40.0)),
        Parameter("V_reset", cell.v_reset, "mV", "Voltage after a spike", (-80.0, -55.0)),
    )


def as_model(cell: Cell) -> Model:
    """The same cell for the general solver, which holds its current only to rounding."""
    variables = [Variable("V", cell.v_reset, "mV")]
    own: list[Parameter] = []
    name, rhs, resets, spike = "Leaky integrate-and-fire", _leaky, Resets(_at_threshold, _reset), 0
    if cell.delta_t:
        name, rhs = "Exponential integrate-and-fire", _exponential
        resets = Resets(_at_cutoff, _reset)
        own = [Parameter("Delta_T", cell.delta_t, "mV", "Width of the spike's onset", (0.5, 6.0))]
    elif cell.u_reset:
        name, rhs = "Integrate-and-fire with potassium", _with_potassium
        resets = Resets(_at_threshold, _reset_potassium)
        variables.append(Variable("u", cell.u_reset, "mS/cm²"))
        own = [
            Parameter("u_reset", cell.u_reset, "mS/cm²", "Potassium after a spike", (0.0, 0.1)),
            Parameter("V_K", cell.v_k, "mV", "Potassium reversal potential", (-110.0, -70.0)),
            Parameter("tau_u", cell.tau_u, "ms", "Decay time of potassium", (5.0, 200.0)),
        ]
    elif cell.dead_time:
        name, rhs, spike = "Integrate-and-fire with dead time", _with_dead_time, 1
        resets = Resets(_dead_time_events, _dead_time_jump, (1, 1, 1))
        variables += [Variable("clock", 0.0, "ms"), Variable("dead", 0.0)]
        own = [
            Parameter("delay", cell.delay, "ms", "From threshold to the spike", (0.1, 5.0)),
            Parameter("recovery", cell.recovery, "ms", "From the spike to the reset", (0.1, 10.0)),
        ]
    return Model(
        name=name,
        variables=tuple(variables),
        parameters=(*_membrane(cell), *own),
        rhs=rhs,
        spike=Spike("reset", spike),
        resets=resets,
        bias="I",
        current_unit="µA/cm²",
        source="Troyer (2006)",
    )


LIF = as_model(LEAKY).with_parameters(I=1.3)
EIF = as_model(EXPONENTIAL).with_parameters(I=1.6)
LIF_DEAD_TIME = as_model(WITH_DEAD_TIME).with_parameters(I=1.36)
LIF_POTASSIUM = as_model(WITH_POTASSIUM).with_parameters(I=1.95)

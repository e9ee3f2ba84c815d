"""The settings that choose a cell and a step of current, shared by the page's experiments."""

from typing import Any

from phasesync_core.analysis.if_firing import at_rate
from phasesync_core.errors import InputError
from phasesync_core.experiments.settings import Settings, choice, real
from phasesync_core.models.if_cell import EXPONENTIAL, LEAKY, WITH_DEAD_TIME, WITH_POTASSIUM, Cell

MODELS = {
    "lif": "Leaky (LIF)",
    "eif": "Exponential (EIF)",
    "refractory": "LIF with dead time",
    "potassium": "LIF with potassium",
}
_OWN_CONSTANTS = {
    "lif": (),
    "eif": ("delta_t",),
    "refractory": ("delay", "recovery"),
    "potassium": ("u_reset", "v_k", "tau_u"),
}
_MEMBRANE = ("capacitance", "g_l", "v_rest", "threshold", "v_reset")
_LEAST_CLIMB = 1.0
# Below this rate in Hz, the simulation follows its cells through hundreds of time constants.
_SLOW_RATE = 1.0
_RATES = {"step_as": ("rates",)}
_CURRENTS = {"step_as": ("currents",)}


def rate_setting(default: float, side: str, **about: Any) -> Any:
    """Declare the rate of one cell on this side of the step."""
    usual = {
        "slider": (2, 200),
        "step": 0.5,
        "unit": "Hz",
        "label": f"Rate {side}",
        "help": f"The rate of each cell {side} the step. The input is solved for.",
        "carried": True,
    }
    return real(default, (0.1, 2000), **usual | about)


def _current_setting(default: float, side: str, by_model: dict[str, float]) -> Any:
    return real(
        default,
        (-5, 100),
        slider=(0.5, 4),
        step=0.005,
        unit="µA/cm²",
        label=f"Current {side}",
        help=f"The current {side} the step. At or below rheobase the cell is silent.",
        when=_CURRENTS,
        follows=("model", by_model),
        carried=True,
    )


def _constant(
    default: float, bounds: tuple[float, float], step: float, unit: str, label: str, help: str
) -> Any:
    return real(
        default, bounds, step=step, unit=unit, label=label, help=help, rare=True, carried=True
    )


def _model_setting(*names: str) -> Any:
    options = {name: MODELS[name] for name in names}
    return choice("lif", options, label="Cell", help="Which currents it has.", carried=True)


class OneVariableCell(Settings):
    """The cells whose only variable is the voltage."""

    model: str = _model_setting("lif", "eif", "refractory")
    delta_t: float = real(
        EXPONENTIAL.delta_t,
        (0.5, 8),
        step=0.1,
        unit="mV",
        label="Sodium onset",
        help="The voltage over which the sodium current grows e-fold: Δ in the equations.",
        when={"model": ("eif",)},
        carried=True,
    )
    delay: float = real(
        WITH_DEAD_TIME.delay,
        (0, 5),
        step=0.1,
        unit="ms",
        label="Spike delay",
        help="From the threshold crossing to the spike.",
        when={"model": ("refractory",)},
        carried=True,
    )
    recovery: float = real(
        WITH_DEAD_TIME.recovery,
        (0, 10),
        step=0.1,
        unit="ms",
        label="Recovery",
        help="From the spike until integration resumes. With the delay it makes the dead time.",
        when={"model": ("refractory",)},
        carried=True,
    )
    capacitance: float = _constant(
        LEAKY.capacitance, (0.5, 4), 0.05, "µF/cm²", "Capacitance", "Of the membrane."
    )
    g_l: float = _constant(
        LEAKY.g_l, (0.005, 0.2), 0.005, "mS/cm²", "Leak conductance", "The time constant is C/g_l."
    )
    v_rest: float = _constant(
        LEAKY.v_rest, (-90, -40), 0.5, "mV", "Resting potential", "Where the leak reverses."
    )
    threshold: float = _constant(
        LEAKY.threshold, (-60, -35), 0.5, "mV", "Threshold", "For the EIF, V_T: its slowest point."
    )
    v_reset: float = _constant(
        LEAKY.v_reset, (-90, -51), 0.5, "mV", "Reset", "The voltage after a spike."
    )

    def check(self) -> None:
        if self.threshold - self.v_reset < _LEAST_CLIMB:
            raise InputError(
                f"v_reset = {self.v_reset:g} mV is not allowed: it must lie at least "
                f"{_LEAST_CLIMB:g} mV below threshold = {self.threshold:g} mV."
            )

    def cell(self) -> Cell:
        """The chosen cell, at rheobase."""
        names = _MEMBRANE + _OWN_CONSTANTS[self.model]
        return Cell(**{name: float(getattr(self, name)) for name in names})


class AnyCell(OneVariableCell):
    """All four cells."""

    model: str = _model_setting(*MODELS)
    u_reset: float = real(
        WITH_POTASSIUM.u_reset,
        (0, 0.2),
        slider=(0, 0.1),
        step=0.0005,
        unit="mS/cm²",
        label="Potassium after a spike",
        help="The conductance to which each spike sets u.",
        when={"model": ("potassium",)},
        carried=True,
    )
    tau_u: float = real(
        WITH_POTASSIUM.tau_u,
        (2, 200),
        step=1,
        unit="ms",
        label="Potassium decay",
        help="The time constant of u.",
        when={"model": ("potassium",)},
        carried=True,
    )
    v_k: float = real(
        WITH_POTASSIUM.v_k,
        (-120, -61),
        step=0.5,
        unit="mV",
        label="Potassium reversal",
        help="Where the potassium current reverses.",
        when={"model": ("potassium",)},
        rare=True,
        carried=True,
    )


class CurrentStep(Settings):
    """A step of current, given as it is or by the rates that it causes."""

    leading: tuple[str, ...] = (
        "rate_after",
        "i_after",
        "rate_before",
        "i_before",
        "model",
        "step_as",
    )

    rate_after: float = rate_setting(40, "after", when=_RATES)
    rate_before: float = rate_setting(20, "before", when=_RATES)
    i_after: float = _current_setting(
        1.301, "after", {"eif": 1.608, "refractory": 1.361, "potassium": 1.95}
    )
    i_before: float = _current_setting(
        1.067, "before", {"eif": 1.127, "refractory": 1.077, "potassium": 1.465}
    )
    step_as: str = choice(
        "rates",
        {"rates": "Rates", "currents": "Currents"},
        label="Give the step as",
        help="Only currents can take a cell below rheobase.",
        carried=True,
    )

    def stepped(self, cell: Cell) -> tuple[Cell, Cell]:
        """The cell before and after the step."""
        if self.step_as == "currents":
            return cell.with_current(self.i_before), cell.with_current(self.i_after)
        before = at_rate(cell, self.rate_before, "rate_before")
        return before, at_rate(cell, self.rate_after, "rate_after")

    def is_slow(self) -> bool:
        return self.step_as == "rates" and min(self.rate_before, self.rate_after) < _SLOW_RATE

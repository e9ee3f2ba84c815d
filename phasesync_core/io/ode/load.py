"""From the text of a `.ode` file to a `Model` that runs like a built-in one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from phasesync_core.errors import InputError
from phasesync_core.io.ode import forcing
from phasesync_core.io.ode.native import NativeEquation, compile_equation
from phasesync_core.io.ode.source import ModelText
from phasesync_core.io.ode.system import System, read_system
from phasesync_core.models.model import Model, Parameter, Resets, Variable

_CACHED_MODELS = 32
_BIAS_NAMES = ("iapp", "i", "iext", "ibias", "iinj", "i0", "ib", "istim", "input", "bias", "drive")


@dataclass(frozen=True)
class OwnModel(Model):
    """A user's model. It refuses parameters at which time would force it, however they are set."""

    system: System = field(kw_only=True, repr=False)

    def __post_init__(self) -> None:
        if _mentions_time(self.system):
            _check_unforced(self.system, tuple(each.value for each in self.parameters))

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know about how the file was read."""
        return self.system.notes


class _Compiled(NamedTuple):
    system: System
    rhs: NativeEquation
    resets: Resets | None


def load_model(source: ModelText, changes: Mapping[str, float] | None = None) -> OwnModel:
    """The model, with some parameters changed, compiled in this process.

    The input current is added to the derivative of the first variable.
    """
    system, rhs, resets = _compiled(source)
    values = _changed(system, changes or {})
    return OwnModel(
        name=source.name,
        variables=_variables(system, list(values.values())),
        parameters=tuple(Parameter(name, value) for name, value in values.items()),
        rhs=rhs,
        resets=resets,
        bias=_bias(system),
        time_unit="",
        source=" ".join(system.notes),
        system=system,
    )


@lru_cache(_CACHED_MODELS)
def _compiled(source: ModelText) -> _Compiled:
    system = read_system(source)
    program, size = system.program, len(system.variables)
    given = program.leaf("input")
    driven = program.apply("+", system.derivatives[0], given)
    rhs = compile_equation(program, [driven, *system.derivatives[1:]], size)
    if not system.jumps:
        return _Compiled(system, rhs, None)
    before = [program.leaf("state", k) for k in range(size)]
    after = before.copy()
    for number, jump in enumerate(system.jumps):
        fired = program.apply("==", given, program.number(number))
        for k, new in enumerate(jump.after):
            if new != before[k]:
                after[k] = program.apply("if", fired, new, after[k])
    resets = Resets(
        conditions=compile_equation(program, [jump.condition for jump in system.jumps], size),
        jump=compile_equation(program, after, size),
        directions=tuple(jump.direction for jump in system.jumps),
    )
    return _Compiled(system, rhs, resets)


def _changed(system: System, changes: Mapping[str, float]) -> dict[str, float]:
    spelled = {name.lower(): name for name in system.parameters}
    for name, value in changes.items():
        if name.lower() not in spelled:
            known = ", ".join(system.parameters) or "none"
            raise InputError(f"{system.name} has no parameter {name[:60]!r}. It has: {known}.")
        if not math.isfinite(value):
            raise InputError(f"Parameter {name} is {value}; it must be a finite number.")
    return system.parameters | {spelled[name.lower()]: float(v) for name, v in changes.items()}


def _variables(system: System, values: list[float]) -> tuple[Variable, ...]:
    starts = [system.program.known(step) for step in system.starts]
    if None in starts:
        program, places = forcing.at_parameters(system, values)
        starts = [program.known(places[step]) for step in system.starts]
    variables = []
    for name, start in zip(system.variables, starts, strict=True):
        if start is None or not math.isfinite(start):
            raise InputError(f"{system.name}: the start of {name} is not a finite number.")
        variables.append(Variable(name, start, angle=name in system.angles))
    return tuple(variables)


def _bias(system: System) -> str | None:
    plain = {name.lower().replace("_", ""): name for name in system.parameters}
    return next((plain[name] for name in _BIAS_NAMES if name in plain), None)


@lru_cache(_CACHED_MODELS)
def _mentions_time(system: System) -> bool:
    in_jumps = [step for jump in system.jumps for step in (jump.condition, *jump.after)]
    return system.program.uses([*system.derivatives, *in_jumps], "time")


_check_unforced = lru_cache(_CACHED_MODELS)(forcing.check_unforced)

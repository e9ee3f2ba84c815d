"""What a cell must supply to go through the solver and every analysis."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.errors import InputError
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.equations import Equation, call_rows


@dataclass(frozen=True)
class Variable:
    """A state variable. The equations do not change when an `angle` gains 2π."""

    name: str
    start: float
    unit: str = ""
    angle: bool = False


@dataclass(frozen=True)
class Parameter:
    """A named constant; `span` is the range that a slider should offer, if one is known."""

    name: str
    value: float
    unit: str = ""
    help: str = ""
    span: tuple[float, float] | None = None


@dataclass(frozen=True)
class Spike:
    """The event that counts as a spike, and so as phase 0.

    peak      a maximum of variable `index` above `level`
    crossing  variable `index` rises through `level`
    angle     the angle `index` rises through `level`, and is then wound back by 2π
    reset     reset number `index` fires

    After a peak or a crossing the variable must fall below `rearm` (by default `level`)
    before another counts, so that an input during a spike does not make two of it.
    """

    kind: Literal["peak", "crossing", "angle", "reset"]
    index: int = 0
    level: float = 0.0
    rearm: float | None = None


@dataclass(frozen=True)
class Resets:
    """Jumps of the state. Reset k fires when condition k passes through zero.

    `conditions(t, y, p, _, out)` fills one value for each reset. `directions[k]` is +1 for
    a rising condition, -1 for a falling one and 0 for either. `jump(t, y, p, k, out)` gets
    the reset's number as a float and `out` as a copy of `y`, and changes what jumps.
    """

    conditions: Equation
    jump: Equation
    directions: tuple[int, ...] = (1,)


@dataclass(frozen=True)
class Model:
    """A cell as ordinary differential equations, perhaps with resets.

    `rhs(t, y, p, current, dy)` fills the derivatives. `y` and `p` are in the order of
    `variables` and `parameters`, and `constants` follow the parameters in `p`. `current` is
    the input, which enters wherever the cell's own bias does. Without a `spike` the cycle
    finder chooses one. `bias` names the parameter that sets the firing rate.
    """

    name: str
    variables: tuple[Variable, ...]
    parameters: tuple[Parameter, ...]
    rhs: Equation
    spike: Spike | None = None
    resets: Resets | None = None
    bias: str | None = None
    time_unit: str = "ms"
    current_unit: str = ""
    source: str = ""
    constants: tuple[float, ...] = ()

    @cached_property
    def values(self) -> dict[str, float]:
        """The parameters' values by name."""
        return {parameter.name: parameter.value for parameter in self.parameters}

    @cached_property
    def p(self) -> Floats:
        """The array that the equations receive."""
        return np.array([*self.values.values(), *self.constants], dtype=float)

    @property
    def start(self) -> Floats:
        """The state from which the search for a cycle begins."""
        return np.array([variable.start for variable in self.variables], dtype=float)

    def index(self, variable: str | int) -> int:
        """The position in the state of a variable given by name, in any case, or by position."""
        if isinstance(variable, str):
            return _position(variable, [each.name for each in self.variables], "variable")
        return range(len(self.variables))[variable]

    def parameter(self, name: str) -> Parameter:
        """The parameter of this name, in any letter case."""
        return self.parameters[_position(name, list(self.values), "parameter")]

    def with_parameters(
        self, values: Mapping[str, float] | None = None, /, **named: float
    ) -> "Model":
        """The same cell with some parameters changed. Nothing is compiled again."""
        parameters = list(self.parameters)
        for name, value in {**(values or {}), **named}.items():
            position = _position(name, list(self.values), "parameter")
            if not math.isfinite(value):
                raise InputError(f"Parameter {name} is {value}; it must be a finite number.")
            parameters[position] = replace(parameters[position], value=float(value))
        return replace(self, parameters=tuple(parameters))

    def with_start(self, state: ArrayLike) -> "Model":
        """The same cell started from another state."""
        pairs = zip(self.variables, np.asarray(state, dtype=float), strict=True)
        return replace(self, variables=tuple(replace(v, start=float(x)) for v, x in pairs))

    def derivative(self, states: ArrayLike, current: float = 0.0, t: ArrayLike = 0.0) -> Floats:
        """dy/dt at one state, or at each row of `states`."""
        return self.evaluate(self.rhs, len(self.variables), states, current, t)

    def input_direction(self, states: ArrayLike) -> Floats:
        """The change of dy/dt for each unit of input current."""
        small = 2.0**-10
        return (self.derivative(states, small) - self.derivative(states, -small)) / (2 * small)

    def evaluate(
        self, equation: Equation, size: int, states: ArrayLike, u: float = 0.0, t: ArrayLike = 0.0
    ) -> Floats:
        """The `size` outputs of one of the cell's equations, at one state or at each row."""
        given = np.array(states, dtype=float, order="C")
        if given.shape[-1:] != (len(self.variables),):
            raise InputError(f"A state of {self.name} has {len(self.variables)} numbers.")
        rows = given.reshape(-1, len(self.variables))
        # A jump expects to find the old state in its output.
        out = rows.copy() if size == rows.shape[1] else np.empty((len(rows), size))
        call_rows(equation.address, np.full(len(rows), t, float), rows, self.p, float(u), out)
        return out.reshape(*given.shape[:-1], size)


def _position(name: str, names: list[str], kind: str) -> int:
    if name in names:
        return names.index(name)
    lowered = [each.lower() for each in names]
    if name.lower() in lowered:
        return lowered.index(name.lower())
    raise InputError(f"The model has no {kind} {name!r}. It has: {', '.join(names) or 'none'}.")

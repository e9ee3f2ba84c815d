"""Straight-line arithmetic: numbered steps that hold operations and numbers, and no names."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

_LARGEST_UNROLLED_POWER = 8


def _modulo(a: float, b: float) -> float:
    rest = np.fmod(a, b)
    return rest + b if rest < 0 else rest


# What each operation means, for numbers that are known before the run.
OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "-x": np.negative,
    "<": np.less,
    ">": np.greater,
    "<=": np.less_equal,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
    "&": np.logical_and,
    "|": np.logical_or,
    "not": np.logical_not,
    "if": lambda condition, yes, no: yes if condition else no,
    "heav": lambda x: not x < 0,
    "sign": np.sign,
    "mod": _modulo,
    "max": np.maximum,
    "min": np.minimum,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "expm1": np.expm1,
    "ln": np.log,
    "log": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "atan2": np.arctan2,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "flr": np.floor,
    "ceil": np.ceil,
    "erf": special.erf,
    "erfc": special.erfc,
    "lgamma": special.gammaln,
}
# The functions that a formula may call, with the number of arguments.
FUNCTIONS = {
    name: 2 if name in {"mod", "max", "min", "atan2"} else 1
    for name in OPERATIONS
    if name.isalnum() and name not in {"if", "not", "expm1"}
}


class Step(NamedTuple):
    """An operation on earlier steps, or a leaf: the "number" `value`, "time", "input", or the
    "state" or "parameter" at position `value`."""

    operation: str
    operands: tuple[int, ...] = ()
    value: float = 0.0


class Program:
    """Steps in the order of evaluation. Equal steps are one, and known numbers are folded."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._positions: dict[Step, int] = {}

    def _add(self, step: Step) -> int:
        if step not in self._positions:
            self._positions[step] = len(self.steps)
            self.steps.append(step)
        return self._positions[step]

    def leaf(self, kind: str, value: float = 0.0) -> int:
        return self._add(Step(kind, (), float(value)))

    def number(self, value: float) -> int:
        return self.leaf("number", value)

    def known(self, position: int) -> float | None:
        step = self.steps[position]
        return step.value if step.operation == "number" else None

    def apply(self, operation: str, *operands: int) -> int:
        known = [self.known(operand) for operand in operands]
        if None not in known:
            with np.errstate(all="ignore"):
                return self.number(OPERATIONS[operation](*known))
        simpler = self._simplified(operation, operands, known)
        return self._add(Step(operation, operands)) if simpler is None else simpler

    def _simplified(
        self, operation: str, operands: tuple[int, ...], known: list[float | None]
    ) -> int | None:
        first, last = operands[0], operands[-1]
        match operation, *known:
            case ("*" | "&" | "/", 0, _) | ("*" | "&", _, 0):
                return self.number(0)
            case ("+" | "-", _, 0) | ("*" | "/", _, 1):
                return first
            case ("+", 0, _) | ("*", 1, _):
                return last
            case ("if", float(condition), _, _):
                return operands[1] if condition else last
            case ("if", _, _, _) if operands[1] == last:
                return last
            case ("^", _, float(power)) if power in range(_LARGEST_UNROLLED_POWER + 1):
                return self._power(first, int(power))
            # Rate functions divide by exp(x)-1, whose digits would cancel near x = 0.
            case ("-", _, 1) | ("+", _, -1) if self._is_exp(first):
                return self._less_one(first)
            case ("+", -1, _) if self._is_exp(last):
                return self._less_one(last)
            case ("-", 1, _) if self._is_exp(last):
                return self.apply("-x", self._less_one(last))
        return None

    def _is_exp(self, position: int) -> bool:
        return self.steps[position].operation == "exp"

    def _less_one(self, exponential: int) -> int:
        return self.apply("expm1", *self.steps[exponential].operands)

    def _power(self, base: int, power: int) -> int:
        if power < 2:
            return base if power else self.number(1)
        return self.apply("*", self._power(base, power // 2), self._power(base, power - power // 2))

    def needed_for(self, results: Iterable[int]) -> list[int]:
        """The steps on which these depend, in order."""
        needed, waiting = set(), list(results)
        while waiting:
            position = waiting.pop()
            if position not in needed:
                needed.add(position)
                waiting.extend(self.steps[position].operands)
        return sorted(needed)

    def uses(self, results: Iterable[int], *kinds: str) -> bool:
        """Whether these steps depend on a leaf of one of these kinds."""
        return any(self.steps[position].operation in kinds for position in self.needed_for(results))

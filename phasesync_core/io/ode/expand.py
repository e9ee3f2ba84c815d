"""Resolve the names in a file's formulas, and write its functions out, into one program."""

import difflib
import graphlib
import math
from collections.abc import Mapping

from phasesync_core.io.ode.program import FUNCTIONS, Program
from phasesync_core.io.ode.source import (
    MAX_EXPANDED_NESTING,
    MAX_EXPANSION,
    LineError,
    excerpt,
    unsupported,
)
from phasesync_core.io.ode.statements import Declarations, Formula
from phasesync_core.io.ode.tree import Call, Chain, Name, Number, Tree, walk

_SYNTAX = {"()", "-x", "not", "if"}
_REFUSED_FUNCTIONS = {
    **dict.fromkeys(["ran", "normal", "poisson"], "random numbers (ran, normal)"),
    **dict.fromkeys(["besselj", "bessely", "besseli"], "Bessel functions"),
    **dict.fromkeys(["shift", "ishift"], "sums over arrays (sum, shift)"),
}


class Expander:
    """Turns formulas into steps of `program`. `values` holds the step of each name."""

    def __init__(self, found: Declarations, variables: list[str], parameters: list[str]) -> None:
        self.found, self.program = found, Program()
        leaf = self.program.leaf
        self.values = {"t": leaf("time"), "pi": leaf("number", math.pi)}
        self.values |= {name: leaf("number", value) for name, value in found.numbers.items()}
        self.values |= {name: leaf("state", k) for k, name in enumerate(variables)}
        self.values |= {name: leaf("parameter", k) for k, name in enumerate(parameters)}
        self._terms = 0
        self._changed: Mapping[str, int] = {}
        self._line = 0
        for name in _in_order_of_need(found):
            if name in found.named:
                self.values[name] = self.step(found.named[name])

    def step(self, formula: Formula, changed: Mapping[str, int] | None = None) -> int:
        """The formula's step, once the variables in `changed` have taken those new values."""
        self._changed, self._line = changed or {}, formula.line
        return self._expand(formula.tree, {}, 0)

    def _expand(self, tree: Tree, arguments: Mapping[str, int], depth: int) -> int:
        self._count(depth)
        if isinstance(tree, Number):
            return self.program.number(tree.value)
        if isinstance(tree, Name):
            scopes = (arguments, self._changed, self.values)
            return next(scope[tree.name] for scope in scopes if tree.name in scope)
        parts = tree.operands if isinstance(tree, Chain) else tree.arguments
        steps = [self._expand(part, arguments, depth + 1) for part in parts]
        if isinstance(tree, Chain):
            result = steps[0]
            for operator, operand in zip(tree.operators, steps[1:], strict=True):
                result = self.program.apply(operator, result, operand)
            return result
        if function := self.found.functions.get(tree.function):
            given = dict(zip(function.arguments, steps, strict=True))
            return self._expand(function.tree, given, depth + 1)
        return steps[0] if tree.function == "()" else self.program.apply(tree.function, *steps)

    def _count(self, depth: int) -> None:
        self._terms += 1
        if self._terms > MAX_EXPANSION:
            fault = f"the model has more than {MAX_EXPANSION:,} terms"
        elif depth > MAX_EXPANDED_NESTING:
            fault = f"the formula is nested more than {MAX_EXPANDED_NESTING} deep"
        else:
            return
        raise LineError(self._line, f"with its functions written out, {fault}.")


def _in_order_of_need(found: Declarations) -> list[str]:
    """Check every formula, used or not, and put each definition after those that it needs."""
    others = [*found.derivatives.values(), *found.starts.values(), *found.auxiliary.values()]
    for reset in found.resets:
        others += [reset.condition, *(formula for _, formula in reset.assignments)]
    definitions = found.named | found.functions
    for formula in sorted([*others, *definitions.values()], key=lambda formula: formula.line):
        _needs(formula, found)
    needs = {name: _needs(formula, found) for name, formula in definitions.items()}
    try:
        return list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        path = " needs ".join(circle if len(circle) <= 6 else [*circle[:4], "…", circle[-1]])
        raise LineError(definitions[circle[0]].line, f"a definition is circular: {path}.") from None


def _needs(formula: Formula, found: Declarations) -> list[str]:
    names = []
    for node, _ in walk(formula.tree):
        if isinstance(node, Name) and node.name not in formula.arguments:
            _check_value(node.name, formula.line, found)
            names.append(node.name)
        elif isinstance(node, Call) and node.function not in _SYNTAX:
            _check_call(node, formula.line, found)
            names.append(node.function)
    return names


def _check_value(name: str, line: int, found: Declarations) -> None:
    if name in found.functions or name in FUNCTIONS:
        raise LineError(line, f"{name} is a function, so it needs arguments in brackets.")
    if name in found.written or name in {"t", "pi"}:
        return
    if name in found.auxiliary:
        raise LineError(
            line, f"{excerpt(name)} is only an aux output; to use it, define it without aux."
        )
    raise _undefined(name, line, list(found.written))


def _check_call(call: Call, line: int, found: Declarations) -> None:
    name = call.function
    if name in found.functions:
        wanted = len(found.functions[name].arguments)
    elif name in FUNCTIONS:
        wanted = FUNCTIONS[name]
    elif name in found.written:
        raise LineError(line, f"{name} is not a function. To multiply, write {name}*(...).")
    elif name in _REFUSED_FUNCTIONS:
        raise unsupported(line, _REFUSED_FUNCTIONS[name])
    else:
        raise _undefined(name, line, [*found.functions, *FUNCTIONS])
    if len(call.arguments) != wanted:
        plural = "s" * (wanted > 1)
        raise LineError(line, f"{name} takes {wanted} argument{plural}, not {len(call.arguments)}.")


def _undefined(name: str, line: int, known: list[str]) -> LineError:
    nearest = difflib.get_close_matches(name[:100], known, n=1)
    guess = f" Did you mean {nearest[0]}?" if nearest else ""
    return LineError(line, f"{excerpt(name)} is not defined.{guess}")

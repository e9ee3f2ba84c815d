"""Formulas, parsed with XPP's precedence into a closed tree of four kinds of node."""

import math
import re
from dataclasses import dataclass
from functools import cache
from itertools import accumulate
from typing import Any

import lark

from phasesync_core.io.ode.source import MAX_NESTING, LineError, excerpt, unsupported

NAME = r"[A-Za-z_][A-Za-z0-9_.]*"
NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

# XPP has three levels, each read from the left. A comparison binds as tightly as a power.
_GRAMMAR = rf"""
?sum: product ((PLUS | MINUS | OR) product)* -> chain
?product: factor ((TIMES | OVER | AND) factor)* -> chain
?factor: (PLUS | MINUS | NOT) factor -> prefix
       | atom ((POWER | COMPARE) signed)* -> chain
?signed: (PLUS | MINUS) signed -> prefix
       | atom
?atom: NUMBER -> number
     | NAME -> name
     | NAME "(" sum ("," sum)* ")" -> call
     | "if" "(" sum ")" "then" "(" sum ")" "else" "(" sum ")" -> choice
     | "(" sum ")" -> bracket
PLUS: "+"
MINUS: "-"
OR: /\|\|?/
TIMES: "*"
OVER: "/"
AND: /&&?/
NOT: "not"
POWER.2: "^" | "**"
COMPARE: "<=" | ">=" | "==" | "!=" | "<" | ">"
NAME: /{NAME}/
NUMBER: /{NUMBER}/
%ignore " "
"""
_SPELLINGS = {"**": "^", "&&": "&", "||": "|"}
COMPARISONS = frozenset({"<", ">", "<=", ">=", "==", "!="})

_REFUSED = {
    r"\bint ?[\[{]": "Volterra integrals (int{...})",
    r"\[": "arrays ([...])",
    r"\b(delay|del_shft) ?\(": "delays",
    r"\bsum ?\(.{,200}?\) ?of\b|\bi?shift ?\([^()]{,40},": "sums over arrays (sum, shift)",
}


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Call:
    """A function of arguments. Signs, `not`, `if` and brackets ("()") are functions too."""

    function: str
    arguments: tuple["Tree", ...]


@dataclass(frozen=True)
class Chain:
    """Operators of one level, applied from the left. Flat, so that a long sum is not deep."""

    operators: tuple[str, ...]
    operands: tuple["Tree", ...]


Tree = Number | Name | Call | Chain


class _Builder(lark.Transformer):
    def number(self, items: list[Any]) -> Tree:
        return Number(float(items[0]))

    def name(self, items: list[Any]) -> Tree:
        return Name(str(items[0]))

    def call(self, items: list[Any]) -> Tree:
        return Call(str(items[0]), tuple(items[1:]))

    def choice(self, items: list[Any]) -> Tree:
        return Call("if", tuple(items))

    def bracket(self, items: list[Any]) -> Tree:
        return Call("()", tuple(items))

    def prefix(self, items: list[Any]) -> Tree:
        sign, operand = items
        return operand if sign == "+" else Call("-x" if sign == "-" else "not", (operand,))

    def chain(self, items: list[Any]) -> Tree:
        operators = tuple(_SPELLINGS.get(str(sign), str(sign)) for sign in items[1::2])
        return Chain(operators, tuple(items[::2])) if operators else items[0]


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, start="sum", parser="lalr", lexer="basic", transformer=_Builder())


def parse_formula(text: str, line: int) -> Tree:
    """The tree of one formula, with its names in lower case."""
    formula = text.lower().rstrip("; ")
    refuse_features(formula, line)
    _check_brackets(formula, line)
    try:
        tree: Any = _parser().parse(formula)
    except lark.UnexpectedInput as error:
        raise LineError(line, _fault(text, error)) from None
    for node, depth in walk(tree):
        if depth > MAX_NESTING * 4:
            raise LineError(line, f"the formula is nested more than {MAX_NESTING} deep.")
        if isinstance(node, Number) and math.isinf(node.value):
            raise LineError(line, "a number is larger than 1.8e308.")
    return tree


def refuse_features(text: str, line: int) -> None:
    for pattern, feature in _REFUSED.items():
        if re.search(pattern, text, re.IGNORECASE):
            raise unsupported(line, feature)


def _check_brackets(formula: str, line: int) -> None:
    depths = [0, *accumulate(1 if sign == "(" else -1 for sign in formula if sign in "()")]
    if max(depths) > MAX_NESTING:
        raise LineError(line, f"the formula is nested more than {MAX_NESTING} deep.")
    if min(depths) < 0 or depths[-1]:
        lone = "a ) has no (" if min(depths) < 0 else "a ( has no )"
        raise LineError(line, f"the brackets do not match: {lone}.")


def _fault(text: str, error: lark.UnexpectedInput) -> str:
    token = getattr(error, "token", None)
    if not text.strip("; "):
        return "a formula is missing."
    if token is not None and token.type == "$END":
        return f"the formula {excerpt(text)} ends too soon. To continue a line, end it with \\."
    advice = ""
    if "THEN" in getattr(error, "expected", ()) or "ELSE" in getattr(error, "expected", ()):
        advice = " Write if(condition)then(value)else(value)."
    elif token is not None and token.type in {"NAME", "NUMBER", "LPAR"}:
        advice = " An operator such as * may be missing."
    elif token is not None and token.type == "COMMA":
        advice = " Decimals are written with a point."
    return f"the formula cannot be read from {excerpt(text[error.pos_in_stream :])} on.{advice}"


def walk(tree: Tree) -> list[tuple[Tree, int]]:
    """Every node with its depth."""
    found = [(tree, 0)]
    for node, depth in found:
        found.extend((child, depth + 1) for child in _children(node))
    return found


def _children(node: Tree) -> tuple[Tree, ...]:
    if isinstance(node, Call):
        return node.arguments
    return node.operands if isinstance(node, Chain) else ()


def surprise(tree: Tree) -> str | None:
    """How XPP groups this formula, if that is not as in mathematics."""
    for node, _ in walk(tree):
        operators = node.operators if isinstance(node, Chain) else ()
        signs = {node.function} if isinstance(node, Call) else set(operators)
        arithmetic = bool(signs & {"+", "-", "*", "/", "-x"})
        if (arithmetic and any(map(_compares, _children(node)))) or (
            _compares(node) and "^" in signs
        ):
            return "a comparison binds before arithmetic, so a+b<c is a+(b<c)"
        if operators.count("^") > 1:
            return "powers are taken from the left, so a^b^c is (a^b)^c"
    return None


def _compares(node: Tree) -> bool:
    return isinstance(node, Chain) and not COMPARISONS.isdisjoint(node.operators)

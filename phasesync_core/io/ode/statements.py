"""Sort a file's statements into its variables, parameters, formulas and resets."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from phasesync_core.io.ode.lines import Line, statements
from phasesync_core.io.ode.program import FUNCTIONS
from phasesync_core.io.ode.source import MAX_NAME, LineError, excerpt, unsupported
from phasesync_core.io.ode.tree import NAME, NUMBER, Tree, parse_formula, refuse_features, surprise

_RESERVED = {"t", "pi", "if", "then", "else", "not", *FUNCTIONS}

# XPP takes any abbreviation of a keyword, and people spell them freely: par, parm, params.
_KEYWORDS = {
    "parameter": r"p|pa\w*",
    "number": r"n|nu\w*",
    "init": r"i|in|ini\w*",
    "aux": r"a|au\w*",
    "wiener": r"w|w[ie]\w*",
    "global": r"g|gl\w*",
    "ignored": r"b|b[dno]\w*|set?|only|opt\w*",
}
_REFUSED_KEYWORDS = {
    r"t|tab\w*": "tables",
    r"m|mar\w*": "Markov chains",
    r"v|vol\w*": "Volterra equations",
    r"sp|spec|special": "arrays and networks (special)",
    r"sol\w*": "algebraic equations (solve)",
    r"exp\w*": "compiled libraries (export)",
    r"include": "includes",
}
_DONE = re.compile(r"(d|do|don|done)\b[^=(']*", re.IGNORECASE)
_KEYWORD_LINE = re.compile(r"([A-Za-z]+) (?![ ]?[=']|/ ?dt ?=|\([\w ,.+]*\) ?=)(.*)", re.I)
_DERIVATIVE = re.compile(rf"({NAME}) ?'|[dD]({NAME}) ?/ ?[dD][tT]")
_CALL = re.compile(rf"({NAME}) ?\((.*)\)")
_SIGNED_NUMBER = re.compile(rf"[-+]?{NUMBER}")


class Formula(NamedTuple):
    line: int
    tree: Tree
    arguments: tuple[str, ...] = ()


class Reset(NamedTuple):
    """When `condition` crosses zero in `direction`, the assignments are made one by one."""

    direction: int
    condition: Formula
    assignments: tuple[tuple[str, Formula], ...]


@dataclass
class Declarations:
    """What a file declares, by lower-case name and in the file's order."""

    written: dict[str, Line] = field(default_factory=dict)
    derivatives: dict[str, Formula] = field(default_factory=dict)
    starts: dict[str, Formula] = field(default_factory=dict)
    parameters: dict[str, float] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)
    named: dict[str, Formula] = field(default_factory=dict)
    derived: set[str] = field(default_factory=set)
    functions: dict[str, Formula] = field(default_factory=dict)
    auxiliary: dict[str, Formula] = field(default_factory=dict)
    resets: list[Reset] = field(default_factory=list)
    folded: dict[str, int] = field(default_factory=dict)
    fold_period: float = 2 * math.pi
    notes: list[str] = field(default_factory=list)

    def declare(self, name: str, line: int) -> str:
        """Claim a name, and return it in lower case."""
        key = _checked_name(name, line)
        if key in _RESERVED:
            raise LineError(line, f"{name} has a meaning of its own; choose another name.")
        if key in self.written:
            first = self.written[key].number
            raise LineError(line, f"{name} is already defined on line {first} (case is ignored).")
        self.written[key] = Line(line, name)
        return key

    def formula(self, text: str, line: int, arguments: tuple[str, ...] = ()) -> Formula:
        tree = parse_formula(text, line)
        if grouping := surprise(tree):
            self.notes.append(f"Line {line}: as in XPP, {grouping}. Brackets make it plain.")
        return Formula(line, tree, arguments)


def read_declarations(text: str) -> Declarations:
    found = Declarations()
    for line in statements(text, found.notes):
        if _DONE.fullmatch(line.text):
            break
        if line.text.lower() == "end":
            # A common stand-in for `done`, which XPP passes over.
            continue
        if line.text.startswith("@"):
            _read_options(found, line)
        elif keyword := _KEYWORD_LINE.fullmatch(line.text):
            _read_keyword(found, keyword[1].lower(), Line(line.number, keyword[2]), line)
        else:
            _read_definition(found, line)
    return found


def _checked_name(name: str, line: int) -> str:
    if not re.fullmatch(NAME, name) or len(name) > MAX_NAME:
        raise LineError(
            line,
            f"{excerpt(name)} is not a name: use a letter, then at most {MAX_NAME - 1} letters, "
            "digits or _. Decimals are written with a point.",
        )
    return name.lower()


def _not_a_statement(line: Line) -> LineError:
    return LineError(
        line.number,
        f"{excerpt(line.text)} is not a statement. Write x'=..., par a=1, init x=0, f(x)=... or "
        "name=..., or begin a comment with #.",
    )


def _read_definition(found: Declarations, line: Line) -> None:
    number = line.number
    refuse_features(line.text, number)
    left, equals, right = (part.strip() for part in line.text.partition("="))
    call = _CALL.fullmatch(left)
    inside = call[2].replace(" ", "").lower() if call else ""
    if not equals:
        raise _not_a_statement(line)
    if left == "0":
        raise unsupported(number, "algebraic equations (0=...)")
    if inside == "t+1":
        raise unsupported(number, "difference equations (x(t+1)=...)")
    if derivative := _DERIVATIVE.fullmatch(left):
        name = found.declare(derivative[1] or derivative[2], number)
        found.derivatives[name] = found.formula(right, number)
    elif call and inside == "0":
        _read_start(found, call[1], right, number)
    elif call:
        arguments = tuple(_checked_name(name, number) for name in inside.split(","))
        if len(set(arguments)) < len(arguments):
            raise LineError(number, f"two arguments of {excerpt(call[1])} have the same name.")
        found.functions[found.declare(call[1], number)] = found.formula(right, number, arguments)
    elif re.fullmatch(rf"(! ?)?{NAME}", left):
        name = found.declare(left.lstrip("! "), number)
        found.named[name] = found.formula(right, number)
        if left.startswith("!"):
            found.derived.add(name)
    else:
        raise _not_a_statement(line)


def _read_keyword(found: Declarations, word: str, rest: Line, line: Line) -> None:
    for pattern, feature in _REFUSED_KEYWORDS.items():
        if re.fullmatch(pattern, word):
            raise unsupported(line.number, feature)
    kind = next((kind for kind, form in _KEYWORDS.items() if re.fullmatch(form, word)), None)
    if kind is None:
        raise _not_a_statement(line)
    if kind == "ignored":
        return
    refuse_features(rest.text, line.number)
    if kind == "global":
        found.resets.append(_read_reset(found, rest))
    elif kind == "aux":
        label, _, formula = rest.text.partition("=")
        found.auxiliary[label.strip().lower()] = found.formula(formula, line.number)
    else:
        _read_values(found, kind, rest)


def _items(text: str) -> list[tuple[str, str | None]]:
    """The pairs in `a=1, b = 2 c`; a bare name has no value."""
    tight = text.replace(" =", "=").replace("= ", "=")
    parts = [item.partition("=") for item in re.split("[ ,;]", tight) if item]
    return [(name, value if equals else None) for name, equals, value in parts]


def _read_values(found: Declarations, kind: str, line: Line) -> None:
    for name, value in _items(line.text):
        text = "0" if value is None else value
        if kind == "init":
            _read_start(found, name, text, line.number)
            continue
        key = found.declare(name, line.number)
        if kind == "wiener":
            found.numbers[key] = 0.0
            found.notes.append("Noise (wiener) is switched off.")
        else:
            values = found.parameters if kind == "parameter" else found.numbers
            values[key] = _number(name, text, line.number)


def _number(name: str, text: str, line: int) -> float:
    if _SIGNED_NUMBER.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    # XPP would silently read a=1/2 as 1, so neither reading is safe.
    raise LineError(
        line,
        f"{name} = {excerpt(text)} is not a plain finite number. For a formula, write "
        f"!{name}=... on a line of its own.",
    )


def _read_start(found: Declarations, name: str, text: str, line: int) -> None:
    found.starts[_checked_name(name, line)] = found.formula(text, line)
    if not _SIGNED_NUMBER.fullmatch(text.replace(" ", "").rstrip(";")):
        found.notes.append(
            f"Line {line}: {name} starts at the value of its formula, of which XPP would read "
            "only a leading number."
        )


def _read_reset(found: Declarations, line: Line) -> Reset:
    parts = re.fullmatch(r"([-+]?[01])(?: |(?=\{))(\{[^{}]*\} ?|[^{}]+)\{([^{}]*)\};?", line.text)
    if parts is None:
        raise LineError(line.number, "write a reset as in global 1 v-30 {v=-65;w=w+2}.")
    assignments = []
    for assignment in filter(str.strip, parts[3].split(";")):
        name, _, formula = assignment.partition("=")
        key = _checked_name(name.strip(), line.number)
        if key == "arret":
            raise unsupported(line.number, "resets that stop the run (arret)")
        if key not in {"out_put", "no_interp"}:
            assignments.append((key, found.formula(formula, line.number)))
    condition = found.formula(parts[2].strip("{} "), line.number)
    return Reset(int(parts[1]), condition, tuple(assignments))


def _read_options(found: Declarations, line: Line) -> None:
    """Most options steer XPP's windows and solvers. These three change the model."""
    for name, value in _items(line.text[1:].lower()):
        if value is None:
            continue
        if name.startswith("meth") and value.startswith(("d", "0")):
            raise unsupported(line.number, "difference equations (meth=discrete)")
        if name == "fold":
            found.folded[value] = line.number
        elif name == "tor_per":
            found.fold_period = _number(name, value, line.number)
            if found.fold_period <= 0:
                raise LineError(line.number, "tor_per must be positive.")

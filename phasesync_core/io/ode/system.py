"""A file's dynamical system: its derivatives, resets and start, as steps of one program."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from phasesync_core.errors import InputError
from phasesync_core.io.ode.expand import Expander
from phasesync_core.io.ode.program import Program
from phasesync_core.io.ode.source import (
    MAX_PARAMETERS,
    MAX_RESETS,
    MAX_VARIABLES,
    LineError,
    ModelText,
)
from phasesync_core.io.ode.statements import Declarations, Reset, read_declarations
from phasesync_core.io.ode.tree import Name

_MAX_NOTES = 8


class Jump(NamedTuple):
    """When `condition` crosses zero in `direction`, the state becomes `after`."""

    line: int
    direction: int
    condition: int
    after: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class System:
    """Names are as the file spells them. Whole numbers other than `lines` are steps."""

    name: str
    program: Program
    variables: tuple[str, ...]
    parameters: dict[str, float]
    angles: frozenset[str]
    lines: tuple[int, ...]
    derivatives: tuple[int, ...]
    starts: tuple[int, ...]
    jumps: tuple[Jump, ...]
    notes: tuple[str, ...]


def read_system(source: ModelText) -> System:
    try:
        found = read_declarations(source.text)
        if not found.derivatives:
            raise InputError(f"{source.name} has no differential equation, such as x'=1-x.")
        return _system(source.name, found)
    except LineError as error:
        raise error.in_file(source.name) from None


def _system(name: str, found: Declarations) -> System:
    variables = [*found.derivatives, *_switched_parameters(found)]
    parameters = [key for key in found.parameters if key not in variables]
    _check_sizes(found, variables, parameters)
    expander = Expander(found, variables, parameters)
    program = expander.program
    for key in sorted(found.derived):
        if program.uses([expander.values[key]], "state", "time"):
            raise LineError(
                found.named[key].line, f"!{key} may depend only on parameters; remove the !."
            )
    derivatives = [expander.step(formula) for formula in found.derivatives.values()]
    derivatives += [program.number(0)] * (len(variables) - len(derivatives))
    angles, folds = _folds(expander, variables)
    return System(
        name=name,
        program=program,
        variables=tuple(found.written[key].text for key in variables),
        parameters={found.written[key].text: found.parameters[key] for key in parameters},
        angles=frozenset(found.written[key].text for key in angles),
        lines=tuple(found.written[key].number for key in variables),
        derivatives=tuple(derivatives),
        starts=_starts(expander, variables),
        jumps=(*_jumps(expander, variables), *folds),
        notes=tuple(dict.fromkeys(found.notes))[:_MAX_NOTES],
    )


def _switched_parameters(found: Declarations) -> list[str]:
    """A parameter that a reset changes is part of the state."""
    switched: dict[str, None] = {}
    for reset in found.resets:
        for key, formula in reset.assignments:
            if key in found.parameters:
                switched[key] = None
                found.notes.append(f"A reset changes {key}, so it counts as a variable.")
            elif key not in found.derivatives:
                raise LineError(formula.line, f"the reset sets {key}, which is not a variable.")
    return list(switched)


def _check_sizes(found: Declarations, variables: list[str], parameters: list[str]) -> None:
    for noun, limit, lines in [
        ("variables", MAX_VARIABLES, [found.written[key].number for key in variables]),
        ("parameters", MAX_PARAMETERS, [found.written[key].number for key in parameters]),
        ("resets", MAX_RESETS, [reset.condition.line for reset in found.resets]),
    ]:
        if len(lines) > limit:
            raise LineError(
                lines[limit], f"the model has {len(lines)} {noun}; the limit is {limit}."
            )


def _starts(expander: Expander, variables: list[str]) -> tuple[int, ...]:
    found, program = expander.found, expander.program
    starts = {key: program.number(found.parameters.get(key, 0)) for key in variables}
    given = list(found.starts.items())
    # `global 0 t {...}` is XPP's way to compute a start from parameters.
    given += [pair for reset in found.resets if _is_start(reset) for pair in reset.assignments]
    for key, formula in given:
        if key not in starts:
            raise LineError(formula.line, f"{key} is given a start but has no equation {key}'=...")
        starts[key] = expander.step(formula, starts | {"t": program.number(0)})
        if program.uses([starts[key]], "state", "time"):
            raise LineError(formula.line, f"the start of {key} may depend only on parameters.")
    return tuple(starts.values())


def _is_start(reset: Reset) -> bool:
    return reset.direction == 0 and reset.condition.tree == Name("t")


def _jumps(expander: Expander, variables: list[str]) -> list[Jump]:
    """As in XPP, an assignment sees those before it, but named formulas keep their old values."""
    merged: dict[tuple[int, int], tuple[int, dict[str, int]]] = {}
    for reset in expander.found.resets:
        line = reset.condition.line
        if _is_start(reset) or not reset.assignments:
            continue
        if reset.direction == 0:
            raise LineError(
                line,
                "global 0 fires only if its condition is exactly zero at a time step. "
                "Write global 1 for a rising condition or global -1 for a falling one.",
            )
        trigger = (reset.direction, expander.step(reset.condition))
        _, state = merged.setdefault(trigger, (line, {k: expander.values[k] for k in variables}))
        for key, formula in reset.assignments:
            state[key] = expander.step(formula, state)
    return [Jump(line, *when, tuple(state.values())) for when, (line, state) in merged.items()]


def _folds(expander: Expander, variables: list[str]) -> tuple[list[str], list[Jump]]:
    """A variable folded at 2π is an angle; one folded at another period is wound back."""
    found, program = expander.found, expander.program
    folded = [key for key in variables if key in found.folded]
    if math.isclose(found.fold_period, 2 * math.pi, rel_tol=1e-5):
        return folded, []
    jumps = []
    for key in folded:
        for direction in (1, -1):
            period = program.number(direction * found.fold_period)
            wound = program.apply("-", expander.values[key], period)
            after = tuple(wound if other == key else expander.values[other] for other in variables)
            jumps.append(Jump(found.folded[key], direction, wound, after))
    return [], jumps

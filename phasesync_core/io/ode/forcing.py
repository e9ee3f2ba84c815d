"""Tell whether time matters at given parameters. A forced cell has no free-running cycle.

The answer comes from the formulas and not from samples, which would miss a short pulse.
"""

import math
from collections.abc import Sequence

from phasesync_core.io.ode.program import OPERATIONS, Program
from phasesync_core.io.ode.source import LineError
from phasesync_core.io.ode.system import System

# The search for a parameter to advise may look at this many steps in all.
_SEARCH_STEPS = 30_000
_Range = tuple[float, float]
_ANY: _Range = (-math.inf, math.inf)


def at_parameters(system: System, values: Sequence[float]) -> tuple[Program, list[int]]:
    """The program with these numbers put in and folded, and the new place of each step."""
    program = Program()
    places: list[int] = []
    ranges: dict[int, _Range] = {program.leaf("time"): (math.ulp(0), math.inf)}
    for step in system.program.steps:
        operands = [places[operand] for operand in step.operands]
        if step.operation == "parameter":
            place = program.number(values[int(step.value)])
        elif not operands:
            place = program.leaf(step.operation, step.value)
        else:
            low, high = _range(step.operation, [ranges.get(each, _ANY) for each in operands])
            place = program.number(low) if low == high else program.apply(step.operation, *operands)
            ranges.setdefault(place, (low, high))
        if (known := program.known(place)) is not None:
            ranges[place] = (known, known)
        places.append(place)
    return program, places


def _range(operation: str, operands: list[_Range]) -> _Range:
    """Enough interval arithmetic to see that heav(t-on) is 1 for ever when on = 0."""
    if operation not in {"+", "-", "-x", "heav", "<", ">", "<=", ">="}:
        return _ANY
    if any(not (low < math.inf and high > -math.inf) for low, high in operands):
        return _ANY
    first, last = operands[0], operands[-1]
    if operation in {"+", "-"}:
        low, high = last if operation == "+" else (-last[1], -last[0])
        return first[0] + low, first[1] + high
    corners = [(a,) if len(operands) == 1 else (a, b) for a in first for b in last]
    results = [float(OPERATIONS[operation](*corner)) for corner in corners]
    return min(results), max(results)


def _forced_line(system: System, values: Sequence[float]) -> int | None:
    program, places = at_parameters(system, values)
    for line, derivative in zip(system.lines, system.derivatives, strict=True):
        if program.uses([places[derivative]], "time"):
            return line
    state = [program.leaf("state", k) for k in range(len(system.variables))]
    for jump in system.jumps:
        after = [places[step] for step in jump.after]
        if after != state and program.uses([places[jump.condition], *after], "time"):
            return jump.line
    return None


def _stores_the_time(system: System) -> bool:
    """Whether a reset notes when it fired, as refractory periods are often written."""
    steps = system.program.steps
    return any(steps[step].operation == "time" for jump in system.jumps for step in jump.after)


def check_unforced(system: System, values: Sequence[float]) -> None:
    """Refuse a system that depends on time, and name the parameters that would stop that."""
    line = _forced_line(system, values)
    if line is None:
        return
    if _stores_the_time(system):
        fault = (
            "a reset stores the time t, so the state never repeats. Count the time since the "
            "spike instead: add s'=1, and s=0 to the reset."
        )
        raise LineError(line, fault).in_file(system.name)
    switches = [
        f"{name}=0"
        for k, name in _suspects(system)
        if values[k] and _forced_line(system, [*values[:k], 0.0, *values[k + 1 :]]) is None
    ]
    advice = f"Set {' or '.join(switches[:3])}" if switches else "Remove the forcing"
    fault = f"the model is forced: it depends on the time t at these parameters. {advice}"
    raise LineError(line, f"{fault} to let it run freely.").in_file(system.name)


def _suspects(system: System) -> list[tuple[int, str]]:
    """The parameters to try: first those that are combined with a function of time alone."""
    names = list(system.parameters)
    inputs: list[frozenset[int] | None] = []
    suspects: dict[int, None] = {}
    time = -1
    for step in system.program.steps:
        parts = [inputs[operand] for operand in step.operands]
        own = {"parameter": [int(step.value)], "time": [time]}.get(step.operation, [])
        merged = frozenset(own).union(*filter(None, parts))
        inputs.append(None if step.operation == "state" or None in parts else merged)
        if time in merged:
            suspects |= dict.fromkeys(sorted(merged - {time}))
    ordered = dict.fromkeys([*reversed(suspects), *range(len(names))])
    return [(k, names[k]) for k in ordered][: _SEARCH_STEPS // len(inputs)]

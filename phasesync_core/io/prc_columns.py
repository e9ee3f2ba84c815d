"""Which way a PRC table runs, and which of its columns are phase, advance and error."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phasesync_core.io.tables.sheet import sheet_of_array
from phasesync_core.io.tables.table import Table, table_of
from phasesync_core.numerics.arrays import Floats

# The first that fits decides: "phase shift error" is an error, "phase shift" an advance.
_ROLES = {
    "error": r"\b(err\w*|\w*error|sem?|sd|std\w*|sigma|σ|uncert\w*|fehler|erreur|yerr)\b|±",
    "advance": r"adv|avance|shift|\bi?prc|respon|reset|delay|delta|[δ∆]|\bd ?(phi|theta|φ|θ)|"
    r"change|shorten|verschieb|^[yz]\b",
    "new phase": r"\bnew\b|^t ?1 / t",
    "phase": r"\b(phas\w*|fase|phi|theta|φ|ϕ|θ)\b|^x$",
    "interval": r"\b(isi|interval|period|latency)\b",
    "time": r"\b(time|t|zeit)\b",
}
_NO_PHASES = "If it has no phases, give phase_column=none."


class Columns(NamedTuple):
    phase: int | None
    advance: int
    error: int | None

    def roles(self) -> dict[int, str]:
        return {k: role for role, k in self._asdict().items() if k is not None}


def role_of(table: Table, column: int) -> str | None:
    key = table.key(column)
    return next((role for role, pattern in _ROLES.items() if re.search(pattern, key)), None)


def _named(table: Table, *roles: str) -> list[int]:
    """The columns of numbers whose headings have the first of these roles that any has."""
    named = {k: role_of(table, k) for k in table.headings if not table.labels[k]}
    return next(filter(None, ([k for k in named if named[k] == role] for role in roles)), [])


def _is_ordered(values: Floats) -> bool:
    steps = np.diff(values)
    return values.size > 3 and bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))


def _fills_a_cycle(values: Floats) -> bool:
    """Whether these could be phases in cycles, in any order."""
    if values.size < 4 or values.min() < 0 or values.max() > 1.25:
        return False
    return bool(np.diff(np.sort(values), prepend=0, append=1).max() < max(0.3, 3 / values.size))


def _leads_with_phases(table: Table) -> bool:
    columns = [k for k in table.numeric[:2] if not table.counts_rows(k)]
    return bool(columns) and table.shape[0] > 5 and _is_ordered(table.peek(columns[0]))


def oriented(table: Table, orientation: str) -> Table:
    """The table with one point in each row."""
    if orientation == "stacked":
        return _unstacked(table)
    if orientation != "auto":
        return table.transposed() if orientation == "rows" else table
    turned = table.transposed()
    height, width = table.shape[0], len(table.numeric)
    if _named(table, "phase", "advance") and height > 1:
        return table
    if _named(turned, "phase") or (height < 4 <= width):
        return turned
    if width <= 4 and width <= height:
        return table
    down, across = _leads_with_phases(table), _leads_with_phases(turned)
    if down != across:
        return table if down else turned
    raise table.unreadable(
        f"{table.name} has {height} rows and {width} columns, and nothing says which way a curve "
        "runs. Give orientation=rows (a cell in each row) or orientation=columns, and choose the "
        f"cell with advance_column. {_NO_PHASES}"
    )


def _even_run(values: Floats) -> int:
    """How many of the first values rise by equal steps."""
    steps = np.diff(values)
    if not steps.size or not steps[0] > 0:
        return 0
    return int(np.argmin(np.append(np.abs(steps - steps[0]) < 0.05 * steps[0], False))) + 1


def _stacking(values: Floats) -> tuple[Floats, str] | None:
    """The columns that were written into one, and how."""
    run = _even_run(values)
    if run == values.size:
        return None
    if run >= 6 and (count := min(values.size // run, 3)) > 1:
        return values[: count * run].reshape(count, run).T, "one after another"
    for count in (2, 3):
        if (run := min(_even_run(values[::count]), values.size // count)) >= 6:
            return values[: count * run].reshape(run, count), "in turn"
    return None


def refuse_stacked(table: Table) -> None:
    """A lone column that holds its own phases must not be taken for a curve."""
    if len(table.numeric) == 1 and (found := _stacking(table.peek(table.numeric[0]))):
        (points, count), how = found[0].shape, found[1]
        raise table.unreadable(
            f"{table.name} is one {table.noun} that seems to hold {points} phases, {points} values"
            f"{f' and {points} errors' * (count == 3)}, {how}. Give orientation=stacked to read "
            "it so."
        )


def _unstacked(table: Table) -> Table:
    table = table.transposed() if table.shape[0] == 1 else table
    values = table.numbers(table.numeric[0]) if len(table.numeric) == 1 else np.empty(0)
    if not (found := _stacking(values)):
        raise table.unreadable(
            f"orientation=stacked needs one column that begins with evenly spaced phases, which "
            f"{table.name} is not."
        )
    columns, names = found[0], ("phase", "advance", "error")[: found[0].shape[1]]
    rest = values[columns.size :]
    listed = ", ".join(f"{value:.4g}" for value in rest[:4]) + ", …" * (rest.size > 4)
    notes = [f"The last numbers of {table.name} ({listed}) are not used."] * bool(rest.size)
    unstacked = table_of(sheet_of_array(table.name, table.cells.how + ", stacked", columns, names))
    return replace(unstacked, notes=(*table.notes, *notes))


def choose_columns(table: Table, phase: str, advance: str, error: str, notes: list[str]) -> Columns:
    """Each choice is a heading, a number, "" to find it, or for phase and error "none"."""
    asked = {"phase": phase.strip().lower(), "advance": advance, "error": error.strip().lower()}
    given = {
        role: table.find(wanted, f"{role}_column")
        for role, wanted in asked.items()
        if wanted.strip() and (wanted != "none" or role == "advance")
    }
    if len(set(given.values())) < len(given):
        raise table.unreadable(f"Phase, advance and error must be different {table.noun}s.")
    free = [k for k in table.numeric if k not in given.values()]
    if free and _is_index(table, free, has_phases=not asked["phase"]):
        free.pop(0)
    if not asked["phase"]:
        given["phase"] = _phase_column(table, free, notes)
        free.remove(given["phase"])
    errors = [k for k in _named(table, "error") if k in free]
    if "advance" not in given:
        plain = [k for k in free if k not in errors]
        if len(plain) == 2 and not errors and _may_be_errors(table, plain[1], given):
            errors = [plain.pop()]
            if not asked["error"]:
                notes.append(
                    f"The third {table.noun} of {table.name} is taken as errors; "
                    "error_column=none leaves it out."
                )
        given["advance"] = _advance_column(table, plain)
    if not asked["error"] and errors:
        given["error"] = _error_column(table, errors, given["advance"])
    return Columns(given.get("phase"), given["advance"], given.get("error"))


def _is_index(table: Table, free: list[int], has_phases: bool) -> bool:
    if len(table.numeric) < 2 + has_phases or not table.counts_rows(free[0]):
        return False
    if not has_phases or _named(table, "phase", "time"):
        return True
    # Whole percent, degrees or ms count up as an index does.
    after = table.peek(free[1]) if len(free) > 1 else np.empty(0)
    return _is_ordered(after) or (
        _fills_a_cycle(after) and float(np.abs(np.diff(after)).mean()) > 0.2
    )


def _phase_column(table: Table, free: list[int], notes: list[str]) -> int:
    named = [k for k in _named(table, "phase", "time") if k in free]
    if len(named) == 1:
        return named[0]
    # A title with a comma in it may pass for headings.
    lead = table.peek(free[0]) if len(free) > 1 else np.empty(0)
    if not named and _is_ordered(lead) and _fills_a_cycle(lead) and lead.max() > 0.75:
        return free[0]
    unnamed = [k for k in free if role_of(table, k) is None]
    if not named and unnamed and len(table.numeric) > 1:
        first, last = table.peek(unnamed[0]), table.peek(unnamed[-1])
        narrow = len(table.numeric) <= 4
        swapped = narrow and len(unnamed) > 1 and _is_ordered(last) and _fills_a_cycle(last)
        if _is_ordered(first) and not (swapped and not _fills_a_cycle(first) and first.max() < 1):
            return unnamed[0]
        if swapped and not _fills_a_cycle(first):
            notes.append(f"The phases of {table.name} are taken from {table.title(unnamed[-1])}.")
            return unnamed[-1]
        if narrow and not swapped and _is_scattered(first):
            return unnamed[0]
    raise table.unreadable(
        f"It is not clear which {table.noun} of {table.name} holds the phases. Name it with "
        f"phase_column. {_NO_PHASES}"
    )


def _is_scattered(values: Floats) -> bool:
    """Whether these are spread evenly, as phases in the order of their trials are.

    A curve passes through the values of a cycle too, but by small steps up and down.
    """
    if values.size < 4 or not np.ptp(values) > 0:
        return True
    steps = np.diff(values)
    sweeps = max(np.mean(steps >= 0), np.mean(steps <= 0)) > 0.75
    even = _fills_a_cycle((values - values.min()) / np.ptp(values))
    even = even or bool(values.min() >= 0 and values.max() <= 1 and np.ptp(values) > 0.5)
    return even and bool(sweeps or np.abs(steps).mean() > 0.2 * np.ptp(values))


def _may_be_errors(table: Table, column: int, given: dict[str, int]) -> bool:
    values = table.peek(column)
    nameless = column not in table.headings and "phase" in given and "error" not in given
    return nameless and values.size > 0 and bool(values.min() >= 0 and values.max() > 0)


def _advance_column(table: Table, free: list[int]) -> int:
    filled = [k for k in free[:200] if table.peek(k).size or role_of(table, k) == "advance"]
    found = [k for k in _named(table, "advance") if k in filled] or filled
    if len(found) == 1 and role_of(table, found[0]) not in ("new phase", "interval", "phase"):
        return found[0]
    if not found:
        raise table.unreadable(
            f"{table.name} has no {table.noun} of advances beside its phases. {_NO_PHASES}"
        )
    some = ", ".join(map(table.title, found[:3])) + ", …" * (len(found) > 3)
    raise table.unreadable(
        f"It is not clear which {table.noun} of {table.name} holds the advances: {some}. Choose "
        "it with advance_column, by heading or number."
    )


def _error_column(table: Table, errors: list[int], advance: int) -> int:
    if len(errors) == 1 and len(_named(table, "advance")) < 2:
        return errors[0]
    if advance + 1 in errors and advance + 2 not in errors:
        return advance + 1
    raise table.unreadable(
        f"It is not clear which errors in {table.name} belong to {table.title(advance)}. Name "
        "them with error_column, or give error_column=none."
    )

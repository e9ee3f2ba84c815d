"""A measured PRC from a laboratory's file."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from phasesync_core.io.prc_columns import (
    Columns,
    choose_columns,
    oriented,
    refuse_stacked,
    role_of,
)
from phasesync_core.io.tables.parts import Parts, chosen_parts, parts_of, which_part
from phasesync_core.io.tables.sheet import Preview, Sheet, Unreadable, sheet_of_array, short
from phasesync_core.io.tables.table import Table, filled_table
from phasesync_core.io.units import MS_PER_UNIT, unit_named
from phasesync_core.io.upload import Upload
from phasesync_core.numerics.arrays import Floats

FEWEST_PHASES, MOST_POINTS = 4, 100_000
_PER_CYCLE = {"cycles": 1.0, "radians": 2 * math.pi, "percent": 100.0, "degrees": 360.0}
_PHASE_UNITS = ("percent", "degrees", "radians", "ms", "s", "cycles")
# A pulse in an interval that is long by chance comes after the mean period.
_LATEST = 1.5
_DELAY_POSITIVE = re.compile(
    r"delays?\W+((is|are)\W+)?positive|positive\W+(\w+\W+){0,2}delay", re.I
)


@dataclass(frozen=True)
class PrcReading:
    """The user's choices, named as the settings of `measured-prc` are. The period is in ms."""

    prc_part: str = ""
    orientation: str = "auto"
    phase_column: str = ""
    advance_column: str = ""
    error_column: str = ""
    phase_unit: str = "auto"
    sign: str = "auto"
    decimal: str = "auto"
    cell_period: float = 0.0


@dataclass(frozen=True, eq=False)
class PrcTable:
    """Points by rising phase, in cycles from 0 to 1. An advance is positive.

    `unit` is that of the advance as its heading gives it, or "".
    """

    phases: Floats
    advance: Floats
    errors: Floats | None
    unit: str
    preview: Preview
    notes: tuple[str, ...] = ()


def read_prc(
    upload: Upload, reading: PrcReading | None = None, errors_upload: Upload | None = None
) -> PrcTable:
    """Read the points, or raise `InputError` naming the choice or the repair that is needed."""
    reading = reading or PrcReading()
    table = oriented(filled_table(_sheet(upload, reading)), reading.orientation)
    refuse_stacked(table)
    notes = list(table.notes)
    columns = choose_columns(
        table, reading.phase_column, reading.advance_column, reading.error_column, notes
    )
    try:
        return _points(table, columns, reading, errors_upload, notes)
    except Unreadable as error:
        error.shown = table.preview(columns.roles())
        raise


def _sheet(upload: Upload, reading: PrcReading) -> Sheet:
    parts = parts_of(upload, reading.decimal)
    if not reading.prc_part.strip() and (joined := _vectors_side_by_side(upload.name, parts)):
        return joined
    chosen = chosen_parts(upload.name, parts, reading.prc_part, "prc_part")
    if len(chosen) > 1:
        listed = {part: parts[part] for part in chosen}
        raise which_part(f"{len(chosen)} parts of {upload.name} match.", listed, "prc_part")
    return parts[chosen[0]]()


def _vectors_side_by_side(name: str, parts: Parts) -> Sheet | None:
    """MATLAB and NumPy users keep phase, advance and error in a variable each."""
    if not 1 < len(parts) <= 12 or not name.lower().endswith((".mat", ".npz")):
        return None
    sheets = {part: sheet for part, load in parts.items() if (sheet := load()).values.size > 1}
    shapes = {(sheet.values.size, sheet.height) for sheet in sheets.values()}
    if len(sheets) < 2 or len(shapes) > 1 or len(set(shapes.pop())) > 1:
        return None
    columns = np.column_stack([sheet.values for sheet in sheets.values()])
    headings = [part.rpartition(".")[2] for part in sheets]
    return sheet_of_array(name, "a column for each variable", columns, headings)


def _points(
    table: Table, columns: Columns, reading: PrcReading, second: Upload | None, notes: list[str]
) -> PrcTable:
    if table.shape[0] > MOST_POINTS:
        raise Unreadable(f"{table.name} has more than the limit of {MOST_POINTS:,} points.")
    advance = table.numbers(columns.advance)
    errors = None if columns.error is None else table.numbers(columns.error)
    if second is not None:
        errors = _errors_from(second, table, columns, reading)
    if errors is not None and np.isnan(errors).all():
        errors = None
    if columns.phase is None:
        count = int(np.flatnonzero(np.isfinite(advance)).max(initial=0)) + 1
        phases = (np.arange(advance.size) + 0.5) / count
        notes.append(f"The phases are taken as the centres of {count} equal bins.")
    else:
        phases = table.numbers(columns.phase)
    known = np.isfinite(phases) & np.isfinite(advance)
    if left_out := int((np.isfinite(phases) != np.isfinite(advance)).sum()):
        notes.append(f"Points without a phase or an advance are left out: {left_out}.")
    phases, advance = phases[known], advance[known]
    _check_count(table, phases)
    unit = "cycles"
    if columns.phase is not None:
        unit = _phase_unit(table, columns.phase, phases, reading)
        phases = _in_cycles(table, phases, unit, reading.cell_period, notes)
    _check_count(table, np.round(phases % 1, 9))
    delay = _delay_is_positive(table, columns.advance, reading.sign, notes)
    notes.extend(_unused(table, columns))
    order = np.lexsort((advance, phases))
    how = f"{phases.size:,} points, phase in {unit}, {'delay' if delay else 'advance'} positive."
    return PrcTable(
        phases[order],
        (0.0 - advance if delay else advance)[order],
        None if errors is None else _usable(table, errors[known], notes)[order],
        _advance_unit(table, columns.advance),
        table.preview(columns.roles(), how),
        tuple(notes),
    )


def _check_count(table: Table, phases: Floats) -> None:
    if (count := np.unique(phases).size) < FEWEST_PHASES:
        raise Unreadable(
            f"A fit needs advances at {FEWEST_PHASES} or more different phases; {table.name} has "
            f"{count}."
        )


def _phase_unit(table: Table, column: int, phases: Floats, reading: PrcReading) -> str:
    if reading.phase_unit != "auto":
        return reading.phase_unit
    if named := unit_named(table.key(column), _PHASE_UNITS):
        return named
    low, high = phases.min(), phases.max()
    in_cycles = low > -0.1 and high < _LATEST and np.mean(phases > 1.001) <= 0.15
    if in_cycles and (role_of(table, column) != "time" or high > 0.75):
        return "cycles"
    likely = [unit for unit, turn in _PER_CYCLE.items() if 0.75 < (high - low) / turn < 1.1]
    hint = f" They span about one cycle in {likely[0]}." if likely else ""
    if table.counts_rows(column):
        hint += " If they only number the bins, give phase_column=none."
    raise Unreadable(
        f"The phases in {table.title(column)} of {table.name} run from {low:.4g} to {high:.4g}, "
        f"and it names no unit. Give phase_unit: cycles, radians, degrees, percent or ms.{hint}"
    )


def _in_cycles(table: Table, phases: Floats, unit: str, period: float, notes: list[str]) -> Floats:
    span = f"The phases of {table.name} run from {phases.min():.4g} to {phases.max():.4g} {unit}"
    if unit in MS_PER_UNIT and not period:
        raise Unreadable(f"{span}. Give the cell's period in ms as cell_period.")
    cycles = phases / (_PER_CYCLE.get(unit) or period / MS_PER_UNIT[unit])
    if cycles.max() > _LATEST or cycles.min() < -0.51 or np.ptp(cycles) < 0.2:
        setting = "phase_unit and cell_period" if unit in MS_PER_UNIT else "phase_unit"
        raise Unreadable(f"{span}, which is {np.ptp(cycles):.2g} cycles. Check {setting}.")
    # 6.2832 is a whole turn, rounded up.
    outside = (cycles < -1e-3) | (cycles > 1 + 1e-3)
    if outside.any():
        notes.append(f"Phases outside the cycle are wrapped into it: {outside.sum()}.")
    return np.where(outside, cycles % 1, np.clip(cycles, 0, 1))


def _delay_is_positive(table: Table, column: int, sign: str, notes: list[str]) -> bool:
    if sign != "auto":
        return sign == "delay"
    key = table.key(column)
    if "delay" in key and not re.search("adv|shorten|neg", key):
        notes.append(
            f"The values of {table.title(column)} are taken as delays and turned over; "
            "sign=advance keeps them as they are."
        )
        return True
    said = [line for line in table.above if _DELAY_POSITIVE.search(line)]
    if not table.headings:
        said += [line for line in table.above[-1:] if re.search("phase.*delay", line, re.I)]
    if "delay" in key:
        said.append(table.headings[column])
    if said:
        raise Unreadable(
            f"{table.name} says {short(said[0], 60)!r}. Give what a positive value means: "
            "sign=advance or sign=delay."
        )
    return False


def _advance_unit(table: Table, column: int) -> str:
    if named := unit_named(table.key(column), _PHASE_UNITS):
        return named
    bracketed = re.search(r"[(\[](.{1,24})[)\]]$", table.headings.get(column, ""))
    return bracketed[1] if bracketed and re.fullmatch(r"[\w/·*^() ]+", bracketed[1]) else ""


def _unused(table: Table, columns: Columns) -> list[str]:
    groups = [
        table.title(k)
        for k in table.headings
        if k not in columns and re.fullmatch(r"(cell|neuron|unit|condition)( id)?", table.key(k))
    ]
    return [f"All rows are pooled, whatever their {groups[0]}."] if groups else []


def _errors_from(upload: Upload, table: Table, columns: Columns, reading: PrcReading) -> Floats:
    """The errors lie as the advances do, or are alone in their file."""
    several = len(parts_of(upload, reading.decimal)) > 1
    other = filled_table(_sheet(upload, reading if several else replace(reading, prc_part="")))
    if table.turned or other.shape[0] == 1:
        other = other.transposed()
    if len(other.numeric) > 1 and other.shape[0] == 1:
        other = other.transposed()
    if other.shape[0] == table.shape[0]:
        if len(other.numeric) == 1:
            return other.numbers(other.numeric[0])
        if len(other.numeric) == len(table.numeric):
            same = dict(zip(table.numeric, other.numeric, strict=True))
            if columns.phase is not None and not np.allclose(
                table.numbers(columns.phase), other.numbers(same[columns.phase]), equal_nan=True
            ):
                raise Unreadable(f"The phases of {other.name} are not those of {table.name}.")
            return other.numbers(same[columns.advance])
        curves = [k for k in table.numeric if k != columns.phase]
        if len(other.numeric) == len(curves):
            return other.numbers(other.numeric[curves.index(columns.advance)])
    raise Unreadable(
        f"{other.name} has {other.shape[0]} errors in each of {len(other.numeric)} {other.noun}s, "
        f"but {table.name} has {table.shape[0]} points in each of {len(table.numeric)}. The two "
        "must be laid out alike."
    )


def _usable(table: Table, errors: Floats, notes: list[str]) -> Floats:
    if (errors < 0).any():
        raise Unreadable(
            f"An error for {table.name} is {errors[errors < 0][0]:.4g}; errors cannot be "
            "negative. Check error_column or the errors file."
        )
    positive = errors > 0
    if not positive.any():
        raise Unreadable(f"Every error for {table.name} is zero. Give error_column=none.")
    if not positive.all():
        notes.append(
            f"Errors that are zero or missing are taken as the median one: {(~positive).sum()}."
        )
    return np.where(positive, errors, np.median(errors[positive]))

"""Where in a sheet the numbers are: below titles and headings, above summaries."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from phasesync_core.io.tables.sheet import Sheet, short
from phasesync_core.numerics.arrays import Bools, Floats

_UNITS = r"%|°|deg(?:rees?)?|rad(?:ians?)?|cycles?|[mµμu]?s(?:ec)?|(?:milli|micro)?seconds?"
_UNIT_CELL = re.compile(rf"[(\[].*[)\]]|{_UNITS}|\w{{0,7}}/.*|a\.?u\.?|units?|[mp][va]|hz", re.I)
_WITH_UNIT = re.compile(rf"([-+]?\d+(?:\.\d+|,\d{{1,2}}|,\d{{4,}})?) ?({_UNITS})")
# A damaged number, not a name: it must be reported, never passed over as a label.
_DAMAGED = re.compile(
    r"(about|approx|ca|circa)?[\W\d]*\d[\W\d]*|#.*[!?]|#{3,}|[-+]?∞|[a-z]{1,6}\.? ?-?\d+[.,]\d+"
)
_SUMMARY = re.compile(r"(mean|average|avg|median|sum|total|sd|std|stdev|sem|n|min|max)\W*", re.I)
_MOST_ABOVE = 8


class Layout(NamedTuple):
    """The body's cells, each column's heading, and the text of the rows that were passed over."""

    body: Sheet
    headings: dict[int, str]
    first_row: int
    above: list[str]
    notes: list[str]


@dataclass(frozen=True)
class _Rows:
    """The filled rows of a sheet, and how many numbers and misplaced words each holds."""

    sheet: Sheet
    starts: np.ndarray
    numbers: np.ndarray
    strays: np.ndarray

    def __len__(self) -> int:
        return self.numbers.size

    def cells(self, row: int) -> range:
        return range(self.starts[row], self.starts[row + 1])

    def texts(self, row: int) -> dict[int, str]:
        return {int(self.sheet.column[k]): self.sheet.text(k) for k in self.cells(row)[:5000]}

    def values(self, row: int) -> Floats:
        return self.sheet.values[self.starts[row] : self.starts[row + 1]]

    def words(self, row: int) -> list[int]:
        return (self.starts[row] + np.flatnonzero(self.sheet.word[self.cells(row)] >= 0)).tolist()

    def line(self, row: int) -> str:
        return short(" ".join(self.texts(row).values()), 200)


def names_among(sheet: Sheet) -> Bools:
    """Which cells are words, other than damaged numbers."""
    is_name = [not _DAMAGED.fullmatch(word[:40]) for word in sheet.words]
    return np.array([*is_name, False])[sheet.word]


def label_columns(sheet: Sheet, names: Bools) -> Bools:
    """By column: whether it holds mostly names, in the rows that hold a number."""
    size = int(sheet.column.max(initial=-1)) + 1
    counted = np.bincount(sheet.row[~names], minlength=sheet.height)[sheet.row] > 0
    named = np.bincount(sheet.column[counted & names], minlength=size)
    return named > np.bincount(sheet.column[~names], minlength=size)


def find_layout(sheet: Sheet) -> Layout:
    sheet, units = _without_units(sheet)
    rows = _rows_of(sheet)
    if not rows.numbers.any():
        return Layout(sheet.only(slice(0)), {}, 0, [rows.line(k) for k in range(len(rows))[:9]], [])
    start = _first_data_row(rows)
    stop = _end_of_data(rows, start)
    body = sheet.only(slice(rows.starts[start], rows.starts[stop]))
    headings, top = _headings(rows, start, body)
    if sheet.headings:
        headings = dict(sheet.headings)
    for column, unit in units.items():
        headings[column] = f"{headings.get(column, '')} ({unit})".strip()
    passed = [*np.flatnonzero(rows.numbers[:top]), *range(stop, len(rows))]
    if start and _counts_columns(rows, start - 1):
        passed.append(start - 1)
    notes = [
        f"{sheet.row_noun.capitalize()} {sheet.row[rows.starts[k]] + 1} of {sheet.name} "
        f"({short(rows.line(k))!r}) is not taken as data."
        for k in passed[:3]
    ]
    first_row = int(sheet.row[rows.starts[start] - 1]) + 1 if start else 0
    return Layout(body, headings, first_row, [rows.line(k) for k in range(top)[-9:]], notes)


def _without_units(sheet: Sheet) -> tuple[Sheet, dict[int, str]]:
    """Read cells such as "25%", in columns where every number has the same unit."""
    found = [_WITH_UNIT.fullmatch(word) for word in sheet.words]
    if not any(found):
        return sheet, {}
    amounts = np.array([float(m[1].replace(",", ".")) if m else np.nan for m in found] + [np.nan])
    suffixes = np.array([m[2] if m else "" for m in found] + [""])
    values, word, units = sheet.values.copy(), sheet.word.copy(), {}
    marked = np.isfinite(amounts[sheet.word])
    for column in np.unique(sheet.column[marked])[:50]:
        here = sheet.column == column
        kinds = np.unique(suffixes[sheet.word[here & marked]])
        if kinds.size == 1 and not np.isfinite(sheet.values[here]).any():
            values[here & marked], word[here & marked] = amounts[sheet.word[here & marked]], -1
            units[int(column)] = str(kinds[0])
    return replace(sheet, values=values, word=word), units


def _rows_of(sheet: Sheet) -> _Rows:
    names = names_among(sheet)
    new = np.diff(sheet.row, prepend=-1) > 0
    index, count = np.cumsum(new) - 1, int(new.sum())
    stray = names & ~label_columns(sheet, names)[sheet.column]
    strays = np.bincount(index[stray], minlength=count)
    # Beside headings or units, a dash is no missing number.
    dash = np.isnan(sheet.values) & (sheet.word < 0) & (strays[index] > 0)
    numbers = np.bincount(index[~names & ~dash], minlength=count)
    return _Rows(sheet, np.append(np.flatnonzero(new), new.size), numbers, strays)


def _first_data_row(rows: _Rows) -> int:
    clean = np.flatnonzero((rows.numbers > 0) & (rows.strays == 0))
    if not clean.size:
        return int(np.flatnonzero(rows.numbers)[0])
    start = _below_details(rows, clean)
    if _counts_columns(rows, start):
        return start + 1
    while start and (_is_damaged_data(rows, start - 1) or _is_silent_member(rows, start - 1)):
        start -= 1
    return start


def _below_details(rows: _Rows, clean: np.ndarray) -> int:
    """Export details above the headings may look like data, but not like the table's."""
    widths = np.diff(rows.starts)
    reach = clean[min(_MOST_ABOVE, (clean.size - 1) // 2)]
    for row in range(reach - 1, max(clean[0], reach - 100), -1):
        if rows.numbers[row] == 0 and rows.strays[row] and widths[row] > 1:
            earlier = clean[clean < row]
            if all(widths[k] != widths[row] or rows.words(k) for k in earlier):
                return int(clean[clean > row][0])
    return int(clean[0])


def _counts_columns(rows: _Rows, row: int) -> bool:
    """Whether a row is the headings 0, 1, ... that pandas writes for nameless columns."""
    values = rows.values(row)
    if row + 3 > len(rows) or values.size < 2 or not np.array_equal(values, np.arange(values.size)):
        return False
    below = rows.sheet.only(slice(rows.starts[row + 1], None))
    last = below.values[below.column == rows.sheet.column[rows.starts[row + 1] - 1]]
    if np.all(last == np.round(last)):
        return False
    # A PRC may well begin with the point (0, 1), but not if 1 is far from all that follows.
    return values.size > 2 or rows.values(row + 1)[0] == 0 or bool(np.all(np.abs(last[:3]) < 0.3))


def _numbers_cells(rows: _Rows, row: int) -> bool:
    """Whether a row is headings such as "phase, 1, 2, 3"."""
    rest = rows.values(row)[1:]
    counted = rest.size > 1 and rest[0] in (0, 1) and bool(np.all(np.diff(rest) == 1))
    return counted and rows.words(row) == [rows.starts[row]]


def _is_damaged_data(rows: _Rows, row: int) -> bool:
    """Whether a row of numbers with one word belongs to the table, unlike "Period, 25"."""
    words = rows.words(row)
    if (
        rows.strays[row] != 1
        or len(words) > 2
        or not rows.numbers[row]
        or _numbers_cells(rows, row)
    ):
        return False
    if rows.numbers[row] >= 3:
        return True
    width = len(rows.cells(row))
    under_headings = row and not rows.numbers[row - 1] and len(rows.cells(row - 1)) == width
    marked = words[0] != rows.starts[row] or re.search(r"\d", rows.sheet.text(words[0]))
    return width >= len(rows.cells(row + 1)) and bool(under_headings or marked)


def _is_silent_member(rows: _Rows, row: int) -> bool:
    """Whether a lone label, such as "cell 1", is of a kind with that of the row below."""
    if len(rows.cells(row)) != 1 or rows.strays[row] or rows.numbers[row]:
        return False
    stems = {
        re.sub(r"\d+|(?<=[_ ])\w$|^\w$", "", rows.sheet.text(rows.starts[k]))
        for k in (row, row + 1)
    }
    return len(stems) == 1


def _end_of_data(rows: _Rows, start: int) -> int:
    stop = len(rows)
    while stop - 1 > start and len(rows) - stop < 20:
        words = rows.words(stop - 1)
        prose = rows.strays[stop - 1] and (not rows.numbers[stop - 1] or len(words) > 2)
        summary = words and stop - start > 4 and _SUMMARY.fullmatch(rows.sheet.text(words[0]))
        if not (prose or summary):
            break
        stop -= 1
    return stop


def _headings(rows: _Rows, start: int, body: Sheet) -> tuple[dict[int, str], int]:
    """The heading of each column, and the first row that they take."""
    columns = np.flatnonzero(np.bincount(body.column)).tolist()

    def aligned(row: int) -> dict[int, str]:
        texts = rows.texts(row)
        named = len(rows.words(row)) > np.isfinite(rows.values(row)).sum()
        if not (named or _numbers_cells(rows, row)):
            return {}
        if (
            len(texts) == len(columns) - 1 > 1
            and max(texts) == columns[-2]
            and _has_row_names(body)
        ):
            return {column + 1: text for column, text in texts.items()}  # As R writes them.
        if not body.aligned:
            return texts if len(texts) == len(columns) else {}
        is_title = len(texts) == 1 < len(columns) and min(texts) <= columns[0]
        return {} if is_title or not texts.keys() & set(columns) else texts

    if not start:
        return {}, 0
    lower = rows.texts(start - 1)
    is_units = all(text == "nan" or _UNIT_CELL.fullmatch(text) for text in lower.values())
    if start > 1 and is_units and (upper := aligned(start - 2)):
        lower = {k: text for k, text in lower.items() if text != "nan"}
        return {k: f"{text} {lower.get(k, '')}".strip() for k, text in upper.items()}, start - 2
    names = aligned(start - 1)
    return names, start - bool(names or _counts_columns(rows, start - 1))


def _has_row_names(body: Sheet) -> bool:
    first = body.column == body.column.min()
    counted = np.array_equal(body.values[first], np.arange(1, first.sum() + 1))
    return counted or bool(np.all(body.word[first] >= 0))

"""The body of a sheet as numbered rows and columns, with their names."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from phasesync_core.io.tables.layout import find_layout, label_columns, names_among
from phasesync_core.io.tables.sheet import Preview, Sheet, Unreadable, short
from phasesync_core.numerics.arrays import Bools, Floats, Ints

_SHOWN_ROWS, _SHOWN_COLUMNS = 8, 7
_INDEX = re.compile(r"|#|index|idx|i|k|n|no|nr|num(ber)?|row|bin|point|unnamed 0|spike (no|number)")


def _key(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading[:200])
    return " ".join(re.findall(r"[^\W_]+|[%°#±/]", spaced.lower()))


@dataclass(frozen=True, eq=False)
class Table:
    """Rows and columns count from 0 and skip those that are blank.

    Attributes:
        cells: The body; `row` and `column` give each cell's place in this table.
        labels: By column, whether it holds names instead of numbers.
        first_row: The sheet's row just below the headings.
        above: The titles and comments above the headings.
        turned: Whether the columns are the file's rows.
    """

    cells: Sheet
    row: Ints
    column: Ints
    shape: tuple[int, int]
    headings: Mapping[int, str]
    labels: Bools
    first_row: int = 0
    above: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    turned: bool = False

    @property
    def name(self) -> str:
        return self.cells.name

    @property
    def noun(self) -> str:
        return "row" if self.turned else "column"

    @cached_property
    def numeric(self) -> list[int]:
        return np.flatnonzero(~self.labels).tolist()

    def key(self, column: int) -> str:
        """A heading as lower-case words: "spikeTime_ms" becomes "spike time ms"."""
        return _key(self.headings.get(column, ""))

    def title(self, column: int) -> str:
        heading = self.headings.get(column)
        return f"{self.noun} {column + 1}" + (f" ({short(heading)!r})" if heading else "")

    def peek(self, column: int) -> Floats:
        """The column's finite numbers, to judge what it is."""
        values = self.cells.values[self.column == column]
        return values[np.isfinite(values)]

    def numbers(self, column: int) -> Floats:
        """A value for each row, NaN where it is missing. A word among them is refused."""
        here = self.column == column
        self.check(here)
        values = np.full(self.shape[0], np.nan)
        values[self.row[here]] = self.cells.values[here]
        return values

    def check(self, used: Bools) -> None:
        """Refuse the first of these cells that is neither a usable number nor marked missing."""
        bad = np.flatnonzero(used & ((self.cells.word >= 0) | (np.abs(self.cells.values) > 1e30)))
        if bad.size:
            raise self.unreadable(
                f"{self.cells.place(bad[0])}: {short(self.cells.text(bad[0]))!r} is not a usable "
                "number. Correct it, or leave the cell empty."
            )

    def find(self, wanted: str, setting: str) -> int:
        """The column with this heading, in any case, or with this number from 1."""
        wanted = wanted.strip().lower()
        exact = [k for k, heading in self.headings.items() if heading.lower() == wanted]
        if wanted.isdecimal() and 1 <= int(wanted) <= self.shape[1]:
            return int(wanted) - 1
        found = exact or [k for k in self.headings if f" {_key(wanted)} " in f" {self.key(k)} "]
        if len(found) != 1:
            raise self.unreadable(
                f"{setting} = {short(wanted)!r} does not name one {self.noun} of {self.name}. "
                f"Give a heading, or a number from 1 to {self.shape[1]}."
            )
        return found[0]

    def counts_rows(self, column: int) -> bool:
        """Whether the column is 0, 1, 2, ... or 1, 2, 3, ... under no heading that says more."""
        values = self.peek(column)
        counts = values.size > 1 and values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))
        return counts and bool(_INDEX.fullmatch(self.key(column)))

    def transposed(self) -> "Table":
        """Rows as columns, named by the first column of labels."""
        labels = self.labels.copy()
        corner = self.cells.word[0] >= 0 and self.column[0] == 0
        labels[0] |= corner or (self.shape[0] > 3 and self.counts_rows(0))
        named = np.flatnonzero(self.column == np.argmax(labels)) if labels.any() else ()
        kept = ~labels[self.column]
        return replace(
            self,
            cells=self.cells.only(kept),
            row=(np.cumsum(~labels) - 1)[self.column[kept]],
            column=self.row[kept],
            shape=(int((~labels).sum()), self.shape[0]),
            headings={int(self.row[k]): self.cells.text(k) for k in named[:5000]},
            labels=np.zeros(self.shape[0], bool),
            turned=True,
        )

    def preview(self, roles: Mapping[int, str] | None = None, reading: str = "") -> Preview:
        """The first rows of the columns that have a role, and of the first others."""
        roles = roles or {}
        others = [k for k in range(self.shape[1])[:9] if k not in roles]
        shown = [*sorted(roles), *others][:_SHOWN_COLUMNS]
        rows = [[""] * len(shown) for _ in range(min(self.shape[0], _SHOWN_ROWS))]
        for k in np.flatnonzero((self.row < _SHOWN_ROWS) & np.isin(self.column, shown)):
            value = self.cells.values[k]
            text = self.cells.text(int(k)) if self.cells.word[k] >= 0 else f"{value:.7g}"
            rows[self.row[k]][shown.index(self.column[k])] = short(text, 24)
        header = [
            f"{self.noun.capitalize()} {k + 1}"
            + (f": {short(self.headings[k], 24)}" if k in self.headings else "")
            + (f" → {roles[k]}" if k in roles else "")
            for k in shown
        ]
        height, width = self.shape[::-1] if self.turned else self.shape
        caption = f"{self.name}: {self.cells.how}; {height:,} × {width:,} cells. {reading}"
        return Preview(header, rows, caption.strip())

    def unreadable(self, message: str) -> Unreadable:
        return Unreadable(message, self.preview())


def table_of(sheet: Sheet) -> Table:
    """Find the table in a sheet. It has no rows if the sheet holds no number."""
    layout = find_layout(sheet)
    body = layout.body
    used = np.bincount(body.column, minlength=max(layout.headings, default=-1) + 1) > 0
    used[list(layout.headings)] = True
    renumbered = np.cumsum(used) - 1
    labels = np.zeros(used.size, bool)
    found = label_columns(body, names_among(body))
    labels[: found.size] = found
    row = np.cumsum(np.diff(body.row, prepend=-1) > 0) - 1
    first = body.row[0] if row.size else sheet.height
    comments = [short(text, 200) for k, text in sheet.comments.items() if k < first][-50:]
    return Table(
        cells=body,
        row=row,
        column=renumbered[body.column],
        shape=(int(row.max(initial=-1)) + 1, int(used.sum())),
        headings={int(renumbered[k]): text for k, text in layout.headings.items()},
        labels=labels[used],
        first_row=layout.first_row,
        above=(*comments, *layout.above),
        notes=tuple(layout.notes),
    )


def filled_table(sheet: Sheet) -> Table:
    """The table in a sheet that must hold numbers."""
    table = table_of(sheet)
    if not np.isfinite(table.cells.values).any():
        words = [sheet.text(k) for k in np.flatnonzero(sheet.word >= 0)[-1:]]
        last = f" Its last cell is {short(words[0])!r}." if words else ""
        raise Unreadable(f"{sheet.name} holds no rows of numbers.{last}")
    return table

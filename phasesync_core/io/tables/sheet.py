"""The cells of a file as they stand, whatever its format, and the limits on their number."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.errors import InputError
from phasesync_core.numerics.arrays import Bools, Floats, Ints

MOST_BYTES = 64_000_000
MOST_CELLS = 4_000_000
MOST_PARTS = 2000


class Preview(NamedTuple):
    """The first cells of a file as text, with a sentence on how it was read."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""


class Unreadable(InputError):
    """A file that needs a choice or a repair. `shown` lets the user see what was found in it."""

    def __init__(self, message: str, shown: Preview | None = None) -> None:
        super().__init__(message)
        self.shown = shown


def short(text: str, length: int = 40) -> str:
    """A user's text on one line, cut to fit into a message."""
    text = " ".join(text[: 4 * length].split())
    return text if len(text) <= length else text[: length - 1] + "…"


def check_cells(name: str, count: int) -> None:
    if count > MOST_CELLS:
        raise InputError(f"{name} has more than the limit of {MOST_CELLS:,} cells.")


@dataclass(frozen=True, eq=False, kw_only=True)
class Sheet:
    """The filled cells in reading order. One long row among many short ones costs no padding.

    Attributes:
        name: Of the file and its part, for messages.
        how: A few words on the format.
        row: With `column`, each cell's place, from 0.
        values: NaN for a word, and for a cell that says that its value is missing.
        word: Each cell's index into `words`, or -1.
        height: The number of rows, blank ones included.
        comments: The text of each comment line, by row.
        aligned: Whether an empty cell keeps its place, which it cannot between spaces.
        lists: Whether the format says that each row is a list of its own.
    """

    name: str
    how: str
    row: Ints
    column: Ints
    values: Floats
    word: Ints
    words: Sequence[str] = ()
    height: int
    row_noun: str = "row"
    comments: Mapping[int, str] = field(default_factory=dict)
    headings: Mapping[int, str] = field(default_factory=dict)
    aligned: bool = True
    lists: bool = False

    def only(self, kept: Bools | slice) -> "Sheet":
        return replace(
            self,
            row=self.row[kept],
            column=self.column[kept],
            values=self.values[kept],
            word=self.word[kept],
        )

    def text(self, cell: int) -> str:
        word = self.word[cell]
        return self.words[word] if word >= 0 else f"{self.values[cell]:.10g}"

    def place(self, cell: int) -> str:
        return f"{self.name}, {self.row_noun} {self.row[cell] + 1}, column {self.column[cell] + 1}"


def sheet_of_lists(name: str, how: str, lists: Sequence[Floats]) -> Sheet:
    """A row for each list, which may be empty."""
    widths = np.array([len(values) for values in lists], dtype=np.int64)
    row, column = places(np.arange(len(lists)), widths)
    return Sheet(
        name=name,
        how=how,
        row=row,
        column=column,
        values=np.concatenate([np.empty(0), *lists]),
        word=np.full(row.size, -1),
        height=len(lists),
        lists=True,
    )


def sheet_of_array(name: str, how: str, array: ArrayLike, headings: Sequence[str] = ()) -> Sheet:
    """A vector becomes one column."""
    values = np.asarray(array)
    check_cells(name, values.size)
    if values.ndim != 2 or (values.shape[0] == 1 and not headings):
        values = values.squeeze()
    if values.ndim > 2:
        raise InputError(f"{name} has {values.ndim} dimensions. Save a vector or a matrix.")
    if values.ndim < 2 or not values.size:
        values = values.reshape(-1, 1)
    row, column = np.indices(values.shape).reshape(2, -1)
    with np.errstate(invalid="ignore", over="ignore"):
        numbers = values.astype(float).ravel()
    return Sheet(
        name=name,
        how=how,
        row=row,
        column=column,
        values=numbers,
        word=np.full(row.size, -1),
        height=len(values),
        headings=dict(enumerate(headings)),
    )


def places(rows: Ints, widths: Ints) -> tuple[Ints, Ints]:
    """The row and column of each cell, for rows of these widths."""
    return np.repeat(rows, widths), np.arange(widths.sum()) - np.repeat(
        np.cumsum(widths) - widths, widths
    )

"""The cells of an Excel workbook's sheets."""

import io
import warnings
import zipfile
from collections.abc import Iterable
from typing import Any

import numpy as np

from phasesync_core.errors import InputError
from phasesync_core.io.tables.numerals import convert, style_of
from phasesync_core.io.tables.sheet import Sheet, check_cells, short
from phasesync_core.io.upload import describe_size

# About 500,000 cells, which take some seconds. A few kB of zip can hold gigabytes of XML.
MOST_UNPACKED = 20_000_000
_MOST_STYLES = 2_000_000


def workbook_sheets(name: str, data: bytes, decimal: str) -> dict[str, Sheet]:
    """Every visible sheet by its title. Formulas give the values that Excel last stored."""
    import openpyxl

    _check_archive(name, data)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            sheets, room = {}, _Room(name)
            for sheet in book.worksheets:
                if sheet.sheet_state == "visible":
                    sheet.reset_dimensions()
                    title = f"{name}, sheet {short(sheet.title)!r}"
                    sheets[sheet.title] = _sheet(title, sheet.values, decimal, room)
    except InputError:
        raise
    except Exception:  # openpyxl raises a dozen kinds for a damaged file.
        raise InputError(f"{name} is a damaged workbook. Save it again, or as CSV.") from None
    return sheets


def _check_archive(name: str, data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [info for info in archive.infolist() if not info.filename.startswith("xl/media/")]
        styles = sum(info.file_size for info in members if "styles" in info.filename)
        if sum(info.file_size for info in members) > MOST_UNPACKED or styles > _MOST_STYLES:
            raise InputError(
                f"{name} unpacks to more than the limit of {describe_size(MOST_UNPACKED)} for a "
                "workbook. Save the sheet as CSV, which may be far larger."
            )
        for info in members:
            with archive.open(info) as member:
                content = member.read(info.file_size)
            if b"<!DOCTYPE" in content.replace(b"\0", b""):
                raise InputError(f"{name} defines XML entities, which no workbook does.")


class _Room:
    """Counts the empty cells too: one stray cell far out costs all those before it."""

    def __init__(self, name: str) -> None:
        self.name, self.used = name, 0

    def take(self, cells: int) -> None:
        self.used += cells
        check_cells(self.name, self.used)


def _sheet(name: str, rows: Iterable[tuple[Any, ...]], decimal: str, room: _Room) -> Sheet:
    found = []
    for row, cells in enumerate(rows):
        room.take(len(cells) + 1)
        found += [
            (row, column, cell)
            for column, cell in enumerate(cells)
            if cell is not None and str(cell).strip()
        ]
    is_text = np.array([type(cell) not in (int, float) for _, _, cell in found], dtype=bool)
    texts = [str(cell).strip() for (_, _, cell), text in zip(found, is_text, strict=True) if text]
    values, word = np.empty(len(found)), np.full(len(found), -1)
    values[~is_text] = [cell for _, _, cell in found if type(cell) in (int, float)]
    values[is_text], word[is_text], words = convert(texts, style_of(name, texts, decimal))
    return Sheet(
        name=name,
        how="Excel workbook",
        row=np.array([row for row, _, _ in found], dtype=np.int64),
        column=np.array([column for _, column, _ in found], dtype=np.int64),
        values=values,
        word=word,
        words=words,
        height=found[-1][0] + 1 if found else 0,
    )

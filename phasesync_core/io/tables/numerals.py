"""Numbers as people write them: decimal commas, grouped thousands, marks for a missing value."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phasesync_core.io.tables.sheet import Unreadable, short
from phasesync_core.numerics.arrays import Floats, Ints

NUMERAL = re.compile(r"[-+−–]?(?:\d+(?:[.,]\d+)*[.]?|[.,]\d+)(?:[eEdD][-+−]?\d+)?")
COMMA_GROUPS = re.compile(r"[-+−]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?")
_POINT_GROUPS = re.compile(r"[-+−]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?")
_SPACE_GROUPS = re.compile(r"[-+]?[1-9]\d{0,2}(?: \d{3})+(?:[.,]\d*)?")
_MISSING = {"na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "null", "none", "-", "--", "—", "."}
_MINUS = str.maketrans({"−": "-", "–": "-", "D": "e", "d": "e"})
_CHUNK = 2048
_LONGEST = 100


class Style(NamedTuple):
    """The decimal mark, and whether the other mark is known to group thousands."""

    comma: bool = False
    grouped: bool = False


def style_of(name: str, cells: Sequence[str], decimal: str) -> Style:
    """The style that the cells show, or that `decimal` ("point", "comma" or "auto") names."""
    if decimal != "auto":
        return Style(decimal == "comma", grouped=True)
    sample = [*cells[:500], *cells[500 :: 1 + len(cells) // 1499]]
    numerals = [cell for cell in sample if len(cell) < _LONGEST and NUMERAL.fullmatch(cell)]
    commas = [cell for cell in numerals if "," in cell]
    points = [cell for cell in numerals if "." in cell]
    grouping_points = [cell for cell in points if _POINT_GROUPS.fullmatch(cell)]
    points_group = any("," in cell or cell.count(".") > 1 for cell in grouping_points)
    if points_group or any(not COMMA_GROUPS.fullmatch(cell) for cell in commas):
        return Style(comma=True, grouped=points_group)
    if commas and (len(points) > len(grouping_points) or any(c.count(",") > 1 for c in commas)):
        return Style(grouped=True)
    whole = [len(cell) for cell in numerals if cell.isdigit()]
    if commas or (points and points == grouping_points and max(whole, default=0) == 3):
        raise Unreadable(
            f"In {name}, {short((commas or points)[0])!r} may hold decimals or thousands. "
            "Give the decimal mark: decimal=point or decimal=comma."
        )
    return Style()


def number(cell: str, style: Style) -> float | None:
    """The cell's value, NaN if it says that it has none, or None if it is a word."""
    if cell.lower() in _MISSING or cell.lower() == "nan":
        return math.nan
    if len(cell) > _LONGEST or "_" in cell:
        return None
    cell = unicodedata.normalize("NFKC", cell).translate(_MINUS).replace("*^", "e")
    if _SPACE_GROUPS.fullmatch(cell):
        cell = cell.replace(" ", "")
    if (_POINT_GROUPS if style.comma else COMMA_GROUPS).fullmatch(cell):
        if not style.grouped:
            return None
        cell = cell.replace("." if style.comma else ",", "")
    try:
        return float(cell.replace(",", ".") if style.comma else cell)
    except ValueError:
        return None


def convert(cells: Sequence[str], style: Style) -> tuple[Floats, Ints, list[str]]:
    """The values, the index of each cell among the words or -1, and the distinct words."""
    values, word = np.full(len(cells), np.nan), np.full(len(cells), -1)
    words: dict[str, int] = {}
    for start in range(0, len(cells), _CHUNK):
        chunk = cells[start : start + _CHUNK]
        if (plain := _plain(chunk, style)) is not None:
            values[start : start + _CHUNK] = plain
            continue
        for index, cell in enumerate(chunk, start):
            if cell in words:
                word[index] = words[cell]
            elif not style.comma and cell.replace(".", "", 1).isdecimal():
                values[index] = float(cell)
            elif (value := number(cell, style)) is None:
                word[index] = words[cell] = len(words)
            else:
                values[index] = value
    return values, word, list(words)


def _plain(chunk: Sequence[str], style: Style) -> Floats | None:
    joined = "\0".join(chunk)
    if "_" in joined or (style.comma and "." in joined):
        return None
    if style.comma:
        chunk = joined.replace(",", ".").split("\0")
    try:
        return np.fromiter(map(float, chunk), float, len(chunk))
    except ValueError:
        return None

"""The cells of a text table: CSV, TSV, or numbers between spaces."""

import csv
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from phasesync_core.errors import InputError
from phasesync_core.io.tables.numerals import NUMERAL, convert, style_of
from phasesync_core.io.tables.separator import NAMES, SPACES, WHOLE_LINE, separator_of, split
from phasesync_core.io.tables.sheet import (
    MOST_CELLS,
    Preview,
    Sheet,
    Unreadable,
    check_cells,
    places,
    short,
)
from phasesync_core.io.text import decode
from phasesync_core.io.upload import Upload
from phasesync_core.numerics.arrays import Ints

# A spreadsheet's error value is a cell, though it begins like a comment.
_COMMENT = re.compile(
    r"\s*(?:#(?!N/A|NV\b|DIV/0|[A-Z]+[!?]|###+[,;\t])|%|//|```|sep=.\s*$|[|:\s]*-{3,}[-|:\s]*$)"
)
_REMARK = re.compile(r"[ \t](?:#|//)[ \t][^\n,;\t]*$", re.MULTILINE)
_GROUPED = re.compile(r"(?<![\d.,])\d{1,3}(?:[\u00a0\u202f\u2009'’]\d{3})+(?!\d)")
_BRACKETS = str.maketrans("[]{}", "    ")
_OTHER_FORMATS = {
    r"<\||\{?\s*\"?\w+\"?\s*->": "a Mathematica export, with keys (->) among its numbers",
    r"\[?\s*\{\s*\"": "JSON",
    r"<[?!a-zA-Z]": "HTML or XML",
    r"\{\\rtf": "rich text",
    r"%PDF": "a PDF",
    r"version https://git-lfs": "a Git LFS pointer to the real file",
}
_HEAD = 200


def text_sheet(upload: Upload, decimal: str) -> Sheet:
    """Split a text file into cells; `decimal` is "auto", "point" or "comma"."""
    check_cells(upload.name, max(map(upload.data.count, b"\n\r\t;|")))
    decoded = decode(upload)
    try:
        sheet = _sheet(upload.name, decoded.text, decimal)
    except csv.Error:
        raise _open_quote(upload.name) from None
    except Unreadable as error:
        lines = decoded.text[:20_000].split("\n")[:10]
        rows = [[str(number), short(line, 80)] for number, line in enumerate(lines, 1)]
        error.shown = Preview(["Line", "Text"], rows, f"The first lines of {upload.name}.")
        raise
    return replace(sheet, how=f"{decoded.encoding.upper()} text, {sheet.how}")


def _sheet(name: str, text: str, decimal: str) -> Sheet:
    _refuse_other_formats(name, text)
    check_cells(name, text.count("\n"))
    every = _plain(text).removesuffix("\n").split("\n")
    comments = _comments(text, every)
    rows = [k for k, line in enumerate(every) if line.strip() and k not in comments]
    lines = [every[k] for k in rows]
    separator = separator_of(name, lines, decimal)
    _check_size(name, text, separator)
    top = _rows_above_numbers(rows, lines, comments, separator)
    del rows[: top.count], lines[: top.count]
    body_rows, widths, body = _split_all(name, rows, lines, separator)
    cells = [cell for found in top.rows.values() for cell in found] + body
    row, column = places(
        np.array([*top.rows, *body_rows], dtype=np.int64),
        np.array([*map(len, top.rows.values()), *widths], dtype=np.int64),
    )
    filled = np.fromiter(map(bool, cells), bool, len(cells))
    if not filled.all():
        cells = list(compress(cells, filled))
    style = style_of(name, cells, decimal)
    values, word, words = convert(cells, style)
    return Sheet(
        name=name,
        how=NAMES[separator] + (", with decimal commas" if style.comma else ""),
        row=row[filled],
        column=column[filled],
        values=values,
        word=word,
        words=words,
        height=len(every),
        row_noun="line",
        comments=comments,
        aligned=separator != SPACES,
    )


def _refuse_other_formats(name: str, text: str) -> None:
    start = text[:1000].lstrip()
    first = start.partition("\n")[0]
    for pattern, what in _OTHER_FORMATS.items():
        # A heading may look like a tag, but then no tag begins or ends the last line.
        if re.match(pattern, start) and (what != "HTML or XML" or text[-200:].strip()[-1:] == ">"):
            raise Unreadable(
                f"{name} is not a table: it is {what}, beginning {short(first, 24)!r}. Export the "
                "numbers alone as CSV, with a column for each quantity."
            )


def _plain(text: str) -> str:
    """Without remarks after the numbers, the brackets of a pasted list, or grouping spaces."""
    if " # " in text or "\t# " in text or "// " in text:
        text = _REMARK.sub("", text)
    if re.match(r"[\s\[{]*[\[{]\s*[-\d.]", text[:1000]) and text[-200:].strip(";\n ")[-1:] in "]}":
        text = re.sub(r"[\]}][ ,]*[\[{]|;\s*(?=[-\d.])", "\n", text).translate(_BRACKETS)
        text = text.replace(";", "")
    if not text.isascii() or "'" in text:
        text = _GROUPED.sub(lambda match: re.sub(r"\D", "", match[0]), text)
    return text


def _comments(text: str, lines: Sequence[str]) -> dict[int, str]:
    if re.match(r"ATF\s+\d", text):  # Axon's text format counts its headings and columns first.
        return dict(enumerate(lines[:2]))
    if not any(mark in text for mark in ("#", "%", "//", "```", "sep=", "---")):
        return {}
    return {k: line for k, line in enumerate(lines) if _COMMENT.match(line[:_HEAD])}


def _check_size(name: str, text: str, separator: str) -> None:
    if separator == SPACES and len(text) > 2 * MOST_CELLS:
        filled = np.frombuffer(text.encode("ascii", "ignore"), np.uint8) > 32
        check_cells(name, int(np.count_nonzero(filled[1:] > filled[:-1])))
    elif separator not in (SPACES, WHOLE_LINE):
        check_cells(name, text.count(separator) + text.count("\n"))


class _Top:
    """The cells of the rows that were split one by one, and how many lines they took."""

    def __init__(self) -> None:
        self.rows: dict[int, list[str]] = {}
        self.count = 0


def _rows_above_numbers(
    rows: Sequence[int], lines: Sequence[str], comments: dict[int, str], separator: str
) -> _Top:
    """Headings between spaces may hold spaces, and NumPy writes its headings as a comment."""
    top = _Top()
    heads = [split(line[: 100 * _HEAD], separator) for line in lines[:_HEAD]]
    first = next((k for k, cells in enumerate(heads) if _is_data(cells)), None)
    if first is None:
        return top
    width = len(heads[first])
    if first and separator == SPACES:
        top.rows = {rows[k]: _headings(lines[k], width) or heads[k] for k in range(first)}
        top.count = first
    elif not first and (above := [k for k in comments if k < rows[0]]):
        line = comments[above[-1]].lstrip("#%/ ")[: 100 * _HEAD]
        names = _headings(line, width) if separator == SPACES else split(line, separator)
        telling = width > 1 or re.search("time|spike|pulse", line, re.IGNORECASE)
        prose = re.search(r"[:=`]|(?<![\w^-])\d", line)
        if len(names) == width and telling and not prose:
            top.rows = {above[-1]: names}
    return top


def _is_data(cells: Sequence[str]) -> bool:
    numerals = sum(bool(NUMERAL.fullmatch(cell[:100])) for cell in cells)
    return numerals > 0 and numerals >= sum(map(bool, cells)) - (numerals > 1)


def _headings(line: str, width: int) -> list[str]:
    """The line cut into `width` names, or no names."""
    line = line[: 100 * _HEAD].strip()
    attempts = (
        re.findall(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]{0,40}[)\]])?|[(\[][^)\]]{0,40}[)\]]', line),
        re.split(r"\s{2,}|\t", line),
        re.split(r"(?<=[)\]])\s+|[,;]", line),
    )
    names = next((names for names in attempts if len(names) == width), [])
    return [name.strip(' "') for name in names]


def _split_all(
    name: str, rows: list[int], lines: Sequence[str], separator: str
) -> tuple[Sequence[int] | Ints, list[int], list[str]]:
    """The rows, their widths and all their cells. One long list is faster than a list a line."""
    joined = "\n".join(lines)
    if '"' in joined and separator not in (SPACES, WHOLE_LINE):
        return _split_quoted(name, rows, lines, separator)
    if '"' in joined:
        found = [split(line, separator) for line in lines]
        return rows, [len(cells) for cells in found], [cell for cells in found for cell in cells]
    if separator == SPACES:
        return rows, [len(line.split()) for line in lines], joined.split()
    cells = joined.replace("\n", separator).split(separator) if lines else []
    return rows, [line.count(separator) + 1 for line in lines], list(map(str.strip, cells))


def _split_quoted(
    name: str, rows: list[int], lines: Sequence[str], separator: str
) -> tuple[list[int], list[int], list[str]]:
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    kept, widths, cells, done = [], [], [], 0
    for found in reader:
        # A heading may be wrapped within its quotes; in the data that swallows numbers.
        if reader.line_num - done > (3 if done < 10 and not _is_data(found) else 1):
            raise _open_quote(f"{name}, line {rows[done] + 1},")
        kept.append(rows[done])
        widths.append(len(found))
        cells.extend(found)
        done = reader.line_num
    return kept, widths, list(map(str.strip, cells))


def _open_quote(place: str) -> InputError:
    return InputError(f"{place} has a quotation mark that is not closed, or an overlong cell.")

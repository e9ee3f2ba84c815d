"""Which character separates the cells of a text table."""

import csv
import re
from collections.abc import Sequence
from typing import NoReturn

from phasesync_core.io.tables.numerals import COMMA_GROUPS, NUMERAL
from phasesync_core.io.tables.sheet import Unreadable, short

SPACES = " "
WHOLE_LINE = "\n"
NAMES = {
    "\t": "separated by tabs",
    ";": "separated by semicolons",
    "|": "separated by bars",
    ",": "separated by commas",
    SPACES: "separated by spaces",
    WHOLE_LINE: "one value a line",
}
_LONGEST_SAMPLE = 600


def split(line: str, separator: str) -> list[str]:
    """The trimmed cells of one line."""
    if separator == SPACES:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    if separator == WHOLE_LINE:
        return [line.strip().strip('"')]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def separator_of(name: str, lines: Sequence[str], decimal: str) -> str:
    """The separator that turns the most digits of these filled lines into numbers."""
    spread = [*lines[:40], *lines[40 :: 1 + len(lines) // 100]]
    sample = [line[:_LONGEST_SAMPLE] for line in spread]
    data = [line for line in sample if _mostly_digits(line)] or sample
    present = [mark for mark in "\t;|," if any(mark in line for line in data)]
    if decimal == "comma" and "," in present and not any('"' in line for line in data):
        present.remove(",")
    scores = {mark: _digits_read(data, mark) for mark in [*present, WHOLE_LINE, SPACES]}
    best = max(scores, key=lambda mark: scores[mark])
    # The numbers within labels, such as "cell 1", would vote for spaces.
    best = next((mark for mark in present if mark != "," and _separates(data, mark)), best)
    if best == SPACES and "," in present:
        if all(re.search(r",\s*[^\W\d]", line) for line in data):
            best = ","
        elif all(re.fullmatch(r"[^\d,]+ \d+,\d+\s*", line) for line in data):
            return "," if decimal == "point" else _ask_about_comma(name, data[-1])
    if best == "\t" and _tabs_only_pad(data):
        return SPACES
    if best == "," and scores[WHOLE_LINE] == scores[","] > 0:
        return _lone_commas(name, sample, data, decimal)
    if best == ",":
        _refuse_commas_in_both_roles(name, data)
    return best


def _mostly_digits(line: str) -> bool:
    """Titles must not vote, but a row may well carry a label."""
    return bool(re.search(r"\d", line)) and len(re.findall(r"[^\W\d_]{2,}", line)) <= 1


def _digits_read(lines: Sequence[str], separator: str) -> int:
    cells = (cell for line in lines for cell in split(line, separator))
    return sum(sum(map(str.isdigit, cell)) for cell in cells if _is_numeral(cell))


def _separates(lines: Sequence[str], mark: str) -> bool:
    """Whether it cuts most lines into cells with a number among them, and no two in one."""

    def cuts(line: str) -> bool:
        cells = split(line, mark)
        runs = [cell.split() for cell in cells if " " in cell]
        lumped = any(all(map(_is_numeral, run)) and not run[1][:3].isdigit() for run in runs)
        return mark in line and any(map(_is_numeral, cells)) and not lumped

    return sum(map(cuts, lines)) > 0.6 * len(lines)


def _is_numeral(cell: str) -> bool:
    cell = cell.removesuffix("%").removesuffix("°").removesuffix("ms").removesuffix("s").rstrip()
    if not NUMERAL.fullmatch(cell):
        return False
    marks = cell.count(",") + cell.count(".")
    return marks < 2 or any(
        COMMA_GROUPS.fullmatch(text) for text in (cell, cell.translate({44: 46, 46: 44}))
    )


def _tabs_only_pad(lines: Sequence[str]) -> bool:
    """Whether runs of tabs line up a table for the eye, instead of marking empty cells."""
    filled = {tuple(bool(cell) for cell in split(line.rstrip(), "\t")) for line in lines}
    return len(filled) > 1 and len({sum(pattern) for pattern in filled}) == 1


def _lone_commas(name: str, sample: Sequence[str], data: Sequence[str], decimal: str) -> str:
    """Lines such as 12,5 hold either one number or two."""
    some_without = any(NUMERAL.fullmatch(line.strip()) and "," not in line for line in data)
    if some_without or any(re.search(r",0\d", line) for line in data):
        return WHOLE_LINE
    above = sample[: sample.index(data[0])]
    if decimal == "point" or (above and "," in above[-1]) or any("." in line for line in data):
        return ","
    return _ask_about_comma(name, data[-1])


def _ask_about_comma(name: str, line: str) -> NoReturn:
    raise Unreadable(
        f"In {name}, {short(line)!r} may be one number or two. Give decimal=comma for one, "
        "or decimal=point for two."
    )


def _refuse_commas_in_both_roles(name: str, lines: Sequence[str]) -> None:
    rows = [line for line in lines if re.fullmatch(r"[-\d,\s]+", line)]
    torn = [line for line in rows if re.search(r"(?:^|,)\s*-?0,0\d", line)]
    if torn and not any("." in line for line in lines):
        raise Unreadable(
            f"In {name}, the line {short(torn[0])!r} seems to use commas both between columns and "
            "for decimals. Save it with semicolons or tabs between the columns."
        )

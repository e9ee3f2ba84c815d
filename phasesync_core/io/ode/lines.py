"""Cut a file into statements: comments removed and continued lines joined."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from phasesync_core.io.ode.source import unsupported
from phasesync_core.io.text import tidy

# What word processors and PDF files make of the signs that were typed.
_PLAIN_SIGNS = str.maketrans(
    dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("’‘′´", "'")
    | dict.fromkeys("“”„", '"')
    | dict.fromkeys("×·⋅∗", "*")
)
_INCLUDE = re.compile(r"#include(\s+\S+\s*$|\s*[\"<])", re.IGNORECASE)
_ARRAY_BLOCK = re.compile(r"%\s?\[\s?\d+\s?\.\.")


class Line(NamedTuple):
    """One statement, with single spaces, and the number of the line on which it begins."""

    number: int
    text: str


def statements(text: str, notes: list[str]) -> Iterator[Line]:
    """The statements in order. Lazy, since anything at all may follow `done`."""
    pieces: list[str] = []
    first, in_comment = 0, False
    for number, raw in enumerate(tidy(text).translate(_PLAIN_SIGNS).split("\n"), start=1):
        line = " ".join(raw.split())
        is_comment = line.startswith(("#", "%", '"'))
        if in_comment or (is_comment and not pieces):
            if _INCLUDE.match(line):
                raise unsupported(number, "includes (#include)")
            if _ARRAY_BLOCK.match(line):
                raise unsupported(number, "arrays (%[1..n])")
            if line and not is_comment:
                notes.append(f"Line {number} is a comment, as the comment above it ends in \\.")
            # XPP continues comments too, except on the first line.
            in_comment = line.endswith("\\") and number > 1
            continue
        first = first if pieces else number
        code = re.split("[#%]", line, maxsplit=1)[0].rstrip()
        pieces.append((" " if raw[:1].isspace() else "") + code.removesuffix("\\"))
        if not code.endswith("\\"):
            yield from _joined(first, pieces)
            pieces = []
    yield from _joined(first, pieces)


def _joined(number: int, pieces: list[str]) -> Iterator[Line]:
    if text := " ".join("".join(pieces).split()):
        yield Line(number, text)

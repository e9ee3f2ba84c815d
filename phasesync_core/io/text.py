"""The one place where the bytes of a user's file become text."""

import codecs
import re
from typing import NamedTuple

from phasesync_core.errors import InputError
from phasesync_core.io.upload import Upload

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SAMPLE = 16_384
_INVISIBLE = ("\ufeff", "\u200b", "\u2060")
_LINE_ENDS = ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "gb18030", "cp950", "cp949"]


class Decoded(NamedTuple):
    """Text whose lines end in a line feed. `guessed` says that the file names no encoding and is
    not Unicode, so that its letters beyond ASCII may be wrong; its digits are right."""

    text: str
    encoding: str
    guessed: bool = False


def decode(upload: Upload) -> Decoded:
    """Read UTF-8, -16 or -32, marked or not, or a legacy code page. Refuse what is not text."""
    data = upload.data
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or _wide_encoding(data) or "utf-8"
    try:
        text, guessed = data.decode(encoding), False
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(
                f"{upload.name} begins as {encoding.upper()} text but is damaged or not text. "
                "Save it as UTF-8."
            ) from None
        text, encoding = _legacy(data.removeprefix(codecs.BOM_UTF8))
        guessed = True
    text = tidy(text)
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"{upload.name} is not a text file: line {line} holds the control code "
            f"{ord(control[0])}. Save it as plain text."
        )
    return Decoded(text, encoding, guessed)


def tidy(text: str) -> str:
    """Text, pasted or decoded, with plain line ends and without invisible marks."""
    for mark in _INVISIBLE:
        text = text.replace(mark, "")
    for end in _LINE_ENDS:
        text = text.replace(end, "\n")
    # DOS editors end a file with Ctrl-Z, and some loggers pad it with zeros.
    return text.rstrip("\x1a\x00")


def _wide_encoding(data: bytes) -> str | None:
    """Unmarked UTF-16 or -32 of mostly Latin text has zeros at regular places."""
    sample = data[:_SAMPLE]
    if len(sample) < 4 or 0 not in sample:
        return None
    zeros = tuple(sample[k::4].count(0) > len(sample[k::4]) / 2 for k in range(4))
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))


def _legacy(data: bytes) -> tuple[str, str]:
    """Western text has lone bytes beyond ASCII, which are too few for a detector to judge."""
    lines = [line for line in data[:_SAMPLE].splitlines() if re.search(rb"[\x80-\xff]{3}", line)]
    if lines:
        import charset_normalizer

        best = charset_normalizer.from_bytes(b"\n".join(lines), cp_isolation=_OTHER_SCRIPTS).best()
        if best is not None:
            return data.decode(best.encoding, errors="replace"), best.encoding
    return data.decode("cp1252", errors="replace"), "cp1252"

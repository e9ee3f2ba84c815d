"""What a file holds, told by its content: one table, or named sheets, variables or members."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Mapping
from fnmatch import fnmatchcase
from functools import cache, partial
from pathlib import PurePosixPath

import numpy as np

from phasesync_core.errors import InputError
from phasesync_core.io.tables import matlab, npy
from phasesync_core.io.tables.delimited import text_sheet
from phasesync_core.io.tables.sheet import (
    MOST_BYTES,
    MOST_PARTS,
    Preview,
    Sheet,
    Unreadable,
    short,
)
from phasesync_core.io.tables.workbook import workbook_sheets
from phasesync_core.io.upload import Upload, check_size, describe_size

# Archive members are read only when asked for.
Parts = Mapping[str, Callable[[], Sheet]]

_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)
_NOT_TABLES = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as .xlsx or CSV",
    b"\x89HDF": "an HDF5 or NWB file. Export the times or the table as CSV or .npy",
    b"ABF": "a raw Axon recording. Detect the spikes first, and export their times",
    b"\x1f\x8b": "compressed with gzip. Unpack it, or pack it as .zip",
    **dict.fromkeys(
        (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"),
        "a Python pickle, which is never loaded because it can run code. Save CSV or .npy",
    ),
}


def parts_of(upload: Upload, decimal: str = "auto", nested: bool = False) -> Parts:
    """A file that is one table has one part, named ""."""
    name, data = upload.name, upload.data
    check_size(name, len(data), MOST_BYTES)
    if not data:
        raise InputError(f"{name} is empty.")
    for magic, what in _NOT_TABLES.items():
        if data.startswith(magic) and b"\0" in data[:512]:
            raise InputError(f"{name} is {what}.")
    if data.startswith(npy.MAGIC):
        return {"": cache(partial(npy.npy_sheet, name, data))}
    if data.startswith(matlab.MAGIC) and data[126:128] in (b"IM", b"MI"):
        return _ready(matlab.matlab_sheets(name, data))
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        try:
            return _archive(upload, decimal, nested)
        except InputError:
            raise
        except _ZIP_FAULTS:
            raise _damaged(name) from None
    if name.lower().endswith(".mat") and b"\0" in data[:512]:
        raise InputError(f"{name} is not a MATLAB file of version 5 to 7. Save it with '-v7'.")
    return {"": cache(partial(text_sheet, upload, decimal))}


def _ready(sheets: Mapping[str, Sheet]) -> Parts:
    return {name: partial(sheets.__getitem__, name) for name in sheets}


def _damaged(name: str) -> InputError:
    return InputError(f"{name} is a damaged, incomplete or password-protected archive.")


def _archive(upload: Upload, decimal: str, nested: bool) -> Parts:
    name = upload.name
    if upload.data.count(b"PK\x01\x02") > 4 * MOST_PARTS:
        raise InputError(f"{name} has more than the limit of {MOST_PARTS} members.")
    archive = zipfile.ZipFile(io.BytesIO(upload.data))
    infos = archive.infolist()
    # Only deflate can be unpacked in bounded steps.
    if any(i.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for i in infos):
        raise InputError(f"{name} uses an unusual compression. Pack it as an ordinary .zip.")
    if sum(info.file_size for info in infos) > MOST_BYTES:
        raise InputError(f"{name} unpacks to more than the limit of {describe_size(MOST_BYTES)}.")
    names = archive.namelist()
    if "xl/workbook.xml" in names:
        return _ready(workbook_sheets(name, upload.data, decimal))
    if "content.xml" in names or "[Content_Types].xml" in names or nested:
        raise InputError(f"{name} is neither a table nor an .xlsx workbook. Save it as CSV.")
    members = [
        info
        for info in sorted(infos, key=lambda info: natural_order(info.filename))
        if info.filename
        and not info.is_dir()
        and not re.search(r"(^|/)(\.|__MACOSX)", info.filename)
    ]
    if len(members) > MOST_PARTS:
        raise InputError(f"{name} has more than the limit of {MOST_PARTS} members.")
    return {
        info.filename.removesuffix(".npy"): cache(partial(_member, name, archive, info, decimal))
        for info in members
    }


def natural_order(name: str) -> list[str]:
    """A key that sorts "cell 2" before "cell 10"."""
    return [piece.zfill(12) if piece.isdigit() else piece for piece in re.split(r"(\d+)", name)]


def _member(name: str, archive: zipfile.ZipFile, info: zipfile.ZipInfo, decimal: str) -> Sheet:
    try:
        with archive.open(info) as member:
            data = member.read(info.file_size)
    except _ZIP_FAULTS:
        raise _damaged(name) from None
    # An empty member is a silent cell.
    inner = Upload(f"{name}, {short(info.filename, 60)}", data or b"\n")
    parts = parts_of(inner, decimal, nested=True)
    if len(parts) != 1:
        raise InputError(f"{inner.name} has parts of its own. Unpack it and give it alone.")
    return next(iter(parts.values()))()


def chosen_parts(name: str, parts: Parts, wanted: str, setting: str) -> list[str]:
    """The parts that `wanted` names, in any case, with * for any letters.

    A member's folder and extension may be left out. With no name, the only part with numbers.
    """
    if not (wanted := wanted.strip()):
        return _only_part(name, parts, setting)
    if wanted in parts:
        return [wanted]
    pattern = wanted.lower().replace("[", "[[]")

    def matches(part: str) -> bool:
        path = PurePosixPath(part.lower())
        return any(fnmatchcase(form, pattern) for form in (part.lower(), path.name, path.stem))

    if list(parts) == [""]:
        raise InputError(f"{name} is a single table, so {setting} must be left empty.")
    if not (found := list(filter(matches, parts))):
        raise which_part(f"{name} has no part {short(wanted)!r}.", parts, setting)
    return found


def _only_part(name: str, parts: Parts, setting: str) -> list[str]:
    names = list(parts)
    if 1 < len(names) <= 12:
        counts = {part: _numbers_in(parts[part]) for part in names}
        names = [part for part in names if counts[part] > 3] or names
    if not names:
        raise InputError(f"{name} holds no table.")
    if len(names) > 1:
        listed = {part: parts[part] for part in names}
        raise which_part(f"{name} has {len(names)} parts.", listed, setting)
    return names


def _numbers_in(load: Callable[[], Sheet]) -> float:
    try:
        return float(np.isfinite(load().values).sum())
    except InputError:
        # It may be the very part that the user means, so it must not be passed over.
        return np.inf


def which_part(why: str, parts: Parts, setting: str) -> Unreadable:
    names = [short(part, 60) for part in parts]
    some = ", ".join(names[:6]) + (", …" if len(names) > 6 else "")
    shown = Preview(["Part"], [[part] for part in names[:100]], why)
    return Unreadable(f"{why} Name one with {setting}: {some}", shown)

"""The numbers in a MATLAB file of version 5 to 7: matrices, cell arrays and structs of them.

SciPy's reader trusts the sizes and type codes that a file states, so a damaged or hostile one can
exhaust the memory or crash the process. This one follows MathWorks' "MAT-File Format" and checks.
"""

import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from phasesync_core.errors import InputError
from phasesync_core.io.tables.sheet import (
    MOST_BYTES,
    MOST_PARTS,
    Sheet,
    check_cells,
    sheet_of_array,
    sheet_of_lists,
)
from phasesync_core.io.upload import describe_size

MAGIC = b"MATLAB "
_HEADER = 128
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _NUMERIC = 1, 2, range(6, 16)
_COMPLEX = 0x800
_DEEPEST, _MOST_ELEMENTS = 6, 500_000

Found = dict[str, NDArray | list[NDArray]]


def matlab_sheets(name: str, data: bytes) -> dict[str, Sheet]:
    """Each variable or field by name. Text, objects and sparse matrices are passed over."""
    if data.startswith(b"MATLAB 7.3"):
        raise InputError(f"{name} is a MATLAB 7.3 (HDF5) file. Save it with save(..., '-v7').")
    try:
        found = _Reader(name, "<" if data[126:_HEADER] == b"IM" else ">").variables(data)
    except InputError:
        raise
    except (ValueError, LookupError, StopIteration, struct.error, zlib.error):
        raise InputError(f"{name} is a damaged or incomplete MATLAB file.") from None
    if not found:
        raise InputError(
            f"{name} holds no plain numbers. Save matrices or cell arrays, not tables, objects "
            "or sparse matrices."
        )
    return {
        key: sheet_of_lists(f"{name}, {key}", "MATLAB cell array", value)
        if isinstance(value, list)
        else sheet_of_array(f"{name}, {key}", "MATLAB matrix", value)
        for key, value in found.items()
    }


class _Reader:
    def __init__(self, name: str, order: str) -> None:
        self.name, self.order = name, order
        self.room, self.cells, self.elements_read = MOST_BYTES, 0, 0

    def variables(self, data: bytes) -> Found:
        found: Found = {}
        for kind, content in self.elements(memoryview(data)[_HEADER:]):
            if kind == _COMPRESSED:
                kind, content = next(self.elements(self.inflated(content)))
            if kind == _MATRIX:
                name, inside = self.matrix(content, 0)
                # The nameless variable is the workspace of the file's objects.
                found |= {name + path: value for path, value in inside.items() if name}
            if len(found) > MOST_PARTS:
                raise InputError(f"{self.name} has more than the limit of {MOST_PARTS} variables.")
        return found

    def inflated(self, content: memoryview) -> memoryview:
        data = zlib.decompressobj().decompress(content, self.room + 1)
        self.room -= len(data)
        if self.room < 0:
            limit = describe_size(MOST_BYTES)
            raise InputError(f"{self.name} unpacks to more than the limit of {limit}.")
        return memoryview(data)

    def elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at < len(data):
            self.elements_read += 1
            if self.elements_read > _MOST_ELEMENTS:
                raise InputError(f"{self.name} holds too many small arrays. Save one matrix.")
            kind, size = struct.unpack_from(self.order + "II", data, at)
            if kind >> 16:  # Up to four bytes share a word with their size.
                yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
                at += 8
                continue
            if at + 8 + size > len(data):
                raise ValueError("truncated")
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def numbers(self, element: tuple[int, memoryview]) -> NDArray:
        return np.frombuffer(element[1], self.order + _TYPES[element[0]])

    def matrix(self, content: memoryview, depth: int) -> tuple[str, Found]:
        """The name, and what it holds by path: "" for itself, ".field" for a struct's."""
        if not content:
            return "", {"": np.empty(0)}
        parts = self.elements(content)
        (flags,) = struct.unpack_from(self.order + "I", next(parts)[1])
        kind = flags & 0xFF
        if kind not in (_CELL, _STRUCT, *_NUMERIC) or flags & _COMPLEX or depth > _DEEPEST:
            return "", {}
        shape = np.frombuffer(next(parts)[1], self.order + "i4")[:32].tolist()
        name = bytes(next(parts)[1][:64]).decode("latin-1")
        if kind == _CELL:
            return name, _joined([self.matrix(part, depth + 1)[1] for _, part in parts], "{}")
        if kind == _STRUCT:
            return name, self.struct(parts, depth)
        self.cells += abs(math.prod(shape))
        check_cells(self.name, self.cells)
        return name, {"": self.numbers(next(parts)).reshape(shape, order="F")}

    def struct(self, parts: Iterator[tuple[int, memoryview]], depth: int) -> Found:
        (length,) = struct.unpack_from(self.order + "i", next(parts)[1])
        packed = bytes(next(parts)[1][: 64 * MOST_PARTS])
        names = [
            packed[at : at + min(length, 64)].partition(b"\0")[0].decode("latin-1")
            for at in range(0, len(packed), max(length, 1))
        ]
        records: list[Found] = []
        for index, (_, part) in enumerate(parts if names else ()):
            if index % len(names) == 0:
                records.append({})
            inside = self.matrix(part, depth + 1)[1]
            records[-1] |= {f".{names[index % len(names)]}{k}": v for k, v in inside.items()}
        return records[0] if len(records) == 1 else _joined(records, "()")


def _joined(members: list[Found], brackets: str) -> Found:
    """Vectors under one path in every member become one list; the rest keep their index."""
    found: Found = {}
    for path in members[0] if members else ():
        values = [member.get(path) for member in members]
        vectors = [v.ravel() for v in values if isinstance(v, np.ndarray) and v.size in v.shape]
        if len(vectors) == len(members):
            found[path] = vectors
    return found | {
        f"{brackets[0]}{index}{brackets[1]}{path}": value
        for index, member in enumerate(members, 1)
        for path, value in member.items()
        if path not in found
    }

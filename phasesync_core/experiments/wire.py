"""Settings and results as JSON plus raw arrays, for other processes. Nothing is pickled."""

import dataclasses
import importlib
import json
import struct
from collections.abc import Mapping
from typing import IO, Any

import numpy as np

from phasesync_core.experiments.result import Column, Grid, Knob, Listing, Result
from phasesync_core.experiments.settings import Settings
from phasesync_core.io.ode.source import ModelText
from phasesync_core.io.upload import Upload

_LENGTH = struct.Struct("<Q")
_RECORDS: dict[str, type] = {
    kind.__name__: kind for kind in (Column, Grid, Knob, Listing, ModelText, Result, Upload)
}


def encode(value: Any) -> bytes:
    """Plain values, containers, bytes, arrays of numbers, results, settings and uploads."""
    raw = bytearray()
    outline = json.dumps(_outline(value, raw)).encode("ascii")
    return b"".join([_LENGTH.pack(len(outline)), outline, raw])


def decode(data: bytes) -> Any:
    end = _LENGTH.size + _LENGTH.unpack_from(data)[0]
    return _filled(json.loads(data[_LENGTH.size : end]), memoryview(data)[end:])


def send(pipe: IO[bytes], data: bytes) -> None:
    pipe.write(_LENGTH.pack(len(data)) + data)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes | None:
    """What was sent next, or None once the other side has gone."""
    head = pipe.read(_LENGTH.size)
    if len(head) < _LENGTH.size:
        return None
    (length,) = _LENGTH.unpack(head)
    data = pipe.read(length)
    return data if len(data) == length else None


def reference(definition: Any) -> str:
    """The name by which another process finds a function or a class."""
    module, name = definition.__module__, definition.__qualname__
    if module == "__main__" or not name.isidentifier():
        raise TypeError(f"{name} must be defined at the top level of an importable module")
    return f"{module}:{name}"


def referent(name: str) -> Any:
    module, _, attribute = name.partition(":")
    return getattr(importlib.import_module(module), attribute)


def _outline(value: Any, raw: bytearray) -> Any:
    """A plain value as it is; anything else as a list that begins with its kind."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool | int | float | str | None):
        return value
    if isinstance(value, bytes):
        raw.extend(value)
        return ["bytes", len(raw) - len(value), len(raw)]
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
        kind, parts = "array", [value.tobytes(), value.dtype.str, value.shape]
    elif isinstance(value, Settings):
        kind, parts = "settings", [reference(type(value)), value.changed()]
    elif type(value) in _RECORDS.values():
        names = getattr(value, "_fields", None) or [f.name for f in dataclasses.fields(value)]
        kind, parts = type(value).__name__, [getattr(value, name) for name in names]
    elif isinstance(value, Mapping):
        kind, parts = "dict", list(value.items())
    elif type(value) in (list, tuple):
        kind, parts = type(value).__name__, list(value)
    else:
        raise TypeError(f"A {type(value).__name__} cannot be sent to another process")
    return [kind, *(_outline(part, raw) for part in parts)]


def _filled(outline: Any, raw: memoryview) -> Any:
    if not isinstance(outline, list):
        return outline
    kind, parts = outline[0], [_filled(part, raw) for part in outline[1:]]
    match kind:
        case "bytes":
            return bytes(raw[parts[0] : parts[1]])
        case "array":
            return np.frombuffer(parts[0], parts[1]).reshape(parts[2]).copy()
        case "settings":
            settings = referent(parts[0])
            if not issubclass(settings, Settings):
                raise TypeError(f"{parts[0]} is not a class of settings")
            return settings(**parts[1])
        case "dict" | "list" | "tuple":
            return {"dict": dict, "list": list, "tuple": tuple}[kind](parts)
    return _RECORDS[kind](*parts)

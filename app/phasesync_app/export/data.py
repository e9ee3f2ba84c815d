"""A result's arrays, with its settings and units, as CSV and as NPZ."""

import csv
import io
import json
import math
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import numpy as np

from phasesync_app.export.outcome import Outcome
from phasesync_core import Result, __version__
from phasesync_core.io.cells import text_cell

FORMAT_VERSION = 1


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    return text_cell(value) if isinstance(value, str) else value


def _facts(outcome: Outcome) -> Iterator[tuple[str, Any, str]]:
    yield "format_version", FORMAT_VERSION, ""
    yield "version", __version__, ""
    yield "experiment", outcome.name, ""
    yield "summary", outcome.result.summary, ""
    units = outcome.setting_units()
    for name, value in outcome.plain_settings().items():
        yield f"settings.{name}", value, units[name]
    for name, value in outcome.result.scalars.items():
        yield f"results.{name}", value, outcome.result.units[name]


def _columns(result: Result) -> Iterator[list[Any]]:
    """Each array under its heading. A grid becomes three columns with a row for each cell."""
    arrays = {name: column.values for name, column in result.arrays().items()}
    for name, (x, y, _) in result.grids.items():
        arrays[f"{name}.{x.name}"], arrays[f"{name}.{y.name}"] = np.meshgrid(x.values, y.values)
    for name, column in result.arrays().items():
        numbers = [None if math.isnan(v) else v for v in arrays[name].ravel().tolist()]
        yield [text_cell(f"{name} ({column.unit or 'dimensionless'})"), *numbers]


def csv_bytes(outcome: Outcome) -> bytes:
    """One plain table: settings and scalars under `name`, `value` and `unit`, then the arrays."""
    facts = [("name", "value", "unit"), *([_cell(v) for v in fact] for fact in _facts(outcome))]
    text = io.StringIO()
    csv.writer(text).writerows(zip_longest(*zip(*facts, strict=True), *_columns(outcome.result)))
    # Without the byte-order mark Excel garbles units such as µA.
    return text.getvalue().encode("utf-8-sig", errors="replace")


def npz_bytes(outcome: Outcome) -> bytes:
    """The arrays by name, and `metadata`: a JSON text with the settings, scalars and units."""
    columns = outcome.result.arrays()
    metadata = {"format_version": FORMAT_VERSION, **outcome.report()}
    metadata["units"] |= {name: column.unit for name, column in columns.items()}
    arrays: dict[str, Any] = {name: column.values for name, column in columns.items()}
    file = io.BytesIO()
    np.savez_compressed(file, metadata=json.dumps(metadata), **arrays)
    return file.getvalue()

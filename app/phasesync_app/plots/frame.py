"""One redraw as one message: a small header, and all changed arrays in one float32 buffer."""

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasesync_app.plots.drawing import Drawing, draw
from phasesync_app.plots.plot import Plot, Rows
from phasesync_app.plots.strokes import Lookup, Stroke
from phasesync_core.numerics.arrays import Floats

Singles = NDArray[np.float32]


def _outline(x: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The polygons round each unbroken stretch of an area, with NaN between them."""
    present = np.isfinite(x + low + high)
    ends = np.flatnonzero(np.diff(present, prepend=False, append=False)).reshape(-1, 2)
    gap = np.array([np.nan])
    xs = [part for a, b in ends for part in (x[a:b], x[a:b][::-1], gap)]
    ys = [part for a, b in ends for part in (high[a:b], low[a:b][::-1], gap)]
    return np.concatenate(xs or [gap]), np.concatenate(ys or [gap])


class Packer:
    """Packs the frames of one visitor's view, leaving out the arrays that the browser has."""

    def __init__(self) -> None:
        self._sent: dict[str, tuple[tuple[int, ...], int]] = {}
        self._buffer: list[Singles] = []
        self._used = 0

    def forget(self) -> None:
        """Assume that the browser has nothing."""
        self._sent.clear()

    def pack(
        self, plots: Sequence[Plot | Rows], lookup: Lookup
    ) -> tuple[list[dict[str, Any]], Singles]:
        """A description of each card, and the buffer into which the descriptions point."""
        self._buffer, self._used = [np.zeros(1, np.float32)], 1
        cards = [
            self._drawing(index, draw(plot, lookup))
            if isinstance(plot, Plot)
            else _listing(plot, lookup)
            for index, plot in enumerate(plots)
        ]
        buffer, self._buffer = np.concatenate(self._buffer), []
        return cards, buffer

    def _drawing(self, index: int, drawing: Drawing) -> dict[str, Any]:
        return {
            "title": drawing.title,
            "hasData": drawing.has_data,
            "absent": drawing.absent,
            "labels": [drawing.x_label, drawing.y_label],
            "limits": [drawing.x_limits, drawing.y_limits],
            "legend": [
                [label, {name: value for name, value in vars(pen).items() if value}]
                for label, pen in drawing.legend
            ],
            "strokes": [
                stroke and self._stroke(f"{index}.{pen}", stroke)
                for pen, stroke in enumerate(drawing.strokes)
            ],
        }

    def _stroke(self, key: str, stroke: Stroke) -> dict[str, Any]:
        described: dict[str, Any] = {}
        if stroke.image is not None:
            arrays = {"image": stroke.image}
            edges = [*stroke.x.tolist(), *stroke.y.tolist()]
            described |= {"edges": edges, "shades": stroke.shades, "label": stroke.label}
        elif stroke.low is not None:
            arrays = dict(zip("xy", _outline(stroke.x, stroke.low, stroke.y), strict=True))
        else:
            arrays = {"x": stroke.x, "y": stroke.y}
        if movie := stroke.movie:
            described["movie"] = {k: v for k, v in vars(movie).items() if k != "frames"}
            arrays |= {} if movie.frames is None else {"frames": movie.frames}
        placed = {name: self._place(f"{key}.{name}", values) for name, values in arrays.items()}
        return described | {"arrays": {name: at for name, at in placed.items() if at}}

    def _place(self, key: str, values: Floats) -> list[int] | None:
        """The array's offset and shape in the buffer; None if it is unchanged."""
        with np.errstate(over="ignore"):
            singles = np.ascontiguousarray(values, np.float32)
        identity = singles.shape, zlib.crc32(singles.data)
        if self._sent.get(key) == identity:
            return None
        self._sent[key] = identity
        self._buffer.append(singles.ravel())
        self._used += singles.size
        return [self._used - singles.size, *singles.shape]


def _listing(rows: Rows, lookup: Lookup) -> dict[str, Any]:
    listing = lookup.result.listings.get(rows.listing)
    reason = lookup.result.absent.get(rows.listing)
    return {
        "title": lookup.words(rows.title),
        "hasData": listing is not None,
        "absent": [reason] if reason and listing is None else [],
        "listing": listing and listing._asdict(),
    }

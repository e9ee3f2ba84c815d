"""What each pen of a layer draws for one result."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from phasesync_app.plots import layers
from phasesync_app.plots.pens import FAMILY
from phasesync_core.analysis.synchrony import order_parameter
from phasesync_core.experiments.result import Grid, Result
from phasesync_core.numerics.arrays import Floats

_PLACEHOLDER = re.compile(r"\{(\w+)(?::([^{}]*))?\}")
_TURN = np.linspace(0, 2 * np.pi, 121)
CIRCLE_REACH = 1.2


@dataclass
class Movie:
    """What the player shows: a row of `frames` for each time, or else the stroke unfolding."""

    kind: str
    frames: Floats | None = None
    start: float = 0
    end: float = 0
    unit: str = ""


@dataclass
class Stroke:
    """Points for a pen. An infinite coordinate means the edge of the plot.

    An area lies between `low` and `y`. For an image, `x` and `y` are its edges.
    """

    x: Floats
    y: Floats
    label: str = ""
    low: Floats | None = None
    image: Floats | None = None
    shades: tuple[float, float] = (0, 1)
    movie: Movie | None = None


class Lookup:
    """The marks, scalars and settings that positions and labels may name."""

    def __init__(self, result: Result, settings: Mapping[str, Any]) -> None:
        self.result = result
        known = {name: value for name, value in result.scalars.items() if value is not None}
        self._values = {**settings, **known, **result.marks}

    def number(self, position: layers.Position | None) -> float | None:
        value = self._values.get(position) if isinstance(position, str) else position
        return float(value) if isinstance(value, int | float) else None

    def words(self, template: str) -> str:
        def filled(match: re.Match[str]) -> str:
            value = self._values.get(match[1])
            if value is None:
                return "–"
            usual = ".4g" if isinstance(value, float) else ""
            return value if isinstance(value, str) else format(value, match[2] or usual)

        return _PLACEHOLDER.sub(filled, template)


def source_of(layer: layers.Layer) -> str | None:
    """The table or grid that the layer shows; None for a guide."""
    return getattr(layer, "table", None) or getattr(layer, "grid", None)


def strokes_of(layer: layers.Layer, lookup: Lookup) -> list[Stroke]:
    """A stroke for each of the layer's first pens; none if the result lacks its data."""
    result, source = lookup.result, source_of(layer)
    if source is None:
        return _guide(layer, lookup)
    if isinstance(layer, layers.Image | layers.Flow | layers.PhaseCircle):
        grid = result.grids.get(source)
        return _from_grid(layer, grid, lookup) if grid and grid.z.values.size else []
    table = {name: column.values for name, column in result.tables.get(source, {}).items()}
    if isinstance(layer, layers.Family):
        return _family(layer, table) if layer.y in table else []
    label = lookup.words(layer.label)
    if isinstance(layer, layers.Band):
        if layer.high not in table or not table[layer.high].size:
            return []
        return [Stroke(table[layer.x], table[layer.high], label, low=table[layer.low])]
    assert isinstance(layer, layers.Series)
    if layer.y not in table or not np.isfinite(table[layer.y]).any():
        return []
    return [_series(layer, table[layer.x], table[layer.y], label)]


def _series(layer: layers.Series, x: Floats, y: Floats, label: str) -> Stroke:
    y = np.where(np.isfinite(y), y, np.nan)
    if isinstance(layer, layers.Bars):
        half = (x[1] - x[0]) / 2 if x.size > 1 else 0.5
        edges = np.column_stack([x - half, x + half]).ravel()
        return Stroke(edges, np.repeat(y, 2), label, low=np.zeros(edges.size))
    if isinstance(layer, layers.Raster):
        # One broken curve paints far faster than as many markers.
        half = max(0.42, float(np.nanmax(y) - np.nanmin(y)) / 90)
        ticks = y[:, None] + np.array([-half, half, np.nan])
        return Stroke(np.repeat(x, 3), ticks.ravel(), label)
    unfolds = isinstance(layer, layers.Line) and layer.unfold
    return Stroke(x, y, label, movie=Movie("unfold") if unfolds else None)


def _family(layer: layers.Family, table: Mapping[str, Floats]) -> list[Stroke]:
    by = table[layer.by]
    return [
        Stroke(table[layer.x][by == value], table[layer.y][by == value], layer.label.format(value))
        for value in np.unique(by[np.isfinite(by)])[: len(FAMILY)]
    ]


def _guide(layer: layers.Layer, lookup: Lookup) -> list[Stroke]:
    across = (-math.inf, math.inf)
    ends: tuple[tuple[float | None, ...], tuple[float | None, ...]]
    match layer:
        case layers.VLine():
            ends = (lookup.number(layer.at),) * 2, across
        case layers.HLine():
            ends = across, (lookup.number(layer.at),) * 2
        case layers.Marker():
            ends = (lookup.number(layer.x),), (lookup.number(layer.y),)
        case _:
            ends = across, across
    if None in ends[0] + ends[1]:
        return []
    return [Stroke(np.array(ends[0]), np.array(ends[1]), lookup.words(layer.label))]


def _edges(centres: Floats) -> Floats:
    half = (centres[-1] - centres[0]) / (2 * centres.size - 2) if centres.size > 1 else 0.5
    return np.array([centres[0] - half, centres[-1] + half])


def _from_grid(
    layer: layers.Image | layers.Flow | layers.PhaseCircle, grid: Grid, lookup: Lookup
) -> list[Stroke]:
    x, y, z = (column.values for column in grid)
    label = lookup.words(layer.label)
    if isinstance(layer, layers.Image):
        shades = _shades(layer, z, lookup)
        return [Stroke(_edges(x), _edges(y), label, image=z, shades=shades)]
    kind = "flow" if isinstance(layer, layers.Flow) else "circle"
    movie = Movie(kind, z.T, float(x[0]), float(x[-1]), grid.x.unit)
    if isinstance(layer, layers.Flow):
        return [Stroke(y, z[:, -1], label, movie=movie)]
    last = z[np.isfinite(z[:, -1]), -1]
    mean = complex(order_parameter(last)) if last.size else 0j
    return [
        Stroke(np.cos(_TURN), np.sin(_TURN)),
        Stroke(np.array([0.88, 1.14]), np.zeros(2), "Spike (phase 0)"),
        Stroke(np.cos(last), np.sin(last), label, movie=movie),
        Stroke(*_arrow(mean), "Order parameter" if y.size > 1 else ""),
    ]


def _arrow(tip: complex) -> tuple[Floats, Floats]:
    back = -tip * min(0.5, 0.1 / abs(tip)) if tip else 0j
    path = np.array([0, tip, tip + back * (1 + 0.5j), tip, tip + back * (1 - 0.5j)])
    return path.real, path.imag


def _shades(layer: layers.Image, values: Floats, lookup: Lookup) -> tuple[float, float]:
    if layer.categories:
        return -0.5, len(layer.categories) - 0.5
    low, high = map(lookup.number, layer.limits)
    finite = values[np.isfinite(values)]
    if low is None:
        low = float(finite.min()) if finite.size else 0.0
    if high is None:
        high = float(finite.max()) if finite.size else 1.0
    return low, high if high > low else low + max(abs(low) * 0.01, 1e-6)

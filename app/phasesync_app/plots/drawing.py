"""A plot filled with one result: the common ground of the live page and the exported figure."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from phasesync_app.plots import layers
from phasesync_app.plots.limits import Span, axis_limits, extent
from phasesync_app.plots.pens import Pen, pens_of
from phasesync_app.plots.plot import Plot
from phasesync_app.plots.strokes import CIRCLE_REACH, Lookup, Stroke, source_of, strokes_of
from phasesync_core.numerics.arrays import Floats

# Points are kept within this many plot sizes of the plot: a canvas stalls on a dashed line to 1e9.
_REACH = 20


@dataclass
class Drawing:
    """`strokes` has an entry for each of the plot's pens; None where it draws nothing."""

    title: str
    strokes: list[Stroke | None]
    # Why some or all of the plot is missing.
    absent: list[str]
    has_data: bool
    x_label: str = ""
    y_label: str = ""
    x_limits: Span = (0, 1)
    y_limits: Span = (0, 1)
    legend: list[tuple[str, Pen]] = field(default_factory=list)


def pens_in(plot: Plot) -> list[Pen]:
    return [pen for layer in plot.layers for pen in pens_of(layer)]


def is_circle(plot: Plot) -> bool:
    return any(isinstance(layer, layers.PhaseCircle) for layer in plot.layers)


def draw(plot: Plot, lookup: Lookup) -> Drawing:
    drawn = [(layer, strokes_of(layer, lookup)) for layer in plot.layers]
    reasons = lookup.result.absent
    missing = [source_of(layer) or "" for layer, strokes in drawn if not strokes]
    drawing = Drawing(
        title=lookup.words(plot.title),
        strokes=[],
        absent=list(dict.fromkeys(reasons[name] for name in missing if name in reasons)),
        has_data=any(strokes and source_of(layer) for layer, strokes in drawn),
    )
    if not drawing.has_data:
        drawing.strokes = [None] * len(pens_in(plot))
        return drawing
    drawing.x_label, drawing.y_label = lookup.words(plot.x), lookup.words(plot.y)
    drawing.x_limits, drawing.y_limits = _limits(plot, drawn, lookup)
    legend: dict[str, Pen] = {}
    for layer, strokes in drawn:
        pens = pens_of(layer)
        drawing.strokes += [_within_reach(layer, stroke, plot, drawing) for stroke in strokes]
        drawing.strokes += [None] * (len(pens) - len(strokes))
        for label, pen in _legend(layer, pens, strokes):
            legend.setdefault(label, pen)
    drawing.legend = list(legend.items())
    return drawing


def _legend(
    layer: layers.Layer, pens: list[Pen], strokes: list[Stroke]
) -> Iterator[tuple[str, Pen]]:
    for pen, stroke in zip(pens, strokes, strict=False):
        if isinstance(layer, layers.Image):
            for name, fill in zip(layer.categories, pen.fills, strict=False):
                yield name, Pen("area", fill, fill, opacity=pen.opacity)
        elif stroke.label:
            yield stroke.label, pen


def _limits(
    plot: Plot, drawn: list[tuple[layers.Layer, list[Stroke]]], lookup: Lookup
) -> tuple[Span, Span]:
    if is_circle(plot):
        return (-CIRCLE_REACH, CIRCLE_REACH), (-CIRCLE_REACH, CIRCLE_REACH)
    strokes = [stroke for _, made in drawn for stroke in made]
    has_image = any(stroke.image is not None for stroke in strokes)
    has_dots = any(made and isinstance(layer, layers.Points) for layer, made in drawn)
    if has_image:
        strokes = [stroke for stroke in strokes if stroke.image is not None or stroke.x.size == 1]
    x_ends = lookup.number(plot.xlim[0]), lookup.number(plot.xlim[1])
    y_ends = lookup.number(plot.ylim[0]), lookup.number(plot.ylim[1])
    x_data = extent((stroke.x for stroke in strokes), plot.log_x)
    x_limits = axis_limits(x_data, x_ends, plot.log_x, tight=has_image or not has_dots)
    window = None if x_ends == (None, None) else x_limits
    y_data = extent((part for stroke in strokes for part in _heights(stroke, window)), plot.log_y)
    stands_on_zero = any(made and isinstance(layer, layers.Bars) for layer, made in drawn)
    if stands_on_zero and y_ends[0] is None and y_data and y_data[0] == 0:
        y_ends = 0.0, y_ends[1]
    return x_limits, axis_limits(y_data, y_ends, plot.log_y, tight=has_image)


def _heights(stroke: Stroke, window: Span | None) -> Iterator[Floats]:
    """The values that the y axis must span, of those that lie within `window` along x."""
    if stroke.movie and stroke.movie.frames is not None:
        yield stroke.movie.frames
    for values in (stroke.y, stroke.low):
        if values is None:
            continue
        if window is None or values.size <= 2:
            yield values
        else:
            yield values[(stroke.x >= window[0]) & (stroke.x <= window[1])]


def _reach(limits: Span, log: bool) -> Span:
    low, high = limits
    if log:
        return low / 1e6, high * 1e6
    return low - _REACH * (high - low), high + _REACH * (high - low)


def _within_reach(layer: layers.Layer, stroke: Stroke, plot: Plot, drawing: Drawing) -> Stroke:
    if stroke.image is not None:
        return stroke
    x_reach, y_reach = _reach(drawing.x_limits, plot.log_x), _reach(drawing.y_limits, plot.log_y)
    if isinstance(layer, layers.Diagonal):
        x_reach = y_reach = max(x_reach[0], y_reach[0]), min(x_reach[1], y_reach[1])

    def kept(values: Floats, reach: Span) -> Floats:
        return np.minimum(np.maximum(values, reach[0]), reach[1])

    low = None if stroke.low is None else kept(stroke.low, y_reach)
    return replace(stroke, x=kept(stroke.x, x_reach), y=kept(stroke.y, y_reach), low=low)

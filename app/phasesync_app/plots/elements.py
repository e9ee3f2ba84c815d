"""A plot as a HoloViews overlay, styled for Bokeh (the live page) or Matplotlib (exports)."""

from collections.abc import Iterable
from typing import Any, Literal

import holoviews as hv

from phasesync_app.plots.pens import Pen
from phasesync_app.plots.strokes import Stroke

Backend = Literal["bokeh", "matplotlib"]

_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D"}
POINTS_PER_PIXEL = 0.7


def _element(pen: Pen, stroke: Stroke) -> Any:
    match pen.kind:
        case "curve":
            return hv.Curve((stroke.x, stroke.y))
        case "dots":
            return hv.Scatter((stroke.x, stroke.y))
        case "area":
            return hv.Area((stroke.x, stroke.low, stroke.y), vdims=["y", "high"])
    assert stroke.image is not None
    bounds = (stroke.x[0], stroke.y[0], stroke.x[1], stroke.y[1])
    # A bare array is read with its first row at the top.
    return hv.Image(stroke.image[::-1], bounds=bounds)


def _bokeh_style(pen: Pen) -> dict[str, Any]:
    # Colours and sizes are left to the browser, which knows the theme.
    match pen.kind:
        case "curve":
            return {"line_join": "round"}
        case "dots":
            return {"marker": pen.marker, "alpha": pen.opacity}
        case "area":
            return {"fill_alpha": pen.opacity, "line_alpha": 0}
    return {"alpha": pen.opacity, "colorbar": not pen.fills}


def matplotlib_style(pen: Pen) -> dict[str, Any]:
    width = pen.width * POINTS_PER_PIXEL
    match pen.kind:
        case "curve":
            return {"color": pen.light, "linewidth": width, "linestyle": pen.dash}
        case "dots":
            return {
                "marker": _MARKERS[pen.marker],
                "s": (pen.size * POINTS_PER_PIXEL) ** 2,
                "edgecolors": pen.light,
                "facecolors": "white" if pen.hollow else pen.light,
                "linewidth": width if pen.hollow else 0,
                "alpha": pen.opacity,
            }
        case "area":
            return {
                "color": pen.light,
                "facecolor": pen.light,
                "alpha": pen.opacity,
                "linewidth": 0,
            }
    return {"alpha": pen.opacity}


def overlay(strokes: Iterable[tuple[Pen, Stroke]], backend: Backend) -> Any:
    """An element for each stroke, in order."""
    elements = []
    for index, (pen, stroke) in enumerate(strokes):
        style = _bokeh_style(pen) if backend == "bokeh" else matplotlib_style(pen)
        if pen.kind == "image":
            style |= {"cmap": list(pen.fills) or pen.colour_map, "clim": stroke.shades}
        element = _element(pen, stroke).relabel(f"stroke{index}")
        elements.append(element.opts(**style, backend=backend))
    return hv.Overlay(elements)

"""How a page declares a plot."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from phasesync_app.plots.layers import Layer, Position

Limits = tuple[Position | None, Position | None]


@dataclass(frozen=True)
class Click:
    """A click sets the settings `x` and `y` to the point, kept within their bounds.

    With `experiment`, it opens that one, bringing along the settings that both have. `also` holds
    further values to set, such as the choice under which `x` and `y` apply.
    """

    x: str | None = None
    y: str | None = None
    experiment: str | None = None
    also: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Plot:
    """Layers, first at the back, on two axes labelled as in "Time (ms)".

    A plot with no data shows the reason in `Result.absent` under one of its tables, or else is
    left off the page. An end of an axis that is None follows the data. `caption` is one sentence
    on what to look at. A `wide` plot takes two columns; a `square` one has axes of equal length;
    a `bare` one has no axes.
    """

    title: str
    x: str
    y: str
    layers: Sequence[Layer]
    _: KW_ONLY
    caption: str = ""
    xlim: Limits = (None, None)
    ylim: Limits = (None, None)
    log_x: bool = False
    log_y: bool = False
    click: Click | None = None
    wide: bool = False
    square: bool = False
    bare: bool = False


@dataclass(frozen=True)
class Rows:
    """One of the result's listings, shown as a table among the plots."""

    title: str
    listing: str
    _: KW_ONLY
    caption: str = ""
    wide: bool = False

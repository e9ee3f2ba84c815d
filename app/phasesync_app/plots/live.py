"""Empty Bokeh figures for the browser, which fills their sources from each frame.

HoloViews takes about 0.1 s to render a plot, so each is rendered once for all visitors.
"""

import json
import threading
from dataclasses import asdict
from functools import cache
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.embed import json_item
from bokeh.models import BasicTickFormatter, Range1d
from bokeh.themes import Theme

from phasesync_app.catalogue import view_of
from phasesync_app.plots.drawing import is_circle, pens_in
from phasesync_app.plots.elements import overlay
from phasesync_app.plots.plot import Plot
from phasesync_app.plots.strokes import Stroke

_ENDS = np.array([1.0, 2.0])
_STAND_IN = Stroke(_ENDS, _ENDS, low=_ENDS, image=np.eye(2))
# HoloViews keeps options in one store for the whole process.
HOLOVIEWS_LOCK = threading.RLock()


def _figure(plot: Plot) -> Any:
    pens = pens_in(plot)
    declared = overlay(((pen, _STAND_IN) for pen in pens), "bokeh").opts(
        logx=plot.log_x,
        logy=plot.log_y,
        show_legend=False,
        show_title=False,
        show_grid=True,
        toolbar=None,
        backend="bokeh",
    )
    figure = hv.renderer("bokeh").get_plot(declared).state
    # WebGL is slower than the plain canvas at these sizes, and much slower without a GPU.
    figure.update(output_backend="canvas", sizing_mode="stretch_both", width=None, height=None)
    figure.update(x_range=Range1d(1, 2), y_range=Range1d(1, 2), title=None, name="figure")
    figure.update(background_fill_color=None, border_fill_color=None, outline_line_color=None)
    figure.update(min_border=6, min_border_right=6 if is_circle(plot) or plot.bare else 14)
    # The page draws the legend.
    figure.center = list(figure.grid)
    figure.toolbar.update(tools=[], active_drag=None, active_scroll=None)
    figure.axis.visible = not (plot.bare or is_circle(plot))
    figure.grid.visible = figure.axis[0].visible and all(pen.kind != "image" for pen in pens)
    for axis in figure.axis:
        axis.update(minor_tick_line_color=None, axis_label_text_font_style="normal")
        axis.update(major_tick_in=0, major_tick_out=4, axis_label_standoff=4)
        axis.ticker.desired_num_ticks = 5
        if isinstance(axis.formatter, BasicTickFormatter):
            # Bokeh's own default writes 0.0002 as 2.000e-4.
            axis.formatter.update(power_limit_low=-5, power_limit_high=6)
    for index, renderer in enumerate(figure.renderers):
        renderer.update(name=f"stroke{index}", visible=False)
        renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
    for bar in figure.right:
        bar.update(name="colour bar", width=10, padding=4, bar_line_color=None)
        bar.update(background_fill_color=None, title_text_font_style="normal")
        bar.color_mapper.nan_color = "rgba(0, 0, 0, 0)"
    return figure


def _described(plot: Plot) -> dict[str, Any]:
    return {
        "item": json_item(_figure(plot), theme=Theme(json={})),
        "pens": [asdict(pen) for pen in pens_in(plot)],
        "square": plot.square or is_circle(plot),
        "bare": plot.bare or is_circle(plot),
        "clickable": plot.click is not None,
    }


@cache
def _rendered(experiment: str) -> str:
    plots = view_of(experiment).plots
    return json.dumps([_described(plot) if isinstance(plot, Plot) else None for plot in plots])


def figures_json(experiment: str) -> str:
    """For each card of the view: its figure and pens, or null for a table of text."""
    with HOLOVIEWS_LOCK:
        return _rendered(experiment)

"""A view's plots as one figure for a paper or a talk, drawn by Matplotlib with no browser."""

import io
import math
import textwrap
from string import ascii_uppercase
from typing import Any

import holoviews as hv
import holoviews.plotting.mpl
import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from phasesync_app.catalogue import view_of
from phasesync_app.export.outcome import Outcome
from phasesync_app.plots.drawing import Drawing, draw, is_circle, pens_in
from phasesync_app.plots.elements import POINTS_PER_PIXEL, matplotlib_style, overlay
from phasesync_app.plots.live import HOLOVIEWS_LOCK
from phasesync_app.plots.pens import Pen
from phasesync_app.plots.plot import Plot
from phasesync_app.plots.strokes import Lookup
from phasesync_core import __version__
from phasesync_core.experiments.registry import experiment

_PANEL_INCHES = (4.1, 3.5)
_CHARACTERS_PER_PANEL = 58
_STYLE: Any = {
    "font.size": 9,
    "font.family": "DejaVu Sans",
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "phasesync",
    # A user's names are text, never mathematics.
    "text.parse_math": False,
    "axes.formatter.use_mathtext": False,
}
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


def _legend_handle(pen: Pen) -> Any:
    style = matplotlib_style(pen)
    if pen.kind == "area":
        return Patch(facecolor=pen.light, alpha=pen.opacity, linewidth=0)
    if pen.kind == "curve":
        return Line2D([], [], **style)
    return Line2D(
        [],
        [],
        linestyle="none",
        marker=style["marker"],
        markersize=pen.size * POINTS_PER_PIXEL,
        markeredgecolor=pen.light,
        markerfacecolor=style["facecolors"],
    )


def draw_strokes(axes: Any, pens: list[Pen], drawing: Drawing) -> None:
    strokes = [(pen, stroke) for pen, stroke in zip(pens, drawing.strokes, strict=True) if stroke]
    declared = overlay(strokes, "matplotlib").opts(
        show_legend=False, show_title=False, aspect="auto", backend="matplotlib"
    )
    hv.renderer("matplotlib").get_plot(declared, fig=axes.figure, axis=axes)
    for image in axes.images:
        image.set_interpolation("nearest")


def _add_colour_bars(axes: Any, plot: Plot, drawing: Drawing) -> None:
    strokes = zip(pens_in(plot), drawing.strokes, strict=True)
    images = [(pen, stroke) for pen, stroke in strokes if stroke and pen.kind == "image"]
    for image, (pen, stroke) in zip(axes.images, images, strict=True):
        if not pen.fills:
            axes.figure.colorbar(image, ax=axes, label=stroke.label).outline.set_visible(False)


def _frame_axes(axes: Any, plot: Plot, drawing: Drawing) -> None:
    for axis, is_log in ((axes.xaxis, plot.log_x), (axes.yaxis, plot.log_y)):
        axes.set(**{f"{axis.axis_name}scale": "log" if is_log else "linear"})
        if is_log:
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("")
        else:
            axis.set_major_locator(MaxNLocator(nbins=6, steps=[1, 2, 5, 10]))
    axes.set(xlim=drawing.x_limits, ylim=drawing.y_limits, aspect="auto")
    axes.set(xlabel=drawing.x_label, ylabel=drawing.y_label)
    axes.spines[["top", "right"]].set_visible(False)
    if plot.square or is_circle(plot):
        axes.set_box_aspect(1)
    if plot.bare or is_circle(plot):
        axes.set_axis_off()
    if drawing.legend:
        labels, pens = zip(*drawing.legend, strict=True)
        columns = max(1, min(3, _CHARACTERS_PER_PANEL // (max(map(len, labels)) + 7)))
        axes.legend(
            [_legend_handle(pen) for pen in pens],
            labels,
            loc="upper center",
            bbox_to_anchor=(0.5, -0.2),
            ncols=columns,
            frameon=False,
            fontsize=8,
            columnspacing=1.2,
        )


def _caption(outcome: Outcome, drawings: list[Drawing], width: int) -> str:
    units = outcome.setting_units()
    settings = ", ".join(
        f"{name} = {textwrap.shorten(str(value), 40, placeholder='…')} {units[name]}".strip()
        for name, value in outcome.plain_settings().items()
        if value not in ("", None)
    )
    absent = dict.fromkeys(reason for d in drawings if d.has_data for reason in d.absent)
    parts = [
        " ".join([outcome.result.summary, *outcome.result.notes, *absent]),
        f"phasesync {__version__}, {outcome.name}: {settings}",
    ]
    return "\n".join(textwrap.fill(part, width) for part in parts)


def _figure(outcome: Outcome) -> Figure:
    lookup = Lookup(outcome.result, outcome.settings.values())
    plots = [plot for plot in view_of(outcome.name).plots if isinstance(plot, Plot)]
    panels = [(p, d) for p in plots if (d := draw(p, lookup)).has_data or d.absent]
    columns = 2 if len(panels) == 4 else max(1, min(3, len(panels)))
    rows = math.ceil(len(panels) / columns)
    caption = _caption(outcome, [d for _, d in panels], (_CHARACTERS_PER_PANEL + 8) * columns)
    height = _PANEL_INCHES[1] * rows + 0.7 + 0.14 * caption.count("\n")
    figure = Figure((_PANEL_INCHES[0] * columns, height))
    figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.08)
    for index, (plot, drawing) in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        if drawing.has_data:
            draw_strokes(axes, pens_in(plot), drawing)
            _add_colour_bars(axes, plot, drawing)
            _frame_axes(axes, plot, drawing)
        else:
            axes.set_axis_off()
            axes.text(0.5, 0.5, textwrap.fill(" ".join(drawing.absent), 45), ha="center")
        title = textwrap.fill(f"{ascii_uppercase[index]}   {drawing.title}", 48)
        axes.set_title(title, loc="left", fontsize=9.5, fontweight="bold")
    figure.suptitle(experiment(outcome.name).title, fontsize=12, fontweight="bold")
    figure.supxlabel(caption, fontsize=7.5, color="#4B5563")
    return figure


def figure_of(outcome: Outcome) -> Figure:
    with HOLOVIEWS_LOCK, mpl.rc_context(_STYLE):
        return _figure(outcome)


def figure_bytes(outcome: Outcome, file_format: str) -> bytes:
    """The figure as "svg", "pdf" or "png" (300 dots per inch)."""
    file = io.BytesIO()
    with HOLOVIEWS_LOCK, mpl.rc_context(_STYLE):
        _figure(outcome).savefig(file, format=file_format, dpi=300, metadata=_UNDATED[file_format])
    return file.getvalue()

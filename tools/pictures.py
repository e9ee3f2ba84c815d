"""Redraw the home page's pictures from the experiments: `make pictures`."""

from dataclasses import replace
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from phasesync_app.catalogue import view_of
from phasesync_app.export.figure import draw_strokes
from phasesync_app.plots.drawing import draw, pens_in
from phasesync_app.plots.plot import Plot
from phasesync_app.plots.strokes import Lookup
from phasesync_app.resources import WEB
from phasesync_core.experiments.registry import experiment

# For each page: an experiment, its settings, and the place of the plot in its view.
PICTURES: dict[str, tuple[str, dict[str, Any], int]] = {
    "troyer": ("step-current", {}, 0),
    "gutkin": ("theta-family", {}, 0),
    "danzl": ("poisson-density", {"input_rate": 2}, 1),
    "lewis": ("gap-junction", {"g": 1.3, "beta": 0.03, "u0": 0.4, "spikes": 16}, 1),
    "kim": ("delayed-pair", {}, 0),
    "workbench": ("model-prc", {"cell": "morris-lecar"}, 2),
    "recordings": ("measured-prc", {}, 0),
}


def main() -> None:
    mpl.rcParams["svg.hashsalt"] = "phasesync"
    for page, (name, given, place) in PICTURES.items():
        settings, plot = experiment(name).settings(**given), view_of(name).plots[place]
        assert isinstance(plot, Plot)
        drawing = draw(plot, Lookup(experiment(name).run(settings), settings.values()))
        for theme in ("light", "dark"):
            figure = Figure((3.2, 1.8))
            axes = figure.add_axes((0, 0, 1, 1))
            pens = [replace(pen, light=getattr(pen, theme)) for pen in pens_in(plot)]
            draw_strokes(axes, pens, drawing)
            axes.set(xlim=drawing.x_limits, ylim=drawing.y_limits, aspect="auto")
            axes.set_axis_off()
            path = WEB / "pictures" / f"{page}-{theme}.svg"
            figure.savefig(path, transparent=True, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()

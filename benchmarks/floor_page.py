"""The least that a Panel page can cost: six plain Bokeh figures of three 500-point curves each."""

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

X = np.linspace(0, 10, 500)

slider = pn.widgets.FloatSlider(label="Frequency", start=1, end=3, step=0.001, value=2)
sources = [ColumnDataSource({"x": X, "y": X}) for _ in range(18)]
figures = [figure(width=340, height=260, tools="", toolbar_location=None) for _ in range(6)]
for index, source in enumerate(sources):
    figures[index // 3].line("x", "y", source=source, line_width=2)


def redraw(frequency: float) -> None:
    with pn.io.hold():
        for index, source in enumerate(sources):
            source.data = {"x": X, "y": np.sin(frequency * X + index)}


redraw(slider.value)
pn.bind(redraw, slider, watch=True)
pn.Row(slider, pn.GridBox(*figures, ncols=3)).servable()

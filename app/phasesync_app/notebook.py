"""A page's plots, for notebooks and scripts."""

from matplotlib.figure import Figure

from phasesync_app.export.figure import figure_of
from phasesync_app.export.outcome import Outcome
from phasesync_core.experiments.registry import experiment

__all__ = ["figure"]


def figure(name: str, /, **settings: object) -> Figure:
    """Run an experiment and draw its plots, as a Matplotlib figure that you may restyle."""
    chosen = experiment(name)
    checked = chosen.settings(**settings)
    return figure_of(Outcome(name, checked, chosen.run(checked)))

"""Everything that a page is declared with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from phasesync_app.plots.layers import (
    Band,
    Bars,
    Diagonal,
    Family,
    Flow,
    HLine,
    Image,
    Line,
    Marker,
    PhaseCircle,
    Points,
    Raster,
    VLine,
)
from phasesync_app.plots.plot import Click, Plot, Rows
from phasesync_app.plots.roles import Role

__all__ = [
    "Band",
    "Bars",
    "Click",
    "Diagonal",
    "Family",
    "Flow",
    "HLine",
    "Image",
    "Line",
    "Marker",
    "Page",
    "PhaseCircle",
    "Plot",
    "Points",
    "Preset",
    "Raster",
    "Role",
    "Rows",
    "VLine",
    "View",
]


@dataclass(frozen=True)
class Preset:
    """Named settings, such as "Fig 3a". Those not listed take their defaults.

    `note` is shown while the preset is in force.
    """

    name: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class View:
    """How one experiment is shown. Prose here may hold mathematics between dollar signs.

    Attributes:
        experiment: Its name.
        tab: Two or three words for the navigation.
        lead: One or two sentences on what it shows.
        plots: The most telling first: the first three are in view on a small projector.
        key_numbers: The three to five scalars to show in the readout.
        equations: Pairs of a few words and a line of LaTeX.
        departures: A sentence for each way in which the view departs from its paper.
    """

    experiment: str
    tab: str
    lead: str
    plots: Sequence[Plot | Rows]
    presets: Sequence[Preset] = ()
    key_numbers: Sequence[str] = ()
    equations: Sequence[tuple[str, str]] = ()
    departures: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Page:
    """A few views, the headline experiment first. `shows` is its sentence on the home page."""

    title: str
    shows: str
    views: Sequence[View]

"""The kinds of layer in a plot. Each names arrays of the result; none holds data.

A layer whose table is missing from a result is left out, as is its legend entry. A label may hold
`{name}` or `{name:.2f}`, filled from the result's marks and scalars, or from the settings.
"""

from dataclasses import KW_ONLY, dataclass

from phasesync_app.plots.roles import Role

# A number, or the name of a mark, scalar or setting.
Position = float | str


@dataclass(frozen=True)
class Series:
    """Two columns of a table."""

    table: str
    x: str
    y: str
    role: Role
    label: str = ""


@dataclass(frozen=True)
class Line(Series):
    """A curve, broken at NaN. With `unfold` the player draws it point by point, as a cobweb."""

    _: KW_ONLY
    thin: bool = False
    dash: str | None = None
    unfold: bool = False


@dataclass(frozen=True)
class Points(Series):
    """Markers; `size` is in pixels."""

    _: KW_ONLY
    size: float = 7
    hollow: bool = False


@dataclass(frozen=True)
class Raster(Series):
    """A short upright tick for each spike."""


@dataclass(frozen=True)
class Bars(Series):
    """A histogram over evenly spaced bin centres."""


@dataclass(frozen=True)
class Band:
    """The area between two columns, broken at NaN: an error band, or a shaded stretch."""

    table: str
    x: str
    low: str
    high: str
    role: Role
    label: str = ""


@dataclass(frozen=True)
class Family:
    """A curve for each of up to eight values in the column `by`; `label` formats the value."""

    table: str
    x: str
    y: str
    by: str
    label: str = "{:g}"


@dataclass(frozen=True)
class Image:
    """A grid in colour, with a colour bar that `label` names. NaN is left blank.

    With `categories`, the values 0, 1, ... stand for those names and get pale fills and a legend.
    `cyclic` suits angles.
    """

    grid: str
    label: str = ""
    _: KW_ONLY
    categories: tuple[str, ...] = ()
    limits: tuple[Position | None, Position | None] = (None, None)
    cyclic: bool = False


@dataclass(frozen=True)
class VLine:
    """An upright line across the plot, left out while its position is None."""

    at: Position
    role: Role = Role.GUIDE
    label: str = ""


@dataclass(frozen=True)
class HLine:
    """A level line across the plot, left out while its position is None."""

    at: Position
    role: Role = Role.GUIDE
    label: str = ""


@dataclass(frozen=True)
class Diagonal:
    """The line y = x."""

    role: Role = Role.GUIDE
    label: str = ""


@dataclass(frozen=True)
class Marker:
    """One large point, such as the present settings on a map."""

    x: Position
    y: Position
    role: Role = Role.PRESENT
    label: str = ""


@dataclass(frozen=True)
class Flow:
    """Motion: a grid over (time, state) played as one curve over the state."""

    grid: str
    role: Role
    label: str = ""


@dataclass(frozen=True)
class PhaseCircle:
    """Motion: a grid of phases in radians over (time, cell), played as cells on a circle.

    It draws the circle, the spike mark at phase 0 and the order parameter's arrow, and takes no
    other layers. Keep the step below half a cycle: the player interpolates between frames.
    """

    grid: str
    role: Role = Role.SIMULATION
    label: str = "Cells"


Layer = Series | Band | Family | Image | VLine | HLine | Diagonal | Marker | Flow | PhaseCircle

"""What an experiment returns: scalars, tables and grids with units, and words about them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.numerics.arrays import Floats

Scalar = float | int | bool | str | None
WithUnit = tuple[ArrayLike, str]


class Column(NamedTuple):
    """Named numbers; the unit is "" where they have none."""

    name: str
    values: Floats
    unit: str


class Grid(NamedTuple):
    """`z.values[j, i]` belongs to `x.values[i]` and `y.values[j]`, evenly spaced cell centres."""

    x: Column
    y: Column
    z: Column


class Listing(NamedTuple):
    """A few rows of text, such as the preview of a file."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""


class Knob(NamedTuple):
    """A parameter of the user's model, for which a page shows a slider from `low` to `high`."""

    name: str
    value: float
    low: float
    high: float
    unit: str = ""


def _columns(named: Mapping[str, WithUnit]) -> list[Column]:
    return [
        Column(name, np.array(values, dtype=np.float64, ndmin=1), unit)
        for name, (values, unit) in named.items()
    ]


def _plain(value: object) -> Scalar:
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    if not isinstance(value, float | int | str | None):
        raise TypeError(f"{value!r} is not a scalar")
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclass
class Result:
    """The outcome of one run.

    Attributes:
        summary: One plain sentence on the state, with the key numbers.
        scalars: The experiment's declared outputs; None where none exists.
        units: The unit of each scalar. Set one here only if it differs from the declared one.
        tables: Columns of equal length. NaN is a gap in a curve.
        grids: Values over a plane.
        listings: Rows of text.
        notes: Warnings and explanations that hold for these settings.
        absent: Why a table or grid that could exist does not.
        marks: Numbers and words that only the plots need: axis limits, guide lines, labels.
        knobs: The parameters that an `Assignments` setting can change.
        no_answer: True if the run as a whole has no answer; `summary` then says why.
    """

    summary: str = ""
    scalars: dict[str, Scalar] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    tables: dict[str, dict[str, Column]] = field(default_factory=dict)
    grids: dict[str, Grid] = field(default_factory=dict)
    listings: dict[str, Listing] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    absent: dict[str, str] = field(default_factory=dict)
    marks: dict[str, Scalar] = field(default_factory=dict)
    knobs: Sequence[Knob] = ()
    no_answer: bool = False

    def set(self, /, **scalars: object) -> None:
        """Record scalars. NaN and infinity become None."""
        self.scalars |= {name: _plain(value) for name, value in scalars.items()}

    def mark(self, /, **marks: object) -> None:
        """Record numbers or words for the plots."""
        self.marks |= {name: _plain(value) for name, value in marks.items()}

    def table(self, name: str, /, **columns: WithUnit) -> None:
        """Record a table, as in `table("rate", time=(t, "ms"), rate=(r, "Hz"))`."""
        made = _columns(columns)
        if len({column.values.shape for column in made}) != 1 or made[0].values.ndim != 1:
            raise ValueError(f"The columns of {name} must be one-dimensional and equally long")
        self.tables[name] = {column.name: column for column in made}

    def grid(self, name: str, /, **x_y_z: WithUnit) -> None:
        """Record a grid, as in `grid("flow", time=(t, "ms"), v=(v, "mV"), rho=(p, "1/mV"))`."""
        grid = Grid(*_columns(x_y_z))
        if grid.z.values.shape != (grid.y.values.size, grid.x.values.size):
            raise ValueError(f"The values of {name} must have a row for each y")
        self.grids[name] = grid

    def arrays(self) -> dict[str, Column]:
        """Every array, named `table.column`."""
        groups = {name: list(table.values()) for name, table in self.tables.items()}
        groups |= {name: list(grid) for name, grid in self.grids.items()}
        return {f"{name}.{c.name}": c for name, columns in groups.items() for c in columns}

    def __getitem__(self, name: str) -> Floats:
        """The array named `table.column`."""
        return self.arrays()[name].values

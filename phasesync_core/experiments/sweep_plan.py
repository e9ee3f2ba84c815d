"""A sweep's grid of settings, and the row that each of its points gives."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from phasesync_core.errors import Cancelled, InputError
from phasesync_core.experiments import kinds, wire
from phasesync_core.experiments.experiment import Experiment
from phasesync_core.experiments.kinds import Setting, quoted
from phasesync_core.experiments.registry import experiment
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings
from phasesync_core.io.cells import text_cell
from phasesync_core.version import __version__

FORMAT_VERSION = 1
MAX_POINTS = 100_000
STATUSES = ("ok", "no answer", "refused", "failed")

_LONGEST_CELL = 1000
_MODEL_PARAMETER = kinds.Real(default=0, label="", help="", bounds=(-1e300, 1e300), step=1)

Row = list[str]


@dataclass(frozen=True)
class Plan:
    """An experiment and the values of each given setting. The last setting varies fastest.

    A name such as `set.i` stands for the parameter `i` within the setting `set`.
    """

    name: str
    axes: Mapping[str, Sequence[Any]]

    @classmethod
    def read(cls, name: str, given: Mapping[str, str]) -> "Plan":
        """From text: one value, a list `a,b,c`, or `START:STOP:COUNT` with both ends included."""
        declared = experiment(name).settings
        axes = {key: _values(key, _setting(declared, key), text) for key, text in given.items()}
        plan = cls(name, axes)
        if plan.size > MAX_POINTS:
            raise InputError(f"The grid has {plan.size:,} points; the limit is {MAX_POINTS:,}.")
        plan._check_that_a_point_is_allowed()
        return plan

    @property
    def experiment(self) -> Experiment:
        return experiment(self.name)

    @cached_property
    def size(self) -> int:
        return math.prod(map(len, self.axes.values()))

    @cached_property
    def tag(self) -> str:
        """Ends every row. It differs between any two sweeps, even by a file's contents."""
        digest = hashlib.sha256(wire.encode(self.axes)).hexdigest()[:16]
        return f"{self.name} {__version__} {digest}"

    @cached_property
    def header(self) -> Row:
        settings = [(key, _setting(self.experiment.settings, key).unit) for key in self.axes]
        taken = {"point", "status", "reason", "notes", *self.axes}
        results = [
            (f"result.{name}" if name in taken else name, output.unit)
            for name, output in self.experiment.outputs.items()
        ]
        named = [_text(f"{name} ({unit})" if unit else name) for name, unit in settings + results]
        return ["point", *named, "status", "reason", "notes", f"sweep (format {FORMAT_VERSION})"]

    def point(self, index: int) -> dict[str, Any]:
        values = {}
        for key in reversed(list(self.axes)):
            index, place = divmod(index, len(self.axes[key]))
            values[key] = self.axes[key][place]
        return dict(reversed(values.items()))

    def settings(self, index: int) -> Settings:
        point = self.point(index)
        given = {key: value for key, value in point.items() if "." not in key}
        for key in point:
            within, dot, parameter = key.partition(".")
            if dot:
                given[within] = f"{given.get(within, '')} {parameter}={point[key]!r}".strip()
        return self.experiment.settings(**given)

    def row(self, index: int) -> Row:
        """Run one point. Whatever becomes of it is said in the row."""
        try:
            result = self.experiment.run(self.settings(index))
        except Cancelled:
            raise
        except InputError as error:
            return self.row_without_result(index, "refused", str(error))
        except Exception as error:
            return self.row_without_result(index, "failed", f"{type(error).__name__}: {error}")
        status, reason = ("no answer", result.summary) if result.no_answer else ("ok", "")
        return self._row(index, result, status, reason)

    def row_without_result(self, index: int, status: str, reason: str) -> Row:
        return self._row(index, self.experiment.finished(Result()), status, reason)

    def _row(self, index: int, result: Result, status: str, reason: str) -> Row:
        other_units = [
            f"{name} is in {result.units[name]}." if result.units[name] else f"{name} has no unit."
            for name, output in self.experiment.outputs.items()
            if result.units[name] != output.unit
        ]
        notes = " ".join([*other_units, *result.notes, *result.absent.values()])
        values = [*self.point(index).values(), *result.scalars.values(), status, reason, notes]
        return [str(index), *map(_cell, values), self.tag]

    def _check_that_a_point_is_allowed(self) -> None:
        first: InputError | None = None
        for index in range(self.size):
            try:
                self.settings(index)
            except InputError as error:
                first = first or error
            else:
                return
        raise InputError(f"No point of the grid is allowed. At the first: {first}")


def status_and_reason(row: Row) -> tuple[str, str]:
    return row[-4], row[-3]


def _text(text: str) -> str:
    # With no line break in a cell, a row is a line, and a torn one is easy to find.
    line = " ".join("".join(c if c.isprintable() else " " for c in text[:_LONGEST_CELL]).split())
    return text_cell(line)


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value)
    return "" if value is None else _text(getattr(value, "name", value))


def _setting(declared: type[Settings], key: str) -> Setting:
    name, dot, parameter = key.partition(".")
    setting = declared.setting(name)
    if dot and not (isinstance(setting, kinds.Assignments) and parameter.isidentifier()):
        raise InputError(f"{quoted(key)} names no parameter of a model, as set.i would.")
    return _MODEL_PARAMETER if dot else setting


def _values(name: str, setting: Setting, text: str) -> list[Any]:
    if isinstance(setting, kinds.Text | kinds.File):
        return [setting.read(name, text)]
    values = []
    for item in text.split(","):
        if ":" in item and isinstance(setting, kinds.Real):
            values += _range(name, setting, item)
        else:
            values.append(setting.read(name, item))
        if len(values) > MAX_POINTS:
            raise InputError(f"{name} has more values than the limit of {MAX_POINTS:,}.")
    return values


def _range(name: str, setting: Setting, text: str) -> list[Any]:
    *ends, number = text.split(":")
    count = int(number) if number.strip().isdecimal() and len(number) < 20 else 0
    if len(ends) != 2 or not 1 <= count <= MAX_POINTS:
        raise InputError(
            f"{name} = {quoted(text)} is not a range: write START:STOP:COUNT, where COUNT is a "
            f"whole number from 1 to {MAX_POINTS:,}."
        )
    # In exact decimals the middle of 0.1:0.5:3 is 0.3, as a user would type it.
    start, stop = (Fraction(repr(setting.read(name, end))) for end in ends)
    step = (stop - start) / max(count - 1, 1)
    try:
        return [setting.read(name, float(start + k * step)) for k in range(count)]
    except InputError:
        raise InputError(
            f"{name} = {quoted(text)} has steps of {float(step):g}, but each value must be "
            f"{setting.allowed}."
        ) from None

"""The kinds of setting: how each is described, read from text and checked."""

import math
import numbers
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from phasesync_core.errors import InputError
from phasesync_core.io.upload import Upload, check_size, describe_size

_LONGEST_QUOTE = 60


def quoted(value: object) -> str:
    """A user's value as it appears in a message."""
    text = str(value)
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…")


@dataclass(frozen=True, kw_only=True)
class Setting:
    """What every setting declares.

    `rare` folds its control away. `when={"model": ("eif",)}` makes it apply only while those
    other settings have one of those values. `follows=("model", {"rh": 0.1})` gives it another
    default for some values of another setting. `carried` keeps its value when the visitor moves
    to another experiment that has the same setting. `clears` names settings that go back to their
    defaults when the visitor changes this one, as a model's parameters do with the model.
    """

    default: Any
    label: str
    help: str
    unit: str = ""
    rare: bool = False
    when: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    follows: tuple[str, Mapping[Any, Any]] | None = None
    carried: bool = False
    clears: tuple[str, ...] = ()

    in_address: ClassVar[bool] = True

    @property
    def allowed(self) -> str:
        """What is allowed, in words."""
        raise NotImplementedError

    def read(self, name: str, value: object) -> Any:
        """The checked value, from a Python value or from text."""
        raise NotImplementedError

    def write(self, value: Any) -> str:
        """Text that `read` turns back into `value`."""
        return str(value)

    def refusal(self, name: str, value: object) -> InputError:
        return InputError(f"{name} = {quoted(value)} is not allowed: give {self.allowed}.")


@dataclass(frozen=True, kw_only=True)
class Real(Setting):
    """A number within `bounds`, ends included. The slider spans `slider`, or else the bounds."""

    bounds: tuple[float, float]
    step: float
    slider: tuple[float, float] | None = None

    noun: ClassVar[str] = "a number"

    @property
    def allowed(self) -> str:
        low, high = map(self.write, self.bounds)
        return f"{self.noun} from {low} to {high} {self.unit}".strip()

    def read(self, name: str, value: object) -> Any:
        if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
            raise self.refusal(name, value)
        try:
            number = float(value)
        except (ValueError, OverflowError):
            raise self.refusal(name, value) from None
        if not (math.isfinite(number) and self.bounds[0] <= number <= self.bounds[1]):
            raise self.refusal(name, value)
        return number

    def nearest(self, number: float) -> float:
        """The allowed value nearest to `number`, in the digits of the slider's step."""
        rounded = round(number, max(0, -math.floor(math.log10(self.step))))
        return min(max(rounded, self.bounds[0]), self.bounds[1])

    def write(self, value: Any) -> str:
        return repr(float(value)).removesuffix(".0")


@dataclass(frozen=True, kw_only=True)
class Whole(Real):
    """A whole number within `bounds`, ends included."""

    step: float = 1

    noun: ClassVar[str] = "a whole number"

    def read(self, name: str, value: object) -> Any:
        number = super().read(name, value)
        if not number.is_integer():
            raise self.refusal(name, value)
        return int(number)


@dataclass(frozen=True, kw_only=True)
class Choice(Setting):
    """One of a few lower-case names; `options` maps each to its label."""

    options: Mapping[str, str]

    @property
    def allowed(self) -> str:
        return "one of " + ", ".join(self.options)

    def read(self, name: str, value: object) -> Any:
        option = str(value).strip().lower()
        if option not in self.options:
            raise self.refusal(name, value)
        return option


@dataclass(frozen=True, kw_only=True)
class Switch(Setting):
    """On or off."""

    @property
    def allowed(self) -> str:
        return "true or false"

    def read(self, name: str, value: object) -> Any:
        word = str(value).strip().lower()
        if word not in {"true", "on", "yes", "1", "false", "off", "no", "0"}:
            raise self.refusal(name, value)
        return word in {"true", "on", "yes", "1"}

    def write(self, value: Any) -> str:
        return str(value).lower()


@dataclass(frozen=True, kw_only=True)
class Text(Setting):
    """Text of at most `limit` characters, typed into a box of `lines` lines."""

    limit: int = 200
    lines: int = 1
    placeholder: str = ""

    @property
    def allowed(self) -> str:
        return f"text of at most {self.limit} characters"

    def read(self, name: str, value: object) -> Any:
        if isinstance(value, int | np.integer):
            value = str(value)
        if not isinstance(value, str) or len(value) > self.limit:
            raise self.refusal(name, value)
        return value


@dataclass(frozen=True, kw_only=True)
class Pasted(Text):
    """The contents of a file as text. Like a file, it never enters the address."""

    in_address: ClassVar[bool] = False


@dataclass(frozen=True, kw_only=True)
class Assignments(Text):
    """Values for the result's `knobs`, written as in `i=0.1,gk=2`. A page shows sliders."""

    limit: int = 4000


@dataclass(frozen=True, kw_only=True)
class File(Setting):
    """An `Upload` of at most `limit` bytes, or None. Text is taken as a path and read."""

    default: Any = None
    limit: int

    in_address: ClassVar[bool] = False

    @property
    def allowed(self) -> str:
        return f"a file of at most {describe_size(self.limit)}"

    def read(self, name: str, value: object) -> Any:
        if value is None:
            return None
        if isinstance(value, str | os.PathLike):
            return Upload.read(os.fspath(value), self.limit)
        if not isinstance(value, Upload):
            raise self.refusal(name, value)
        check_size(value.name, len(value.data), self.limit)
        return value

    def write(self, value: Any) -> str:
        return "" if value is None else value.name


def read_assignments(name: str, text: str) -> dict[str, float]:
    """The numbers in text such as `i=0.1, gk=2`, by lower-case name."""
    values = {}
    spaced = " ".join(text.replace(",", " ").replace(";", " ").split())
    for item in spaced.replace(" =", "=").replace("= ", "=").split():
        key, _, number = item.partition("=")
        try:
            value = float(number)
        except ValueError:
            value = math.nan
        if not key or not math.isfinite(value):
            raise InputError(
                f"{name} holds {quoted(item)}: give names with finite numbers, as in i=0.1,gk=2."
            )
        values[key.lower()] = value
    return values

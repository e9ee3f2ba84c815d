"""The settings that choose a parameter and a range of it to follow."""

import math
from typing import Any

import numpy as np

from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.experiments.kinds import quoted
from phasesync_core.experiments.settings import Settings, text
from phasesync_core.experiments.workbench.source import span_of
from phasesync_core.models.model import Model, Parameter
from phasesync_core.numerics.arrays import Floats


def _end(label: str) -> Any:
    return text(
        limit=40,
        placeholder="its slider's end",
        label=label,
        help="A number; left blank, the end of the parameter's slider.",
        carried=True,
    )


class SweepRange(Settings):
    parameter: str = text(
        limit=60,
        placeholder="the input current",
        label="Parameter to follow",
        help="Its name; left blank, the input current or else the first parameter.",
        carried=True,
        clears=("start", "stop"),
    )
    start: str = _end("Follow from")
    stop: str = _end("Follow to")

    def check(self) -> None:
        super().check()
        for name in ("start", "stop"):
            _number(name, getattr(self, name), 0.0)


def swept(model: Model, settings: SweepRange, points: int) -> tuple[Parameter, Floats]:
    """The parameter to follow, and its values."""
    if not model.parameters:
        raise NoAnswer(f"{model.name} has no parameter to follow.")
    name = settings.parameter.strip() or model.bias or model.parameters[0].name
    parameter, (low, high) = model.parameter(name), span_of(model, name)
    low = _number("start", settings.start, min(low, parameter.value))
    high = _number("stop", settings.stop, max(high, parameter.value))
    if not high - low > 1e-9 * abs(high):
        raise InputError(f"stop = {high:g} is not allowed: give more than start = {low:g}.")
    return parameter, np.linspace(low, high, points)


def _number(name: str, written: str, blank: float) -> float:
    try:
        value = float(written) if written.strip() else blank
    except ValueError:
        value = math.nan
    if not abs(value) < 1e15:
        raise InputError(f"{name} = {quoted(written)} is not allowed: give a number, or nothing.")
    return value

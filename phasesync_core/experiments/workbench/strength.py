"""Strengths and times that suit any model, because they are measured against its own cycle."""

from collections.abc import Mapping
from typing import Any

from phasesync_core.errors import InputError
from phasesync_core.experiments.settings import Settings, choice, real

_STRONGEST = 50  # times the size of a strength of 100%

RELATIVE, ABSOLUTE = {"scale": ("relative",)}, {"scale": ("absolute",)}


class Scaled(Settings):
    """Giving a setting that is in the model's units chooses those units."""

    scale: str = choice(
        "relative",
        {"relative": "Relative to the cycle", "absolute": "In the model's units"},
        label="Sizes and times",
        help="Relative ones suit any model; the readout gives them in the model's units too.",
        rare=True,
    )

    @classmethod
    def completed(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        absolute = any(cls.setting(name).when.get("scale") == ("absolute",) for name in given)
        return super().completed({"scale": "absolute", **given} if absolute else given)


def relative_strength(default: float, most: float, signed: bool = True, **about: Any) -> Any:
    """Declare `strength`, in percent; the slider stops at `most`."""
    low = -1 if signed else 0
    usual = {"label": "Strength", "unit": "%", "step": 0.1, "when": RELATIVE}
    return real(default, (100 * low, 100), slider=(low * most, most), **usual | about)


def absolute_size(default: float, signed: bool = True, **about: Any) -> Any:
    """Declare `size`, in the model's units."""
    low = -1 if signed else 0
    usual = {"label": "Size", "step": 0.01, "when": ABSOLUTE}
    return real(default, (1e6 * low, 1e6), slider=(5 * low, 5), **usual | about)


def absolute_time(default: float, least: float, **about: Any) -> Any:
    """Declare a time in the model's own unit."""
    usual = {"unit": "model time", "step": 0.01, "when": ABSOLUTE, "slider": (least, 20)}
    return real(default, (least, 1e6), **usual | about)


def size_of(settings: Any, full_effect: float) -> float:
    """The size in the model's units, given that of a strength of 100%."""
    if settings.scale == "relative":
        return settings.strength / 100 * full_effect
    if abs(settings.size) > _STRONGEST * full_effect:
        raise InputError(
            f"size = {settings.size:g} is not allowed for this cell, whose phase an input of "
            f"{full_effect:.3g} already moves by a whole cycle: give at most "
            f"{_STRONGEST * full_effect:.3g}."
        )
    return settings.size

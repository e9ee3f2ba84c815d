"""What the host allows users' models, read from the environment."""

import math
import os
from typing import NamedTuple

from phasesync_core.errors import InputError
from phasesync_core.experiments.kinds import Switch, quoted

_ALLOWED = Switch(default=True, label="Own models", help="Whether users may bring equations.")


class Limits(NamedTuple):
    """The number of workers, the processor time of one run, and the memory of one worker."""

    workers: int
    seconds: float
    megabytes: float

    @classmethod
    def of_host(cls) -> "Limits":
        return cls(
            workers=int(_number("PHASESYNC_MODEL_WORKERS", 2, least=1)),
            seconds=_number("PHASESYNC_MODEL_SECONDS", 60, least=0.1),
            megabytes=_number("PHASESYNC_MODEL_MEGABYTES", 1000, least=400),
        )

    @property
    def out_of_time(self) -> str:
        return (
            f"The model was stopped at the limit of {self.seconds:g} s of computing "
            "(PHASESYNC_MODEL_SECONDS). It may be very stiff, or slow to settle."
        )

    @property
    def out_of_memory(self) -> str:
        return (
            f"The model was stopped at the limit of {self.megabytes:g} MB of memory "
            "(PHASESYNC_MODEL_MEGABYTES)."
        )


def own_models_allowed() -> bool:
    """False if the host has set PHASESYNC_OWN_MODELS=off."""
    name = "PHASESYNC_OWN_MODELS"
    return bool(_ALLOWED.read(name, os.environ.get(name) or "on"))


def _number(name: str, default: float, least: float) -> float:
    text = os.environ.get(name) or default
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not least <= value < math.inf:
        raise InputError(f"{name} = {quoted(text)} is not allowed: give a number from {least} up.")
    return value

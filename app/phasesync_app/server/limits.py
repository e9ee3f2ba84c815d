"""The limits that a host may set through the environment."""

import os
from dataclasses import dataclass, fields
from functools import cache

from phasesync_core import InputError
from phasesync_core.experiments.kinds import Whole
from phasesync_core.numerics.threads import CORES


@dataclass(frozen=True)
class Limits:
    """For one server process. Each is read from `PHASESYNC_` and its name in capitals."""

    max_visitors: int = 150
    # Long runs that may be under way or waiting, and how many of them compute at one time.
    max_jobs: int = 40
    job_threads: int = max(1, CORES - 1)
    cache_megabytes: int = 128


def whole_from_environment(name: str, default: int, bounds: tuple[int, int]) -> int:
    reader = Whole(default=default, bounds=bounds, label=name, help="")
    try:
        return reader.read(name, os.environ.get(name) or default)
    except InputError as error:
        raise InputError(f"In the environment: {error}") from None


@cache
def limits() -> Limits:
    return Limits(
        **{
            limit.name: whole_from_environment(
                f"PHASESYNC_{limit.name.upper()}", getattr(Limits, limit.name), (1, 1_000_000)
            )
            for limit in fields(Limits)
        }
    )

"""The lessons, read from `assets/lessons`."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from phasesync_app.resources import ASSETS
from phasesync_core import Result, run


@dataclass(frozen=True, kw_only=True)
class Step:
    id: str
    title: str
    predict: str
    experiment: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    explain: str

    def outcome(self) -> Result:
        return run(self.experiment, **self.settings)


@dataclass(frozen=True)
class Lesson:
    teaches: str
    leaves_out: str
    steps: Mapping[str, Step]


@cache
def lesson_of(page: str) -> Lesson | None:
    path = ASSETS / "lessons" / f"{page}.toml"
    if not path.is_file():
        return None
    written = tomllib.loads(path.read_text(encoding="utf-8"))
    steps = {step["id"]: Step(**step) for step in written["steps"]}
    return Lesson(written["teaches"], written["leaves_out"], steps)

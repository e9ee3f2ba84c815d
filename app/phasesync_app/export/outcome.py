"""A result together with what produced it."""

from dataclasses import dataclass
from typing import Any

from phasesync_core import Result, Upload, __version__
from phasesync_core.experiments.settings import Settings


@dataclass(frozen=True)
class Outcome:
    name: str
    settings: Settings
    result: Result

    def plain_settings(self) -> dict[str, Any]:
        """The settings, with a file's name in place of the file."""
        values = self.settings.values()
        return {k: v.name if isinstance(v, Upload) else v for k, v in values.items()}

    def setting_units(self) -> dict[str, str]:
        return {name: self.settings.setting(name).unit for name in self.settings.values()}

    def report(self) -> dict[str, Any]:
        """What `phasesync run` prints."""
        return {
            "experiment": self.name,
            "version": __version__,
            "settings": self.plain_settings(),
            "results": self.result.scalars,
            "units": self.setting_units() | self.result.units,
            "summary": self.result.summary,
            "notes": [*self.result.notes, *dict.fromkeys(self.result.absent.values())],
        }

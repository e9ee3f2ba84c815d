"""What one visitor has chosen: the experiment in view, and the values given to each."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from phasesync_app.shell.address import fits_in_address, query_of
from phasesync_core import InputError
from phasesync_core.experiments.experiment import Experiment
from phasesync_core.experiments.kinds import Setting, Text
from phasesync_core.experiments.registry import experiment
from phasesync_core.experiments.settings import Settings


def is_own_input(setting: Setting) -> bool:
    """Whether it holds a file or a model, which a user would be sorry to lose."""
    return not setting.in_address or (isinstance(setting, Text) and setting.lines > 1)


class Choices:
    experiment: Experiment
    given: dict[str, Any]

    def __init__(self) -> None:
        self._by_experiment: dict[str, dict[str, Any]] = {}
        # By label, since one upload may go by different names in two experiments.
        self._carried: dict[str, Any] = {}
        self._displaced: dict[str, dict[str, Any]] = {}

    @property
    def kind(self) -> type[Settings]:
        return self.experiment.settings

    def resume(self, name: str) -> None:
        """Go to an experiment as it was left, with what is carried over from the others."""
        self.experiment = experiment(name)
        self.given = self._by_experiment.setdefault(name, {})
        for key, setting in self.kind.declared().items():
            if setting.carried and setting.label in self._carried:
                self.given.pop(key, None)
                if (value := self._carried[setting.label]) is not None:
                    with suppress(InputError):
                        self.given[key] = setting.read(key, value)

    def replace(self, name: str, values: Mapping[str, Any], keep: str = "nothing") -> None:
        """Go to an experiment with these values and otherwise its defaults.

        `keep` is "nothing", "own input", or "unlinked" for what an address cannot hold. A file or
        model that is displaced can be had back with `restore`.
        """
        self.resume(name)
        before = dict(self.given)
        own = {k: v for k, v in before.items() if v and is_own_input(self.kind.setting(k))}
        kept = {
            key: value
            for key, value in own.items()
            if keep == "own input"
            or (keep == "unlinked" and not fits_in_address(self.kind, key, value))
        }
        if keep == "own input":
            kept |= {
                k: before[k] for key in own for k in self.kind.setting(key).when if k in before
            }
        self.given.clear()
        self.given |= kept | {k: self.kind.setting(k).read(k, v) for k, v in values.items()}
        if any(self.given.get(key) != value for key, value in own.items()):
            self._displaced.setdefault(name, before)
        self._carry()

    @property
    def can_restore(self) -> bool:
        return self.experiment.name in self._displaced

    def restore(self) -> None:
        name = self.experiment.name
        self.replace(name, self._displaced.get(name, dict(self.given)))
        self._displaced.pop(name, None)

    def change(self, key: str, value: Any) -> None:
        """Give one setting a value, or raise `InputError` and change nothing."""
        setting = self.kind.setting(key)
        self.given[key] = setting.read(key, value)
        for cleared in setting.clears:
            self.given.pop(cleared, None)
        if is_own_input(setting) and self.given[key]:
            self._displaced.pop(self.experiment.name, None)
        self._carry()

    def adopt(self, values: Mapping[str, Any]) -> None:
        """Take over those of another experiment's values that this one can use."""
        for key in self.kind.declared().keys() & values.keys():
            with suppress(InputError):
                self.given[key] = self.kind.setting(key).read(key, values[key])
        self._carry()

    def _carry(self) -> None:
        for key, setting in self.kind.declared().items():
            if setting.carried:
                self._carried[setting.label] = self.given.get(key)

    def values(self) -> dict[str, Any]:
        """The value of every setting that applies."""
        values = self.kind.completed(self.given)
        return {key: value for key, value in values.items() if self.kind.applies(key, values)}

    def changed(self) -> dict[str, Any]:
        values = self.values()
        defaults = self.kind.defaults(values)
        return {key: value for key, value in values.items() if value != defaults[key]}

    def query(self) -> str:
        return query_of(self.experiment.name, self.changed())

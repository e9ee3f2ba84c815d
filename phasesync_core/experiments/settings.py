"""The base of every experiment's settings, and the functions that declare one setting each."""

import difflib
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, Self

import param

from phasesync_core.errors import InputError
from phasesync_core.experiments import kinds
from phasesync_core.experiments.kinds import Setting, quoted


def _parameter(parameter: type, setting: Setting, **options: Any) -> Any:
    return parameter(
        default=setting.default,
        label=setting.label,
        doc=setting.help,
        constant=True,
        metadata={"setting": setting},
        **options,
    )


def real(default: float, bounds: tuple[float, float], **about: Any) -> Any:
    """Declare a number; `about` is as for `kinds.Real`."""
    setting = kinds.Real(default=float(default), bounds=bounds, **about)
    return _parameter(param.Number, setting, bounds=bounds, softbounds=setting.slider)


def whole(default: int, bounds: tuple[int, int], **about: Any) -> Any:
    """Declare a whole number; `about` is as for `kinds.Whole`."""
    setting = kinds.Whole(default=default, bounds=bounds, **about)
    return _parameter(param.Integer, setting, bounds=bounds, softbounds=setting.slider)


def choice(default: str, options: Mapping[str, str], **about: Any) -> Any:
    """Declare a choice among names, each with its label."""
    setting = kinds.Choice(default=default, options=options, **about)
    return _parameter(param.Selector, setting, objects=list(options))


def switch(default: bool, **about: Any) -> Any:
    return _parameter(param.Boolean, kinds.Switch(default=default, **about))


def text(default: str = "", **about: Any) -> Any:
    return _parameter(param.String, kinds.Text(default=default, **about))


def pasted(**about: Any) -> Any:
    return _parameter(param.String, kinds.Pasted(default="", **about))


def assignments(**about: Any) -> Any:
    return _parameter(param.String, kinds.Assignments(default="", **about))


def upload(**about: Any) -> Any:
    return _parameter(param.Parameter, kinds.File(**about))


def random_seed(**about: Any) -> Any:
    """Declare the `seed` setting."""
    usual = {"label": "Random seed", "help": "The same seed gives the same run.", "rare": True}
    return whole(0, (0, 2**32 - 1), slider=(0, 100), **usual | about)


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest known one."""
    names = list(known)
    nearest = difflib.get_close_matches(name[:100], names, n=1)
    guess = f" Did you mean {nearest[0]}?" if nearest else ""
    return InputError(f"There is no {kind} {quoted(name)}.{guess} Choose from: {', '.join(names)}.")


class Settings(param.Parameterized):
    """Checked, unchanging values for one run. Values may be given as text.

    Controls appear in the order of declaration, base classes first; `leading` names the settings
    to put before all others.
    """

    leading: tuple[str, ...] = ()

    def __init__(self, /, **given: object) -> None:
        read = {name: self.setting(name).read(name, value) for name, value in given.items()}
        values = self.completed(read)
        defaults = self.defaults(values)
        for name, value in read.items():
            if value != defaults[name] and not self.applies(name, values):
                raise self._not_applicable(name, value, values)
        super().__init__(**values)
        self.check()

    def check(self) -> None:
        """Raise `InputError` for a combination that is not allowed or too large. Must be quick."""

    @classmethod
    @cache
    def declared(cls) -> Mapping[str, Setting]:
        """Every setting by name, in the order of its controls."""
        found = {
            name: value.metadata["setting"]
            for base in reversed(cls.__mro__)
            for name, value in vars(base).items()
            if isinstance(value, param.Parameter) and "setting" in (value.metadata or {})
        }
        return {name: found[name] for name in cls.leading} | found

    @classmethod
    def setting(cls, name: str) -> Setting:
        if name not in cls.declared():
            raise unknown_name("setting", name, cls.declared())
        return cls.declared()[name]

    @classmethod
    def defaults(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        """The default of every setting, which may follow a given one."""
        declared = cls.declared()

        def default(setting: Setting) -> Any:
            if setting.follows is None:
                return setting.default
            leader, by_value = setting.follows
            led_by = given[leader] if leader in given else default(declared[leader])
            return by_value.get(led_by, setting.default)

        return {name: default(setting) for name, setting in declared.items()}

    @classmethod
    def completed(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        return cls.defaults(given) | dict(given)

    @classmethod
    def applies(cls, name: str, values: Mapping[str, Any]) -> bool:
        return all(values[other] in wanted for other, wanted in cls.setting(name).when.items())

    @classmethod
    def _not_applicable(cls, name: str, value: Any, values: Mapping[str, Any]) -> InputError:
        needs = " and ".join(
            f"{other} is {' or '.join(map(cls.setting(other).write, wanted))}"
            for other, wanted in cls.setting(name).when.items()
            if values[other] not in wanted
        )
        written = quoted(cls.setting(name).write(value))
        return InputError(f"{name} = {written} applies only when {needs}.")

    def values(self) -> dict[str, Any]:
        """The value of every setting that applies."""
        values = {name: getattr(self, name) for name in self.declared()}
        return {name: value for name, value in values.items() if self.applies(name, values)}

    def changed(self) -> dict[str, Any]:
        """The fewest values that give these settings."""
        values = self.values()
        defaults = self.defaults(values)
        return {name: value for name, value in values.items() if value != defaults[name]}

    def but(self, /, **changes: object) -> Self:
        """A copy with some values changed."""
        return type(self)(**self.changed() | changes)

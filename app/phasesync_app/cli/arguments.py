"""Arguments that several commands take."""

from collections.abc import Iterable

from phasesync_core import InputError
from phasesync_core.experiments.kinds import quoted


def assigned(arguments: Iterable[str]) -> dict[str, str]:
    """The text of each `setting=value` argument, by setting."""
    values: dict[str, str] = {}
    for argument in arguments:
        name, equals, value = argument.partition("=")
        if not equals:
            raise InputError(f"{quoted(argument)} has no value: write settings as name=value.")
        if name in values:
            raise InputError(f"{quoted(name)} is given twice: give each setting once.")
        values[name] = value
    return values

"""The words and numbers that go to the browser with each frame."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from phasesync_app.catalogue import view_of
from phasesync_app.shell.address import fits_in_address
from phasesync_app.shell.choices import Choices
from phasesync_app.wording import shown, with_true_minus
from phasesync_core import Result
from phasesync_core.experiments.kinds import File
from phasesync_core.experiments.registry import experiment
from phasesync_core.experiments.result import Scalar


@cache
def _preset_values(name: str) -> list[Mapping[str, Any]]:
    kind = experiment(name).settings
    return [kind(**preset.settings).changed() for preset in view_of(name).presets]


def state_of(choices: Choices) -> dict[str, Any]:
    """What follows from the settings alone."""
    kind, changed = choices.kind, choices.changed()
    presets = _preset_values(choices.experiment.name)
    return {
        "query": choices.query(),
        "presets": [index for index, values in enumerate(presets) if values == changed],
        "files": {
            key: value and value.name
            for key, value in choices.values().items()
            if isinstance(kind.setting(key), File)
        },
        "unlinked": [
            kind.setting(key).label
            for key, value in changed.items()
            if not fits_in_address(kind, key, value)
        ],
        "canRestore": choices.can_restore,
    }


def _digits(value: Scalar, unit: str) -> int:
    """Of a misfit, or of a number that is all but zero, only the size matters."""
    if isinstance(value, float) and abs(value) < (1 if unit.startswith("%") else 1e-4):
        return 2
    return 3 if unit.startswith("%") else 4


def readout_of(name: str, result: Result) -> dict[str, Any]:
    outputs = experiment(name).outputs
    return {
        "summary": with_true_minus(result.summary),
        "noAnswer": result.no_answer,
        "notes": [with_true_minus(note) for note in result.notes],
        "numbers": [
            [outputs[key].label, shown(value, _digits(value, result.units[key])), result.units[key]]
            for key in view_of(name).key_numbers
            if (value := result.scalars[key]) is not None
        ],
    }

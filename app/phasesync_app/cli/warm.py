"""`phasesync warm`."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import click

from phasesync_app.catalogue import view_of
from phasesync_core import InputError, experiment_names, run
from phasesync_core.experiments.kinds import Choice, Switch
from phasesync_core.experiments.registry import experiment
from phasesync_core.numerics.jit import cache_root


def _trials(name: str) -> Iterator[Mapping[str, Any]]:
    """The defaults, the presets, and each option and switch, as these may reach other kernels."""
    yield {}
    yield from (preset.settings for preset in view_of(name).presets)
    for key, setting in experiment(name).settings.declared().items():
        needed = {other: values[0] for other, values in setting.when.items()}
        if isinstance(setting, Choice):
            yield from (needed | {key: option} for option in setting.options)
        elif isinstance(setting, Switch):
            yield needed | {key: not setting.default}


@click.command()
def warm() -> None:
    """Compile every kernel now, so that no visitor waits for it."""
    for name in experiment_names():
        click.echo(f"Running {name}")
        done = []
        for trial in _trials(name):
            # Some options clash with the defaults, and a host may have switched off own models.
            with suppress(InputError):
                if (changed := experiment(name).settings(**trial).changed()) not in done:
                    done.append(changed)
                    run(name, **changed)
    click.echo(f"The compiled kernels are in {cache_root()}.")

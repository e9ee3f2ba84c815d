"""`phasesync warm`."""

from contextlib import suppress

import click

from phasesync_app.catalogue import view_of
from phasesync_core import InputError, experiment_names, run
from phasesync_core.numerics.jit import cache_root


@click.command()
def warm() -> None:
    """Compile every kernel now, so that no visitor waits for it."""
    for name in experiment_names():
        click.echo(f"Running {name}")
        presets = [dict(preset.settings) for preset in view_of(name).presets]
        for settings in [{}, *filter(None, presets)]:
            # A host may have switched off the users' own models that some presets show.
            with suppress(InputError):
                run(name, **settings)
    click.echo(f"The compiled kernels are in {cache_root()}.")

"""`phasesync serve`."""

import click
from panel.command import main as panel_command

from phasesync_app.resources import PANEL_APP


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("options", nargs=-1, type=click.UNPROCESSED, metavar="[PANEL OPTIONS]")
def serve(options: tuple[str, ...]) -> None:
    """Serve the dashboard at /app, on loopback unless told otherwise."""
    panel_command(["panel", "serve", str(PANEL_APP), "--address", "127.0.0.1", *options])

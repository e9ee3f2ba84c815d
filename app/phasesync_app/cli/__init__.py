"""The `phasesync` command."""

import importlib
import sys
from typing import Any

import click

from phasesync_core import InputError, __version__

# Each is imported when called, so that `run` does not wait for Panel.
_COMMANDS = {
    "serve": "serve",
    "list": "listing",
    "run": "run",
    "verify": "verify",
    "sweep": "sweep",
    "warm": "warm",
}


class _Refusal(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = _COMMANDS[cmd_name]
        return getattr(importlib.import_module(f"{__name__}.{module}"), module)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _Refusal(str(error)) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="phasesync")
def main() -> None:
    """Explore how neurons synchronise."""
    if hasattr(sys.stdout, "reconfigure"):
        # A legacy code page lacks the Greek letters.
        sys.stdout.reconfigure(errors="replace")

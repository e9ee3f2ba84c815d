"""`phasesync serve`."""

import click


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("options", nargs=-1, type=click.UNPROCESSED, metavar="[--port N] [PANEL OPTIONS]")
def serve(options: tuple[str, ...]) -> None:
    """Serve the dashboard at /app, on loopback unless told otherwise.

    It takes the options of `panel serve`, which override these environment variables:

    \b
    PHASESYNC_PORT          5006
    PHASESYNC_ADDRESS       127.0.0.1; 0.0.0.0 listens on every network
    PHASESYNC_ORIGINS       the names that browsers use, as in lab.example.edu:5006
    PHASESYNC_PREFIX        a path in front of /app
    PHASESYNC_PROCESSES     1
    PHASESYNC_PASSWORD      none
    PHASESYNC_MAX_VISITORS  for each process; docs/hosting.md has the other limits
    """
    # Panel takes seconds to import, which `phasesync --help` need not pay.
    from phasesync_app.server.command import serve_until_stopped

    serve_until_stopped(options)

"""What `panel serve app` runs once, as the server starts."""

from phasesync_app.server.startup import prepare_server


def on_server_loaded(server_context: object) -> None:
    prepare_server()

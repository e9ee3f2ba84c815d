"""What `panel serve app` runs once, as the server starts and stops."""

from phasesync_app.server.routes import extend_panel
from phasesync_app.server.startup import prepare_server, stop_work

extend_panel()


def on_server_loaded(server_context: object) -> None:
    prepare_server()


def on_server_unloaded(server_context: object) -> None:
    stop_work()

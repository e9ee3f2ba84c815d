"""Panel's `serve` command, with the host's settings as its defaults and a clean way to stop."""

import argparse
import atexit
import logging
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NoReturn

import psutil
from panel.command.serve import Serve
from panel.config import config
from tornado.ioloop import PeriodicCallback

from phasesync_app.resources import PANEL_APP
from phasesync_app.server.host import Host, misspelt_names
from phasesync_app.server.password import PasswordProvider, cookie_secret
from phasesync_app.server.routes import outer_routes
from phasesync_core import InputError

_log = logging.getLogger(__name__)

_SWEEP_MS = 2000
# A tab that stops answering, as when a lid is closed, loses its place after twice this long.
_PING_SECONDS = 60


class _Serve(Serve):
    password = ""
    first_process = os.getpid()

    def customize_kwargs(self, args: argparse.Namespace, given: dict[str, Any]) -> dict[str, Any]:
        try:
            options = super().customize_kwargs(args, given)
        except ValueError as error:
            raise InputError(str(error)) from None
        options |= {f"websocket_ping_{what}": _PING_SECONDS for what in ("interval", "timeout")}
        if self.password:
            if options["auth_provider"].get_user or options["auth_provider"].get_user_async:
                raise InputError("Use PHASESYNC_PASSWORD or Panel's own login options, not both.")
            secret = options["cookie_secret"] or cookie_secret(self.password)
            config.basic_auth, config.cookie_secret = self.password, secret
            options |= {"auth_provider": PasswordProvider(), "cookie_secret": secret}
        _warn_of_slips(args)
        return options

    def customize_server(self, server: Any) -> Any:
        def stop_if_orphaned() -> None:
            if os.getppid() != self.first_process:
                server.io_loop.stop()

        server._tornado.add_handlers(".*", outer_routes(server.prefix))
        if os.getpid() != self.first_process:
            PeriodicCallback(stop_if_orphaned, 1000).start()
        return server


def _warn_of_slips(args: argparse.Namespace) -> None:
    for name, meant in misspelt_names().items():
        _log.warning("%s is ignored. Did you mean %s?", name, meant)
    if args.address not in ("127.0.0.1", "localhost", "::1") and not args.allow_websocket_origin:
        _log.warning(
            "Only a browser that opens localhost or 127.0.0.1 can connect. For others, set "
            "PHASESYNC_ORIGINS to the name and port in their address bar."
        )


def _pass_on_stop(number: int, _: Any) -> None:
    """Tornado's first process only waits for the others, and would leave them running."""
    children = psutil.Process().children()
    for child in children:
        with suppress(psutil.Error):
            child.terminate()
    if not children:
        raise SystemExit(0)


def _parsed(options: Sequence[str], host: Host) -> tuple[_Serve, argparse.Namespace]:
    parser = argparse.ArgumentParser(prog="phasesync serve", usage="%(prog)s [PANEL OPTIONS]")
    command = _Serve(parser=parser)
    command.password = host.password
    parser.set_defaults(
        port=host.port,
        allow_websocket_origin=host.origins or None,
        prefix=host.prefix,
        num_procs=host.processes,
        check_unused_sessions=_SWEEP_MS,
    )
    args = parser.parse_args([str(PANEL_APP), *options])
    if not 0 <= args.port <= 65535:
        raise InputError(f"--port = {args.port} is not allowed: give a number from 0 to 65535.")
    if args.address is None and not args.unix_socket:
        args.address = host.address
    return command, args


def serve_until_stopped(options: Sequence[str]) -> NoReturn:
    """`options` are those of `panel serve`, and override the environment."""
    command, args = _parsed(options, Host.from_environment())
    # No process that this one starts needs it.
    os.environ.pop("PHASESYNC_PASSWORD", None)
    signal.signal(signal.SIGTERM, _pass_on_stop)
    # Ctrl-C reaches every process of a terminal by itself.
    with suppress(KeyboardInterrupt):
        command.invoke(args)
    # A normal exit would wait for threads that are compiling, or free their code under them.
    atexit._run_exitfuncs()
    sys.stdout.flush()
    os._exit(0)

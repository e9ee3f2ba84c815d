"""What the server answers besides the dashboard's page, and whose websocket it accepts."""

import re
from functools import cache
from typing import Any
from urllib.parse import urlsplit

from bokeh.server.urls import per_app_patterns
from panel.io.server import WSHandler
from tornado.web import RequestHandler

from phasesync_app.server import visitors
from phasesync_app.server.compiling import is_compiling
from phasesync_app.server.jobs import jobs
from phasesync_app.server.startup import warmed_up

_LOOPBACK = re.compile(r"(localhost|127\.0\.0\.1|\[::1\])(:\d+)?")


class _Socket(WSHandler):
    def check_origin(self, origin: str) -> bool:
        """Accept a loopback page that talks to its own server, whichever port Docker published.

        A page from another port of this machine is still refused unless it is listed.
        """
        host = urlsplit(origin).netloc.lower()
        is_own = host == self.request.host.lower() and _LOOPBACK.fullmatch(host)
        return bool(is_own) or super().check_origin(origin)


class _Onward(RequestHandler):
    """Redirects with the query. Relative, so that it holds behind any proxy."""

    def initialize(self, target: str = "", **_: Any) -> None:
        self._target = target or f"../{self.request.path.split('/')[-2]}"

    def get(self) -> None:
        self.redirect(f"{self._target}?{self.request.query}".removesuffix("?"))

    head = get


class _Health(RequestHandler):
    def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        self.write(
            {
                "warm": warmed_up.is_set(),
                "compiling": is_compiling(),
                "visitors": visitors.count(),
                "long_runs": len(jobs().long_runs),
            }
        )

    head = get


@cache
def extend_panel() -> None:
    """Call before the server is built."""
    per_app_patterns[:] = [
        # From /app/ the page's relative links to its scripts and styles would lead nowhere.
        ("/", _Onward),
        *((path, _Socket if kind is WSHandler else kind) for path, kind in per_app_patterns),
    ]


def outer_routes(prefix: str) -> list[tuple[Any, ...]]:
    """The health check and the way to the dashboard, both with and without the prefix."""
    escaped = re.escape(prefix)
    return [
        (f"(?:{escaped})?/health", _Health),
        ("/", _Onward, {"target": f".{prefix}/app"}),
        (f"{escaped}/", _Onward, {"target": "app"}),
        (escaped, _Onward, {"target": f"{prefix.rpartition('/')[2]}/app"}),
    ]

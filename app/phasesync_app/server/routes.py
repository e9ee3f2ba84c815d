"""What the server answers besides the dashboard's page, and whose websocket it accepts."""

import re
from functools import cache
from typing import Any
from urllib.parse import urlsplit

from bokeh.server.urls import per_app_patterns
from bokeh.settings import settings
from panel.io.server import DocHandler, WSHandler
from tornado.web import RequestHandler

from phasesync_app.server import visitors
from phasesync_app.server.compiling import is_compiling
from phasesync_app.server.jobs import jobs
from phasesync_app.server.notices import notice_html
from phasesync_app.server.startup import warmed_up

_LOOPBACK = re.compile(r"(localhost|127\.0\.0\.1|\[::1\])(:\d+)?")


class _Page(DocHandler):
    async def prepare(self) -> None:
        """Explain, if nobody has listed any origin, why this page could never connect."""
        await super().prepare()
        listed = settings.allowed_ws_origin() or self.application.websocket_origins
        host = self.request.host.lower()
        if not _LOOPBACK.fullmatch(host) and all(map(_LOOPBACK.fullmatch, listed)):
            self.set_status(403)
            self.finish(notice_html("unlisted.html", host=host))


class _Socket(WSHandler):
    async def prepare(self) -> None:
        # From 6.6 Tornado skips the check for a page under any name that leads to this server.
        origin = self.request.headers.get("Origin")
        if origin is not None and not self.check_origin(origin):
            self.send_error(403)
        else:
            await super().prepare()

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
    ours = {DocHandler: _Page, WSHandler: _Socket}
    per_app_patterns[:] = [
        # From /app/ the page's relative links to its scripts and styles would lead nowhere.
        ("/", _Onward),
        *((path, ours.get(kind, kind)) for path, kind in per_app_patterns),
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

"""Turn a request for the page into a visit, or refuse it if the server is full."""

from functools import cache, partial
from typing import Any

import panel as pn
from markupsafe import Markup
from panel.io.resources import DIST_DIR, LOCAL_DIST
from panel.io.resources import _env as panel_templates
from tornado.process import task_id

from phasesync_app.resources import ASSETS, web_url
from phasesync_app.server import visitors
from phasesync_app.server.limits import limits
from phasesync_app.shell.address import destination_of
from phasesync_app.shell.scenes import scene_of
from phasesync_app.shell.visit import Visit


@cache
def _katex_url() -> str:
    """Panel's own copy. Importing its KaTeX model would hold up every page until that loads."""
    script = next(DIST_DIR.glob("bundled/katex/**/katex.min.js"))
    return f"{LOCAL_DIST}{script.relative_to(DIST_DIR).with_suffix('').as_posix()}"


@cache
def _template(name: str) -> Any:
    return panel_templates.from_string((ASSETS / "templates" / name).read_text(encoding="utf-8"))


def admit_visitor() -> None:
    document = pn.state.curdoc
    context = document.session_context
    visit = visitors.admit(context.id, partial(Visit, document), _places(context.request))
    if visit is None:
        page = pn.Template(_template("full.html"))
        page.add_variable("max_visitors", limits().max_visitors)
        title = "The server is full · phasesync"
    else:
        document.on_session_destroyed(_forget)
        document.on_event("connection_lost", partial(_see_off, document))
        arguments = pn.state.session_args.items()
        visit.go(destination_of({k: v[-1].decode(errors="replace") for k, v in arguments}))
        scene = scene_of(visit.place)
        controls = visit.stage.controls
        page = pn.Template(
            _template("page.html"), items={"main": controls.main, "more": controls.more}
        )
        page.add_variable("kind", scene["kind"])
        page.add_variable(
            "regions", {name: Markup(html) for name, html in scene["regions"].items()}
        )
        page.add_variable("katex", _katex_url())
        title = scene["title"]
    page.add_variable("web", web_url(""))
    page.server_doc(document, title=title, location=False)


def _places(request: Any) -> int:
    """A page that one process admitted may open its websocket on another, which must take it."""
    was_admitted = task_id() is not None and request.path.endswith("/ws")
    return limits().max_visitors * (2 if was_admitted else 1)


def _see_off(document: Any, _: Any) -> None:
    """A tab that loses its connection reloads, so its session need not wait for it."""
    context = document.session_context
    if context is not None and context.session.connection_count <= 1:
        visitors.dismiss(context.id)
        context.session.request_expiration()


def _forget(session_context: Any) -> None:
    visitors.dismiss(session_context.id)

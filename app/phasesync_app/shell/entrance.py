"""Turn a request for the page into a visit, or refuse it if the server is full."""

import threading
from functools import cache
from typing import Any

import panel as pn
from markupsafe import Markup
from panel.io.resources import DIST_DIR, LOCAL_DIST
from panel.io.resources import _env as panel_templates

from phasesync_app.resources import ASSETS, web_url
from phasesync_app.server.limits import limits
from phasesync_app.shell.address import destination_of
from phasesync_app.shell.scenes import scene_of
from phasesync_app.shell.visit import Visit

_visits: dict[str, Visit] = {}
_door = threading.Lock()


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
    with _door:
        is_full = sum(visit.is_present() for visit in _visits.values()) >= limits().max_visitors
        visit = (
            None if is_full else _visits.setdefault(document.session_context.id, Visit(document))
        )
    if visit is None:
        page = pn.Template(_template("full.html"))
        page.add_variable("max_visitors", limits().max_visitors)
        title = "The server is full · phasesync"
    else:
        document.on_session_destroyed(_forget)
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


def _forget(session_context: Any) -> None:
    with _door:
        visit = _visits.pop(session_context.id, None)
    if visit is not None:
        visit.end()

"""Turn a request for the page into a visit, or refuse it if the server is full."""

from functools import cache, partial
from typing import Any

import panel as pn
from markupsafe import Markup
from panel.io.document import init_doc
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
    """Fills the document directly: `pn.Template` would double the time that others wait here."""
    document = init_doc(pn.state.curdoc)
    context = document.session_context
    # Otherwise the page loads the scripts of every Panel extension that anything has imported.
    pn.state._extensions_[document] = []
    document.on_session_destroyed(pn.state._destroy_session)
    # Without `dist_url`, a session that a websocket starts would take its styles from a CDN.
    document.template_variables.update(web=web_url(""), dist_url=LOCAL_DIST)
    with document.models.freeze():
        visit = visitors.admit(context.id, partial(Visit, document), _places(context.request))
        if visit is None:
            _refuse(document)
        else:
            _welcome(document, visit)


def _refuse(document: Any) -> None:
    document.template = _template("full.html")
    document.template_variables["max_visitors"] = limits().max_visitors
    document.title = "The server is full · phasesync"


def _welcome(document: Any, visit: Visit) -> None:
    document.on_session_destroyed(_forget)
    document.on_event("connection_lost", partial(_see_off, document))
    arguments = pn.state.session_args.items()
    visit.go(destination_of({k: v[-1].decode(errors="replace") for k, v in arguments}))
    controls = visit.stage.controls
    for name, column in {"main": controls.main, "more": controls.more}.items():
        _attach(column, name, document)
    scene = scene_of(visit.place)
    regions = {name: Markup(html) for name, html in scene["regions"].items()}
    document.template = _template("page.html")
    document.template_variables.update(kind=scene["kind"], regions=regions, katex=_katex_url())
    document.title = scene["title"]


def _attach(column: Any, name: str, document: Any) -> None:
    """What `server_doc` does, without the extra models that it adds to a page."""
    root = column.get_root(document, preprocess=False)
    root.name = name
    column._documents[document] = root
    document.add_root(root)
    # Bokeh takes the repr of a callback, and a bound method's would list every widget.
    document.on_session_destroyed(lambda context: column._server_destroy(context))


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

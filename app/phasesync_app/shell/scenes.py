"""The parts of a page that stay put while its sliders move, as HTML for each region."""

import re
import tomllib
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from phasesync_app.catalogue import PAGE_NAMES, page_key_of, page_named, view_of
from phasesync_app.findings import finding_record
from phasesync_app.lessons import lesson_of
from phasesync_app.plots.drawing import is_circle
from phasesync_app.plots.plot import Plot
from phasesync_app.resources import ASSETS, web_url
from phasesync_app.shell.address import HOME, REPORT
from phasesync_app.wording import shown, with_true_minus
from phasesync_core.experiments.claim import Finding
from phasesync_core.experiments.kinds import File
from phasesync_core.experiments.papers import PAPERS
from phasesync_core.experiments.registry import experiment
from phasesync_core.experiments.saved import LARGEST_FILE

_SET_APART = re.compile(
    r"\$(?P<tex>[^$]+)\$(?P<stop>[.,;:?)]*)|`(?P<code>[^`]+)`"
    r"|(?<=\b[^\W\d_])_(?P<sub>[^\W_]{1,5})\b"
)


def _tagged(match: re.Match[str]) -> str:
    if match["tex"]:
        # A full stop must not go alone to the next line.
        return f'<span class="whole"><span class="tex">{match["tex"]}</span>{match["stop"]}</span>'
    return f"<code>{match['code']}</code>" if match["code"] else f"<sub>{match['sub']}</sub>"


def _prose(text: str) -> Markup:
    """Our own text, with $mathematics$ marked for KaTeX, `code` set apart and g_z subscripted."""
    return Markup(_SET_APART.sub(_tagged, str(escape(with_true_minus(text)))))


_templates = Environment(
    loader=FileSystemLoader(ASSETS / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters |= {"prose": _prose, "shown": shown}
_templates.tests |= {
    "plot": lambda card: isinstance(card, Plot),
    "circle": is_circle,
    "upload": lambda setting: isinstance(setting, File),
}
_templates.globals |= {"web_url": web_url, "papers": PAPERS, "page_names": PAGE_NAMES}


def _render(template: str, /, **values: Any) -> str:
    return _templates.get_template(template).render(**values)


@cache
def scene_of(name: str) -> dict[str, Any]:
    """The scene of HOME, REPORT or an experiment."""
    if name == HOME:
        pages = {key: page_named(key) for key in PAGE_NAMES}
        guide = tomllib.loads((ASSETS / "guide.toml").read_text(encoding="utf-8"))
        article = _render("home.html", pages=pages, guide=guide)
        return _scene(HOME, "How neurons synchronise", "", article=article)
    if name == REPORT:
        return _scene(REPORT, "Reproduction report", "page=report", article=report_html((), False))
    chosen, key = experiment(name), page_key_of(name)
    about = {"experiment": chosen, "view": view_of(name), "page": page_named(key), "key": key}
    return _scene(
        key,
        chosen.title,
        f"experiment={name}",
        heading=_render("heading.html", **about),
        inputs=_render("inputs.html", **about, largest_saved=LARGEST_FILE),
        cards=_render("cards.html", **about),
        about=_render("about.html", **about),
        lesson=_render("lesson.html", lesson=lesson_of(key)),
    ) | {"kind": "experiment", "experiment": name}


def _scene(page: str, title: str, query: str, **regions: str) -> dict[str, Any]:
    empty = dict.fromkeys(("heading", "inputs", "cards", "about", "lesson", "article"), "")
    return {
        "kind": "article",
        "page": page,
        "title": f"{title} · phasesync",
        "query": query,
        "regions": empty | regions | {"pages": _render("pages.html", current=page)},
    }


def report_html(findings: Sequence[Finding], complete: bool) -> str:
    records = [finding_record(f) | {"printed": f.claim.printed} for f in findings]
    verdicts = Counter(finding.verdict for finding in findings)
    return _render("report.html", records=records, verdicts=verdicts, complete=complete)

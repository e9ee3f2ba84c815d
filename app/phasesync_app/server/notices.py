"""Small pages in the dashboard's look that need no session."""

from typing import Any

from jinja2 import Environment, FileSystemLoader

from phasesync_app.resources import ASSETS, web_url

_templates = Environment(loader=FileSystemLoader(ASSETS / "templates"), autoescape=True)


def notice_html(template: str, **values: Any) -> str:
    return _templates.get_template(template).render(web=web_url(""), **values)

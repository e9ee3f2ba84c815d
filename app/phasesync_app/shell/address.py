"""The query of a page's address, which holds its state."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

from phasesync_app.catalogue import PAGE_NAMES, page_named
from phasesync_core import InputError
from phasesync_core.experiments.kinds import quoted
from phasesync_core.experiments.registry import experiment
from phasesync_core.experiments.settings import Settings, unknown_name

HOME, REPORT = "home", "report"
# The browser alone acts on these.
DISPLAY_KEYS = frozenset({"theme", "projector", "embed"})
# Proxies refuse a request line of more than about 8000 characters.
LONGEST_VALUE = 3000
_MOST_COMPLAINTS = 5


@dataclass
class Destination:
    """Where an address leads: HOME, REPORT or an experiment, and what was wrong with it."""

    name: str
    given: dict[str, Any] = field(default_factory=dict)
    complaints: list[str] = field(default_factory=list)


def fits_in_address(settings: type[Settings], name: str, value: Any) -> bool:
    setting = settings.setting(name)
    return setting.in_address and len(urlencode({name: setting.write(value)})) <= LONGEST_VALUE


def query_of(name: str, given: Mapping[str, Any]) -> str:
    settings = experiment(name).settings
    written = {
        key: settings.setting(key).write(value)
        for key, value in given.items()
        if fits_in_address(settings, key, value)
    }
    return urlencode({"experiment": name} | written)


def destination_of(query: Mapping[str, str]) -> Destination:
    """Read an address. A bad value gives a complaint and is left at its default."""
    rest = {k: v for k, v in query.items() if k not in DISPLAY_KEYS and not k.startswith("bokeh-")}
    page = rest.pop("page", HOME)
    try:
        if "experiment" in rest:
            name = rest.pop("experiment")
        elif page in PAGE_NAMES:
            name = page_named(page).views[0].experiment
        elif page in (HOME, REPORT):
            return Destination(page)
        else:
            raise unknown_name("page", page, [HOME, *PAGE_NAMES, REPORT])
        settings = experiment(name).settings
    except InputError as error:
        return Destination(HOME, complaints=[str(error)])
    destination = Destination(name)
    for key, text in rest.items():
        try:
            destination.given[key] = _read(settings, key, text)
        except InputError as error:
            instead = " The default is used." if key in settings.declared() else ""
            destination.complaints.append(f"In the link: {error}{instead}")
    _drop_clashes(settings, destination)
    del destination.complaints[_MOST_COMPLAINTS:]
    return destination


def _read(settings: type[Settings], key: str, text: str) -> Any:
    setting = settings.setting(key)
    if not setting.in_address:
        raise InputError(f"{key} = {quoted(text)} cannot come from an address; add it on the page.")
    return setting.read(key, text)


def _drop_clashes(settings: type[Settings], destination: Destination) -> None:
    """Fall back on the default of one setting, or else of all, if the values clash."""

    def refusal(values: Mapping[str, Any]) -> InputError | None:
        try:
            settings(**values)
        except InputError as error:
            return error
        return None

    given = destination.given
    if error := refusal(given):
        for key in sorted(given, key=lambda key: not str(error).startswith(key)):
            if not refusal({k: v for k, v in given.items() if k != key}):
                del given[key]
                destination.complaints.append(f"In the link: {error} The default {key} is used.")
                return
        given.clear()
        destination.complaints.append(f"In the link: {error} The defaults are used.")

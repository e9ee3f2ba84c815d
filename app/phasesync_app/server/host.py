"""Where the server listens and whom it lets in, as the host has set it in the environment."""

import difflib
import ipaddress
import os
import re
from dataclasses import dataclass, field, fields

from phasesync_app.server.limits import Limits, limits, whole_from_environment
from phasesync_core import InputError
from phasesync_core.experiments.kinds import quoted
from phasesync_core.experiments.worker import limits as model_limits

_ORIGIN = re.compile(r"(?:(https?)://)?([a-z0-9*](?:[a-z0-9*._-]*[a-z0-9*])?)(?::(\d{1,5}))?/?")
_PREFIX = re.compile(r"(/[A-Za-z0-9_~-][A-Za-z0-9._~-]*)*")
_OTHER_NAMES = ("cache_dir", "own_models", "model_workers", "model_seconds", "model_megabytes")


@dataclass(frozen=True)
class Host:
    """Each is read from `PHASESYNC_` and its name in capitals."""

    port: int
    address: str
    origins: list[str]
    prefix: str
    processes: int
    password: str = field(repr=False)

    @classmethod
    def from_environment(cls) -> "Host":
        """Also checks the limits, so that a bad one stops the start and not a visitor."""
        limits()
        model_limits.Limits.of_host()
        model_limits.own_models_allowed()
        most_processes = 64 if hasattr(os, "fork") else 1
        return cls(
            port=whole_from_environment("PHASESYNC_PORT", 5006, (1, 65535)),
            address=_address(_text("ADDRESS") or "127.0.0.1"),
            origins=[_origin(one) for one in _text("ORIGINS").replace(",", " ").split()],
            prefix=_prefix(_text("PREFIX")),
            processes=whole_from_environment("PHASESYNC_PROCESSES", 1, (1, most_processes)),
            password=_password(os.environ.get("PHASESYNC_PASSWORD", "")),
        )


def misspelt_names() -> dict[str, str]:
    """Variables that are nearly ours, with the name that was probably meant."""
    names = [*(one.name for one in (*fields(Host), *fields(Limits))), *_OTHER_NAMES]
    known = [f"PHASESYNC_{name.upper()}" for name in names]
    return {
        name: meant
        for name in os.environ.keys() - set(known)
        for meant in difflib.get_close_matches(name, known, n=1, cutoff=0.9)
    }


def _text(name: str) -> str:
    return os.environ.get(f"PHASESYNC_{name}", "").strip()


def _refusal(name: str, value: str, allowed: str) -> InputError:
    return InputError(
        f"In the environment: PHASESYNC_{name} = {quoted(value)} is not allowed: give {allowed}."
    )


def _address(text: str) -> str:
    try:
        return text if text == "localhost" else str(ipaddress.ip_address(text))
    except ValueError:
        allowed = "an IP address of this machine, or 0.0.0.0 for all of them"
        raise _refusal("ADDRESS", text, allowed) from None


def _origin(text: str) -> str:
    """HOST[:PORT] as Bokeh compares it with a browser's origin, which omits a default port."""
    match = _ORIGIN.fullmatch(text.lower())
    if not match or not 0 < int(match[3] or 1) <= 65535:
        allowed = "names as the browser shows them, such as lab.example.edu:5006, between commas"
        raise _refusal("ORIGINS", text, allowed)
    scheme, host, port = match.groups()
    return host if port is None or (port == "443" and scheme != "http") else f"{host}:{port}"


def _prefix(text: str) -> str:
    path = f"/{text.strip('/')}".rstrip("/")
    if not _PREFIX.fullmatch(path):
        raise _refusal("PREFIX", text, "a path of letters, digits and - _ . ~, such as /phasesync")
    return path


def _password(text: str) -> str:
    if text and not (text.strip() and text.isprintable()):
        raise InputError(
            "In the environment: PHASESYNC_PASSWORD is blank or has characters that cannot be "
            "typed. Give another, or leave it empty for no password."
        )
    return text.strip()

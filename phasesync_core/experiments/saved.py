"""An experiment with its settings, models and uploads, stored as one versioned JSON file."""

import base64
import json
from pathlib import Path
from typing import Any

from phasesync_core.errors import InputError
from phasesync_core.experiments.kinds import File, quoted
from phasesync_core.experiments.registry import experiment
from phasesync_core.experiments.settings import Settings
from phasesync_core.io.upload import Upload
from phasesync_core.version import __version__

FORMAT = "phasesync-settings"
FORMAT_VERSION = 1
LARGEST_FILE = 200_000_000


def saved_bytes(name: str, settings: Settings) -> bytes:
    """The stored form. It holds every value, so that a later change of default cannot alter it."""

    def stored(value: Any) -> Any:
        if isinstance(value, Upload):
            return {"name": value.name, "base64": base64.b64encode(value.data).decode()}
        return value

    document = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "experiment": name,
        "settings": {key: stored(value) for key, value in settings.values().items()},
    }
    return json.dumps(document, indent=2).encode() + b"\n"


def read_saved(file: Upload) -> tuple[str, Settings]:
    """The experiment's name and its settings."""
    foreign = InputError(f"{file.name} is not a file of settings saved by phasesync.")
    try:
        document = json.loads(file.data)
    except json.JSONDecodeError as error:
        raise InputError(f"{foreign} At line {error.lineno}: {error.msg}.") from None
    except (ValueError, RecursionError):
        raise foreign from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise foreign
    if document.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{file.name} has format version {quoted(document.get('format_version'))}; this "
            f"phasesync reads version {FORMAT_VERSION}. Upgrade phasesync to open it."
        )
    name, stored = document.get("experiment"), document.get("settings")
    if not isinstance(name, str) or not isinstance(stored, dict):
        raise foreign
    try:
        kind = experiment(name).settings
        values = {
            key: _embedded_file(key, value) if isinstance(kind.setting(key), File) else value
            for key, value in stored.items()
        }
        return name, kind(**values)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None


def _embedded_file(key: str, stored: Any) -> Upload | None:
    # Never text, which a setting would take for a path on this machine.
    if stored is None:
        return None
    try:
        return Upload(str(stored["name"]), base64.b64decode(stored["base64"], validate=True))
    except (TypeError, KeyError, ValueError):
        raise InputError(f"{key} must hold a file's name and its bytes in base64.") from None


def save(path: str | Path, name: str, /, **settings: object) -> None:
    """Store an experiment's settings, with any model or data file, in one file."""
    Path(path).write_bytes(saved_bytes(name, experiment(name).settings(**settings)))


def load(path: str | Path) -> tuple[str, dict[str, Any]]:
    """The name and the settings that `save` or a page stored, ready for `run(name, **settings)`."""
    name, settings = read_saved(Upload.read(path, LARGEST_FILE))
    return name, settings.values()

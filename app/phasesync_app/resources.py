"""Where the styles, scripts, templates, lesson texts and the Panel entry point are."""

import hashlib
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent
# The wheel carries them inside the package; a checkout keeps them at its root.
_ROOT = _PACKAGE if (_PACKAGE / "assets").is_dir() else _PACKAGE.parents[1]

ASSETS = _ROOT / "assets"
PANEL_APP = _ROOT / "app"
WEB = ASSETS / "web"


@cache
def web_route() -> str:
    """The name under which WEB is served. It changes with the files, so no cached copy is stale."""
    contents = b"".join(path.read_bytes() for path in sorted(WEB.rglob("*.*")))
    return f"phasesync-{hashlib.sha256(contents).hexdigest()[:10]}"


def web_url(name: str) -> str:
    """Relative to the page, so that it holds behind any path prefix."""
    return f"static/extensions/{web_route()}/{name}"

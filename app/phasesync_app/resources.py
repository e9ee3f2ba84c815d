"""Where the styles, scripts, pictures and lesson texts are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
# The wheel carries them inside the package; a checkout keeps them at its root.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parents[1] / "assets"

"""Install phasesync from a built wheel and from a git URL, and use it outside the checkout.

Run `python -m checks.installed`; it checks the last commit. The libraries come from the
interpreter that runs it, after pip has confirmed that they are what the package asks for.
"""

import json
import os
import re
import subprocess
import sys
import sysconfig
import tempfile
import urllib.request
import venv
import zipfile
from pathlib import Path

from tests.browser.driving import ROOT, serving


def _output(*command: str | Path, cwd: Path) -> str:
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    if done.returncode:
        sys.exit(
            f"{' '.join(map(str, command))} failed:\n{done.stdout[-2000:]}{done.stderr[-4000:]}"
        )
    return done.stdout


def _require(condition: object, complaint: str) -> None:
    if not condition:
        sys.exit(f"The installed package is wrong: {complaint}")


def _install(source: str, folder: Path) -> Path:
    """A new environment with only phasesync in it; the path of its `phasesync` command."""
    venv.create(folder, with_pip=False)
    python = folder / "bin" / "python"
    pip = (sys.executable, "-m", "pip", "--python", python)
    _output(*pip, "install", "--no-deps", source, cwd=folder)
    packages = next(folder.glob("lib/*/site-packages"))
    # A plain path: the checkout's own editable hook in that folder is not followed.
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    origin = _output(python, "-c", "import phasesync_core as c; print(c.__file__)", cwd=folder)
    _require(origin.startswith(str(folder)), f"it imports {origin}")
    return folder / "bin" / "phasesync"


def _use(phasesync: Path, folder: Path) -> None:
    _require("gap-junction" in _output(phasesync, "list", cwd=folder), "list")
    report = json.loads(_output(phasesync, "run", "gap-junction", "--out", "a.svg", cwd=folder))
    _require(report["results"]["region"] and (folder / "a.svg").stat().st_size, "run")
    claims = json.loads(_output(phasesync, "verify", "--json", "--paper", "lewis", cwd=folder))
    _require(claims, "verify")
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with serving((str(phasesync), "serve"), cwd=folder) as server:
        for query, words in (("", "Glossary"), ("experiment=gap-junction", "Predict")):
            page = direct.open(server.url(query)).read().decode()
            _require(words in page, f"the page ?{query} lacks {words!r}")
            for asset in set(re.findall(r'"(static/extensions/phasesync[^"]+)"', page)):
                _require(direct.open(f"{server.origin}/{asset}").read(), asset)


def main() -> None:
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary).resolve()
        _output("git", "clone", "--quiet", ROOT, "clone", cwd=folder)
        _output(sys.executable, "-m", "build", "--outdir", folder, "clone", cwd=folder)
        (wheel,) = folder.glob("*.whl")
        top = {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist()}
        packages = {name for name in top if not name.endswith(".dist-info")}
        _require(packages == {"phasesync_core", "phasesync_app"}, f"the wheel holds {packages}")
        _output(sys.executable, "-m", "pip", "check", cwd=folder)
        for name, source in (("wheel", str(wheel)), ("git", f"git+{(folder / 'clone').as_uri()}")):
            _use(_install(source, folder / name), folder / name)
            print(f"Installed from {name}: list, run, verify and serve work.")


if __name__ == "__main__":
    main()

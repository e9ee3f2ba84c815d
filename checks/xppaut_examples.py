"""Try every example of Debian's xppaut package, and compare the periods with XPPAUT's own.

    python checks/xppaut_examples.py [FILE.ode ...]

Each file must give a result or a worded reason. Exits 1 on a traceback or a differing period.
"""

import gzip
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

import phasesync_core
from phasesync_core import InputError, Upload
from phasesync_core.io.ode.load import load_model
from phasesync_core.io.ode.source import ModelText
from phasesync_core.numerics.arrays import Floats

PACKAGE = Path("/usr/share/doc/xppaut")
OWN_EXAMPLES = Path(__file__).parents[1] / "assets" / "examples"
TOLERANCE = 1e-4
STEPS_A_PERIOD = 4000
# Periods discarded: the first number at which XPPAUT's own period has settled is used.
SETTLING = (20, 300)
RECORDED = 12

# These examples are also tried at other parameters, at which they have a simple cycle.
FIRING = {
    "lecar.ode": "iapp=0.1",
    "rossler.ode": "a=2.5",
    "lorenz.ode": "r=160",
}


def xppaut_run(source: ModelText, changes: str, scale: float, settling: int) -> Floats | None:
    """XPPAUT's samples of the state, without noise, `STEPS_A_PERIOD` in each time `scale`."""
    text = re.split(r"(?im)^\s*(?:d|done)\s*$", source.text)[0]
    text = re.sub(r"(?im)^\s*wiener\b", "par", text)
    text = re.sub(r"(?im)^\s*(only|set) (.*\\\n)*.*", "", text)
    for name, value in re.findall(r"(\w+)=([^,]+)", changes):
        text = re.sub(rf"(?im)^(p\w*\s(?:.*[\s,])?{name}=)[^\s,]+", rf"\g<1>{value}", text)
    is_stiff = re.search(r"(?i)meth\w*=(cvode|stiff|gear)", text)
    for method in ("cvode",) if is_stiff else ("83dp", "cvode"):
        options = (
            f"@ meth={method},tol=1e-11,atol=1e-12,bound=1e30,nout=1,t0=0,maxstor=100000\n"
            f"@ dt={scale / STEPS_A_PERIOD:.17g},trans={settling * scale}\n"
            f"@ total={(settling + RECORDED) * scale}"
        )
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "model.ode").write_text(f"{text}\n{options}\ndone\n", encoding="utf-8")
            command = ["xppaut", "model.ode", "-silent"]
            subprocess.run(
                command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=600
            )
            output = Path(folder, "output.dat")
            lines = output.read_text().splitlines() if output.exists() else []
        if len(lines) >= (RECORDED - 1) * STEPS_A_PERIOD:
            return np.loadtxt(lines)[:, 1:]
    return None


def repeat_length(states: Floats) -> float | None:
    """The number of samples after which the state first repeats, if it has settled."""
    # A variable that only grows is an angle.
    winding = np.abs(states[-1] - states[0]) > 0.9 * np.maximum(np.ptp(states, axis=0), 20)
    states = np.where(winding, np.sin(states), states)
    spans = np.ptp(states, axis=0)
    lead = states[:, np.argmax(spans > 1e-4 * spans.max())]
    lead = lead - (lead.max() + lead.min()) / 2
    slack = 0.02 * spans + 1e-3 * np.abs(states).max(axis=0) + 1e-6
    for signal in (lead, -lead):
        before = np.flatnonzero((signal[:-1] < 0) & (signal[1:] >= 0))
        rise = signal[before + 1] - signal[before]
        share = -signal[before] / rise
        crossed = states[before] + share[:, None] * (states[before + 1] - states[before])
        for count in range(1, len(before) // 3):
            lengths = np.diff((before + share)[::count])
            same = np.abs(crossed[count:] - crossed[:-count]) <= slack
            if same.all() and np.ptp(lengths) < TOLERANCE * lengths.mean():
                return float(lengths.mean())
    return None


def xppaut_period(upload: Upload, changes: str, ours: float) -> float | None:
    """Our period sets only XPPAUT's step and the length of its run."""
    source, scale = ModelText.of(upload), float(f"{ours:.2g}")
    values = {name: float(value) for name, value in re.findall(r"(\w+)=([^,]+)", changes)}
    variables = len(load_model(source, values).variables)
    for settling in SETTLING:
        states = xppaut_run(source, changes, scale, settling)
        if states is not None and (length := repeat_length(states[:, :variables])):
            return length * scale / STEPS_A_PERIOD
    return None


def outcome(upload: Upload, changes: str) -> tuple[str, str]:
    try:
        result = phasesync_core.run("model-prc", file=upload, set=changes)
    except InputError as error:
        return "refused", str(error)
    except Exception as error:
        return "FAILED", f"{type(error).__name__}: {error}"
    period = result.scalars["period"]
    if not isinstance(period, float):
        return "no cycle", result.summary
    theirs = xppaut_period(upload, changes, period)
    if theirs is None:
        return "FAILED", f"period {period:.8g}, but XPPAUT settles on none"
    gap = abs(period / theirs - 1)
    words = f"period {period:.8g}, XPPAUT {theirs:.8g}, relative gap {gap:.1e}"
    return "cycle" if gap <= TOLERANCE else "FAILED", words


def read(path: Path) -> Upload:
    data = path.read_bytes()
    return Upload(path.name, gzip.decompress(data) if path.suffix == ".gz" else data)


def tally(title: str, cases: list[tuple[Path, str]]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for path, changes in cases:
        began = time.monotonic()
        kind, words = outcome(read(path), changes)
        counts[kind] += 1
        case = f"{path.name} {changes}"
        print(f"{kind:9}{case:28}{time.monotonic() - began:6.1f} s  {words}", flush=True)
    print(f"{title}: {len(cases)} runs,", ", ".join(f"{n} {kind}" for kind, n in counts.items()))
    return counts


def main(named: list[str]) -> int:
    shipped = sorted([*PACKAGE.rglob("*.ode"), *PACKAGE.rglob("*.ode.gz")])
    if shutil.which("xppaut") is None or not (named or shipped):
        sys.exit("This check needs Debian's xppaut package, with its documentation.")
    if named:
        return tally("Files", [(Path(name), "") for name in named])["FAILED"] > 0
    firing = [(path, FIRING[path.name]) for path in shipped if path.name in FIRING]
    counts = tally("The package", [(path, "") for path in shipped])
    counts += tally("With other parameters", firing)
    counts += tally("Our examples", [(path, "") for path in sorted(OWN_EXAMPLES.glob("*.ode"))])
    return counts["FAILED"] > 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

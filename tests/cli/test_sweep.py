import signal
import subprocess
import sys
import time

import pytest
from click.testing import CliRunner

from phasesync_app.cli import main

GRID = ["sweep", "gap-junction", "g=0.1:2:30", "beta=0.02:0.2:5", "spikes=10"]


def invoke(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["gap-junction", "g=0:1", "--out", "rows.csv"], "START:STOP:COUNT"),
        (["gap-junction", "g", "--out", "rows.csv"], "has no value"),
        (["gap", "--out", "rows.csv"], "no experiment"),
        (["gap-junction", "--out", "rows.xlsx"], "ends in .csv"),
    ],
)
def test_bad_input_exits_with_status_2_and_a_message(arguments, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = invoke("sweep", *arguments)
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert words in result.stderr


def lines_of(path):
    return path.read_bytes().split(b"\n")[:-1] if path.exists() else []


@pytest.mark.skipif(sys.platform == "win32", reason="sends signals")
def test_a_sweep_goes_on_after_ctrl_c_and_after_being_killed(tmp_path):
    out = tmp_path / "rows.csv"
    for ending, status in [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)]:
        before = lines_of(out)
        with subprocess.Popen(
            [sys.executable, "-m", "phasesync_app", *GRID, "--out", out],
            stderr=subprocess.PIPE,
            # A test run in the background ignores SIGINT, and its children would too.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            while len(lines_of(out)) < len(before) + 4 and process.poll() is None:
                time.sleep(0.005)
            process.send_signal(ending)
            assert b"Traceback" not in process.communicate()[1]
        assert process.returncode == status
        assert lines_of(out)[: len(before)] == before
    kept = lines_of(out)
    result = invoke(*GRID, "--out", out)
    assert (result.exit_code, result.stdout) == (0, f"{out}: 150 ok.\n")
    assert f"{len(kept) - 1}/150" in result.stderr
    assert set(kept) < set(lines_of(out))
    assert [int(line.split(b",")[0]) for line in lines_of(out)[1:]] == list(range(150))

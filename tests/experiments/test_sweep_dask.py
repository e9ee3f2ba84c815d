import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest

from phasesync_core.errors import InputError
from phasesync_core.experiments import sweep_dask
from phasesync_core.experiments.sweep import run_sweep
from phasesync_core.experiments.sweep_plan import Plan
from phasesync_core.io.upload import Upload

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
GRID = {"g": "0.1:2:12", "beta": "0.02:0.2:5", "spikes": "20"}


@contextmanager
def dask_process(role, *arguments):
    command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *arguments]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def address_in(path):
    deadline = time.monotonic() + 120
    while not (path.exists() and path.read_text().endswith("}")):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return json.loads(path.read_text())["address"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler and two workers, each a process. The tests use it up in their order."""
    folder = tmp_path_factory.mktemp("dask")
    with ExitStack() as stack:
        contact = ["--scheduler-file", str(folder / "scheduler.json")]
        scheduler = stack.enter_context(dask_process("scheduler", "--port", "0", *contact))
        address = address_in(folder / "scheduler.json")
        options = [address, "--no-nanny", "--nthreads", "1", "--local-directory", str(folder)]
        workers = [stack.enter_context(dask_process("worker", *options)) for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, scheduler, workers


def test_rows_equal_the_local_ones_though_a_worker_is_killed_midway(cluster, tmp_path):
    address, _, workers = cluster
    plan = Plan.read("gap-junction", GRID)

    def progress(finished):
        if finished == 10:
            workers[0].kill()

    rows = run_sweep(plan, tmp_path / "dask.csv", address, progress)
    run_sweep(plan, tmp_path / "local.csv")
    assert workers[0].wait(10) != 0
    assert [row[-4] for row in rows] == ["ok"] * 60
    assert (tmp_path / "dask.csv").read_bytes() == (tmp_path / "local.csv").read_bytes()


def test_users_text_reaches_the_workers_without_pickle(cluster, tmp_path, monkeypatch):
    from distributed.protocol import pickle

    pickled, dumps = [], pickle.pickle.dumps
    monkeypatch.setattr(
        pickle.pickle, "dumps", lambda *a, **k: pickled.append(dumps(*a, **k)) or pickled[-1]
    )
    plan = Plan("gap-junction", {"g": [Upload("private-name", b"private-text")]})
    (row,) = run_sweep(plan, tmp_path / "rows.csv", cluster[0])
    assert "private-name" in row[-3]
    assert any(b"row_on_worker" in data for data in pickled)
    assert not any(b"private" in data for data in pickled)


def test_losing_all_workers_or_the_scheduler_is_said_and_loses_no_row(
    cluster, tmp_path, monkeypatch
):
    address, scheduler, workers = cluster
    plan, out = Plan.read("gap-junction", GRID | {"u0": "0.1:0.9:9"}), tmp_path / "rows.csv"
    monkeypatch.setattr(sweep_dask, "WORKERLESS_SECONDS", 1)
    monkeypatch.setattr(sweep_dask, "CONNECT_SECONDS", 3)
    with pytest.raises(InputError, match="no worker"):
        run_sweep(plan, out, address, lambda n: n == 3 and [w.kill() for w in workers])
    kept = out.read_bytes()
    with pytest.raises(InputError, match=r"was lost\. Finished rows are kept"):
        run_sweep(plan, out, address, lambda _: scheduler.kill())
    assert out.read_bytes() == kept
    assert kept.count(b"\n") > 3


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler_is_refused_before_a_file_is_made(
    tmp_path, monkeypatch, listening
):
    monkeypatch.setattr(sweep_dask, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        if listening:
            deaf.listen()
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at '{address}'"):
            run_sweep(Plan.read("gap-junction", {}), tmp_path / "rows.csv", address)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("address", ["", "http://127.0.0.1:1", "127.0.0.1", "127.0.0.1:99999"])
def test_a_malformed_address_is_refused(tmp_path, address):
    with pytest.raises(InputError, match="is not an address"):
        run_sweep(Plan.read("gap-junction", {}), tmp_path / "rows.csv", address)

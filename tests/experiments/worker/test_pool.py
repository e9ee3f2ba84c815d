import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from phasesync_core.errors import Cancelled, InputError, NoAnswer
from phasesync_core.experiments.worker import own_models_allowed, run_in_worker
from phasesync_core.experiments.worker.pool import stop_workers
from phasesync_core.io.ode.source import ModelText
from phasesync_core.numerics.progress import watched_by
from tests.experiments.worker import jobs

DECAY = ModelText("decay.ode", "x'=-k*x\npar k=2")


@pytest.fixture(autouse=True)
def one_worker(monkeypatch):
    monkeypatch.setenv("PHASESYNC_MODEL_WORKERS", "1")


@pytest.fixture(scope="module", autouse=True)
def own_workers():
    stop_workers()
    yield
    stop_workers()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_value_comes_back_from_another_process_that_stays_warm():
    assert run_in_worker(jobs.slope, DECAY, [3.0], changes={"K": 5}).tolist() == [-15.0]
    first = run_in_worker(jobs.process_id, DECAY)
    assert first == run_in_worker(jobs.process_id, DECAY) != psutil.Process().pid


def test_errors_keep_their_kind_and_words_and_the_worker_survives():
    before = run_in_worker(jobs.process_id, DECAY)
    with pytest.raises(InputError, match=r"bad\.ode, line 2: delays"):
        run_in_worker(jobs.process_id, ModelText("bad.ode", "\nx'=delay(x,1)"))
    with pytest.raises(NoAnswer, match="The cell rests"):
        run_in_worker(jobs.silent, DECAY)
    with pytest.raises(RuntimeError, match="KeyError"):
        run_in_worker(jobs.buggy, DECAY)
    assert run_in_worker(jobs.process_id, DECAY) == before


def test_progress_and_partial_results_arrive_and_cancelling_keeps_the_worker():
    seen = []

    def watcher(done, partial):
        if partial is not None:
            seen.append((done, partial().summary))
            raise Cancelled

    with watched_by(watcher), pytest.raises(Cancelled):
        run_in_worker(jobs.forever, DECAY)
    assert seen == [(0.5, str(run_in_worker(jobs.process_id, DECAY)))]


def test_many_threads_share_the_allowed_number_of_workers():
    with ThreadPoolExecutor(6) as threads:
        used = set(threads.map(lambda _: run_in_worker(jobs.process_id, DECAY, 0.1), range(6)))
    assert len(used) == 1


def test_a_job_that_ignores_cancelling_loses_its_process():
    pid = run_in_worker(jobs.process_id, DECAY)

    def watcher(done, partial):
        if done:
            raise Cancelled

    with watched_by(watcher), pytest.raises(Cancelled):
        run_in_worker(jobs.deaf, DECAY)
    wait_for(lambda: has_ended(pid))


@pytest.mark.parametrize(
    ("limit", "value", "job", "reason"),
    [
        ("SECONDS", "0.2", (jobs.deaf,), "limit of 0.2 s"),
        ("MEGABYTES", "400", (jobs.bloat, 400), "limit of 400 MB"),
        ("SECONDS", "60", (jobs.die,), r"ended during the run \(exit status 3\)"),
    ],
)
def test_a_cap_or_a_death_is_said_in_words_and_ends_the_process(
    monkeypatch, limit, value, job, reason
):
    pid = run_in_worker(jobs.process_id, DECAY)
    monkeypatch.setenv(f"PHASESYNC_MODEL_{limit}", value)
    with pytest.raises(NoAnswer, match=reason):
        run_in_worker(job[0], DECAY, *job[1:])
    assert has_ended(pid)


def test_a_script_needs_no_main_guard_and_leaves_no_orphan_when_killed(tmp_path):
    announced, script = tmp_path / "pid", tmp_path / "script.py"
    script.write_text(
        f"import sys; sys.path.append({str(Path(__file__).parents[3])!r})\n"
        "from phasesync_core.experiments.worker import run_in_worker\n"
        "from phasesync_core.io.ode.source import ModelText\n"
        "from tests.experiments.worker import jobs\n"
        f"run_in_worker(jobs.deaf, ModelText('a', 'dx/dt=1'), {str(announced)!r})\n"
    )
    with subprocess.Popen([sys.executable, script]) as parent:
        try:
            wait_for(lambda: announced.exists() and announced.read_text())
        finally:
            parent.kill()
    wait_for(lambda: has_ended(int(announced.read_text())))


def test_a_host_can_switch_own_models_off(monkeypatch):
    assert own_models_allowed()
    monkeypatch.setenv("PHASESYNC_OWN_MODELS", "off")
    with pytest.raises(InputError, match="switched off"):
        run_in_worker(jobs.process_id, DECAY)


@pytest.mark.parametrize("name", ["PHASESYNC_OWN_MODELS", "PHASESYNC_MODEL_SECONDS"])
def test_a_misspelt_limit_is_refused_by_name(monkeypatch, name):
    monkeypatch.setenv(name, "never")
    with pytest.raises(InputError, match=f"{name} = 'never'"):
        run_in_worker(jobs.process_id, DECAY)

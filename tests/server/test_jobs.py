import itertools
import os
import threading
from functools import partial

import numpy as np
import pytest

from phasesync_app.server.jobs import Jobs
from phasesync_app.server.limits import Limits
from phasesync_app.shell import lane as lanes
from phasesync_core import InputError, Result
from phasesync_core.errors import Cancelled
from phasesync_core.experiments.registry import experiment
from tests.server import chores
from tests.server.helping import eventually


@pytest.fixture(scope="module")
def jobs():
    made = Jobs(Limits(max_jobs=3, job_threads=1, cache_megabytes=1))
    yield made
    made.long_runs.stop()


def drop(jobs, *held):
    for job in held:
        jobs.release(job)
    for job in held:
        assert isinstance(job.future.exception(), Cancelled)


def test_a_long_run_in_the_other_process_gives_the_same_result(jobs):
    chosen = experiment("gap-junction")
    work = partial(chosen.run, chosen.settings(g=0.8))
    here, there = work(), jobs.submit(work, heavy=True).future.result()
    assert (there.scalars, there.summary) == (here.scalars, here.summary)
    for name, column in here.arrays().items():
        np.testing.assert_array_equal(there[name], column.values)
    assert jobs.submit(chores.process_id, heavy=True).future.result() != os.getpid()


def test_a_short_run_does_not_wait_for_endless_ones_to_end(jobs):
    hogs = [jobs.submit(chores.endless, heavy=True) for _ in range(2)]
    assert len(jobs.submit(partial(chores.moments, 2), heavy=True).future.result()) == 2
    eventually(lambda: all(hog.progress == 0.5 and hog.partial for hog in hogs))
    assert hogs[0].partial.summary == "so far"
    drop(jobs, *hogs)


def test_long_runs_take_turns_and_never_compute_at_once(jobs):
    both = [jobs.submit(partial(chores.moments, 25), heavy=True) for _ in range(2)]
    steps = sorted((*span, who) for who, job in enumerate(both) for span in job.future.result())
    assert all(first[1] <= second[0] for first, second in itertools.pairwise(steps))
    assert len(list(itertools.groupby(who for _, _, who in steps))) > 2


def test_a_full_queue_refuses_long_runs_only_and_frees_a_cancelled_place(jobs):
    held = [jobs.submit(chores.endless, heavy=True) for _ in range(3)]
    with pytest.raises(InputError, match="limit of 3 long runs"):
        jobs.submit(chores.endless, heavy=True)
    assert jobs.submit(lambda: 7, heavy=False).future.result() == 7
    jobs.release(held[0])
    drop(jobs, jobs.submit(chores.endless, heavy=True), *held[1:])
    eventually(lambda: len(jobs.long_runs) == 0)


def test_a_shared_run_stops_only_when_its_last_visitor_lets_go(jobs):
    first, second = (jobs.submit(chores.endless, heavy=True, key="same") for _ in range(2))
    assert first is second
    jobs.release(first)
    jobs.submit(partial(chores.moments, 2), heavy=True).future.result()
    assert not second.future.done()
    drop(jobs, second)


def test_a_refusal_keeps_its_words_and_a_crash_is_survived(jobs):
    with pytest.raises(InputError, match="Not this"):
        jobs.submit(chores.refuse, heavy=True).future.result()
    bystander = jobs.submit(chores.endless, heavy=True)
    for job in (jobs.submit(chores.crash, heavy=True), bystander):
        with pytest.raises(InputError, match="process for long runs ended"):
            job.future.result()
    assert jobs.submit(chores.process_id, heavy=True).future.result() > 0


def test_the_cache_is_bounded_in_bytes_and_forgets_the_least_used(jobs):
    computed = []

    def ask(key, kilobytes=300):
        def work():
            computed.append(key)
            result = Result()
            result.table("zeros", x=(np.zeros(125 * kilobytes), ""))
            return result

        jobs.submit(work, heavy=False, key=key).future.result()
        eventually(lambda: not jobs._shared)

    for key in "abcadab":
        ask(key)
    ask("too large", 1100)
    ask(None)
    assert computed == [*"abcdb", "too large", None]
    assert set(jobs.results) == set("abd")
    assert sum(result["zeros.x"].nbytes for result in jobs.results.values()) <= 1_000_000


class Document:
    """Keeps callbacks until the test runs them."""

    def __init__(self):
        self.waiting = []

    def add_timeout_callback(self, callback, _=None):
        self.waiting.append(callback)

    add_next_tick_callback = add_timeout_callback

    def run(self):
        for _ in range(len(self.waiting)):
            self.waiting.pop(0)()


def test_a_drag_faster_than_its_work_leaves_no_backlog(jobs, monkeypatch):
    monkeypatch.setattr(lanes, "jobs", lambda: jobs)
    document, gate, computed, delivered = Document(), threading.Event(), [], []
    lane = lanes.Lane(document, lambda status: None, lambda: True)

    def work(position):
        gate.wait()
        computed.append(position)
        return position

    for position in range(500):
        lane.request(lanes.Request(partial(work, position), delivered.append, pytest.fail))
    assert len(document.waiting) == 1
    gate.set()
    eventually(lambda: document.run() or 499 in delivered)
    assert computed == delivered == [0, 499]
    eventually(lambda: document.run() or not document.waiting)

import threading

import pytest

from phasesync_app.shell import lane
from phasesync_app.shell.lane import Lane, Request


class Document:
    """Keeps the callbacks that a Bokeh document would run."""

    def __init__(self):
        self.timeouts, self.from_workers = [], []
        self.worker_done = threading.Semaphore(0)

    def add_timeout_callback(self, callback, milliseconds):
        self.timeouts.append(callback)

    def add_next_tick_callback(self, callback):
        self.from_workers.append(callback)
        self.worker_done.release()

    def finish_job(self):
        assert self.worker_done.acquire(timeout=60)
        self.from_workers.pop(0)()


@pytest.fixture(autouse=True)
def _unpaced(monkeypatch):
    monkeypatch.setattr(lane, "_PACE_SECONDS", 0)


@pytest.fixture
def rig():
    document, delivered, gate, watched = Document(), [], threading.Event(), [True]

    def request(value):
        return Request(lambda: gate.wait(60) and value, delivered.append, delivered.append)

    yield Lane(document, print, lambda: watched[0]), document, request, delivered, gate, watched
    gate.set()


def test_of_the_requests_that_wait_only_the_latest_is_computed(rig):
    stream, document, request, delivered, gate, _ = rig
    for position in range(1, 6):
        stream.request(request(position))
    gate.set()
    document.finish_job()
    document.finish_job()
    assert delivered == [1, 5]


def test_work_put_aside_for_a_slow_browser_is_taken_up_when_it_connects(rig):
    stream, document, request, delivered, gate, watched = rig
    stream.request(request("first frame"))
    watched[0] = False
    document.timeouts.pop()()
    watched[0] = True
    stream.wake()
    gate.set()
    document.finish_job()
    assert delivered == ["first frame"]


def test_a_result_is_delivered_even_if_its_callback_is_lost(rig):
    stream, document, request, delivered, gate, _ = rig
    stream.request(request("frame"))
    gate.set()
    assert document.worker_done.acquire(timeout=60)
    document.timeouts.pop()()
    assert delivered == ["frame"]

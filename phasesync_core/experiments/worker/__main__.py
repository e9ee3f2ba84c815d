"""The worker's side: take a job from standard input, run it, and report on standard output.

A job is (function, source, changes, arguments); an empty message cancels the latest job.
"""

import os
import queue
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psutil
from numba.core import event

from phasesync_core.errors import Cancelled, InputError, NoAnswer
from phasesync_core.experiments import wire
from phasesync_core.io.ode.load import load_model
from phasesync_core.io.ode.source import ModelText
from phasesync_core.numerics.progress import watched_by

_PROGRESS_SECONDS = 0.05
_PARTIAL_SECONDS = 0.2
# Building partial results may take a tenth of the time.
_PARTIAL_SPACING = 10

Report = Callable[..., None]


class _Relay:
    """The watcher of one job: passes its checkpoints on, a few a second."""

    def __init__(self, report: Report, cancelled: threading.Event) -> None:
        self.report, self.cancelled = report, cancelled
        self.next_progress = self.next_partial = 0.0

    def __call__(self, done: float | None, partial: Callable[[], Any] | None) -> None:
        if self.cancelled.is_set():
            raise Cancelled
        now = time.monotonic()
        if done is not None and now >= self.next_progress:
            self.next_progress = now + _PROGRESS_SECONDS
            self.report("progress", done)
        if partial is not None and now >= self.next_partial:
            self.report("partial", partial())
            cost = time.monotonic() - now
            self.next_partial = now + max(_PARTIAL_SECONDS, _PARTIAL_SPACING * cost)


class _Compiling(event.Listener):
    """Tells when numba compiles our own kernels, which must not count against a model."""

    def __init__(self, report: Report) -> None:
        self.report = report
        self.depth = 0

    def on_start(self, _: Any) -> None:
        self.depth += 1
        if self.depth == 1:
            self.report("compiling", True)

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.report("compiling", False)


def _reporter() -> Report:
    """Take standard output for reports, so that a stray print cannot corrupt them."""
    pipe, writing = os.fdopen(os.dup(1), "wb"), threading.Lock()
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)

    def report(kind: str, content: Any = None) -> None:
        data = wire.encode((kind, content))
        with writing:
            try:
                wire.send(pipe, data)
            except OSError:
                os._exit(0)

    return report


def _listen(jobs: "queue.SimpleQueue[tuple[bytes, threading.Event]]") -> None:
    cancelled = threading.Event()
    # On Windows a pending read of standard input itself would block the loading of libraries.
    pipe = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    while (data := wire.receive(pipe)) is not None:
        if data:
            cancelled = threading.Event()
            jobs.put((data, cancelled))
        else:
            cancelled.set()
    # The pipe closes however the parent ends, so no worker outlives it, even in mid-run.
    os._exit(0)


def _cap_memory(megabytes: float) -> None:
    """The parent polls the memory in use; Linux can also refuse a sudden large request."""
    if sys.platform == "linux":
        process = psutil.Process()
        # Stacks and BLAS buffers count as data while untouched, hence the margin.
        cap = process.memory_info().data + int(2 * megabytes * 1e6)
        with suppress(OSError, ValueError, psutil.Error):
            process.rlimit(psutil.RLIMIT_CORE, (0, 0))
            process.rlimit(psutil.RLIMIT_DATA, (cap, cap))


def _run(job: bytes, relay: _Relay) -> None:
    try:
        function, source, changes, arguments = wire.decode(job)
        with watched_by(relay):
            relay.report("value", wire.referent(function)(load_model(source, changes), *arguments))
    except InputError as error:
        relay.report("refused", str(error))
    except NoAnswer as error:
        relay.report("no answer", str(error))
    except Cancelled:
        relay.report("cancelled")
    except MemoryError:
        relay.report("out of memory")
    except Exception:
        relay.report("bug", traceback.format_exc())


def main(megabytes: float) -> None:
    report = _reporter()
    jobs: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    load_model(ModelText("warm-up", "x'=1"))
    event.register("numba:compile", _Compiling(report))
    _cap_memory(megabytes)
    report("ready", os.getpid())
    while True:
        job, cancelled = jobs.get()
        _run(job, _Relay(report, cancelled))


if __name__ == "__main__":
    main(float(sys.argv[1]))

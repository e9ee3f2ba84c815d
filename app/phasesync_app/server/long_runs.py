"""The server's end of the process in which long runs take turns.

On a thread, a long run's Python code would hold up every other visitor each time that their work
needed the GIL. The other end is `runner.py`.
"""

import itertools
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from phasesync_app.server.errands import errand_of
from phasesync_app.server.job import Job
from phasesync_core import InputError
from phasesync_core.errors import Cancelled
from phasesync_core.experiments import wire
from phasesync_core.numerics.blas import ONE_BLAS_THREAD
from phasesync_core.numerics.jit import cache_root

_LOST = "The process for long runs ended. The server may be short of memory. Try again."


class LongRuns:
    """The process starts when first needed, and again if it dies. No method waits for it.

    After `stop` the sender refuses with a `RuntimeError`, and there is nothing to start or cancel.
    """

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._numbers = itertools.count()
        self._lock = threading.Lock()
        self._jobs: dict[int, Job] = {}
        # Only this thread starts the process and writes to it.
        self._sender = ThreadPoolExecutor(1, thread_name_prefix="phasesync-sender")
        self._process: Any = None
        self._sent: set[int] = set()

    def wanted(self) -> int:
        """How many runs are under way or waiting, with a visitor who still wants them."""
        with self._lock:
            return sum(job.holders > 0 for job in self._jobs.values())

    def __len__(self) -> int:
        """The same, but with cancelled runs until they have really stopped."""
        return len(self._jobs)

    def start(self) -> None:
        with suppress(RuntimeError):
            self._sender.submit(self._running)

    def stop(self) -> None:
        self._sender.shutdown(wait=False, cancel_futures=True)
        if self._process is not None:
            self._process.kill()
            self._process.wait()

    def begin(self, job: Job, work: Callable[[], Any]) -> None:
        number = next(self._numbers)
        with self._lock:
            self._jobs[number] = job
        self._sender.submit(self._send_job, number, job, work)

    def cancel(self, job: Job) -> None:
        with self._lock:
            numbers = [number for number, other in self._jobs.items() if other is job]
        with suppress(RuntimeError):
            for number in numbers:
                self._sender.submit(self._send, number, None)

    def _send_job(self, number: int, job: Job, work: Callable[[], Any]) -> None:
        try:
            job.raise_if_unwanted()
            errand = wire.encode(errand_of(work))
            self._running()
            with self._lock:
                if self._process.returncode is not None:
                    raise InputError(_LOST)
                self._sent.add(number)
            self._send(number, errand)
        except Exception as error:
            self._end(number, error)

    def _send(self, number: int, errand: bytes | None) -> None:
        # If the process has died, its listener says so to everyone who waits.
        with suppress(OSError, ValueError):
            if number in self._sent:
                wire.send(self._process.stdin, wire.encode((number, errand)))

    def _running(self) -> None:
        if self._process is not None and self._process.poll() is None:
            return
        shared = {"PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))}
        shared["PHASESYNC_CACHE_DIR"] = str(cache_root())
        self._sent = set()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.runner", str(self._threads)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | ONE_BLAS_THREAD | shared,
        )
        threading.Thread(target=self._listen, args=(self._process, self._sent), daemon=True).start()

    def _listen(self, process: Any, sent: set[int]) -> None:
        try:
            while (data := wire.receive(process.stdout)) is not None:
                self._hear(*wire.decode(data))
        finally:
            process.kill()
            process.wait()
            for pipe in (process.stdin, process.stdout):
                with suppress(OSError):
                    pipe.close()
            with self._lock:
                lost = list(sent)
            for number in lost:
                self._end(number, InputError(_LOST))

    def _hear(self, number: int, kind: str, content: Any) -> None:
        if kind == "value":
            self._end(number, None, content)
        elif kind == "refused":
            refusal: Any = InputError(content[0])
            refusal.preview = content[1]
            self._end(number, refusal)
        elif kind in ("cancelled", "fault"):
            self._end(number, Cancelled() if kind == "cancelled" else RuntimeError(content))
        elif job := self._jobs.get(number):
            if kind == "partial":
                job.partial = content
            else:
                job.started, job.compiling, job.progress = content

    def _end(self, number: int, error: Exception | None, value: Any = None) -> None:
        with self._lock:
            job = self._jobs.pop(number, None)
            self._sent.discard(number)
        if job is None:
            return
        job.partial = None
        if error is None:
            job.future.set_result(value)
        else:
            job.future.set_exception(error)

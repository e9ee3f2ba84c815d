"""All computing for visitors: quick runs on a small pool, long ones through one fair queue."""

import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import Any

from cachetools import LRUCache

from phasesync_app.server.limits import Limits, limits
from phasesync_app.server.turns import Turns
from phasesync_core import InputError, Result
from phasesync_core.errors import Cancelled
from phasesync_core.numerics.progress import watched_by
from phasesync_core.numerics.threads import CORES, thread_limit

_TURN_SECONDS = 0.2
_PARTIAL_SECONDS = 0.4
# Scalars, words and the objects around the arrays.
_RESULT_OVERHEAD_BYTES = 20_000


class Job:
    """One computation. Visitors who ask for the same one share it; it stops when all let go."""

    def __init__(self, heavy: bool = False) -> None:
        self.heavy = heavy
        self.future: Future[Any] = Future()
        self.holders = 1
        self.started = False
        self.progress: float | None = None
        self.partial: Any = None
        self._partial_at = time.monotonic()

    def raise_if_unwanted(self) -> None:
        if self.holders <= 0:
            raise Cancelled

    def note(self, done: float | None, partial: Callable[[], Any] | None) -> None:
        self.raise_if_unwanted()
        if done is not None:
            self.progress = done
        if partial is not None and time.monotonic() - self._partial_at > _PARTIAL_SECONDS:
            self.partial = partial()
            self._partial_at = time.monotonic()


def _size(result: Result) -> int:
    return _RESULT_OVERHEAD_BYTES + sum(c.values.nbytes for c in result.arrays().values())


class Jobs:
    def __init__(self, bounds: Limits) -> None:
        self._bounds = bounds
        self._quick = ThreadPoolExecutor(max(CORES, 3), thread_name_prefix="phasesync-quick")
        self._turns = Turns(bounds.job_threads)
        self._lock = threading.Lock()
        self._long: set[Job] = set()
        self._shared: dict[Hashable, Job] = {}
        self.results: LRUCache[Hashable, Result] = LRUCache(
            bounds.cache_megabytes * 1_000_000, getsizeof=_size
        )

    def submit(self, work: Callable[[], Any], heavy: bool, key: Hashable | None = None) -> Job:
        """Start `work`. With a key, the job is shared and the `Result` that it gives is cached."""
        job = Job(heavy)
        with self._lock:
            if key in self.results:
                job.future.set_result(self.results[key])
                return job
            if (same := self._shared.get(key)) and same.holders > 0:
                same.holders += 1
                return same
            if heavy:
                self._admit(job)
            if key is not None:
                self._shared[key] = job
        if heavy:
            threading.Thread(target=self._run, args=(job, work, key), daemon=True).start()
        else:
            self._quick.submit(self._run, job, work, key)
        return job

    def release(self, job: Job) -> None:
        """Let go of a job, which stops at its next checkpoint if nobody else holds it."""
        with self._lock:
            job.holders -= 1

    def _admit(self, job: Job) -> None:
        if sum(other.holders > 0 for other in self._long) >= self._bounds.max_jobs:
            raise InputError(
                f"The server already has its limit of {self._bounds.max_jobs} long runs. "
                "Try again in a moment."
            )
        self._long.add(job)

    def _run(self, job: Job, work: Callable[[], Any], key: Hashable | None) -> None:
        try:
            value = self._in_turns(job, work) if job.heavy else self._at_once(job, work)
        except Exception as error:
            self._retire(job, key, None)
            job.future.set_exception(error)
        else:
            self._retire(job, key, value)
            job.future.set_result(value)

    def _at_once(self, job: Job, work: Callable[[], Any]) -> Any:
        job.raise_if_unwanted()
        job.started = True
        with thread_limit(1), watched_by(job.note):
            return work()

    def _in_turns(self, job: Job, work: Callable[[], Any]) -> Any:
        def watch(done: float | None, partial: Callable[[], Any] | None) -> None:
            nonlocal turn_began
            job.note(done, partial)
            if time.monotonic() - turn_began > _TURN_SECONDS:
                self._turns.take(job, job.raise_if_unwanted)
                turn_began = time.monotonic()

        try:
            self._turns.take(job, job.raise_if_unwanted)
            turn_began, job.started = time.monotonic(), True
            with thread_limit(self._bounds.job_threads), watched_by(watch):
                return work()
        finally:
            self._turns.leave(job)

    def _retire(self, job: Job, key: Hashable | None, value: Any) -> None:
        with self._lock:
            self._long.discard(job)
            job.partial = None
            if self._shared.get(key) is job:
                del self._shared[key]
            cacheable = key is not None and isinstance(value, Result)
            if cacheable and _size(value) <= self.results.maxsize:
                self.results[key] = value


@cache
def jobs() -> Jobs:
    """The one instance of this process."""
    return Jobs(limits())

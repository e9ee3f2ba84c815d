"""All computing for visitors: quick runs on a small pool, long ones through one fair queue."""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import Any

from cachetools import LRUCache

from phasesync_app.server.job import Job
from phasesync_app.server.limits import Limits, limits
from phasesync_app.server.long_runs import LongRuns
from phasesync_core import InputError, Result
from phasesync_core.numerics.progress import watched_by
from phasesync_core.numerics.threads import CORES, thread_limit

# Scalars, words and the objects around the arrays.
_RESULT_OVERHEAD_BYTES = 20_000


def _size(result: Result) -> int:
    return _RESULT_OVERHEAD_BYTES + sum(c.values.nbytes for c in result.arrays().values())


class Jobs:
    def __init__(self, bounds: Limits) -> None:
        self._bounds = bounds
        # Slider moves finish soonest in single file: more threads would only contend for the GIL.
        self._moves = ThreadPoolExecutor(1, thread_name_prefix="phasesync-move")
        # Rendering a view or reading an upload takes longer, and must not hold up that file.
        self._others = ThreadPoolExecutor(max(CORES, 2), thread_name_prefix="phasesync-other")
        self._lock = threading.RLock()
        self._shared: dict[Hashable, Job] = {}
        self.long_runs = LongRuns(bounds.job_threads)
        self.results: LRUCache[Hashable, Result] = LRUCache(
            bounds.cache_megabytes * 1_000_000, getsizeof=_size
        )

    def submit(self, work: Callable[[], Any], heavy: bool, key: Hashable | None = None) -> Job:
        """Start `work`. With a key, the job is shared and the `Result` that it gives is cached.

        Heavy work goes to another process, so it must be of a form that `errand_of` takes.
        """
        job = Job(heavy)
        with self._lock:
            if key in self.results:
                job.future.set_result(self.results[key])
                return job
            if (same := self._shared.get(key)) and same.holders > 0:
                same.holders += 1
                return same
            if heavy and self.long_runs.wanted() >= self._bounds.max_jobs:
                raise InputError(
                    f"The server already has its limit of {self._bounds.max_jobs} long runs. "
                    "Try again in a moment."
                )
            if key is not None:
                self._shared[key] = job
                job.future.add_done_callback(partial(self._retire, key))
            if heavy:
                self.long_runs.begin(job, work)
            else:
                (self._others if key is None else self._moves).submit(_run_at_once, job, work)
        return job

    def release(self, job: Job) -> None:
        """Let go of a job, which stops at its next checkpoint if nobody else holds it."""
        with self._lock:
            job.holders -= 1
            if job.heavy and job.holders <= 0:
                self.long_runs.cancel(job)

    def _retire(self, key: Hashable, future: Any) -> None:
        value = None if future.exception() else future.result()
        with self._lock:
            if (same := self._shared.get(key)) and same.future is future:
                del self._shared[key]
            if isinstance(value, Result) and _size(value) <= self.results.maxsize:
                self.results[key] = value


def _run_at_once(job: Job, work: Callable[[], Any]) -> None:
    try:
        job.raise_if_unwanted()
        job.started = True
        with thread_limit(1), watched_by(job.note):
            value = work()
    except Exception as error:
        job.future.set_exception(error)
    else:
        job.future.set_result(value)


@cache
def jobs() -> Jobs:
    """The one instance of this process."""
    return Jobs(limits())

"""The one bounded pool on which `nogil` kernels run over chunks of cells.

numba's `parallel=True` aborts the process when two threads enter it, so it is never used.
"""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TypeVar

from phasesync_core.numerics.progress import checkpoint

Chunk = TypeVar("Chunk")
Outcome = TypeVar("Outcome")


def usable_cores(quota_file: Path = Path("/sys/fs/cgroup/cpu.max")) -> int:
    """The cores that this process may run on, or fewer under a container's `--cpus`."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    try:
        quota, period = map(int, quota_file.read_text(encoding="ascii").split())
    except (OSError, ValueError):
        return cores or 1
    return min(cores or 1, math.ceil(quota / period))


CORES = usable_cores()

_pool = ThreadPoolExecutor(CORES, thread_name_prefix="phasesync-kernel")
_limit: ContextVar[int] = ContextVar("thread_limit", default=CORES)


@contextmanager
def thread_limit(threads: int) -> Iterator[None]:
    """Let the enclosed work use at most this many threads. Results do not depend on it."""
    token = _limit.set(max(1, threads))
    try:
        yield
    finally:
        _limit.reset(token)


def slices(count: int, size: int) -> list[slice]:
    """Cut `range(count)` into pieces of `size`; the last may be shorter."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def map_chunks(work: Callable[[Chunk], Outcome], chunks: Sequence[Chunk]) -> list[Outcome]:
    """Apply `work` to each chunk, in order, with a checkpoint after each.

    A chunk should take some tens of milliseconds, which is then the time to cancel.
    """
    threads = min(_limit.get(), len(chunks))
    outcomes: list[Outcome] = []

    def collect(outcome: Outcome) -> None:
        outcomes.append(outcome)
        checkpoint(len(outcomes) / len(chunks))

    if threads <= 1:
        for chunk in chunks:
            collect(work(chunk))
        return outcomes

    def work_alone(chunk: Chunk) -> Outcome:
        # A pool thread that waited for the pool could deadlock it.
        with thread_limit(1):
            return work(chunk)

    # With the whole pool allowed, a second chunk a thread waits in its queue so that none idles.
    ahead = 2 * threads if threads >= CORES else threads
    running = [_pool.submit(work_alone, chunk) for chunk in chunks[:ahead]]
    try:
        for chunk in chunks[ahead:]:
            outcome = running.pop(0).result()
            running.append(_pool.submit(work_alone, chunk))
            collect(outcome)
        while running:
            collect(running.pop(0).result())
    finally:
        wait([future for future in running if not future.cancel()])
    return outcomes

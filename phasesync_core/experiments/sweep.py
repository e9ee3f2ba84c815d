"""Run an experiment over a grid, on this machine's threads or on Dask, into a resumable file."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from phasesync_core.errors import Cancelled
from phasesync_core.experiments.sweep_dask import connected
from phasesync_core.experiments.sweep_file import SweepFile
from phasesync_core.experiments.sweep_plan import Plan, Row
from phasesync_core.numerics.blas import one_blas_thread
from phasesync_core.numerics.progress import watched_by
from phasesync_core.numerics.threads import CORES, thread_limit


def run_sweep(
    plan: Plan,
    out: Path,
    scheduler: str | None = None,
    progress: Callable[[int], None] = lambda rows: None,
) -> list[Row]:
    """Compute the rows that `out` lacks, and return all rows in order.

    `progress` is told how many rows are finished: first those of earlier runs, then after each.
    """
    with ExitStack() as stack:
        run = _on_threads if scheduler is None else stack.enter_context(connected(scheduler))
        file = stack.enter_context(closing(SweepFile(out, plan)))
        missing = file.missing()
        finished = plan.size - len(missing)
        counting = threading.Lock()

        def record(row: Row) -> None:
            nonlocal finished
            file.add(row)
            with counting:
                finished += 1
                progress(finished)

        progress(finished)
        if missing:
            run(plan, missing, record)
        file.finish()
    return [file.rows[index] for index in range(plan.size)]


def _on_threads(plan: Plan, points: Sequence[int], record: Callable[[Row], None]) -> None:
    threads = min(CORES, len(points))
    waiting = iter(points)
    taking, stop = threading.Lock(), threading.Event()

    def watcher(*_: Any) -> None:
        if stop.is_set():
            raise Cancelled

    def work() -> None:
        with watched_by(watcher), thread_limit(CORES // threads):
            while not stop.is_set():
                with taking:
                    index = next(waiting, None)
                if index is None:
                    return
                record(plan.row(index))

    # BLAS rounds differently with more threads, and rows must not depend on the machine's cores.
    with one_blas_thread(), ThreadPoolExecutor(threads, "phasesync-sweep") as pool:
        try:
            running = {pool.submit(work) for _ in range(threads)}
            while running:
                # Without a timeout Windows would not notice Ctrl-C.
                ended, running = wait(running, 0.2, FIRST_EXCEPTION)
                for future in ended:
                    future.result()
        finally:
            stop.set()

"""A few warm workers, shared by all threads in the order of their asking."""

import atexit
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeVar

from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.experiments import wire
from phasesync_core.experiments.worker.limits import Limits, own_models_allowed
from phasesync_core.experiments.worker.process import ENDINGS, TICK, Worker
from phasesync_core.io.ode.source import ModelText
from phasesync_core.numerics.progress import checkpoint

Value = TypeVar("Value")

# A cancelled job may compute this long before its worker is ended.
_GRACE_SECONDS = 1.0
# A busy worker is often free sooner than another could start.
_WAIT_BEFORE_STARTING = 0.3
# A worker this full is replaced, so that the next model is not blamed for what it holds.
_FULL = 0.75


class _Pool:
    def __init__(self) -> None:
        self.changed = threading.Condition()
        self.workers: list[Worker] = []
        self.idle: list[Worker] = []
        self.waiting: deque[object] = deque()

    def take(self, source: ModelText | None, limits: Limits) -> Worker:
        ticket, asked = object(), time.monotonic()
        with self.changed:
            self.waiting.append(ticket)
        try:
            while True:
                with self.changed:
                    may_start = time.monotonic() - asked > _WAIT_BEFORE_STARTING
                    first = self.waiting[0] is ticket
                    if first and (worker := self._free(source, limits, may_start)):
                        return worker
                    self.changed.wait(TICK)
                checkpoint()
        finally:
            with self.changed:
                self.waiting.remove(ticket)
                self.changed.notify_all()

    def _free(self, source: ModelText | None, limits: Limits, may_start: bool) -> Worker | None:
        for dead in [worker for worker in self.idle if not worker.alive]:
            self.idle.remove(dead)
            self.give_back(dead)
        if self.idle:
            # The worker that ran this model last still has its cycle.
            worker = max(reversed(self.idle), key=lambda worker: worker.source == source)
            self.idle.remove(worker)
            return worker
        if not self.workers or (may_start and len(self.workers) < limits.workers):
            self.workers.append(Worker(limits))
            return self.workers[-1]
        return None

    def give_back(self, worker: Worker) -> None:
        keep = worker.alive and worker.megabytes < _FULL * worker.limits.megabytes
        if not keep:
            worker.stop()
        with self.changed:
            if keep:
                self.idle.append(worker)
            elif worker in self.workers:
                self.workers.remove(worker)
            self.changed.notify_all()

    def give_back_when_cancelled(self, worker: Worker) -> None:
        worker.cancel()
        allowed = worker.seconds_used + _GRACE_SECONDS
        with suppress(NoAnswer):
            while worker.report()[0] not in ENDINGS:
                if worker.seconds_used > allowed:
                    worker.stop()
                    break
        self.give_back(worker)


_pool = _Pool()


def run_in_worker(
    function: Callable[..., Value],
    source: ModelText,
    *arguments: Any,
    changes: Mapping[str, float] | None = None,
) -> Value:
    """`function(load_model(source, changes), *arguments)`, computed in a worker process.

    `function` is defined at the top level of a module; its arguments and value are what
    `wire.encode` takes. Checkpoints, cancelling, `InputError` and `NoAnswer` pass through.
    A run that reaches a limit, or whose process dies, raises `NoAnswer`.
    """
    if not own_models_allowed():
        raise InputError(
            "Own models are switched off here (PHASESYNC_OWN_MODELS). Choose a built-in cell."
        )
    job = wire.encode((wire.reference(function), source, changes, arguments))
    pool, limits = _pool, Limits.of_host()
    worker = pool.take(source, limits)
    running = False
    try:
        worker.wait_until_ready()
        running = True
        worker.begin(job, source, limits)
        ending, content = _follow(worker)
        running = False
    finally:
        if running and worker.alive:
            threading.Thread(
                target=pool.give_back_when_cancelled, args=(worker,), daemon=True
            ).start()
        else:
            pool.give_back(worker)
    if ending == "value":
        return content
    raise {"refused": InputError, "no answer": NoAnswer}.get(ending, RuntimeError)(content)


def _follow(worker: Worker) -> tuple[str, Any]:
    """Pass the worker's progress to this thread's watcher until the job ends."""
    done: float | None = None
    latest, is_new = None, False

    def draw() -> Any:
        nonlocal is_new
        is_new = False
        return latest

    while True:
        kind, content = worker.report()
        if kind in ENDINGS:
            return kind, content
        if kind == "progress":
            done = content
        elif kind == "partial":
            latest, is_new = content, True
        checkpoint(done, draw if is_new else None)


def warm_up() -> None:
    """Start a worker now, without waiting for it, so that the first model need not."""
    if own_models_allowed() and not _pool.workers:
        _pool.give_back(_pool.take(None, Limits.of_host()))


@atexit.register
def stop_workers() -> None:
    """End every worker. The next run starts a new one."""
    for worker in list(_pool.workers):
        worker.stop()


def _forget_workers() -> None:
    """A forked copy of this process must not talk to, or end, its parent's workers."""
    global _pool
    _pool = _Pool()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_workers)

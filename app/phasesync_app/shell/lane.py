"""One visitor's stream of requests, of which only the latest counts.

Every method runs under the Bokeh document's lock; worker threads only schedule callbacks.
"""

import logging
import time
import weakref
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from phasesync_app.server.compiling import is_compiling
from phasesync_app.server.job import Job
from phasesync_app.server.jobs import jobs
from phasesync_core import InputError

# A drag is computed at most 20 times a second, however many positions the browser sends.
_PACE_SECONDS = 0.05
_STATUS_MS = 250


@dataclass(frozen=True)
class Request:
    work: Callable[[], Any]
    deliver: Callable[[Any], None]
    refuse: Callable[[InputError], None]
    heavy: bool = False
    key: Hashable | None = None
    deliver_partial: Callable[[Any], None] | None = None
    doing: str = "Computing"


def _weakly(method: Callable[..., None], *arguments: Any) -> Callable[[], None]:
    """A closed document keeps its unrun callbacks, and Panel's timers can keep the document."""
    reference = weakref.WeakMethod(method)

    def call() -> None:
        if alive := reference():
            alive(*arguments)

    return call


class Lane:
    def __init__(
        self,
        document: Any,
        show_status: Callable[[dict[str, Any] | None], None],
        is_watched: Callable[[], bool],
    ) -> None:
        self._document = document
        self._show_status = show_status
        self._is_watched = is_watched
        self._running: tuple[Job, Request] | None = None
        self._next: Request | None = None
        self._began = 0.0
        self._pausing = self._ticking = self._status_shown = False
        self._shown_partial: Any = None

    def request(self, request: Request) -> None:
        """A job under way is still shown if it ends soon, so a drag draws; else it is dropped."""
        if self._status_shown:
            self._let_go()
        self._next = request
        self._start_next()

    def wake(self) -> None:
        """Take up what was put aside because the browser took too long to connect."""
        self._start_next()

    def cancel(self) -> None:
        self.close()
        self._clear_status()

    def close(self) -> None:
        """Drop all work without touching the document, which may be gone."""
        self._next = None
        self._let_go()

    def _let_go(self) -> None:
        if self._running:
            jobs().release(self._running[0])
            self._running = None

    def _start_next(self) -> None:
        if self._running or self._pausing or self._next is None:
            return
        if (early := self._began + _PACE_SECONDS - time.monotonic()) > 0:
            self._pausing = True
            self._document.add_timeout_callback(_weakly(self._resume), 1000 * early)
            return
        request, self._next = self._next, None
        self._began = time.monotonic()
        try:
            job = jobs().submit(request.work, request.heavy, request.key)
        except InputError as refusal:
            self._clear_status()
            request.refuse(refusal)
            return
        self._running = job, request
        if job.future.done():
            self._finish(job)
            return
        tell_lane = _weakly(self._from_worker, job)
        job.future.add_done_callback(lambda _: tell_lane())
        self._tick_later()

    def _resume(self) -> None:
        self._pausing = False
        self._start_next()

    def _from_worker(self, job: Job) -> None:
        if self._running and self._running[0] is job:
            # The session may be destroyed at any moment.
            with suppress(AttributeError):
                self._document.add_next_tick_callback(_weakly(self._finish, job))

    def _finish(self, job: Job) -> None:
        if not self._running or self._running[0] is not job:
            return
        request = self._running[1]
        self._running = self._shown_partial = None
        self._clear_status()
        try:
            request.deliver(job.future.result())
        except InputError as refusal:
            request.refuse(refusal)
        except Exception as fault:
            logging.getLogger(__name__).exception("A job failed")
            request.refuse(InputError(f"phasesync failed on these settings: {fault!r}."))
        self._start_next()

    def _tick_later(self) -> None:
        # Each tick books the next, so slow ticks cannot pile up as periodic callbacks do.
        if not self._ticking:
            self._ticking = True
            self._document.add_timeout_callback(_weakly(self._tick), _STATUS_MS)

    def _tick(self) -> None:
        self._ticking = False
        if not self._running:
            return
        job, request = self._running
        if job.future.done():
            # No result may depend on one callback that was booked from another thread.
            self._finish(job)
            return
        if not self._is_watched():
            self._next = self._next or request
            self._let_go()
            return
        self._tick_later()
        if 1000 * (time.monotonic() - self._began) < 0.8 * _STATUS_MS:
            return
        if self._next:
            self._let_go()
            self._start_next()
            return
        self._status_shown = True
        self._show_status({"text": _doing(job, request), "progress": job.progress})
        so_far = job.partial
        if request.deliver_partial and so_far is not None and so_far is not self._shown_partial:
            self._shown_partial = so_far
            request.deliver_partial(so_far)

    def _clear_status(self) -> None:
        if self._status_shown:
            self._status_shown = False
            self._show_status(None)


def _doing(job: Job, request: Request) -> str:
    if job.compiling if job.heavy else is_compiling():
        return "Compiling the numerical kernels. This happens on the first start only."
    return f"{request.doing}…" if job.started else "Waiting for a turn on the server…"

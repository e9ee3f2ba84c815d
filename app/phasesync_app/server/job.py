"""One computation, as those who wait for it see it."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from phasesync_core.errors import Cancelled

_PARTIAL_SECONDS = 0.4


class Job:
    """Visitors who ask for the same one share it; it stops when all of them let go."""

    def __init__(self, heavy: bool = False) -> None:
        self.heavy = heavy
        self.future: Future[Any] = Future()
        self.holders = 1
        self.started = self.compiling = False
        self.progress: float | None = None
        self.partial: Any = None
        self._partial_at = time.monotonic()

    def raise_if_unwanted(self) -> None:
        if self.holders <= 0:
            raise Cancelled

    def note(self, done: float | None, partial: Callable[[], Any] | None) -> None:
        """The watcher of the job's checkpoints."""
        self.raise_if_unwanted()
        if done is not None:
            self.progress = done
        if partial is not None and time.monotonic() - self._partial_at > _PARTIAL_SECONDS:
            self.partial = partial()
            self._partial_at = time.monotonic()

"""Progress and cancellation. Long loops call `checkpoint`; with no watcher it does nothing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

# Receives the finished share (None if unknown) and, perhaps, a way to build the result so far.
# It stops the work by raising `Cancelled`.
Watcher = Callable[[float | None, Callable[[], Any] | None], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
_span: ContextVar[tuple[float, float]] = ContextVar("span", default=(0.0, 1.0))


def checkpoint(done: float | None = None, partial: Callable[[], Any] | None = None) -> None:
    """Report the finished share of the current stage, and stop here if it was cancelled.

    `partial` builds a `Result` of what is known so far. It is called only when a page wants
    to draw one, before `checkpoint` returns.
    """
    watcher = _watcher.get()
    if watcher is not None:
        start, end = _span.get()
        watcher(None if done is None else start + done * (end - start), partial)


@contextmanager
def stage(start: float, end: float) -> Iterator[None]:
    """Count the enclosed work as the part from `start` to `end` of the enclosing stage."""
    low, high = _span.get()
    token = _span.set((low + start * (high - low), low + end * (high - low)))
    try:
        yield
    finally:
        _span.reset(token)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """Send the checkpoints of the enclosed work to `watcher`."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)

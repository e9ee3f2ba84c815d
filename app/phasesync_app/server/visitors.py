"""The open tabs of this process, and whether there is room for one more."""

import threading
from collections.abc import Callable
from typing import Protocol, TypeVar


class Visitor(Protocol):
    def is_present(self) -> bool: ...
    def end(self) -> None: ...


Admitted = TypeVar("Admitted", bound=Visitor)

_visitors: dict[str, Visitor] = {}
_door = threading.RLock()


def count() -> int:
    with _door:
        return sum(visitor.is_present() for visitor in _visitors.values())


def admit(session: str, make: Callable[[], Admitted], most: int) -> Admitted | None:
    """None if `most` are here already."""
    with _door:
        if count() >= most:
            return None
        _visitors[session] = visitor = make()
        return visitor


def dismiss(session: str) -> None:
    """Stop the session's work and free its place."""
    with _door:
        visitor = _visitors.pop(session, None)
    if visitor is not None:
        visitor.end()

"""Round-robin turns on the processor, so that a long job cannot keep a short one waiting."""

import threading
from collections import deque
from collections.abc import Callable

_LOOK_SECONDS = 0.1


class Turns:
    """A queue in which the first `places` members may compute."""

    def __init__(self, places: int) -> None:
        self._places = places
        self._queue: deque[object] = deque()
        self._changed = threading.Condition()

    def take(self, member: object, still_wanted: Callable[[], None]) -> None:
        """Go to the back and wait for a place. `still_wanted` raises to give up waiting."""
        with self._changed:
            self.leave(member)
            self._queue.append(member)
            while self._queue.index(member) >= self._places:
                still_wanted()
                self._changed.wait(_LOOK_SECONDS)

    def leave(self, member: object) -> None:
        with self._changed:
            if member in self._queue:
                self._queue.remove(member)
                self._changed.notify_all()

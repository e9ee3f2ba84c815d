"""Work for the queue's tests, which its process imports by name."""

import os
import time

from phasesync_core import InputError, Result
from phasesync_core.numerics.progress import checkpoint


def endless():
    for _ in range(20_000):
        checkpoint(0.5, lambda: Result(summary="so far"))
        time.sleep(0.01)


def moments(steps):
    """When each step began and ended."""
    spans = []
    for _ in range(steps):
        began = time.monotonic()
        time.sleep(0.02)
        spans.append((began, time.monotonic()))
        checkpoint()
    return spans


def process_id():
    return os.getpid()


def refuse():
    raise InputError("Not this.")


def crash():
    os._exit(1)

"""What the tests run inside a worker, which must be able to import it."""

import os
import time
from pathlib import Path

import numpy as np

from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.result import Result
from phasesync_core.numerics.progress import checkpoint


def slope(model, state):
    print("a stray print must not corrupt the pipe")
    return model.derivative(state)


def process_id(model, seconds=0.0):
    time.sleep(seconds)
    return os.getpid()


def silent(model):
    raise NoAnswer("The cell rests.")


def buggy(model):
    return {}["missing"]


def forever(model):
    while True:
        checkpoint(0.5, lambda: Result(summary=str(os.getpid())))
        time.sleep(0.01)


def deaf(model, announce=None):
    checkpoint(0.5)
    if announce:
        Path(announce).write_text(str(os.getpid()))
    while True:
        pass


def bloat(model, megabytes):
    held = np.ones(megabytes * 125_000)
    time.sleep(60)
    return held.size


def die(model):
    os._exit(3)

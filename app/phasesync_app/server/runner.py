"""The process in which long runs take turns, at a lower priority than the visitors' sliders.

It reads (number, errand), where no errand cancels that run, and writes (number, kind, content).
"""

import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any

from phasesync_app.server.compiling import is_compiling
from phasesync_app.server.errands import work_of
from phasesync_app.server.job import Job
from phasesync_app.server.turns import Turns
from phasesync_core.errors import Cancelled, InputError
from phasesync_core.experiments import wire
from phasesync_core.numerics.progress import watched_by
from phasesync_core.numerics.threads import thread_limit

_TURN_SECONDS = 0.2
_REPORT_SECONDS = 0.1
_NICENESS = 12


class _Runner:
    def __init__(self, reports: IO[bytes], threads: int) -> None:
        self._reports, self._threads = reports, threads
        self._writing = threading.Lock()
        self._turns = Turns(threads)
        self._jobs: dict[int, Job] = {}

    def obey(self, requests: IO[bytes]) -> None:
        while (data := wire.receive(requests)) is not None:
            number, errand = wire.decode(data)
            if errand is not None:
                self._jobs[number] = Job(heavy=True)
                threading.Thread(target=self._run, args=(number, errand), daemon=True).start()
            elif job := self._jobs.get(number):
                job.holders = 0

    def report_states(self) -> None:
        told: dict[int, tuple[bool, bool, float | None]] = {}
        while True:
            time.sleep(_REPORT_SECONDS)
            jobs = self._jobs.copy().items()
            states = {number: (job.started, is_compiling(), job.progress) for number, job in jobs}
            for number, state in states.items() - told.items():
                self._report(number, "state", state)
            told = states

    def _report(self, number: int, kind: str, content: Any = None) -> None:
        data = wire.encode((number, kind, content))
        with self._writing:
            try:
                wire.send(self._reports, data)
            except OSError:
                os._exit(0)

    def _run(self, number: int, errand: bytes) -> None:
        try:
            self._report(number, "value", self._in_turns(number, errand))
        except Cancelled:
            self._report(number, "cancelled")
        except InputError as refusal:
            self._report(number, "refused", (str(refusal), getattr(refusal, "preview", None)))
        except Exception as fault:
            logging.getLogger(__name__).exception("A long run failed")
            self._report(number, "fault", repr(fault))
        finally:
            del self._jobs[number]

    def _in_turns(self, number: int, errand: bytes) -> Any:
        job, turn_began = self._jobs[number], 0.0

        def watch(done: float | None, partial: Callable[[], Any] | None) -> None:
            nonlocal turn_began
            job.note(done, partial)
            if job.partial is not None:
                self._report(number, "partial", job.partial)
                job.partial = None
            if time.monotonic() - turn_began > _TURN_SECONDS:
                self._turns.take(job, job.raise_if_unwanted)
                turn_began = time.monotonic()

        try:
            self._turns.take(job, job.raise_if_unwanted)
            turn_began, job.started = time.monotonic(), True
            with thread_limit(self._threads), watched_by(watch):
                return work_of(*wire.decode(errand))()
        finally:
            self._turns.leave(job)


def main(threads: int) -> None:
    # The terminal's Ctrl-C reaches the server too, which then ends this process.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    # Take the pipes away from anything that might print or read.
    requests, reports = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    runner = _Runner(reports, threads)
    threading.Thread(target=runner.report_states, daemon=True).start()
    runner.obey(requests)
    # The pipe closes however the server ends, so this process never outlives it.
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]))

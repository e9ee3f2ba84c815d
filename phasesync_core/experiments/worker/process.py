"""One worker process as its parent sees it: start it, hear from it, and hold it to its limits."""

import os
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, cast

import psutil

from phasesync_core.errors import NoAnswer
from phasesync_core.experiments import wire
from phasesync_core.experiments.worker.limits import Limits
from phasesync_core.io.ode.source import ModelText
from phasesync_core.numerics.blas import ONE_BLAS_THREAD
from phasesync_core.numerics.jit import cache_root
from phasesync_core.numerics.progress import checkpoint

TICK = 0.05
ENDINGS = frozenset({"value", "refused", "no answer", "cancelled", "out of memory", "bug"})

# A worker that gets no processor time, or does not start, is given up after this long.
_PATIENCE_SECONDS = 300
_WALL_FACTOR = 10


class Worker:
    """Used by one thread at a time. A breach of a limit ends the process and raises `NoAnswer`."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.source: ModelText | None = None
        self.ready = False
        self.seconds_used = 0.0
        self._compiling = False
        self._began = time.monotonic()
        self._processor_seconds = 0.0
        self._reports: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        try:
            self._child = _spawn(limits)
            self._usage = psutil.Process(self._child.pid)
        except (OSError, psutil.Error) as error:
            raise NoAnswer(f"No process could be started for the model: {error}.") from None
        self._requests = cast(IO[bytes], self._child.stdin)
        threading.Thread(target=self._listen, name="phasesync-worker", daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    @property
    def megabytes(self) -> float:
        with suppress(psutil.Error):
            return self._usage.memory_info().rss / 1e6
        return 0.0

    def wait_until_ready(self) -> None:
        self._began = time.monotonic()
        while not self.ready:
            self.report()
            checkpoint()

    def begin(self, job: bytes, source: ModelText, limits: Limits) -> None:
        self._meter()
        self.source, self.limits = source, limits
        self.seconds_used, self._began = 0.0, time.monotonic()
        self._send(job)

    def cancel(self) -> None:
        self._send(b"")

    def report(self) -> tuple[str, Any]:
        """The worker's next report, or ("", None) after a tick without one."""
        kind: str = ""
        content: Any = None
        with suppress(queue.Empty):
            data = self._reports.get(timeout=TICK)
            if data is None:
                raise self._stopped(self._death())
            kind, content = wire.decode(data)
        self._meter()
        if kind == "ready":
            # On Windows a virtual environment's python.exe only launches the real process.
            with suppress(psutil.Error):
                self._usage = psutil.Process(content)
            self.ready, self.seconds_used = True, 0.0
        elif kind == "compiling":
            self._compiling = content
        elif kind == "out of memory":
            raise self._stopped(self.limits.out_of_memory)
        elif kind not in ENDINGS:
            self._enforce_limits()
        return kind, content

    def stop(self) -> None:
        self._child.kill()
        self._child.wait()
        with suppress(OSError):
            self._requests.close()

    def _meter(self) -> None:
        with suppress(psutil.Error):
            times = self._usage.cpu_times()
            before, self._processor_seconds = self._processor_seconds, times.user + times.system
            if self.ready and not self._compiling:
                self.seconds_used += self._processor_seconds - before

    def _enforce_limits(self) -> None:
        waited = time.monotonic() - self._began
        if self.seconds_used > self.limits.seconds:
            raise self._stopped(self.limits.out_of_time)
        if self.megabytes > self.limits.megabytes:
            raise self._stopped(self.limits.out_of_memory)
        if waited > _PATIENCE_SECONDS + _WALL_FACTOR * self.limits.seconds:
            raise self._stopped(f"The model's process gave no answer in {waited:.0f} s.")

    def _stopped(self, reason: str) -> NoAnswer:
        self.stop()
        return NoAnswer(reason)

    def _death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(1)
        status = self._child.returncode or 0
        how = f"signal {-status}" if status < 0 else f"exit status {status}"
        when = "during the run" if self.ready else "as it started"
        return f"The model's process ended {when} ({how}). The machine may be short of memory."

    def _send(self, data: bytes) -> None:
        # If the worker has died, the next report says so.
        with suppress(OSError, ValueError):
            wire.send(self._requests, data)

    def _listen(self) -> None:
        with cast(IO[bytes], self._child.stdout) as pipe:
            while (data := wire.receive(pipe)) is not None:
                self._reports.put(data)
        self._reports.put(None)


def _spawn(limits: Limits) -> "subprocess.Popen[bytes]":
    """A fresh interpreter: unlike multiprocessing, it neither forks nor runs the user's script."""
    folders = [*filter(None, sys.path), str(Path(__file__).parents[3])]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(map(str, folders)),
        "PHASESYNC_CACHE_DIR": str(cache_root()),
        **ONE_BLAS_THREAD,
    }
    # In a group of its own it does not get the terminal's Ctrl-C; its parent cancels the job.
    apart: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", str(__package__), str(limits.megabytes)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=environment,
        **apart,
    )

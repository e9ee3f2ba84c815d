"""A sweep's CSV file: rows are appended as they finish, and put in order at the end."""

import codecs
import csv
import errno
import io
import os
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from phasesync_core.errors import InputError
from phasesync_core.experiments.sweep_plan import STATUSES, Plan, Row, status_and_reason

_SYNC_SECONDS = 1.0
_LONGEST_LINE = 1_000_000


class SweepFile:
    """An open, locked file of one sweep. `rows` holds what it has, by point."""

    def __init__(self, path: Path, plan: Plan) -> None:
        self.path, self.plan = path, plan
        self.rows: dict[int, Row] = {}
        self._writing = threading.Lock()
        self._synced = time.monotonic()
        with self._worded():
            if path.exists() and not path.is_file():
                raise InputError(f"{path} is not a file: give --out a name such as rows.csv.")
            self._file = path.open("a+b")
            try:
                _lock(self._file, path)
                self._resume()
            except BaseException:
                self._file.close()
                raise

    def missing(self) -> list[int]:
        """The points to run. One that failed is tried again."""
        done = {k for k, row in self.rows.items() if status_and_reason(row)[0] != "failed"}
        return [index for index in range(self.plan.size) if index not in done]

    def add(self, row: Row) -> None:
        with self._writing, self._worded():
            self._file.write(_encoded([row]))
            self._file.flush()
            self.rows[int(row[0])] = row
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()

    def finish(self) -> None:
        """Put the rows in order, in one step that an interruption cannot tear."""
        target = self.path.resolve()
        ordered = _encoded([self.plan.header, *(self.rows[k] for k in sorted(self.rows))])
        with self._worded():
            self._file.seek(0)
            if self._file.read() == ordered:
                return
            handle, scratch = tempfile.mkstemp(dir=target.parent, prefix=f".{target.name[:50]}.")
            try:
                with os.fdopen(handle, "wb") as file:
                    file.write(ordered)
                    file.flush()
                    os.fsync(handle)
                shutil.copymode(target, scratch)
                # Windows does not replace a file that is open.
                self.close()
                os.replace(scratch, target)
            finally:
                Path(scratch).unlink(missing_ok=True)

    def close(self) -> None:
        with self._writing, self._worded():
            self._file.close()

    def _resume(self) -> None:
        """Read the finished rows, and drop a last line that an interruption tore."""
        header = _encoded([self.plan.header])
        self._file.seek(0)
        lines = iter(lambda: self._file.readline(_LONGEST_LINE), b"")
        last = next(lines, b"")
        kept = len(last)
        if _cells(last.removeprefix(codecs.BOM_UTF8)) != self.plan.header:
            if not header.startswith(last):
                raise self._refusal("is not a file of this sweep (its first line differs)")
            kept, last = 0, b""
        for number, line in enumerate(lines, start=2):
            if not self._take(line, number):
                break
            kept, last = kept + len(line), line
        self._file.truncate(kept)
        self._file.write(header if not kept else b"" if last.endswith(b"\n") else b"\n")
        self._file.flush()

    def _take(self, line: bytes, number: int) -> bool:
        """Keep the row on this line. False if the line is the torn end of the file."""
        row = _cells(line)
        full = len(row) == len(self.plan.header)
        if not any(row) and line.endswith(b"\n") and not line.strip(b", \r\n"):
            return True
        if full and row[-1] == self.plan.tag and self._is_sound(row):
            self.rows[int(row[0])] = row
            return True
        if full and not self.plan.tag.startswith(row[-1].rstrip("\0")):
            raise self._refusal(
                "holds a different sweep (other settings, input files or version of phasesync)"
            )
        if line.endswith(b"\n") or len(line) >= _LONGEST_LINE:
            raise self._refusal(f"is damaged at line {number} (delete that line to go on)")
        return False

    def _is_sound(self, row: Row) -> bool:
        numbered = row[0].isdecimal() and len(row[0]) < 10 and int(row[0]) < self.plan.size
        return numbered and status_and_reason(row)[0] in STATUSES

    def _refusal(self, fault: str) -> InputError:
        return InputError(f"{self.path} {fault}. It was left as it is; or choose another --out.")

    @contextmanager
    def _worded(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"Cannot write {self.path}: {error.strerror or error}.") from None


def _encoded(rows: Iterable[Row]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode("utf-8")


def _cells(line: bytes) -> Row:
    try:
        return next(csv.reader([line.decode("utf-8", errors="replace")]), [])
    except csv.Error:
        return []


def _lock(file: IO[bytes], path: Path) -> None:
    """The system lifts this lock when the process ends, however it ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            # A byte far past the end, since a locked byte cannot be read by others.
            file.seek(2**31 - 2)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error means a network folder without locks, which is no reason to stop.
        if error.errno in {errno.EAGAIN, errno.EACCES}:
            raise InputError(f"Another sweep is writing {path} now.") from None

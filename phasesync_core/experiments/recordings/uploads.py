"""What the experiments on users' files share: the file or pasted text, its preview, its cache."""

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from phasesync_core.errors import InputError
from phasesync_core.experiments.result import Listing, Result
from phasesync_core.experiments.settings import choice, real
from phasesync_core.io.tables.sheet import Preview, Unreadable
from phasesync_core.io.upload import Upload

Value = TypeVar("Value")

MOST_PASTED = 2_000_000
SYNTHETIC = "Synthetic example"
_QUICK_BYTES = 200_000
_REMEMBERED = 4

_memory: WeakKeyDictionary[Upload, dict[Hashable, Any]] = WeakKeyDictionary()
_lock = threading.Lock()


def remembered(upload: Upload, key: Hashable, make: Callable[[], Value]) -> Value:
    """What was made of a file, kept only while its owner holds the file."""
    with _lock:
        known = _memory.setdefault(upload, {})
        if key in known:
            return known[key]
    value = make()
    with _lock:
        known[key] = value
        if len(known) > _REMEMBERED:
            del known[next(iter(known))]
    return value


def given(file: Upload | None, text: str, names: str) -> Upload | None:
    """The file, or the pasted text as one; `names` are those of their two settings."""
    if not text.strip():
        return file
    if file is not None:
        raise InputError(f"Give only one of {names}.")
    return Upload("the pasted text", text.encode("utf-8", "replace"))


def is_large(*sources: Upload | str | None) -> bool:
    """Whether reading may take long. A small archive may unpack to a great deal."""
    return any(
        len(source) > _QUICK_BYTES
        if isinstance(source, str)
        else len(source.data) > _QUICK_BYTES or source.data.startswith((b"PK", b"MATLAB"))
        for source in sources
        if source
    )


def show(result: Result, listing: str, preview: Preview | None) -> None:
    if preview is not None:
        result.listings[listing] = Listing(*preview)


def question(message: str, result: Result) -> InputError:
    """An error beside which a page shows the listings of `result`."""
    error = InputError(message)
    error.preview = Result(listings=result.listings)  # type: ignore[attr-defined]
    return error


@contextmanager
def previewed(listing: str) -> Iterator[None]:
    """Let a page show what was found in a file beside the question that it raises."""
    try:
        yield
    except Unreadable as error:
        found = Result()
        show(found, listing, error.shown)
        raise question(str(error), found) from None


def cell_period_setting(**about: Any) -> Any:
    return real(
        0,
        (0, 1e6),
        slider=(0, 200),
        step=0.5,
        unit="ms",
        label="Cell period",
        help="The interval between undisturbed spikes; 0 if it is not known.",
        carried=True,
        **about,
    )


def decimal_setting(**about: Any) -> Any:
    return choice(
        "auto",
        {"auto": "From the file", "point": "Point: 1.5", "comma": "Comma: 1,5"},
        label="Decimal mark",
        help="Needed only where a number such as 1,250 could be read two ways.",
        rare=True,
        carried=True,
        **about,
    )

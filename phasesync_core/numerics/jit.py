"""Compile kernels with numba, and cache them where the cache can neither fail nor go stale."""

import atexit
import hashlib
import os
import re
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_CORE_IMPORT = re.compile(
    r"^\s*from phasesync_core\.([\w.]+) import (\([^)]*\)|.*)", flags=re.MULTILINE
)
_configuring = threading.RLock()


@cache
def cache_root() -> Path:
    """The folder asked for, or else the user's cache; if that is read-only, a temporary copy."""
    asked = os.environ.get("PHASESYNC_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    root = Path(asked).absolute() if asked else _user_cache()
    if root is not None and _is_writable(root):
        return root
    try:
        # Never a guessable name: numba unpickles whatever it finds in its cache.
        spare = Path(tempfile.mkdtemp(prefix="phasesync-"))
    except OSError:
        return root or _PACKAGE
    atexit.register(shutil.rmtree, spare, ignore_errors=True)
    if root is not None:
        _copy_kernels(root, spare)
    return spare


def _user_cache() -> Path | None:
    """None for a user with no home folder."""
    try:
        folder = platformdirs.user_cache_path("phasesync")
    except (OSError, RuntimeError):
        return None
    return folder if folder.is_absolute() else None


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _copy_kernels(source: Path, target: Path) -> None:
    """numba will not read from a cache that it cannot write to. What is lost here is compiled."""
    with suppress(OSError):
        for path in source.glob("*/*/*.nb[ci]"):
            copy = target / path.relative_to(source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            try:
                shutil.copyfile(path, copy)
            except OSError:
                copy.unlink()


@cache
def _imports(source: Path) -> frozenset[Path]:
    found = set()
    for module, names in _CORE_IMPORT.findall(source.read_text(encoding="utf-8")):
        target = _PACKAGE.joinpath(*module.split("."))
        submodules = [target / f"{name}.py" for name in re.findall(r"\w+", names)]
        found |= {path for path in [target.with_suffix(".py"), *submodules] if path.is_file()}
    return frozenset(found)


@cache
def _fingerprint(source: Path) -> str:
    """A digest of a module and of all that it imports from the core.

    numba watches only a kernel's own file, and so misses a change to a callee in another.
    """
    seen, waiting = set(), [source]
    while waiting:
        path = waiting.pop()
        if path not in seen:
            seen.add(path)
            waiting.extend(_imports(path))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(seen))).hexdigest()[:16]


@contextmanager
def cached_beside_its_callees(function: Callable[..., Any]) -> Iterator[bool]:
    """Point numba's cache at the folder for this version of `function` and its callees.

    Gives the value for numba's `cache` option, which raises if no folder can be written.
    """
    folder = cache_root() / _fingerprint(Path(function.__code__.co_filename))
    with _configuring:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            yield _is_writable(folder)
        finally:
            numba.config.CACHE_DIR = usual


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Function | None = None, /, **options: Any) -> Any:
    """`numba.njit` as the core uses it: lazy, cached, free of the GIL, with IEEE division."""

    def compiled(function: Function) -> Function:
        with cached_beside_its_callees(function) as can_cache:
            defaults = {"cache": can_cache, "nogil": True, "error_model": "numpy"}
            return cast(Function, numba.njit(**defaults | options)(function))

    return compiled if function is None else compiled(function)

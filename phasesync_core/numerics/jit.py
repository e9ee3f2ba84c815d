"""Compile kernels with numba, and cache them where the cache can neither fail nor go stale."""

import atexit
import hashlib
import os
import re
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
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
    """The first writable one of: the folder asked for, the user's cache, a temporary folder."""
    asked = os.environ.get("PHASESYNC_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    try:
        root = Path(asked) if asked else platformdirs.user_cache_path("phasesync")
        if not asked and not root.is_absolute():
            raise OSError("no home folder")
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except (OSError, RuntimeError):
        # Never a guessable name: numba unpickles whatever it finds in its cache.
        root = Path(tempfile.mkdtemp(prefix="phasesync-"))
        atexit.register(shutil.rmtree, root, ignore_errors=True)
    return root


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
def cached_beside_its_callees(function: Callable[..., Any]) -> Iterator[None]:
    """Point numba's cache at the folder for this version of `function` and its callees."""
    folder = cache_root() / _fingerprint(Path(function.__code__.co_filename))
    with _configuring:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            yield
        finally:
            numba.config.CACHE_DIR = usual


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Function | None = None, /, **options: Any) -> Any:
    """`numba.njit` as the core uses it: lazy, cached, free of the GIL, with IEEE division."""

    def compiled(function: Function) -> Function:
        with cached_beside_its_callees(function):
            defaults = {"cache": True, "nogil": True, "error_model": "numpy"}
            return cast(Function, numba.njit(**defaults | options)(function))

    return compiled if function is None else compiled(function)

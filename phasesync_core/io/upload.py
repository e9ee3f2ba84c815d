"""A user's file, held in memory. Readers take this, so a path and an upload read alike."""

from dataclasses import dataclass, field
from pathlib import Path

from phasesync_core.errors import InputError


def describe_size(size: int) -> str:
    return f"{size / 1e6:.4g} MB" if size >= 1e6 else f"{size / 1e3:.4g} kB"


def check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"{name} is larger than the limit of {describe_size(limit)}.")


@dataclass(frozen=True)
class Upload:
    """The name and the bytes of a file."""

    name: str
    data: bytes = field(repr=False)

    @classmethod
    def read(cls, path: str | Path, limit: int) -> "Upload":
        """Read a file of at most `limit` bytes."""
        try:
            with open(path, "rb") as file:
                data = file.read(limit + 1)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"Cannot read {path}: {reason}.") from None
        check_size(str(path), len(data), limit)
        return cls(Path(path).name, data)

"""The text of a user's model, and the limits on it. Importing this loads no parser."""

from dataclasses import dataclass, field

from phasesync_core.errors import InputError
from phasesync_core.io.text import decode
from phasesync_core.io.upload import Upload, check_size

MAX_BYTES = 100_000
MAX_NAME = 40
MAX_NESTING = 40
MAX_EXPANDED_NESTING = 200
MAX_EXPANSION = 20_000
MAX_VARIABLES = 64
MAX_PARAMETERS = 400
MAX_RESETS = 32


@dataclass(frozen=True)
class ModelText:
    """Equations in XPP's notation, with the name by which messages call them."""

    name: str
    text: str = field(repr=False)

    def __post_init__(self) -> None:
        check_size(self.name, len(self.text), MAX_BYTES)

    @classmethod
    def of(cls, upload: Upload) -> "ModelText":
        check_size(upload.name, len(upload.data), MAX_BYTES)
        return cls(upload.name, decode(upload).text)


class LineError(Exception):
    """A fault on one line, raised where the file's name is not known."""

    def __init__(self, line: int, fault: str) -> None:
        super().__init__(line, fault)
        self.line, self.fault = line, fault

    def in_file(self, name: str) -> InputError:
        return InputError(f"{name}, line {self.line}: {self.fault}")


def unsupported(line: int, feature: str) -> LineError:
    """The refusal of a feature of XPP, named in the plural."""
    return LineError(line, f"{feature} are not supported.")


def excerpt(text: str) -> str:
    """A piece of the user's text as it appears in a message."""
    text = text.strip()
    return repr(text if len(text) <= MAX_NAME else text[:MAX_NAME] + "…")

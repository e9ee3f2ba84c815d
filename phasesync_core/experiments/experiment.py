"""An experiment: settings, a pure function of them, and the scalars that it promises."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from phasesync_core.errors import NoAnswer
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings


class Output(NamedTuple):
    """A scalar result's short label and its unit."""

    label: str
    unit: str = ""


@dataclass(frozen=True)
class Experiment:
    """Declared once, as `EXPERIMENT`, in a module named after it.

    `heavy` says whether a run may take more than about 0.15 s. The server queues such runs, and
    they must call `checkpoint` several times a second.
    """

    name: str
    title: str
    settings: type[Settings]
    compute: Callable[[Any], Result]
    outputs: Mapping[str, Output]
    heavy: bool | Callable[[Any], bool] = False

    def is_heavy(self, settings: Settings) -> bool:
        return self.heavy(settings) if callable(self.heavy) else self.heavy

    def run(self, settings: Settings) -> Result:
        """Compute the result. A state with no answer is a result that says so."""
        try:
            result = self.compute(settings)
        except NoAnswer as reason:
            result = Result(summary=str(reason), no_answer=True)
        return self.finished(result)

    def finished(self, result: Result) -> Result:
        """Give `result` every declared scalar, in order and with its unit."""
        if undeclared := result.scalars.keys() - self.outputs.keys():
            raise ValueError(f"{self.name} does not declare the outputs {sorted(undeclared)}")
        result.scalars = {name: result.scalars.get(name) for name in self.outputs}
        result.units = {name: output.unit for name, output in self.outputs.items()} | result.units
        return result

"""Work in a form that can be sent to another process: a function's name and its arguments."""

from collections.abc import Callable
from functools import partial
from typing import Any

from phasesync_app.export.outcome import Outcome
from phasesync_core import Result
from phasesync_core.experiments import wire
from phasesync_core.experiments.experiment import Experiment
from phasesync_core.experiments.registry import experiment
from phasesync_core.experiments.settings import Settings


def _run_named(name: str, settings: Settings) -> Result:
    return experiment(name).run(settings)


def errand_of(work: Callable[[], Any]) -> tuple[str, list[tuple[bool, Any]]]:
    """`work` is a top-level function or `Experiment.run`, with any arguments in a `partial`."""
    function: Any = work.func if isinstance(work, partial) else work
    arguments = work.args if isinstance(work, partial) else ()
    if isinstance(owner := getattr(function, "__self__", None), Experiment):
        function, arguments = _run_named, (owner.name, *arguments)
    marked = [(True, vars(a)) if isinstance(a, Outcome) else (False, a) for a in arguments]
    return wire.reference(function), marked


def work_of(function: str, marked: list[tuple[bool, Any]]) -> Callable[[], Any]:
    arguments = [Outcome(**value) if is_outcome else value for is_outcome, value in marked]
    return partial(wire.referent(function), *arguments)

"""Find experiments by name: `step-current` is `EXPERIMENT` in some `<group>/step_current.py`."""

import importlib
from functools import cache
from pathlib import Path

from phasesync_core.experiments.experiment import Experiment
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import unknown_name


@cache
def groups() -> dict[str, str]:
    """The group of each experiment, by name. Nothing is imported, so one run starts quickly."""
    return {
        path.stem.replace("_", "-"): path.parent.name
        for path in sorted(Path(__file__).parent.glob("*/*.py"))
        if "\nEXPERIMENT = " in path.read_text(encoding="utf-8")
    }


def experiment(name: str) -> Experiment:
    """The experiment of this name."""
    if name not in groups():
        raise unknown_name("experiment", name, groups())
    module = f"{__package__}.{groups()[name]}.{name.replace('-', '_')}"
    return importlib.import_module(module).EXPERIMENT


def experiment_names() -> list[str]:
    """The names of all experiments."""
    return list(groups())


def run(name: str, /, **settings: object) -> Result:
    """Run an experiment; settings that are not given take the paper's values.

    >>> run("gap-junction", g=0.8, beta=0.04).scalars["region"]
    'bistable'
    """
    chosen = experiment(name)
    return chosen.run(chosen.settings(**settings))

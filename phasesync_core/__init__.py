"""How neurons synchronise: the mathematics of phasesync, usable without the dashboard.

`run` runs an experiment by name. What `__all__` lists is public and keeps working.
"""

from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.experiments.registry import experiment_names, run
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.saved import load, save
from phasesync_core.io.upload import Upload
from phasesync_core.version import __version__

__all__ = [
    "InputError",
    "NoAnswer",
    "Result",
    "Upload",
    "__version__",
    "experiment_names",
    "load",
    "run",
    "save",
]

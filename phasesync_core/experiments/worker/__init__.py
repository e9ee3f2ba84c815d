"""Users' models run in processes of their own, so that a bad one cannot stall or bloat this one."""

from phasesync_core.experiments.worker.limits import own_models_allowed
from phasesync_core.experiments.worker.pool import run_in_worker, warm_up

__all__ = ["own_models_allowed", "run_in_worker", "warm_up"]

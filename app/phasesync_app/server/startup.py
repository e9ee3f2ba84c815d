"""What a server process does once, before its first visitor."""

import gc
import logging
import os
import sys
import threading

from bokeh.embed.bundle import extension_dirs

from phasesync_app.catalogue import headline_experiments
from phasesync_app.plots.live import figures_json
from phasesync_app.resources import WEB, web_route
from phasesync_app.server import compiling  # noqa: F401  It must listen before anything compiles.
from phasesync_app.server.jobs import jobs
from phasesync_core import InputError, run
from phasesync_core.numerics.blas import one_blas_thread

# The event loop waits this long for the GIL at every system call while a job runs Python code.
_SWITCH_SECONDS = 0.0005
# Each collection stops every visitor, so they should be rare.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000

warmed_up = threading.Event()


def prepare_server() -> None:
    # Bokeh would log any ordinary exception from here and serve on.
    if os.environ.get("PHASESYNC_PASSWORD"):
        sys.exit("PHASESYNC_PASSWORD is set, which `panel serve` ignores: use `phasesync serve`.")
    try:
        jobs()
    except InputError as error:
        sys.exit(str(error))
    extension_dirs[web_route()] = WEB
    sys.setswitchinterval(_SWITCH_SECONDS)
    threading.Thread(target=_warm_up, name="phasesync-warm-up", daemon=True).start()


def stop_work() -> None:
    jobs().long_runs.stop()


def _warm_up() -> None:
    """Load or compile the headline experiments while the first visitor reads the home page."""
    try:
        names = headline_experiments()
        one_blas_thread()
        for name in names:
            run(name)
            figures_json(name)
        jobs().long_runs.start()
    except Exception:
        logging.getLogger(__name__).exception("Warming up failed")
    # Keeps the libraries' million objects out of every later collection.
    gc.collect()
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    warmed_up.set()

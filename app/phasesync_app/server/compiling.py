"""Whether numba is compiling just now. Loading a kernel from the cache does not count."""

import logging
import time
from typing import Any

from numba.core import event

from phasesync_core.numerics.jit import cache_root

# Between two kernels a little Python runs; the message should not flicker.
_LULL_SECONDS = 0.5


class _Compilations(event.Listener):
    depth = 0
    last_end = -_LULL_SECONDS
    announced = False

    def on_start(self, _: Any) -> None:
        self.depth += 1
        if not self.announced:
            self.announced = True
            logging.getLogger(__name__).warning(
                "Compiling the numerical kernels for this processor. They are kept in %s.",
                cache_root(),
            )

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        self.last_end = time.monotonic()


_compilations = _Compilations()
event.register("numba:run_pass", _compilations)


def is_compiling() -> bool:
    return _compilations.depth > 0 or time.monotonic() - _compilations.last_end < _LULL_SECONDS

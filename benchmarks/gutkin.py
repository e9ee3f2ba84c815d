"""The CPU time of Gutkin's experiments as each slider moves: `python benchmarks/gutkin.py`.

Every run is at a value that no cache has seen. The redraw is not included; `moves.py` adds it.
"""

import statistics
import sys
import time

import numpy as np

from phasesync_core import run

# The experiment, its limit in ms, its other settings, and the span of each slider that is moved.
CASES = [
    ("theta-prc", 30, {}, {"g_z": (0, 5), "rate": (5, 60), "theta_t": (2.5, 3.1)}),
    (
        "theta-pulse",
        30,
        {},
        {"phase": (0, 0.99), "height": (0.1, 2), "g_z": (0, 5), "rate": (5, 60)},
    ),
    ("theta-covariance", 30, {}, {"late": (0.5, 1), "g_z": (0, 5)}),
    ("theta-noise", 30, {"input": "quasiperiodic"}, {"time": (0, 400), "mean_bias": (0.6, 1.2)}),
    ("traub-prc", 100, {}, {"rate": (10, 50), "g_m": (0, 1.5), "g_ahp": (0, 1.5)}),
    ("theta-noise", 1000, {"rate": 10, "trials": 1000}, {"sigma": (0.01, 0.1)}),
]


def milliseconds(name: str, settings: dict[str, object]) -> float:
    start = time.process_time()
    run(name, **settings)
    return 1000 * (time.process_time() - start)


def main() -> int:
    rng, met = np.random.default_rng(0), True
    for name, limit, fixed, sliders in CASES:
        run(name, **fixed)
        for slider, span in sliders.items():
            costs = [milliseconds(name, {**fixed, slider: at}) for at in rng.uniform(*span, 9)]
            median = statistics.median(costs)
            print(
                f"{name:<18}{slider:<11}{median:6.1f} ms, worst {max(costs):6.1f} (limit {limit})"
            )
            met &= median < limit
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())

"""The solver beside SciPy, and the workbench's waits: `python benchmarks/workbench.py`.

Every run is at a value that no cache has seen. Times are CPU times, a worker's included.
"""

import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import psutil
from scipy.integrate import solve_ivp

from phasesync_core import run
from phasesync_core.analysis.adjoint import adjoint, next_spike_prc
from phasesync_core.analysis.cycle import find_cycle
from phasesync_core.analysis.pulse_prc import Pulse, pulse_prc
from phasesync_core.analysis.tuning import cycle_with_period
from phasesync_core.models.catalogue import CELLS
from phasesync_core.simulation.cell import simulate

TEXT = (Path(__file__).parents[1] / "assets" / "examples" / "hodgkin_huxley.ode").read_text("utf-8")
ANALYSES = ("prc", "follow", "psth", "poisson", "pair", "locking", "drive")


def seconds_used() -> float:
    workers = psutil.Process().children(recursive=True)
    return time.process_time() + sum(sum(worker.cpu_times()[:2]) for worker in workers)


def milliseconds(work: Callable[[float], object], at: float) -> float:
    start = seconds_used()
    work(at)
    return 1000 * (seconds_used() - start)


def report(
    label: str, work: Callable[[float], object], limit: float = np.inf, runs: int = 9
) -> float:
    """Print the median cost of `work(x)` over x in (0, 1), and return its share of the limit."""
    work(0.0)
    cost = statistics.median(milliseconds(work, (k + 0.5) / runs) for k in range(runs))
    print(f"{label:<46}{cost:8.1f} ms" + (f"  (limit {limit:g})" if limit < np.inf else ""))
    return cost / limit


def by_scipy(x: float) -> None:
    model = CELLS["hh"].with_parameters(I=10 + x)
    solve_ivp(
        lambda _, y: model.derivative(y), (0, 50), model.start, "DOP853", rtol=1e-9, atol=1e-9
    )


def theta(x: float) -> None:
    cycle = cycle_with_period(CELLS["theta"].with_parameters(g_z=4 * x), 100 - 70 * x)
    adjoint(cycle)
    next_spike_prc(cycle)
    pulse_prc(cycle, np.arange(100) / 100, Pulse(1, 0.01), tolerance=1e-7)


def main() -> int:
    hh = CELLS["hh"]
    shares = [
        report("Hodgkin-Huxley for 50 ms", lambda x: simulate(hh.with_parameters(I=10 + x), 50)),
        report("  SciPy's DOP853 on the same compiled slopes", by_scipy, runs=3),
        report(
            "Hodgkin-Huxley: cycle, adjoint",
            lambda x: adjoint(find_cycle(hh.with_parameters(I=10 + x))),
            30,
        ),
        report("Theta: bias, cycle, both PRCs, 100 pulses", theta),
        report(
            "Traub: bias, cycle, adjoint",
            lambda x: adjoint(cycle_with_period(CELLS["traub"], 100 - 80 * x)),
            70,
        ),
    ]
    first = milliseconds(lambda _: run("model-prc", equations=TEXT), 0)
    print(f"{'Pasted model to PRC, starting a worker':<46}{first:8.1f} ms  (limit 5000)")
    shares += [
        first / 5000,
        report(
            "Pasted model to PRC, worker running",
            lambda x: run("model-prc", equations=f"#{x}\n{TEXT}"),
            5000,
        ),
        report(
            "A slider of the pasted model",
            lambda x: run("model-prc", equations=TEXT, set=f"i={8 + 30 * x}"),
            150,
        ),
    ]
    for name in ANALYSES:
        report(
            f"model-{name}, Hodgkin-Huxley",
            lambda x, name=name: run(f"model-{name}", set=f"i={10 + x}"),
            runs=3,
        )
    return int(max(shares) > 1)


if __name__ == "__main__":
    sys.exit(main())

"""The speed of Kim's synchrony maps and networks, in CPU time: `python benchmarks/kim.py`."""

import sys
import time
from collections.abc import Callable
from functools import partial

from phasesync_core import run
from phasesync_core.experiments.kim.synchrony_map import outcomes_over
from phasesync_core.simulation.pulse_cell import PulseCell
from phasesync_core.simulation.pulse_pair import Pair

LIMIT_SECONDS = 1.0
# How much dearer a pulse may be among 1000 cells than among 100.
LIMIT_GROWTH = 2.0


def cpu_seconds(work: Callable[[], object]) -> float:
    """The least of three runs, so that compiling does not count."""
    spent = []
    for _ in range(3):
        start = time.process_time()
        work()
        spent.append(time.process_time() - start)
    return min(spent)


def seconds_a_pulse(**settings: object) -> float:
    """From the difference between a long run and a short one, which leaves out the set-up."""
    short, long = (partial(run, "pulse-network", duration=d, **settings) for d in (10, 60))
    pulses = long().scalars["pulse_count"] - short().scalars["pulse_count"]
    return (cpu_seconds(long) - cpu_seconds(short)) / pulses


def report(name: str, value: float, limit: float, unit: str) -> bool:
    print(f"{name:<66}{value:7.3f} {unit}  (limit {limit:g})")
    return value < limit


def main() -> int:
    cell, met = PulseCell(), []
    for swept, other in (("delay", 0.3), ("initial_lag", 0.4)):
        uncached = partial(outcomes_over.__wrapped__, Pair(cell), -1.0, swept, (cell.period, 1.0))
        seconds = cpu_seconds(partial(uncached, other, 200))
        met.append(report(f"200 × 200 map over {swept} and strength", seconds, LIMIT_SECONDS, "s"))
    for delay in (0, 0.2, 0.5):
        seconds = cpu_seconds(partial(run, "pulse-network", delay_periods=delay, duration=100))
        met.append(report(f"100 cells to time 100, delay {delay} T", seconds, LIMIT_SECONDS, "s"))
    # Unequal cells never fire together, so no two pulses share an update.
    for topology in ("all", "torus", "ring", "random"):
        small, large = (
            seconds_a_pulse(cells=cells, topology=topology, strength=0.1, spread=20)
            for cells in (100, 1000)
        )
        name = f"A pulse, {topology}: {1e9 * large:.0f} ns at 1000 cells, {1e9 * small:.0f} at 100"
        met.append(report(name, large / small, LIMIT_GROWTH, "×"))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())

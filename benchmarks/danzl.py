"""Speed and memory of the conductance ensemble and of the theory on Danzl's page.

    python benchmarks/danzl.py [--brian-python PATH | --no-brian]

Brian2 is needed only here. It may be installed beside phasesync, or for another interpreter.
The exit status is 1 if a figure misses its target.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.linalg  # noqa: F401  (its BLAS must be loaded before the threads are limited)

from phasesync_core import Result, run
from phasesync_core.analysis.adjoint import adjoint
from phasesync_core.analysis.cycle import find_cycle
from phasesync_core.models.hodgkin_huxley import HODGKIN_HUXLEY
from phasesync_core.models.phase_model import TURN
from phasesync_core.numerics.blas import one_blas_thread
from phasesync_core.numerics.threads import CORES, thread_limit
from phasesync_core.simulation.phase_ensemble import Population

CELLS, DURATION = 1000, 100.0

misses: list[str] = []


def report(name: str, value: float, unit: str = "", low: float = 0, high: float = np.inf) -> None:
    bounds = [f"at least {low:g}"] * (low > 0) + [f"at most {high:g}"] * (high < np.inf)
    met = low <= value <= high
    target = f"{', '.join(bounds)}: {'met' if met else 'MISSED'}" if bounds else ""
    print(f"{name:<58}{value:>10.4g} {unit:<4}{target}")
    if not met:
        misses.append(name)


def seconds(
    work: Callable[[], Any],
    repeats: int = 7,
    threads: int = 1,
    clock: Callable[[], float] = time.perf_counter,
) -> float:
    """The best of several runs."""
    times = []
    with thread_limit(threads):
        for _ in range(repeats):
            start = clock()
            work()
            times.append(clock() - start)
    return min(times)


def ensemble(cells: int = CELLS, duration: float = DURATION) -> Result:
    return run("poisson-ensemble", cells=cells, duration=duration, samples=0)


def against_brian(python: str) -> None:
    """Our whole experiment against Brian2's run phase, from the same states, on one core."""
    starts = find_cycle(HODGKIN_HUXLEY).states(Population(CELLS, 1.0).starts() / TURN)
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder) / "starts.npy", starts)
        command = [python, str(Path(__file__).with_name("danzl_brian2.py")), folder]
        done = subprocess.run([*command, str(DURATION), "7"], capture_output=True, text=True)
    if done.returncode:
        last_line = done.stderr.strip().rpartition("\n")[2]
        sys.exit(f"Brian2 did not run ({last_line}). Give --brian-python or --no-brian.")
    brian, ours = json.loads(done.stdout.splitlines()[-1]), seconds(ensemble, 15)
    report(f"Brian2 {brian['version']} cpp_standalone, run phase", brian["seconds"], "s")
    report("phasesync, the same ensemble", ours, "s")
    report("Speed over Brian2, one core", brian["seconds"] / ours, "×", low=8)
    # Brian2 also counts the cells that start within a spike, about 1% more.
    ratio = ensemble().scalars["spike_count"] / brian["spikes"]
    report("Spike count over Brian2's", ratio, "×", low=0.97, high=1.03)


def threads() -> None:
    if CORES < 2:
        print("Only one core: the threads are not measured.")
        return
    one, two = (seconds(ensemble, 15, count) for count in (1, 2))
    report("Two threads over one", one / two, "×", low=1.7)
    results = []
    for count in (1, 2):
        with thread_limit(count):
            results.append(run("poisson-ensemble", samples=8).arrays())
    differing = sum(
        not np.array_equal(column.values, results[1][name].values, equal_nan=True)
        for name, column in results[0].items()
    )
    report("Arrays that differ between one thread and two", differing, high=0)


def peak_megabytes(cells: int, duration: float) -> float:
    tracemalloc.start()
    with thread_limit(1):
        ensemble(cells, duration)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def scaling() -> None:
    small, large = (
        seconds(lambda cells=cells: ensemble(cells), 5, clock=time.process_time)
        for cells in (CELLS, 10 * CELLS)
    )
    report("CPU time at 10,000 cells over 1000", large / small, "×", high=11.5)
    for cells in (CELLS, 10 * CELLS):
        short, long = peak_megabytes(cells, 200), peak_megabytes(cells, 1000)
        report(f"Peak memory, {cells:,} cells, 200 ms", short, "MB")
        report("  growth at 1000 ms (the raster is output)", max(long - short, 0), "MB", high=0.3)


def experiments() -> None:
    cycle_and_adjoint = seconds(lambda: adjoint(find_cycle(HODGKIN_HUXLEY)))
    report("Hodgkin-Huxley cycle and adjoint", 1000 * cycle_and_adjoint, "ms", high=30)
    for model in ("hh", "rh"):
        table = seconds(lambda model=model: run("poisson-ensemble", model=model), 2)
        report(f"Table 1 run with 100 snapshots, {model}, one core", table, "s", high=10)
        settings = {"model": model, "points": 30, "simulate": False}
        exact = seconds(lambda settings=settings: run("poisson-map", **settings), 2)
        report(f"30 × 30 map of the exact density, {model}", exact, "s", high=3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--brian-python", default=sys.executable, help="a Python that has Brian2")
    parser.add_argument("--no-brian", action="store_true", help="leave Brian2 out")
    options = parser.parse_args()
    with one_blas_thread():
        if not options.no_brian:
            against_brian(options.brian_python)
        threads()
        scaling()
        experiments()
    sys.exit(1 if misses else 0)


if __name__ == "__main__":
    main()

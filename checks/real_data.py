"""Check the readers and the periodic drive against public laboratory files.

Usage: python checks/real_data.py FOLDER. The files and their sources are listed in
docs/your-data.md. The exit status is 1 if a check fails.
"""

import argparse
import sys
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from phasesync_core import InputError, Upload, run
from phasesync_core.analysis.periodic_drive import DrivenCell
from phasesync_core.io.spike_trains import SpikeReading, Trains, read_spikes
from phasesync_core.io.tables.sheet import MOST_BYTES

AMPLITUDE = 20.0  # pA
AUTHORS_STEP, AUTHORS_BINS = 25e-6, 10_000  # s, and the size of their table of the PRC
FREQUENCIES = range(1, 61)
VECTOR_STRENGTHS = {8: 0.508, 20: 0.473, 45: 0.445}


class Failure(Exception):
    pass


def require(holds: object, what: str) -> None:
    if not holds:
        raise Failure(what)


def refusal(experiment: str, naming: str, **settings: object) -> None:
    try:
        run(experiment, **settings)
    except InputError as error:
        require(naming in str(error), f"the message does not name {naming}: {error}")
    else:
        raise Failure(f"read without asking for {naming}")


def spikes_in(path: Path, **reading: str) -> Trains:
    return read_spikes(Upload.read(path, MOST_BYTES), SpikeReading(**reading))


def cell_in_rows(folder: Path, cell: int) -> dict[str, object]:
    return {
        "errors_file": folder / "prcs_lr_error.txt",
        "orientation": "rows",
        "phase_column": "none",
        "advance_column": cell,
    }


def member(folder: Path, name: str) -> np.ndarray:
    with zipfile.ZipFile(folder / "cell_10.zip") as archive:
        return np.loadtxt(archive.read(f"cell10/{name}.txt").decode().splitlines())


def prcs_in_rows(folder: Path) -> str:
    path = folder / "prcs_lr.txt"
    refusal("measured-prc", "orientation", file=path)
    values, errors = np.loadtxt(path), np.loadtxt(folder / "prcs_lr_error.txt")
    for row in range(len(values)):
        result = run("measured-prc", file=path, **cell_in_rows(folder, row + 1))
        require(np.array_equal(result["points.advance"], values[row]), f"values of cell {row + 1}")
        require(np.array_equal(result["points.error"], errors[row]), f"errors of cell {row + 1}")
        require(np.allclose(result["points.phase"], (np.arange(50) + 0.5) / 50), "bin centres")
    return f"{len(values)} cells of 50 points, with their errors"


def stacked_prc(folder: Path) -> str:
    path = folder / "m191017.2.2_PRC.txt"
    refusal("measured-prc", "orientation=stacked", file=path)
    result = run("measured-prc", file=path, orientation="stacked")
    read = np.concatenate([result[f"points.{name}"] for name in ("phase", "advance", "error")])
    require(np.array_equal(read, np.loadtxt(path)[:120]), "the 40 phases, values and errors")
    refusal("measured-prc", "Mathematica", file=folder / "m191017.2.2_PRC_Data.txt")
    return "the stacked file loads; the Mathematica export is named as one"


def trains_in_lines(folder: Path) -> str:
    path = folder / "PySpike_testdata.txt"
    lines = [line.split() for line in path.read_text().splitlines() if not line.startswith("#")]
    expected = [sorted(map(float, line)) for line in lines if line]
    trains = spikes_in(path, time_unit="ms")
    require(trains.count == 40 and [t.tolist() for t in trains.each()] == expected, "the trains")
    return f"{trains.times.size} spikes in {trains.count} trains"


def microseconds(folder: Path) -> str:
    path = folder / "grasshopper_spike_times1.txt"
    refusal("spike-trains", "time_unit", spike_file=path)
    trains = spikes_in(path, time_unit="us")
    require((trains.count, trains.times.size) == (1, 929), "one train of 929 spikes")
    require(np.allclose(trains.times, np.loadtxt(path) / 1000, rtol=1e-14), "the times")
    return "929 spikes; the unit is asked for, not taken from the misleading header"


def archive_of_trains(folder: Path) -> str:
    trains = spikes_in(folder / "cell_10.zip", part="spk_*", time_unit="s")
    for frequency, times in zip(FREQUENCIES, trains.each(), strict=True):
        require(np.array_equal(times, 1000 * member(folder, f"spk_{frequency}")), f"{frequency} Hz")
    return f"{trains.times.size} spikes in {trains.count} members"


def vector_strengths(folder: Path) -> str:
    found = []
    for frequency, expected in VECTOR_STRENGTHS.items():
        spikes = {"spike_file": folder / "cell_10.zip", "spike_part": f"spk_{frequency}"}
        result = run("spike-trains", **spikes, time_unit="s", frequency=frequency)
        strength = float(result.scalars["vector_strength"] or 0)
        require(abs(strength - expected) <= 5e-4, f"{strength:.4f} at {frequency} Hz")
        found.append(f"{strength:.3f} at {frequency} Hz")
    return ", ".join(found)


def authors_prc(folder: Path, phases: np.ndarray) -> np.ndarray:
    """Their fit to cell 10, in cycles/(pA s)."""
    *terms, p = np.loadtxt(folder / "params_prc.txt")[:, 9]
    total = sum(
        c * phases**e * (p**e - phases**e) * (1 + 3 * e + 2 * e**2) / (e * p ** (1 + 2 * e))
        for c, e in zip(terms[:3], terms[3:], strict=True)
    )
    return np.maximum(total, 0.0)


def euler_map(folder: Path, starts: np.ndarray, step: float) -> np.ndarray:
    """The authors' own method, with a row of starts for each frequency."""
    prc = authors_prc(folder, np.linspace(0, 1, AUTHORS_BINS))
    frequency, rate = np.array(FREQUENCIES)[:, None], member(folder, "fRates")[:, None]
    phase, fired, time = np.zeros(starts.shape), np.zeros(starts.shape), 0.0
    while not fired.all():
        z = prc[np.clip((phase * AUTHORS_BINS).astype(int), 0, AUTHORS_BINS - 1)]
        phase += step * (rate + AMPLITUDE * z * np.sin(2 * np.pi * (frequency * time + starts)))
        time += step
        fired[(fired == 0) & (phase >= 1)] = time
    return (starts + frequency * fired) % 1


def steps_apart(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    cycles = np.abs((first - second + 0.5) % 1 - 0.5)
    return cycles / np.array(FREQUENCIES)[:, None] / AUTHORS_STEP


def return_maps(folder: Path) -> str:
    """The gap is the authors' step error if their method closes it when given shorter steps."""
    published, rates = np.loadtxt(folder / "Rmap_cell_9.txt"), member(folder, "fRates")
    prc, starts = authors_prc(folder, np.linspace(0, 1, 4001)), np.arange(200) / 200
    ours = np.array(
        [
            DrivenCell(prc, 1 / rate, AMPLITUDE, 1 / frequency).next_phase(starts)
            for frequency, rate in zip(FREQUENCIES, rates, strict=True)
        ]
    )
    gap = steps_apart(ours, published)
    require(np.median(gap) < 1, f"the maps are typically {np.median(gap):.1f} steps apart")
    worst = np.argsort(gap)[:, -3:]
    refined = euler_map(folder, starts[worst], AUTHORS_STEP / 16)
    left = steps_apart(np.take_along_axis(ours, worst, axis=1), refined)
    require(left.max() < gap.max() / 4, f"shorter steps leave a gap of {left.max():.1f} steps")
    return (
        f"{gap.size:,} points are a median {np.median(gap):.2f} and at most {gap.max():.1f} of "
        f"their steps apart; with steps 16 times shorter, at most {left.max():.2f}"
    )


def recorded_over_predicted(folder: Path) -> str:
    found = run(
        "recorded-drive",
        prc_file=folder / "prcs_lr.txt",
        **cell_in_rows(folder, 10),
        spike_file=folder / "cell_10.zip",
        spike_part="spk_8",
        time_unit="s",
        frequency=8,
        amplitude=AMPLITUDE,
    ).scalars
    misfit, undriven = float(found["misfit"] or 1), float(found["misfit_undriven"] or 0)
    require(misfit < undriven, "the map predicts no better than a constant interval")
    return f"misfit {misfit:.3f} cycles at 8 Hz, against {undriven:.3f} with the drive ignored"


CHECKS: list[Callable[[Path], str]] = [
    prcs_in_rows,
    stacked_prc,
    trains_in_lines,
    microseconds,
    archive_of_trains,
    vector_strengths,
    return_maps,
    recorded_over_predicted,
]


def main() -> int:
    parser = argparse.ArgumentParser(description="Check phasesync against laboratory files.")
    parser.add_argument("folder", type=Path)
    folder, failed = parser.parse_args().folder, False
    for check in CHECKS:
        try:
            print(f"ok    {check.__name__}: {check(folder)}")
        except (Failure, InputError, OSError) as error:
            print(f"FAIL  {check.__name__}: {error}")
            failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())

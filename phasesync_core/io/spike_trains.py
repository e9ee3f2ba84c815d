"""Spike trains, or the times of pulses, from a laboratory's file."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phasesync_core.errors import InputError
from phasesync_core.io.spike_layouts import MOST_TRAINS, PULSE_WORDS, Found, Wanted, find_spikes
from phasesync_core.io.tables.parts import Parts, chosen_parts, parts_of
from phasesync_core.io.tables.sheet import Preview, Sheet, Unreadable, check_cells
from phasesync_core.io.tables.table import Table, filled_table, table_of
from phasesync_core.io.units import MS_PER_UNIT, unit_named
from phasesync_core.io.upload import Upload
from phasesync_core.numerics.arrays import Floats, Ints

_TIME_UNITS = ("ms", "us", "s", "samples")


@dataclass(frozen=True)
class SpikeReading:
    """The user's choices. `kind` ("spike" or "pulse") begins the names of their settings."""

    kind: str = "spike"
    part: str = ""
    layout: str = "auto"
    time_column: str = ""
    train_column: str = ""
    time_unit: str = "auto"
    sample_rate: float = 0.0
    silent_trains: bool = False
    decimal: str = "auto"
    # The unit to take where neither `time_unit` nor a heading gives one.
    usual_unit: str = "auto"


@dataclass(frozen=True, eq=False)
class Trains:
    """Times in ms, sorted within each train, and each one's train from 0. A train may be silent.

    `names` are those that a list of events gives its trains.
    """

    times: Floats
    train: Ints
    count: int
    preview: Preview | None = None
    notes: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    unit: str = "ms"

    @classmethod
    def of(cls, trains: list[Floats]) -> "Trains":
        """From sorted times in ms, an array for each train."""
        sizes = [len(times) for times in trains]
        return cls(np.concatenate(trains), np.repeat(np.arange(len(trains)), sizes), len(trains))

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.train, minlength=self.count)

    @cached_property
    def intervals(self) -> Floats:
        return np.diff(self.times)[np.diff(self.train) == 0]

    def each(self) -> list[Floats]:
        return np.split(self.times, np.cumsum(self.sizes)[:-1])


def read_spikes(upload: Upload, reading: SpikeReading | None = None) -> Trains:
    """Read the trains, or raise `InputError` naming the choice or the repair that is needed."""
    reading = reading or SpikeReading()
    parts = parts_of(upload, reading.decimal)
    chosen = chosen_parts(
        upload.name, parts, reading.part or _by_name(parts, reading.kind), f"{reading.kind}_part"
    )
    if len(chosen) == 1:
        return _trains(parts[chosen[0]](), reading)
    return _joined(upload.name, [parts[part] for part in chosen], reading)


def _by_name(parts: Parts, kind: str) -> str:
    """The one part whose name says that it holds spikes, or pulses."""
    pattern = PULSE_WORDS if kind == "pulse" else r"\b(spikes?|spk)(times?)?\b"
    named = [
        part for part in parts if re.search(pattern, re.sub(r"_|(?=[A-Z][a-z])", " ", part), re.I)
    ]
    return named[0] if len(named) == 1 else ""


def _joined(name: str, loaders: list[Callable[[], Sheet]], reading: SpikeReading) -> Trains:
    members: list[Trains] = []
    total = trains = 0
    for load in loaders:
        sheet = load()
        total += sheet.values.size
        check_cells(name, total)
        is_silent = not sheet.lists and not table_of(sheet).shape[0]
        members.append(Trains.of([np.empty(0)]) if is_silent else _trains(sheet, reading))
        _check_trains(name, trains := trains + members[-1].count)
    firsts = np.cumsum([0] + [member.count for member in members])
    shown = next((member for member in members if member.preview), members[0])
    notes = [f"{len(members)} parts of {name} are read, in the order of their names."]
    notes += [note for member in members for note in member.notes][:3]
    return Trains(
        np.concatenate([member.times for member in members]),
        np.concatenate([m.train + first for m, first in zip(members, firsts, strict=False)]),
        trains,
        shown.preview,
        tuple(notes),
        unit=shown.unit,
    )


def _check_trains(name: str, count: int) -> None:
    if count > MOST_TRAINS:
        raise InputError(f"{name} has more than the limit of {MOST_TRAINS:,} trains.")


def _trains(sheet: Sheet, reading: SpikeReading) -> Trains:
    table = filled_table(sheet)
    values = table.cells.values
    if values.size > 20 and np.all((values == 0) | (values == 1)):
        raise table.unreadable(
            f"{table.name} holds only 0 and 1, as a binned raster does. Export the spikes' times."
        )
    wanted = Wanted(
        reading.kind,
        reading.layout,
        reading.time_column,
        reading.train_column,
        reading.silent_trains,
    )
    found = find_spikes(table, wanted)
    _check_trains(table.name, found.trains)
    notes = [*table.notes, *found.notes]
    times, train = _sorted(table.name, found, notes)
    unit = _time_unit(table, found, times, train, reading)
    times = times * (MS_PER_UNIT.get(unit) or 1000 / reading.sample_rate)
    how = f"Read as {found.how}: {times.size:,} times in {unit}."
    preview = table.preview(found.roles, how)
    return Trains(times, train, found.trains, preview, tuple(notes), found.names, unit)


def _sorted(name: str, found: Found, notes: list[str]) -> tuple[Floats, Ints]:
    known = np.flatnonzero(np.isfinite(found.times))
    known = known[np.argsort(found.train[known], kind="stable")]
    times, train = found.times[known], found.train[known]
    if "time" not in found.roles.values() and (padding := _padding(times, train)).any():
        notes.append(f"Zeros that only pad the trains of {name} are left out: {padding.sum():,}.")
        times, train = times[~padding], train[~padding]
    within = np.diff(train) == 0
    back = int(np.count_nonzero(np.diff(times)[within] < 0))
    if back:
        doubt = " Are they intervals, not times?" if back > 0.3 * within.sum() > 3 else ""
        notes.append(f"The times in {name} were out of order, and are sorted.{doubt}")
        times = times[np.lexsort((times, train))]
    if twice := int(np.count_nonzero(np.diff(times)[within] == 0)):
        notes.append(f"Times that {name} repeats within a train are all kept: {twice:,}.")
    return times, train


def _padding(times: Floats, train: Ints) -> np.ndarray:
    """Zeros that end a train, as MATLAB leaves when it grows a matrix."""
    if not times.size or times.min() < 0:
        return np.zeros(times.size, bool)
    last = np.full(train[-1] + 1, -1)
    filled = np.flatnonzero(times)
    last[train[filled]] = filled
    padding = np.arange(times.size) > last[train]
    # A train that is a lone 0 holds one spike.
    return padding & (np.bincount(train)[train] > 1)


def _time_unit(
    table: Table, found: Found, times: Floats, train: Ints, reading: SpikeReading
) -> str:
    unit = reading.time_unit
    if unit == "auto":
        columns = [k for k, role in found.roles.items() if role == "time"] or list(table.headings)
        named = {unit_named(table.key(k), _TIME_UNITS) for k in columns} - {None}
        unit = str(named.pop()) if len(named) == 1 else reading.usual_unit
    setting = "time_unit" if reading.kind == "spike" else "pulse_unit"
    shown = table.preview(found.roles, f"Read as {found.how}.")
    if unit == "samples" and not reading.sample_rate:
        raise Unreadable(f"The times in {table.name} are samples. Give sample_rate in Hz.", shown)
    if unit != "auto":
        return unit
    intervals = np.diff(times)[np.diff(train) == 0]
    hint = ""
    if intervals.size and (mean := intervals.mean()) > 0:
        rates = [f"{1000 / (mean * ms):.3g} Hz if {name}" for name, ms in MS_PER_UNIT.items()]
        hint = f" The mean rate is {', '.join(rates)}."
    raise Unreadable(
        f"No heading in {table.name} names the unit of its times. Give {setting}: s, ms, us or "
        f"samples.{hint}",
        shown,
    )

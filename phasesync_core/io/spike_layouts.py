"""The ways in which spike trains lie in a table: in rows, in columns, or as a list of events."""

import re
from typing import NamedTuple

import numpy as np

from phasesync_core.io.tables.parts import natural_order
from phasesync_core.io.tables.sheet import short
from phasesync_core.io.tables.table import Table
from phasesync_core.numerics.arrays import Bools, Floats, Ints

MOST_TRAINS = 100_000
PULSE_WORDS = r"\b(pulses?|stim\w*|onsets?|trig\w*|kicks?)\b"
_TIME_WORDS = r"\b(times?|t|ts|timestamps?|spikes?|spk|spiketimes?|zeit|ms|s|sec|samples?)\b"
_TRAIN_WORDS = (
    r"((spike )?(cell|unit|neuron|trial|sweep|train|cluster|channel|ch|sender|episode|trace|rep)s?"
    r"( (id|no|nr|number|index|name|#))?|g?id|label|name)"
)


class Found(NamedTuple):
    """Each spike's time and train, in the file's order, and what to tell the user."""

    times: Floats
    train: Ints
    trains: int
    how: str
    roles: dict[int, str]
    notes: tuple[str, ...] = ()
    # The number or name that the file gives each train, if it gives any.
    names: tuple[str, ...] = ()


class Wanted(NamedTuple):
    """The user's choices, and the word ("spike" or "pulse") with which their settings begin."""

    kind: str
    layout: str
    time_column: str
    train_column: str
    silent: bool


def find_spikes(table: Table, wanted: Wanted) -> Found:
    layout = "rows" if table.cells.lists else wanted.layout
    if layout == "rows":
        return _in_rows(table, wanted)
    if layout == "columns":
        return _in_columns(table, wanted)
    time = _time_column(table, wanted)
    if time is not None:
        return _as_events(table, time, wanted)
    if layout == "events":
        raise table.unreadable(
            f"It is not clear which column of {table.name} holds the times. Name it with "
            f"{wanted.kind}_column."
        )
    return _in_rows(table, wanted) if _runs_across(table, wanted) else _in_columns(table, wanted)


def _matching(table: Table, pattern: str) -> list[int]:
    return [k for k in table.headings if re.search(pattern, table.key(k))]


def _train_columns(table: Table) -> list[int]:
    return _matching(table, rf"^{_TRAIN_WORDS}$")


def _numbers_trains(table: Table, column: int) -> bool:
    """Whether a column is names, or small whole numbers that repeat."""
    if table.labels[column]:
        return True
    values = table.peek(column)
    whole = values.size == table.shape[0] and bool(np.all(values == np.round(values)))
    return whole and np.unique(values).size <= 0.67 * values.size


def _time_column(table: Table, wanted: Wanted) -> int | None:
    """The one column of times, if the table is a list of events."""
    if wanted.time_column.strip():
        return table.find(wanted.time_column, f"{wanted.kind}_column")
    if table.shape[1] > 50:
        return None
    trains = _train_columns(table) if table.shape[1] > 1 else []
    if wanted.train_column.strip().lower() not in ("", "none"):
        trains = [table.find(wanted.train_column, "train_column")]
    free = [k for k in table.numeric if k not in trains]
    if len(table.numeric) > 1:
        free = [k for k in free if not table.counts_rows(k)]
    pulses = [k for k in _matching(table, PULSE_WORDS) if k in free]
    if wanted.kind == "pulse" and len(pulses) == 1:
        return pulses[0]
    if wanted.kind == "spike" and len(pulses) < len(free):
        free = [k for k in free if k not in pulses]
    named = [k for k in _matching(table, _TIME_WORDS) if k in free]
    if len(named) > 1 and len(free) <= 6:
        named = [k for k in named if re.search(r"time|\bt\b", table.key(k))]
    if len(named) == 1:
        return named[0]
    if len(free) == 2 and not table.headings and table.shape[0] > 2:
        free = [k for k in free if not _numbers_trains(table, k)]
    elif table.shape[0] < 3 and len(table.numeric) > 1 and not table.headings:
        return None
    return free[0] if len(free) == 1 else None


def _train_column(table: Table, time: int, wanted: Wanted) -> int | None:
    if asked := wanted.train_column.strip().lower():
        return None if asked == "none" else table.find(asked, "train_column")
    others = [k for k in range(min(table.shape[1], 50)) if k != time]
    named = [k for k in _train_columns(table) if k != time]
    found = named or [k for k in others if _numbers_trains(table, k)]
    varying = [k for k in found if np.unique(_codes(table, k)[0]).size > 1]
    if len(varying) > 1 or (varying and not named and varying[0] in table.headings):
        raise table.unreadable(
            f"In {table.name}, {' or '.join(map(table.title, varying[:3]))} may tell the trains "
            "apart. Name the one that does with train_column, or give train_column=none."
        )
    return next(iter(varying or named), None)


def _codes(table: Table, column: int) -> tuple[Floats, list[str]]:
    """A number for each row's train; in a column of labels, an index into the sorted names."""
    if not table.labels[column]:
        return table.numbers(column), []
    here = np.flatnonzero(table.column == column)
    word = table.cells.word[here]
    tidied = [" ".join(text.lower().split()) for text in table.cells.words]
    texts = [tidied[k] if k >= 0 else "" for k in word.tolist()]
    for k in np.flatnonzero(word < 0):
        texts[k] = table.cells.text(here[k])
    names = sorted(set(texts), key=natural_order)
    index = {name: k for k, name in enumerate(names)}
    codes = np.full(table.shape[0], np.nan)
    codes[table.row[here]] = [index[text] for text in texts]
    return codes, names


def _as_events(table: Table, time: int, wanted: Wanted) -> Found:
    times = table.numbers(time)
    column = _train_column(table, time, wanted)
    notes = []
    if missing := int(np.isnan(times[: np.flatnonzero(np.isfinite(times)).max(initial=0)]).sum()):
        notes.append(f"Rows of {table.name} without a time are left out: {missing:,}.")
    if column is None:
        train = _blocks(table, times)
        how = "a train in each block of lines" if train[-1] else "one train"
        return Found(times, train, int(train[-1]) + 1, how, {time: "time"}, tuple(notes))
    codes, labels = _codes(table, column)
    if (lost := np.isnan(codes) & np.isfinite(times)).any():
        place = table.cells.place(int(np.argmax(table.row == np.argmax(lost)))).rpartition(",")[0]
        raise table.unreadable(f"{place} has a time but no train in {table.title(column)}.")
    known = np.isfinite(codes)
    ids, sizes = np.unique(codes[known], return_counts=True)
    if labels and sizes.min() == 1 and np.median(sizes) > 5:
        lone = short(labels[sizes.argmin()])
        notes.append(f"Only one row of {table.name} names the train {lone!r}. Is it misspelt?")
    if not labels and ids.size and np.all(ids == np.round(ids)):
        skipped = int(ids[-1] - ids[0] + 1) - ids.size
        if skipped and wanted.silent and skipped <= MOST_TRAINS:
            ids = np.arange(ids[0], ids[-1] + 1)
        elif skipped:
            notes.append(_maybe_silent(f"{table.name} skips {skipped:,} train numbers"))
    names = tuple(labels or (f"{code:.15g}" for code in ids[: MOST_TRAINS + 1].tolist()))
    train, roles = np.searchsorted(ids, codes[known]), {time: "time", column: "train"}
    return Found(times[known], train, ids.size, "a list of events", roles, tuple(notes), names)


def _maybe_silent(what: str) -> str:
    return f"{what}. If those are trains without a spike, give silent_trains=true."


def _blocks(table: Table, times: Floats) -> Ints:
    """Trains written one below another: time runs back at blank lines, and nowhere else."""
    lines = table.cells.row[np.diff(table.row, prepend=-1) > 0]
    gaps, back = np.diff(lines) > 1, np.diff(times) < 0
    if back.any() and not (back & ~gaps).any():
        return np.append(0, np.cumsum(gaps))
    return np.zeros(times.size, np.int64)


def _data_cells(table: Table) -> Bools:
    """The cells that are neither labels nor an index."""
    skipped = table.labels.copy()
    if table.shape[0] > 2 and len(table.numeric) > 1:
        first = table.numeric[0]
        skipped[first] |= table.counts_rows(first) or first in _train_columns(table)
    return ~skipped[table.column]


def _runs_across(table: Table, wanted: Wanted) -> bool:
    """Whether the trains are the rows, by where the gaps are or else by where time rises."""
    used = _data_cells(table) & np.isfinite(table.cells.values)
    row, column, times = table.row[used], table.column[used], table.cells.values[used]
    if table.shape[0] == 1 and not table.headings:
        return True
    if not times.size or (table.headings and not _train_columns(table) and not table.labels.any()):
        return False
    down = np.argsort(column, kind="stable")
    rises_across, rises_down = _rises(row, times), _rises(column[down], times[down])
    packed_left, packed_up = _packed(row, column - column.min()), _packed(column[down], row[down])
    wide = np.ptp(column) > 1
    if packed_left and not packed_up and wide and rises_across >= min(rises_down, 0.9):
        return True
    if wide and rises_down < 0.9 and not table.cells.aligned and np.ptp(np.bincount(table.row)):
        return True
    if packed_up and not packed_left and rises_down >= min(rises_across, 0.9):
        return False
    if rises_across == 1 and (rises_down < 0.9 or table.labels.any()) and wide:
        return True
    if rises_down == 1 and rises_across < 0.9:
        return False
    setting = f"{wanted.kind}_layout"
    raise table.unreadable(
        f"{table.name} has {table.shape[0]:,} rows and {table.shape[1]:,} columns, and nothing "
        f"says which way a train runs. Give {setting}=rows (a train in each row), "
        f"{setting}=columns, or {wanted.kind}_column for a list of events."
    )


def _rises(group: Ints, times: Floats) -> float:
    """The share of steps within groups that go forward, not counting padding with zeros."""
    within = (np.diff(group) == 0) & (times[1:] != 0)
    return float(np.mean(np.diff(times)[within] >= 0)) if within.any() else 1.0


def _packed(group: Ints, place: Ints) -> bool:
    """Whether every group's cells begin at place 0 and leave no gap."""
    new = np.diff(group, prepend=-1) > 0
    return bool(np.all(place[new] == 0) and np.all(np.diff(place)[~new[1:]] == 1))


def _in_rows(table: Table, wanted: Wanted) -> Found:
    cells = table.cells
    used = np.ones(table.row.size, bool) if cells.lists else _data_cells(table)
    table.check(used)
    is_line = np.ones(cells.height, bool)
    is_line[: table.first_row] = False
    is_line[list(cells.comments)] = False
    is_line[cells.row] = True
    blank, notes = int(is_line.sum()) - table.shape[0], []
    train, trains = table.row[used], table.shape[0]
    if cells.lists or wanted.silent:
        train, trains = (np.cumsum(is_line) - 1)[cells.row[used]], int(is_line.sum())
    elif blank and (inner := int(is_line[cells.row[0] : cells.row[-1] + 1].sum()) - trains):
        notes.append(_maybe_silent(f"Blank {cells.row_noun}s in {table.name} are skipped: {inner}"))
    if (first := table.numeric[0]) not in table.column[used]:
        notes.append(f"{table.title(first).capitalize()} of {table.name} only numbers the trains.")
    return Found(cells.values[used], train, trains, "a train in each row", {}, tuple(notes))


def _in_columns(table: Table, wanted: Wanted) -> Found:
    if not table.cells.aligned and np.ptp(np.bincount(table.row)):
        raise table.unreadable(
            f"The lines of {table.name} differ in length, and spaces cannot show which column has "
            f"ended. Save it as CSV, or give {wanted.kind}_layout=rows."
        )
    used = _data_cells(table)
    table.check(used)
    is_train = ~table.labels
    is_train[table.column[~used]] = False
    down = np.argsort(table.column[used], kind="stable")
    train = (np.cumsum(is_train) - 1)[table.column[used]]
    roles = dict.fromkeys(np.flatnonzero(is_train)[:7].tolist(), "train")
    times = table.cells.values[used][down]
    return Found(times, train[down], int(is_train.sum()), "a train in each column", roles)

"""The settings that describe recorded spike trains and pulses, and the trains that they give."""

from dataclasses import replace
from typing import Any

import numpy as np

from phasesync_core.errors import InputError
from phasesync_core.experiments.recordings.uploads import (
    MOST_PASTED,
    decimal_setting,
    given,
    previewed,
    remembered,
    show,
)
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, choice, pasted, real, switch, text, upload
from phasesync_core.io.spike_trains import SpikeReading, Trains, read_spikes
from phasesync_core.io.tables.sheet import MOST_BYTES
from phasesync_core.io.upload import Upload
from phasesync_core.numerics.arrays import Floats

_UNITS = {"s": "s", "ms": "ms", "us": "µs", "samples": "Samples"}
_LAYOUTS = {
    "auto": "From the file",
    "rows": "A train in each row",
    "columns": "A train in each column",
    "events": "A list of events",
}
_RARE: dict[str, Any] = {"rare": True, "carried": True}
_COLUMN = "The column of times, by heading or by number from 1."
_PART = "The sheet, variable or archive member to read; * stands for any letters."


class SpikeSource(Settings):
    spike_file: Upload | None = upload(
        limit=MOST_BYTES,
        label="Spike file",
        help="Spike times: text, CSV, xlsx, npy, mat, or a zip of such files.",
        clears=("spike_text", "spike_part"),
        carried=True,
    )
    time_unit: str = choice(
        "auto",
        {"auto": "From the heading"} | _UNITS,
        label="Time unit",
        help="The unit of the spike times. It is never guessed from their size.",
        carried=True,
    )
    spike_text: str = pasted(
        limit=MOST_PASTED,
        lines=3,
        label="Spike text",
        help="Instead of a file, paste cells from a spreadsheet.",
        clears=("spike_file", "spike_part"),
        **_RARE,
    )
    spike_layout: str = choice(
        "auto", _LAYOUTS, label="Spike layout", help="How the trains lie in the file.", **_RARE
    )
    spike_part: str = text(label="Spike part", help=_PART, **_RARE)
    spike_column: str = text(label="Spike column", help=_COLUMN, **_RARE)
    train_column: str = text(
        label="Train column", help="The column that names each event's train, or none.", **_RARE
    )
    silent_trains: bool = switch(
        False,
        label="Silent trains",
        help="Count blank lines and skipped train numbers as trains without a spike.",
        **_RARE,
    )
    sample_rate: float = real(
        0,
        (0, 1e9),
        slider=(0, 50_000),
        step=1000,
        unit="Hz",
        label="Sample rate",
        help="For times that are given in samples.",
        **_RARE,
    )
    decimal: str = decimal_setting()


class PulseSource(SpikeSource):
    pulse_file: Upload | None = upload(
        limit=MOST_BYTES,
        label="Pulse file",
        help="The pulses' onsets, on the clock of the spikes: one list, or one for each train.",
        clears=("pulse_text", "pulse_part"),
        carried=True,
    )
    pulse_text: str = pasted(
        limit=MOST_PASTED,
        lines=3,
        label="Pulse text",
        help="Instead of a file, paste cells from a spreadsheet.",
        clears=("pulse_file", "pulse_part"),
        **_RARE,
    )
    pulse_unit: str = choice(
        "auto",
        {"auto": "From the heading, or as the spikes"} | _UNITS,
        label="Pulse unit",
        help="The unit of the pulse times.",
        **_RARE,
    )
    pulse_layout: str = choice(
        "auto", _LAYOUTS, label="Pulse layout", help="How the pulses lie in the file.", **_RARE
    )
    pulse_part: str = text(label="Pulse part", help=_PART, **_RARE)
    pulse_column: str = text(
        label="Pulse column", help=f"{_COLUMN} With no pulse file, of the spike file.", **_RARE
    )


def _spike_upload(settings: SpikeSource) -> Upload | None:
    return given(settings.spike_file, settings.spike_text, "spike_file and spike_text")


def _reading(settings: SpikeSource) -> SpikeReading:
    return SpikeReading(
        part=settings.spike_part,
        layout=settings.spike_layout,
        time_column=settings.spike_column,
        train_column=settings.train_column,
        time_unit=settings.time_unit,
        sample_rate=settings.sample_rate,
        silent_trains=settings.silent_trains,
        decimal=settings.decimal,
    )


def _read(source: Upload, reading: SpikeReading, result: Result) -> Trains:
    listing = f"{reading.kind}_preview"
    with previewed(listing):
        trains = remembered(source, reading, lambda: read_spikes(source, reading))
    show(result, listing, trains.preview)
    result.notes.extend(note for note in trains.notes if note not in result.notes)
    return trains


def recorded_spikes(settings: SpikeSource, result: Result) -> Trains | None:
    """The user's trains, if any; their preview and notes are added to `result`."""
    source = _spike_upload(settings)
    return None if source is None else _read(source, _reading(settings), result)


def recorded_pulses(settings: PulseSource, spikes: Trains, result: Result) -> list[Floats] | None:
    """The pulse times in ms for each train of `spikes`, if any are given."""
    source = given(settings.pulse_file, settings.pulse_text, "pulse_file and pulse_text")
    part = settings.pulse_part
    if source is None and (part or settings.pulse_column):
        source, part = _spike_upload(settings), part or settings.spike_part
    if source is None:
        return None
    reading = replace(
        _reading(settings),
        kind="pulse",
        part=part,
        layout=settings.pulse_layout,
        time_column=settings.pulse_column,
        train_column=settings.train_column if settings.pulse_column else "",
        time_unit=settings.pulse_unit,
        usual_unit=spikes.unit,
    )
    return _paired(spikes, _read(source, reading, result))


def _paired(spikes: Trains, pulses: Trains) -> list[Floats]:
    if spikes.names and pulses.names:
        by_name = dict(zip(pulses.names, pulses.each(), strict=True))
        return [by_name.get(name, np.empty(0)) for name in spikes.names]
    if pulses.count == spikes.count:
        return pulses.each()
    if pulses.count > 1:
        raise InputError(
            f"There are {spikes.count:,} spike trains but {pulses.count:,} lists of pulses. Give "
            "one list for all trains, or one for each; check pulse_layout and silent_trains."
        )
    if spikes.count * pulses.times.size > 4_000_000:
        raise InputError("The trains times the pulses exceed the limit of 4,000,000.")
    return [pulses.times] * spikes.count

"""The settings that describe a measured PRC, and the fitted curve and period that they give."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from phasesync_core.analysis.fourier_fit import MOST_HARMONICS, FourierFit, fit_fourier
from phasesync_core.errors import InputError
from phasesync_core.experiments.recordings import examples
from phasesync_core.experiments.recordings.uploads import (
    MOST_PASTED,
    cell_period_setting,
    decimal_setting,
    given,
    previewed,
    remembered,
    show,
)
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, choice, pasted, real, text, upload, whole
from phasesync_core.io.prc_table import PrcReading, PrcTable, read_prc
from phasesync_core.io.tables.sheet import MOST_BYTES
from phasesync_core.io.units import MS_PER_UNIT
from phasesync_core.io.upload import Upload
from phasesync_core.numerics.arrays import Floats

Value = TypeVar("Value")

EXAMPLE_NOISE = 0.12
WIDE_GAP = 0.25
_CYCLES_PER_UNIT = {"degrees": 1 / 360, "radians": 1 / (2 * math.pi), "percent": 0.01}
_BY_NAME = "A heading, or a number from 1; rows if the curves run along rows."
_ORIENTATIONS = {
    "auto": "From the file",
    "columns": "A curve in each column",
    "rows": "A curve in each row",
    "stacked": "All in one column",
}
_PHASE_UNITS = {"auto": "From the file", "ms": "ms", "s": "s"} | {
    unit: unit.capitalize() for unit in ("cycles", "radians", "degrees", "percent")
}
_SIGNS = {"auto": "From the file", "advance": "Positive is advance", "delay": "Positive is delay"}


def harmonics_setting(**about: Any) -> Any:
    return whole(
        0,
        (0, MOST_HARMONICS),
        slider=(0, 12),
        label="Harmonics (0: auto)",
        help="The order of the Fourier series; 0 lets cross-validation choose it.",
        **about,
    )


def measured_prc_settings(
    when: Mapping[str, tuple[Any, ...]] | None = None, *, own_page: bool = False
) -> Any:
    """A base class of settings for `measured_prc`, all of which apply only `when` so.

    On the PRC's `own_page` the upload is called `file` and the usual choices are in sight.
    """
    file = "file" if own_page else "prc_file"
    only: dict[str, Any] = {"when": when or {}}
    kept: dict[str, Any] = {**only, "carried": True}
    usual: dict[str, Any] = {**kept, "rare": not own_page}
    rare: dict[str, Any] = {**kept, "rare": True}
    declared = {
        file: upload(
            limit=MOST_BYTES,
            label="PRC file",
            help="A table of phase and advance: text, CSV, xlsx, npy or mat.",
            clears=("prc_text", "prc_part", "errors_file"),
            **kept,
        ),
        "prc_text": pasted(
            limit=MOST_PASTED,
            lines=3,
            placeholder="phase  advance",
            label="PRC text",
            help="Instead of a file, paste cells from a spreadsheet.",
            clears=(file, "prc_part", "errors_file"),
            **usual,
        ),
        "cell_period": cell_period_setting(**only),
        "phase_unit": choice(
            "auto",
            _PHASE_UNITS,
            label="Phase unit",
            help="Not needed for phases from 0 to 1, or where a heading names it.",
            **usual,
        ),
        "sign": choice(
            "auto",
            _SIGNS,
            label="Sign",
            help="Positive is taken as advance unless the heading says delay.",
            **usual,
        ),
        "orientation": choice(
            "auto", _ORIENTATIONS, label="Orientation", help="How the curves lie.", **usual
        ),
        "phase_column": text(
            label="Phase column", help=f"{_BY_NAME} Give none for equal bins.", **usual
        ),
        "advance_column": text(label="Advance column", help=_BY_NAME, **usual),
        "error_column": text(label="Error column", help=f"{_BY_NAME} Or none.", **rare),
        "errors_file": upload(
            limit=MOST_BYTES, label="Errors file", help="Laid out as the PRC file is.", **rare
        ),
        "prc_part": text(
            label="PRC part", help="The sheet, variable or archive member to read.", **rare
        ),
        "decimal": decimal_setting(**only),
        "harmonics": harmonics_setting(**usual),
    }
    if not own_page:
        declared["prc_scale"] = real(
            1,
            (1e-9, 1e9),
            slider=(0.1, 10),
            step=0.1,
            label="PRC scale",
            help="Multiplies the advances, to make them cycles per unit of input.",
            **rare,
        )
    return type("MeasuredPrcSettings", (Settings,), declared)


@dataclass(frozen=True, eq=False)
class Points:
    """A table, and what has been worked out from it. That is forgotten with the upload."""

    table: PrcTable
    _derived: dict[Hashable, Any] = field(default_factory=dict)

    def derived(self, key: Hashable, make: Callable[[], Value]) -> Value:
        if (value := self._derived.get(key)) is None:
            if len(self._derived) > 60:
                self._derived.clear()
            value = self._derived[key] = make()
        return value


@dataclass(frozen=True, eq=False)
class MeasuredPrc:
    """`series` is in the table's unit; `stated_period` is in ms, and 0 if it is not known."""

    points: Points
    series: FourierFit
    synthetic: bool
    stated_period: float
    scale: float

    @property
    def period(self) -> float:
        if not self.stated_period:
            raise InputError("A PRC alone does not give the rate. Give cell_period in ms.")
        return self.stated_period

    def fit(self, phases: ArrayLike) -> Floats:
        """The fitted advance in cycles per unit of input."""
        unit = self.points.table.unit
        cycles = MS_PER_UNIT[unit] / self.period if unit in MS_PER_UNIT else 1.0
        return self.series(phases) * self.scale * _CYCLES_PER_UNIT.get(unit, cycles)

    def describe(self, result: Result, labelled: bool = False) -> None:
        """Add the notes on the reading, and its preview as the listing "preview".

        `labelled` says that the summary already calls an example synthetic.
        """
        table, (start, gap) = self.points.table, self.series.gap
        show(result, "preview", table.preview)
        if self.synthetic and not labelled:
            result.notes.append("No PRC file is given, so the PRC is a synthetic example.")
        result.notes.extend(table.notes)
        if gap > WIDE_GAP + 1e-9:
            result.notes.append(
                f"No point lies between phases {start:.2f} and {(start + gap) % 1:.2f}: the "
                "curve there is a guess."
            )


def prc_upload(settings: Any) -> Upload | None:
    name = "prc_file" if "prc_file" in settings.declared() else "file"
    return given(getattr(settings, name), settings.prc_text, f"{name} and prc_text")


def measured_prc(settings: Any, noise: float = EXAMPLE_NOISE, seed: int = 0) -> MeasuredPrc:
    """The PRC that settings made by `measured_prc_settings` describe.

    With no file it is the synthetic example, with this `noise`.
    """
    source = prc_upload(settings)
    points = _example(noise, seed) if source is None else _read(source, settings)
    table, order = points.table, settings.harmonics or None
    series = points.derived(
        ("series", order, seed),
        lambda: fit_fourier(table.phases, table.advance, table.errors, order=order, seed=seed),
    )
    period = settings.cell_period or (examples.PERIOD if source is None else 0.0)
    return MeasuredPrc(points, series, source is None, period, getattr(settings, "prc_scale", 1.0))


@lru_cache(maxsize=8)
def _example(noise: float, seed: int) -> Points:
    return Points(examples.table(noise, seed))


def _read(source: Upload, settings: Any) -> Points:
    choices = {item.name: getattr(settings, item.name) for item in fields(PrcReading)}
    errors = settings.errors_file

    def read(period: float) -> Points:
        reading = replace(PrcReading(**choices), cell_period=period)
        key = (reading, errors and (errors.name, hash(errors.data)))
        return remembered(source, key, lambda: Points(read_prc(source, reading, errors)))

    with previewed("preview"):
        try:
            # The period matters only to phases in ms; otherwise its slider need not read again.
            return read(0.0)
        except InputError:
            if not settings.cell_period:
                raise
        return read(settings.cell_period)

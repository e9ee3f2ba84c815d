"""The files that a page offers for download and that `phasesync run --out` writes."""

from phasesync_app.export.data import csv_bytes, npz_bytes
from phasesync_app.export.outcome import Outcome
from phasesync_core.experiments.saved import saved_bytes

FIGURE_FORMATS = ("svg", "pdf", "png")
FORMATS = ("csv", "npz", *FIGURE_FORMATS, "json")


def exported(outcome: Outcome, file_format: str) -> bytes:
    if file_format in FIGURE_FORMATS:
        # Matplotlib and HoloViews take two seconds to import, which a plain run need not pay.
        from phasesync_app.export.figure import figure_bytes

        return figure_bytes(outcome, file_format)
    if file_format == "json":
        return saved_bytes(outcome.name, outcome.settings)
    return csv_bytes(outcome) if file_format == "csv" else npz_bytes(outcome)

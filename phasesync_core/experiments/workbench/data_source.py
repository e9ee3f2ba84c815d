"""A cell known only from data: a table of its PRC, or its spikes and the pulses it was given."""

import copy
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from phasesync_core.experiments.recordings.direct_prc import recorded_prc
from phasesync_core.experiments.recordings.prc_source import measured_prc, measured_prc_settings
from phasesync_core.experiments.recordings.spike_source import PulseSource
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings
from phasesync_core.models.model import Model
from phasesync_core.models.sampled_phase import phase_oscillator

FROM_DATA = {"measured": "A measured PRC", "recorded": "Recorded spikes and pulses"}
_PHASES = np.linspace(0, 1, 513)


def _for_cells(kind: type[Settings], names: Iterable[str], *cells: str) -> dict[str, Any]:
    """Declare these settings of `kind` again, to apply to these cells only."""
    declared = {name: copy.copy(kind.param[name]) for name in names}
    for name, parameter in declared.items():
        parameter.metadata = {"setting": replace(kind.setting(name), when={"cell": cells})}
    return declared


_Table = measured_prc_settings(when={"cell": ("measured",)})
DataSettings: Any = type(
    "DataSettings",
    (_Table,),
    _for_cells(PulseSource, PulseSource.declared(), "recorded")
    | _for_cells(_Table, ("decimal", "harmonics"), *FROM_DATA),
)


def cell_from_data(settings: Any, reading: Result) -> Model:
    """The cell's phase model. How its files were read, and any warnings, go to `reading`."""
    if settings.cell == "measured":
        measured = measured_prc(settings)
        measured.describe(reading)
        period, prc = measured.period, measured.fit(_PHASES)
    else:
        period, fit = recorded_prc(settings, reading)
        prc = fit(_PHASES)
        reading.notes.append("The PRC is the recording's PRC₁, with one pulse as the unit of area.")
    reading.notes.append(
        "A measured PRC has no full model, so what is simulated here is its own phase model. "
        "Agreement checks the approximations of the analysis, not the recorded cell."
    )
    return phase_oscillator("The measured cell", period, period * prc)

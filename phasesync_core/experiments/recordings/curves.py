"""Tables that several of these experiments draw alike."""

import numpy as np

from phasesync_core.analysis.fourier_fit import FourierFit
from phasesync_core.analysis.psth import psth
from phasesync_core.experiments.recordings.examples import PHASES
from phasesync_core.experiments.result import Result

MOST_MARKERS = 2000
IRREGULAR = 0.3


def some(count: int) -> slice:
    """Evenly spread items, few enough to draw."""
    return slice(None, None, -(-count // MOST_MARKERS) or 1)


def add_fit(result: Result, name: str, fit: FourierFit, unit: str) -> None:
    low, high = fit.band(PHASES)
    result.table(
        name,
        phase=(PHASES, "cycles"),
        advance=(fit(PHASES), unit),
        low=(low, unit),
        high=(high, unit),
    )


def add_intervals(result: Result, intervals: np.ndarray) -> None:
    """A histogram whose last bin also holds the few longest intervals."""
    longest = min(intervals.max(), 3 * np.quantile(intervals, 0.99)) or 1.0
    counts, edges = np.histogram(np.minimum(intervals, longest), 80, (0, 1.1 * longest))
    result.table("intervals", interval=((edges[:-1] + edges[1:]) / 2, "ms"), count=(counts, ""))


def warn_if_irregular(result: Result, cv: float) -> None:
    if cv > IRREGULAR:
        result.notes.append(
            f"The firing is too irregular for a PRC to mean much: the intervals' CV is {cv:.2f}, "
            f"and above {IRREGULAR} the time since a spike says little about the phase."
        )


def add_phase_histogram(result: Result, name: str, phases: np.ndarray) -> None:
    """The density of phases in cycles, which is 1 throughout if they are evenly spread."""
    # A spike at a whole number of cycles may come out a rounding error short of it.
    found = psth((phases + 1e-9) % 1, 0, 1, bins=25, trains=1, normalisation="density")
    result.table(name, phase=(found.centres, "cycles"), density=(found.values, "1/cycle"))

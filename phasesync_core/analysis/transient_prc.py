"""The next-spike PRC of one interval of a cell whose input changes with time."""

import numpy as np

from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.drive import sampled
from phasesync_core.simulation.cell import Run, spike_times


def transient_prc(
    model: Model,
    run: Run,
    current: tuple[Floats, Floats],
    interval: int,
    phases: Floats,
    area: float = 1e-4,
) -> Floats:
    """The advance of spike `interval + 1` per unit area of a brief input, in ms.

    `run` is the cell under `current`, a pair of times and samples. Phases are shares of that
    interval. Inputs of ± `area` are compared; NaN where one loses the spike.
    """
    start, end = run.spikes[interval : interval + 2]
    onsets, (times, samples) = start + phases * (end - start), current
    drives = []
    for onset in onsets:
        ahead = np.append(onset, times[(times > onset) & (times < 2 * end - start)])
        drives.append(sampled(ahead - onset, np.interp(ahead, times, samples)))
    states = run.states(onsets)
    push = area * model.input_direction(states)
    sooner, later = (
        spike_times(model, states + sign * push, 2 * end - start - onsets, drives, tolerance=1e-10)
        for sign in (1, -1)
    )
    return (later - sooner)[:, 0] / (2 * area)

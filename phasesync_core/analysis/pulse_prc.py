"""The response of a cycle to a finite pulse or kick, by direct simulation."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.analysis.cycle import Cycle
from phasesync_core.errors import InputError
from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Bools, Floats
from phasesync_core.numerics.drive import Drive, kicks, pulse
from phasesync_core.numerics.solver import solve_many
from phasesync_core.simulation.cell import TOLERANCE, Run, simulate

# Periods to wait, beyond those expected, before a cell counts as silenced.
_PATIENCE = 100
_MOST_CYCLES = 600


@dataclass(frozen=True)
class Pulse:
    """A rectangular input current."""

    height: float
    width: float

    def drive(self, model: Model, onset: ArrayLike = 0.0) -> Drive:
        if not self.width > 0:
            raise InputError(f"The width of a pulse is {self.width}; it must be positive.")
        return pulse(self.height, self.width, onset)


@dataclass(frozen=True)
class Kick:
    """An instant jump of one variable."""

    size: float
    variable: int | str = 0

    @property
    def width(self) -> float:
        return 0.0

    def drive(self, model: Model, onset: ArrayLike = 0.0) -> Drive:
        return kicks(onset, self.size, model.index(self.variable))


@dataclass(frozen=True, eq=False)
class PulsePrc:
    """Advances in cycles, by the phase of the input's onset; NaN where the spike never comes.

    `orders[k]` is the shortening of interval k + 1, counted from the spike before the input.
    `lasting` is what remains once the cell is back on its cycle, if that was asked for.
    """

    phases: Floats
    orders: Floats
    lasting: Floats | None


def pulse_prc(
    cycle: Cycle,
    phases: ArrayLike,
    stimulus: Pulse | Kick,
    orders: int = 1,
    lasting: bool = False,
    tolerance: float = TOLERANCE,
) -> PulsePrc:
    """Give the stimulus once at each phase. One at phase 0 comes just after the spike."""
    phases = np.atleast_1d(np.asarray(phases, dtype=float))
    starts, armed = cycle.starts(phases)
    onsets, drive = cycle.times(phases), stimulus.drive(cycle.model)
    times = _spikes(cycle, starts, armed, drive, stimulus.width, orders, tolerance)
    passed = np.searchsorted(cycle.spikes[:-1], onsets, side="right")
    turns, which = np.divmod(passed[:, None] + np.arange(orders), len(cycle.spikes))
    advances = cycle.spikes[which] + turns * cycle.period - onsets[:, None] - times
    shifts = None
    if lasting:
        arrival = _time_to_phase_zero(cycle, starts, armed, drive, stimulus.width, tolerance)
        shifts = 1 - (onsets + arrival) / cycle.period
        if len(cycle.spikes) > 1:
            shifts = (shifts + 0.5) % 1.0 - 0.5
    return PulsePrc(phases, np.diff(advances, prepend=0.0).T / cycle.period, shifts)


def perturbed_run(
    cycle: Cycle, phase: float, stimulus: Pulse | Kick | None, duration: float
) -> Run:
    """The cell from a spike at t = 0, with the stimulus (or none) at `phase`."""
    onset = phase * cycle.period
    drive = stimulus.drive(cycle.model, onset) if stimulus else None
    return simulate(cycle.model, duration, cycle.start, drive, armed=False)


def _time_to_phase_zero(
    cycle: Cycle,
    starts: Floats,
    armed: Bools,
    drive: Drive,
    lasts: float,
    tolerance: float,
) -> Floats:
    """When the first spike would come if the cell had always kept its final rhythm.

    NaN for a start that does not come back to the cycle. The drive is over at `lasts`.
    """
    each, period, left = len(cycle.spikes), cycle.period, max(cycle.contraction, 1e-3)
    accuracy = 100 * tolerance
    fewest = 3 + int(lasts / period)
    needed = fewest + max(0, int(math.log(30 * accuracy) / math.log(left)) - 1)
    # The period as this tolerance measures it, so that the solver's own error is no drift.
    control = _spikes(cycle, *cycle.starts(0.0), None, 0.0, min(needed, 30) * each, tolerance)[0]
    period = control[-1] - control[-1 - each]
    arrivals, waiting = np.full(len(starts), np.nan), np.arange(len(starts))
    for cycles in sorted({min(_MOST_CYCLES, n) for n in (fewest, needed, 3 * needed, 12 * needed)}):
        count = cycles * each + each - 1
        times = _spikes(cycle, starts[waiting], armed[waiting], drive, lasts, count, tolerance)
        # Phase 0 is the spike after the longest pause.
        last = count - each + np.argmax(np.diff(times[:, -each - 1 :]), axis=1)
        now, before = (times[np.arange(len(times)), last - back] for back in (0, each))
        drift = now - before - period
        settled = np.abs(drift) * left / (1 - left) < accuracy * period
        # A cell at the cycle's own pace has settled, however slowly the cycle attracts.
        settled |= np.abs(drift) < 10 * tolerance * period
        settled &= np.abs(drift) < 0.01 * period
        arrivals[waiting[settled]] = (now - (cycles - 1) * period)[settled]
        waiting = waiting[~settled & np.isfinite(drift)]
        if not len(waiting):
            break
    return arrivals


def _spikes(
    cycle: Cycle,
    starts: Floats,
    armed: Bools,
    drive: Drive | None,
    lasts: float,
    count: int,
    tolerance: float,
) -> Floats:
    cycles = count / len(cycle.spikes) + _PATIENCE
    return solve_many(
        cycle.system._replace(tolerance=tolerance),
        starts,
        lasts + cycles * cycle.period,
        drive,
        spikes=count,
        armed=armed[:, None],
        budget=int(3 * cycles * (len(cycle.path.record) + 20)),
    ).spikes

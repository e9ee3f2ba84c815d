"""A solution that can be read at any time, from the interpolants of its steps."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.numerics.arrays import Floats, Ints
from phasesync_core.numerics.jit import kernel
from phasesync_core.numerics.stepper import FIRED, HEADER, LENGTH, TIME, USED
from phasesync_core.numerics.system import COEFFICIENTS, interpolate


@kernel
def _read(record: Floats, steps: Ints, fractions: Floats, out: Floats) -> None:
    for row in range(len(steps)):
        interpolate(record[steps[row]][HEADER:], out.shape[1], fractions[row], out[row])


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The recorded steps of one trial. At a jump it gives the state just after."""

    record: Floats

    @classmethod
    def through(cls, times: Floats, states: Floats) -> "Trajectory":
        """Straight lines between the rows of `states`."""
        size = states.shape[1]
        record = np.zeros((len(times) - 1, HEADER + COEFFICIENTS * size))
        record[:, TIME], record[:, LENGTH], record[:, USED] = times[:-1], np.diff(times), 1.0
        record[:, HEADER : HEADER + 2 * size] = np.hstack([states[:-1], np.diff(states, axis=0)])
        return cls(record)

    @property
    def last(self) -> Floats:
        """The state at the end, before any jump there."""
        return self.within(np.array([len(self.record) - 1]), self.record[-1:, USED].copy())[0]

    @property
    def size(self) -> int:
        return (self.record.shape[1] - HEADER) // COEFFICIENTS

    @property
    def end(self) -> float:
        last = self.record[-1]
        return float(last[TIME] + last[USED] * last[LENGTH])

    @property
    def resets(self) -> Ints:
        """The steps that ended in a reset."""
        return np.flatnonzero(self.record[:, FIRED])

    def __call__(self, times: ArrayLike) -> Floats:
        """The state at each time, in the last axis. Outside the run, that of the nearer end."""
        at = np.asarray(times, dtype=float)
        flat, record = at.ravel(), self.record
        steps = np.maximum(np.searchsorted(record[:, TIME], flat, side="right") - 1, 0)
        fractions = np.maximum((flat - record[steps, TIME]) / record[steps, LENGTH], 0.0)
        states = self.within(steps, np.minimum(fractions, record[steps, USED]))
        return states.reshape(*at.shape, self.size)

    def within(self, steps: Ints, fractions: Floats) -> Floats:
        """The state at a fraction of each of these steps."""
        out = np.empty((len(steps), self.size))
        _read(self.record, steps, fractions, out)
        return out

    def trace(self, per_step: int = 4) -> tuple[Floats, Floats]:
        """Times and states for drawing: dense where the solver's steps are, with upright jumps."""
        steps = np.repeat(np.arange(len(self.record)), per_step + 1)
        shares = np.tile(np.arange(per_step + 1) / per_step, len(self.record))
        fractions = shares * self.record[steps, USED]
        times = self.record[steps, TIME] + fractions * self.record[steps, LENGTH]
        states = self.within(steps, fractions)
        # The end of a step is worth a point of its own only if the next begins elsewhere.
        moved = np.abs(np.diff(states, axis=0)) > 1e-9 * np.abs(states).max(axis=0)
        keep = np.append((shares[:-1] < 1) | moved.any(axis=1), True)
        return np.maximum.accumulate(times[keep]), states[keep]

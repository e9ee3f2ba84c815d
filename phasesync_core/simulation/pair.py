"""Two copies of any model, joined both ways by a gap junction and by delayed synapses."""

import math
from dataclasses import dataclass

import numpy as np

from phasesync_core.analysis.cycle import Cycle
from phasesync_core.errors import InputError
from phasesync_core.numerics.arrays import Floats
from phasesync_core.numerics.equations import call, equation, shifted
from phasesync_core.numerics.solver import solve_many
from phasesync_core.numerics.system import INDEX, KIND, RESET, TARGET, System
from phasesync_core.simulation.cell import MOST_RESETS, check_finished

# The pair's state is each cell's own, then each cell's two synaptic stages.
# Its parameters are these numbers, then the cell's.
_RHS, _CONDITIONS, _JUMP, _SIZE, _RESETS, _GAP, _SYNAPSE, _RISE, _DECAY, _REVERSAL, _OWN = range(11)


@dataclass(frozen=True)
class Coupling:
    """What each cell does to the other. The voltage is the model's first variable.

    `delay` after each spike the partner gets an input of area `synapse`, shaped by `rise` and
    `decay`. It is a current, or with a `reversal` potential a conductance. `gap` is the
    conductance of a gap junction.
    """

    synapse: float = 0.0
    decay: float = 1.0
    rise: float = 0.0
    delay: float = 0.0
    reversal: float | None = None
    gap: float = 0.0

    def __post_init__(self) -> None:
        if not (self.decay > 0 and self.rise >= 0 and self.delay >= 0):
            raise InputError("A synapse needs a decay above 0, and a rise and delay of 0 or more.")


@equation
def _rhs(t: float, y: Floats, p: Floats, current: float, dy: Floats) -> None:
    size = int(p[_SIZE])
    for cell in range(2):
        own, at = cell * size, 2 * size + 2 * cell
        dy[at] = (y[at + 1] / p[_RISE] if p[_RISE] > 0 else 0.0) - y[at] / p[_DECAY]
        dy[at + 1] = -y[at + 1] / p[_RISE] if p[_RISE] > 0 else 0.0
        force = 1.0 if math.isnan(p[_REVERSAL]) else p[_REVERSAL] - y[own]
        coupled = p[_SYNAPSE] * force * y[at] / p[_DECAY] + p[_GAP] * (y[size - own] - y[own])
        call(int(p[_RHS]), t, shifted(y, own), shifted(p, _OWN), coupled, shifted(dy, own))


@equation
def _conditions(t: float, y: Floats, p: Floats, _: float, out: Floats) -> None:
    for cell in range(2):
        state, values = shifted(y, cell * int(p[_SIZE])), shifted(out, cell * int(p[_RESETS]))
        call(int(p[_CONDITIONS]), t, state, shifted(p, _OWN), 0.0, values)


@equation
def _jump(t: float, y: Floats, p: Floats, reset: float, out: Floats) -> None:
    own = int(reset // p[_RESETS] * p[_SIZE])
    call(int(p[_JUMP]), t, shifted(y, own), shifted(p, _OWN), reset % p[_RESETS], shifted(out, own))


def simulate_pair(
    cycle: Cycle, lag: float, duration: float, coupling: Coupling, tolerance: float = 1e-7
) -> tuple[Floats, Floats]:
    """Each cell's spike times, with the first started just after a spike and the second `lag`
    cycles ahead of it. The run ends early if they fire twenty times as fast as they would alone.
    """
    states, armed = cycle.starts([0.0, lag % 1.0])
    cycles = duration / cycle.period + 2
    trials = solve_many(
        _pair_system(cycle, coupling, tolerance),
        np.append(states, np.zeros(4))[None],
        duration,
        spikes=int(40 * cycles * len(cycle.spikes)),
        armed=armed,
        budget=int(20 * cycles * (len(cycle.path.record) + 50)),
    )
    check_finished(trials.status, trials.times)
    times, sources = (each[0, : trials.counts[0]] for each in (trials.spikes, trials.sources))
    return times[sources == 0], times[sources == 1]


def lags_of(first: Floats, second: Floats) -> Floats:
    """By how many cycles the second cell leads, in each interval of the first.

    NaN for an interval in which the second does not fire.
    """
    latest = np.append(-np.inf, second)[np.searchsorted(second, first[1:], side="right")]
    with np.errstate(invalid="ignore", divide="ignore"):
        lags = (first[1:] - latest) / np.diff(first)
    # Near synchrony, the second cell's spike may fall just outside the interval.
    return np.where(lags < 1.05, np.minimum(lags, 1.05) % 1.0, np.nan)


def _pair_system(cycle: Cycle, coupling: Coupling, tolerance: float) -> System:
    one = cycle.system
    size, resets = len(one.scales), len(one.directions)
    if 2 * resets > MOST_RESETS:
        raise InputError(f"A model in a pair may have at most {MOST_RESETS // 2} resets.")
    detectors = np.repeat(one.detectors, 2, axis=0)
    detectors[1, INDEX] += resets if detectors[1, KIND] == RESET else size
    detectors[:, TARGET] = 2 * size + np.array([2, 0]) + (coupling.rise > 0)
    reversal = math.nan if coupling.reversal is None else coupling.reversal
    numbers = [one.rhs, one.conditions, one.jump, size, resets, coupling.gap, coupling.synapse]
    return System(
        _rhs.address,
        np.concatenate([numbers, [coupling.rise, coupling.decay, reversal], one.p]),
        np.concatenate([one.scales, one.scales, np.ones(4)]),
        tolerance,
        2 * size + 4,
        _conditions.address if resets else 0,
        _jump.address if resets else 0,
        np.tile(one.directions, 2),
        detectors,
        float(coupling.delay),
        float(coupling.synapse != 0),
    )

"""What the analyses know of a cell: its cycle and its PRCs, kept between moves of a slider."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, TypeVar

import numpy as np

from phasesync_core.analysis.adjoint import Response, adjoint, next_spike_prc
from phasesync_core.analysis.cycle import Cycle, find_cycle
from phasesync_core.errors import NoAnswer
from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Floats

Value = TypeVar("Value")

# Enough for a spike of 1 ms in a cycle of a second.
EVEN_PHASES = np.linspace(0.0, 1.0, 4097)
# That of the simulations which are drawn, and so need no more than four or five digits.
TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class Oscillator:
    cycle: Cycle
    _derived: dict[object, Any] = field(default_factory=dict)

    def derived(self, make: Callable[..., Value], *arguments: Hashable) -> Value:
        """`make(self, *arguments)`, computed once and forgotten with the oscillator."""
        if (key := (make, arguments)) not in self._derived:
            self._derived[key] = make(self, *arguments)
        return self._derived[key]

    @cached_property
    def lasting(self) -> Response:
        return adjoint(self.cycle)

    @cached_property
    def first(self) -> Response:
        return next_spike_prc(self.cycle)

    @cached_property
    def prc(self) -> Floats:
        """The lasting time advance per unit area of input current, at `EVEN_PHASES`."""
        prc = self.lasting.input(EVEN_PHASES)
        if not np.abs(prc).max() > 0:
            raise NoAnswer("An input to this model does not move its phase at all.")
        return prc

    @property
    def sensitivity(self) -> float:
        """The largest lasting shift, either way, per unit area of input."""
        return float(np.abs(self.prc).max())

    @cached_property
    def has_memory(self) -> bool:
        """Whether later spikes give back, or add to, much of the next spike's advance."""
        gap = np.abs(self.first.input(EVEN_PHASES) - self.prc).mean()
        return bool(gap > 0.05 * np.abs(self.prc).mean())


def oscillator_of(model: Model) -> Oscillator:
    # A model made of samples holds a visitor's own data, which no shared cache may keep.
    return Oscillator(find_cycle(model)) if model.constants else _remembered(model)


@lru_cache(6)
def _remembered(model: Model) -> Oscillator:
    return Oscillator(find_cycle(model))


def cycle_starts(cycle: Cycle, spikes: Floats) -> Floats:
    """Of a train's spikes, those that begin a cycle: in a burst, the one after the long pause."""
    spikes = spikes[np.isfinite(spikes)]
    if len(cycle.spikes) == 1:
        return spikes
    pauses = np.sort(np.diff(cycle.spikes, prepend=0.0))
    return spikes[1:][np.diff(spikes) > pauses[-2:].mean()]


def quantity(value: float, unit: str, digits: int = 4) -> str:
    return f"{value:.{digits}g} {unit}".strip()


def area_unit(model: Model) -> str:
    """That of a current times a time."""
    return f"{model.current_unit}·{model.time_unit}" if model.current_unit else ""


def time_unit(model: Model) -> str:
    return model.time_unit or "model time"


def rate_unit(model: Model) -> str:
    return "Hz" if model.time_unit == "ms" else "per unit time"


def per_time(model: Model) -> float:
    """What turns events per unit of the model's time into its `rate_unit`."""
    return 1000.0 if model.time_unit == "ms" else 1.0

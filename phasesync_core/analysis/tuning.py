"""Solve a model's bias for the period at which it should fire."""

import math
from itertools import islice

import numpy as np

from phasesync_core.analysis.cycle import Cycle, stable_cycle
from phasesync_core.analysis.orbit import Guess, close_orbit
from phasesync_core.analysis.settling import guesses
from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.models.model import Model

_EXACT = 5e-8
# Near the onset of firing the integration's own error can exceed that.
_ACCEPTABLE = 1e-6
_ATTEMPTS = 80
_STEPS = 30_000
# An orbit whose period is off by more than this share need be known only roughly.
_ROUGH = 0.03
# Where to look for firing at first, in eighths of the parameter's span.
_OFFSETS = (0, 1, 2, 4, 8, -1, -2, 16, -4, 32, -8)


class OutOfReach(NoAnswer):
    """The cell fires, but not at the period asked for. `nearest` is the closest one found."""

    def __init__(self, message: str, nearest: float = math.nan) -> None:
        super().__init__(message)
        self.nearest = nearest


def cycle_with_period(
    model: Model, period: float, parameter: str | None = None, near: Cycle | None = None
) -> Cycle:
    """The cycle of this period; the solved parameter is in `cycle.model.values`.

    The parameter is by default the model's bias, and the rate must rise with it. A cycle `near`
    to the answer saves time. Raises `NoAnswer` if the cell cannot fire at this rate.
    """
    if not 0 < period < math.inf:
        raise InputError(f"The period is {period}; it must be a positive number.")
    if not (name := parameter or model.bias):
        raise InputError(f"Name the parameter of {model.name} that sets its rate.")
    search = _Search(model, model.parameter(name).name, period)
    search.find_firing(near)
    for _ in range(_ATTEMPTS):
        if abs(search.miss(search.best)) < _EXACT or (value := search.next_value()) is None:
            break
        search.attempt(value)
    return search.result()


class _Search:
    """A bracketed secant search, in which a silent cell bounds the bracket."""

    def __init__(self, model: Model, name: str, period: float) -> None:
        self.model, self.name, self.period = model, name, period
        given = model.parameter(name)
        low, high = given.span or (0.0, 4 * abs(given.value) or 1.0)
        self.stride = (high - low) / 8
        self.firing: dict[float, Guess] = {}
        self.silent: list[float] = []

    def miss(self, value: float) -> float:
        """The rate's relative excess, squared so that it is linear near a saddle-node onset."""
        return ((self.period / self.firing[value].period) ** 2 - 1) / 2

    @property
    def best(self) -> float:
        return min(self.firing, key=lambda value: abs(self.miss(value)))

    def find_firing(self, near: Cycle | None) -> None:
        first = (near.model if near else self.model).values[self.name]
        for offset in _OFFSETS:
            self.attempt(first + offset * self.stride, near.guess if near else None)
            if self.firing:
                return
        raise NoAnswer(f"{self.model.name} does not fire regularly at any {self.name} tried.")

    def attempt(self, value: float, guess: Guess | None = None) -> None:
        model = self.model.with_parameters({self.name: value})
        closed, rough = None, not self.firing or abs(self.miss(self.best)) > 4 * _ROUGH
        if model.spike and (guess := guess or self._interpolated(value)):
            closed = close_orbit(model, guess, 20 * max(self.period, guess.period), _STEPS, rough)
        # A start borrowed from faster firing can fall into a silent state that coexists.
        if closed is None:
            closed, rough = self._from_start(model), True
        if closed and rough and abs(closed.period / self.period - 1) < _ROUGH:
            closed = close_orbit(
                self.model.with_parameters(model.values), closed, 20 * self.period, _STEPS
            )
        if closed:
            self.firing[value] = closed
        else:
            self.silent.append(value)

    def _interpolated(self, value: float) -> Guess | None:
        nearest = sorted(self.firing, key=lambda known: abs(known - value))[:2]
        if len(nearest) < 2:
            return self.firing[nearest[0]] if nearest else None
        a, b = (self.firing[known] for known in nearest)
        share = np.clip((value - nearest[0]) / (nearest[1] - nearest[0]), -2.0, 1.0)
        return a._replace(state=a.state + share * (b.state - a.state))

    def _from_start(self, model: Model) -> Guess | None:
        try:
            for spiking, guess, budget in islice(guesses(model, eager=True, patient=False), 5):
                if closed := close_orbit(spiking, guess, 20 * guess.period, budget, rough=True):
                    self.model = spiking
                    return closed
        except NoAnswer:
            pass
        return None

    def next_value(self) -> float | None:
        """The next value to try; None when the bracket has closed."""
        best = self.best
        slow = [v for v in self.firing if self.miss(v) < 0] + [v for v in self.silent if v < best]
        fast = [v for v in self.firing if self.miss(v) > 0] + [v for v in self.silent if v > best]
        if self.miss(best) < 0:
            high = min((v for v in fast if v > best), default=math.inf)
            low = max(v for v in slow if v < high)
        else:
            low = max((v for v in slow if v < best), default=-math.inf)
            high = min(v for v in fast if v > low)
        # Beside silence the rate may end at a cliff, which is not worth finding exactly.
        hopeless = abs(self.miss(best)) > 0.01 and (low in self.silent or high in self.silent)
        if (
            high - low < (1e-7 if hopeless else 1e-14) * self.stride
            or abs(best) > 1e4 * self.stride
        ):
            return None
        reach = self.stride * 2.0 ** (len(self.firing) - 1)
        value = self._extrapolated()
        if math.isinf(high):
            return min(value, low + reach) if value > low else low + reach
        if math.isinf(low):
            return max(value, high - 4 * reach) if value < high else high - reach / 2
        return value if low < value < high else (low + high) / 2

    def _extrapolated(self) -> float:
        """Where the miss would vanish, by inverse interpolation through the latest three."""
        values = list(self.firing)[-3:]
        misses = [self.miss(value) for value in values]
        if len(set(misses)) < max(2, len(values)):
            return math.nan
        return sum(
            value * math.prod(other / (other - miss) for other in misses if other != miss)
            for value, miss in zip(values, misses, strict=True)
        )

    def result(self) -> Cycle:
        best, unit = self.best, self.model.time_unit
        wanted = f"{self.model.name} has no stable cycle of period {self.period:.6g} {unit}".strip()
        if abs(self.miss(best)) > _ACCEPTABLE:
            nearest = f"{self.firing[best].period:.3g} {unit}".strip()
            raise OutOfReach(
                f"{wanted}. The nearest found is {nearest}, at {self.name} = {best:.6g}.",
                self.firing[best].period,
            )
        cycle = stable_cycle(self.model.with_parameters({self.name: best}), self.firing[best])
        if cycle is None:
            raise NoAnswer(f"{wanted}: the one at {self.name} = {best:.6g} is unstable.")
        return cycle

"""Follow a model's cycle, and its rest states, along one parameter."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from phasesync_core.analysis.cycle import Cycle, find_cycle
from phasesync_core.analysis.rest import find_rest, jacobian
from phasesync_core.errors import NoAnswer
from phasesync_core.models.model import Model
from phasesync_core.numerics.arrays import Complexes, Floats
from phasesync_core.numerics.progress import checkpoint

# Steps along a branch, in units of the parameter's range and of each variable's size.
_LONGEST_STEP, _SHORTEST_STEP, _MOST_STEPS = 0.02, 1e-6, 500


def follow_cycle(model: Model, name: str, values: Floats) -> Iterator[tuple[int, Cycle | NoAnswer]]:
    """The cycle at each of the rising `values`, by position, or why there is none.

    It works outward from the model's own value and continues each cycle from the last, so it
    keeps to firing where rest coexists. A position may come again, with a cycle this time.
    """
    middle = int(np.abs(values - model.values[name]).argmin())
    found: dict[int, Cycle] = {}
    for k in (*range(middle, len(values)), *range(middle - 1, -1, -1)):
        behind = k - 1 if k > middle else k + 1
        try:
            changed = model.with_parameters({name: values[k]})
            found[k] = find_cycle(changed, found.get(behind), patient=k == middle)
        except NoAnswer as reason:
            yield k, reason
            continue
        yield k, found[k]
        # Firing that begins here may reach back into what looked like rest.
        back, step = behind, behind - k
        while k != middle and 0 <= back < len(values) and back not in found:
            try:
                changed = model.with_parameters({name: values[back]})
                found[back] = find_cycle(changed, found[back - step], patient=False)
            except NoAnswer:
                break
            yield back, found[back]
            back += step


class Bifurcation(NamedTuple):
    """Where a rest state gains or loses stability: at a "Hopf" point or a "saddle-node"."""

    kind: str
    value: float
    state: Floats


class RestBranch(NamedTuple):
    """Rest states in order along a curve, with the eigenvalue of largest real part of each."""

    values: Floats
    states: Floats
    leading: Complexes

    def bifurcations(self) -> list[Bifurcation]:
        growth, found = self.leading.real, []
        for k in np.flatnonzero((growth[:-1] < 0) != (growth[1:] < 0)):
            share = growth[k] / (growth[k] - growth[k + 1])
            value = self.values[k] + share * (self.values[k + 1] - self.values[k])
            state = self.states[k] + share * (self.states[k + 1] - self.states[k])
            kind = "Hopf" if self.leading[k : k + 2].imag.all() else "saddle-node"
            found.append(Bifurcation(kind, float(value), state))
        return found


def follow_rest(
    model: Model, name: str, span: tuple[float, float], guesses: Sequence[Floats], scales: Floats
) -> list[RestBranch]:
    """The branches of rest states, through their folds, that can be reached from `guesses`."""
    curve = _RestCurve(model, name, span, scales)
    traced: list[Floats] = []
    for value in np.linspace(*span, 5):
        for guess in guesses:
            checkpoint()
            rest = find_rest(model.with_parameters({name: value}), guess, scales)
            if rest is None or len(traced) == 8:
                continue
            point = np.append(rest.state, value) / curve.units
            if np.abs(point[:-1]).max() < 20 and not any(curve.is_on(point, on) for on in traced):
                backward, forward = curve.trace(point, -1.0), curve.trace(point, 1.0)
                traced.append(np.array([*backward[::-1], point, *forward]))
    return [curve.branch(points) for points in traced]


class _RestCurve:
    """Pseudo-arclength continuation. A point is the scaled state and then the parameter."""

    def __init__(self, model: Model, name: str, span: tuple[float, float], scales: Floats) -> None:
        self.model, self.name, self.span, self.scales = model, name, span, scales
        self.units = np.append(scales, span[1] - span[0])

    def _at(self, point: Floats) -> tuple[Model, Floats]:
        whole = point * self.units
        return self.model.with_parameters({self.name: whole[-1]}), whole[:-1]

    def _linear(self, point: Floats) -> tuple[Floats, Floats]:
        """The slopes at a point and their derivatives, with each row scaled to size 1."""
        model, state = self._at(point)
        slopes = model.derivative(state)
        moved = self._at(point + np.append(0 * state, 1e-7))[0].derivative(state)
        by_state = jacobian(model, state, self.scales) * self.scales
        linear = np.column_stack([by_state, (moved - slopes) / 1e-7])
        sizes = np.abs(linear).max(axis=1)
        # A variable that never changes keeps its value.
        linear[sizes == 0] = np.eye(len(state), len(point))[sizes == 0]
        sizes[sizes == 0] = 1.0
        return slopes / sizes, linear / sizes[:, None]

    def _correct(self, point: Floats, tangent: Floats) -> tuple[Floats, Floats] | None:
        """The point of the curve across from this one, and the tangent there."""
        for _ in range(6):
            slopes, linear = self._linear(point)
            sides = np.column_stack([np.append(-slopes, 0.0), np.append(0 * slopes, 1.0)])
            try:
                step, ahead = np.linalg.solve(np.vstack([linear, tangent]), sides).T
            except np.linalg.LinAlgError:
                return None
            if not np.abs(step).max() < 1:
                return None
            point = point + step
            if np.abs(step).max() < 1e-5:
                return point, ahead / np.linalg.norm(ahead)
        return None

    def trace(self, first: Floats, direction: float) -> list[Floats]:
        with np.errstate(all="ignore"):
            linear = self._linear(first)[1]
            if not np.isfinite(linear).all():
                return []
            point, tangent = first, direction * np.linalg.svd(linear)[2][-1]
            points: list[Floats] = []
            length = _LONGEST_STEP / 4
            while len(points) < _MOST_STEPS and length > _SHORTEST_STEP:
                found = self._correct(point + length * tangent, tangent)
                if found is None or found[1] @ tangent < 0.995:
                    length /= 2
                    continue
                (point, tangent), length = found, min(1.5 * length, _LONGEST_STEP)
                points.append(point)
                inside = self.span[0] <= point[-1] * self.units[-1] <= self.span[1]
                closed = len(points) > 30 and self._distances(first, point[None]).min() < length / 2
                if closed or not inside or np.abs(point[:-1]).max() > 20:
                    break
        return points

    def _distances(self, point: Floats, points: Floats) -> Floats:
        apart = points - point
        for i, variable in enumerate(self.model.variables):
            if variable.angle:
                turn = 2 * np.pi / self.units[i]
                apart[:, i] = (apart[:, i] + turn / 2) % turn - turn / 2
        return np.linalg.norm(apart, axis=1)

    def is_on(self, point: Floats, points: Floats) -> bool:
        return bool(self._distances(point, points).min() < _LONGEST_STEP)

    def _leading(self, point: Floats) -> complex:
        """The eigenvalue of largest real part; NaN where the rest state is not a real one."""
        model, state = self._at(point)
        linear = jacobian(model, state, self.scales)
        if not np.isfinite(linear).all() or _past_a_threshold(model, state):
            return complex(np.nan)
        free = linear.any(axis=1) | ~linear.any()
        rates = np.linalg.eigvals(linear[np.ix_(free, free)])
        return complex(rates[rates.real.argmax()])

    def branch(self, traced: Floats) -> RestBranch:
        """The branch through these points, with more of them where stability changes."""
        points, leading = list(traced), [self._leading(point) for point in traced]
        k = 0
        while k + 1 < len(points) < 4 * _MOST_STEPS:
            chord = points[k + 1] - points[k]
            length, middle = np.linalg.norm(chord), None
            if leading[k].real * leading[k + 1].real < 0 and length > 1e-5:
                with np.errstate(all="ignore"):
                    middle = self._correct(points[k] + chord / 2, chord / length)
            if middle is None:
                k += 1
            else:
                points.insert(k + 1, middle[0])
                leading.insert(k + 1, self._leading(middle[0]))
        real = np.isfinite(leading)
        whole = (np.array(points) * self.units)[real]
        return RestBranch(whole[:, -1], whole[:, :-1], np.array(leading)[real])


def _past_a_threshold(model: Model, state: Floats) -> bool:
    """Whether a reset would have fired on the way from the model's start to this state."""
    if (resets := model.resets) is None:
        return False
    ends = model.evaluate(resets.conditions, len(resets.directions), [model.start, state])
    before, after = ends * resets.directions
    return bool(((before < 0) & (after > 0)).any())

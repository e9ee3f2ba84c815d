"""One-dimensional maps: orbits, cobwebs, graphs with gaps, periodic points and basins."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from phasesync_core.numerics.arrays import Floats, Ints

ArrayFunction = Callable[[Floats], Floats]

# As shares of the domain: a residual that is rounding error, and the least jump drawn as a gap.
_ROUNDING = 1e-12
_SMALLEST_JUMP = 1e-4
_STEPS_A_LOOK = 10


@dataclass(frozen=True)
class Map:
    """x -> function(x) on [low, high]. The function takes arrays of any shape.

    It may jump, and may return NaN where it is not defined. For a `circle` map it is the lift:
    it is given x in [low, high) and its value is not wrapped.
    """

    function: ArrayFunction
    low: float = 0.0
    high: float = 1.0
    circle: bool = False

    @property
    def width(self) -> float:
        return self.high - self.low

    def wrap(self, x: Floats) -> Floats:
        return self.low + (x - self.low) % self.width if self.circle else x

    def lifted(self, x: Floats, times: int = 1) -> Floats:
        """The map applied `times` times; on a circle, whole turns are kept."""
        for _ in range(times):
            inside = self.wrap(x)
            x = self.function(inside) + (x - inside) if self.circle else self.function(x)
        return x

    def distance(self, x: Floats, y: Floats | float) -> Floats:
        apart = np.abs(x - y)
        return np.minimum(apart % self.width, -apart % self.width) if self.circle else apart


class Orbit(NamedTuple):
    """A periodic orbit from its least point on, and the product of the slopes along it.

    `turns` counts the laps of a circle map in one period.
    """

    points: tuple[float, ...]
    multiplier: float
    turns: int = 0

    @property
    def stable(self) -> bool:
        return abs(self.multiplier) < 1


def iterate(map_: Map, start: ArrayLike, steps: int) -> Floats:
    """The start and its next `steps` images, along the first axis."""
    orbit = [map_.wrap(np.array(start, dtype=float, ndmin=1))]
    for _ in range(steps):
        orbit.append(map_.wrap(map_.function(orbit[-1])))
    return np.array(orbit).reshape(steps + 1, *np.shape(start))


def cobweb(orbit: Floats) -> tuple[Floats, Floats]:
    """The corners of an orbit's staircase: from the diagonal to the graph, and back."""
    doubled = np.repeat(orbit, 2)
    return doubled[:-1], doubled[1:]


def rotation_number(map_: Map, start: ArrayLike = 0.0, steps: int = 1000) -> Floats:
    """Mean turns a step of a circle map, over `steps` steps after half as many to settle.

    The steps are weighted by a smooth bump, so that on a periodic or quasiperiodic orbit the
    error falls faster than any power of `steps`. The result has the shape of `start`.
    """
    x = map_.lifted(np.array(start, dtype=float, ndmin=1), steps // 2)
    along = (np.arange(steps) + 0.5) / steps
    weights = np.exp(-1 / (along * (1 - along)))
    advance = np.zeros_like(x)
    for weight in weights / weights.sum():
        inside = map_.wrap(x)
        x = map_.function(inside)
        advance = advance + weight * (x - inside)
    return (advance / map_.width).reshape(np.shape(start))


def crossings(
    function: ArrayFunction, low: ArrayLike, high: ArrayLike, shrink: float = 1e-9
) -> Floats:
    """Where `function` first changes sign in each of n brackets; NaN where it does not.

    It is called with arrays of shape (k, n), so parameters of shape (n,) give a family of
    problems. Each bracket is cut to `shrink` of its width and then interpolated. A call costs
    more than a point does, so few brackets are cut into many parts at a time.
    """
    left, right = np.broadcast_arrays(np.array(low, float, ndmin=1), np.array(high, float, ndmin=1))
    parts = int(np.clip(256 // max(left.size, 1), 2, 64))
    shares = np.linspace(0, 1, parts + 1)[1:-1, None]
    columns = np.arange(left.size)
    x = np.array([left, right])
    y = function(x)
    found = np.sign(y[0]) * np.sign(y[1]) <= 0
    for _ in range(int(np.ceil(-np.log(shrink) / np.log(parts)))):
        inner = x[0] + shares * (x[1] - x[0])
        x = np.concatenate([x[:1], inner, x[1:]])
        y = np.concatenate([y[:1], function(inner), y[1:]])
        first = np.argmax(y[1:] * np.sign(y[0]) <= 0, axis=0)
        ends = (np.array([first, first + 1]), columns)
        x, y = x[ends], y[ends]
    share = np.divide(y[0], y[0] - y[1], out=np.zeros(left.size), where=y[0] != y[1])
    return np.where(found, x[0] + share * (x[1] - x[0]), np.nan)


def _steps(y: Floats, undefined: float) -> Floats:
    """|Δy| along the first axis, counting an edge of the undefined part as `undefined`."""
    edges = np.isnan(y[1:]) != np.isnan(y[:-1])
    return np.where(edges, undefined, np.nan_to_num(np.abs(np.diff(y, axis=0))))


def graph(map_: Map, points: int = 400) -> tuple[Floats, Floats]:
    """The map's curve, drawn right up to each jump and broken there by NaN."""

    def image(x: Floats) -> Floats:
        return map_.wrap(map_.lifted(x))

    x = np.linspace(map_.low, map_.high, points)
    y = image(x)
    steps = _steps(y, map_.width)
    beside = np.pad(steps, 1, mode="reflect")
    suspects = np.flatnonzero(
        steps > 1.5 * np.minimum(beside[:-2], beside[2:]) + _SMALLEST_JUMP * map_.width
    )
    if not suspects.size:
        return x, y
    # A steep stretch flattens under magnification and a jump does not.
    ends_x, columns = np.array([x[suspects], x[suspects + 1]]), np.arange(suspects.size)
    for _ in range(7):
        fine_x = np.linspace(ends_x[0], ends_x[1], 17)
        fine_y = image(fine_x)
        largest = np.argmax(_steps(fine_y, map_.width), axis=0)
        ends = (np.array([largest, largest + 1]), columns)
        ends_x, ends_y = fine_x[ends], fine_y[ends]
    jumps = _steps(ends_y, map_.width)[0] > _SMALLEST_JUMP * map_.width
    at, gap = np.repeat(suspects[jumps] + 1, 3), np.full(jumps.sum(), np.nan)

    def with_gaps(values: Floats, sides: Floats) -> Floats:
        return np.insert(values, at, np.c_[sides[0, jumps], gap, sides[1, jumps]].ravel())

    return with_gaps(x, ends_x), with_gaps(y, ends_y)


def slope(map_: Map, x: Floats) -> Floats:
    """The derivative by differences; beside a jump or an end, that of the smooth side."""
    step = 1e-6 * map_.width
    around = np.array([x - step, x, x + step])
    if not map_.circle:
        around = np.clip(around, map_.low, map_.high)
    with np.errstate(invalid="ignore"):
        left, right = np.diff(map_.lifted(around), axis=0) / np.diff(around, axis=0)
    smooth = np.abs(left - right) < 1e-2 * (1 + np.abs(left))
    gentler = np.where(np.isnan(left) | (np.abs(right) < np.abs(left)), right, left)
    return np.where(smooth, (left + right) / 2, gentler)


def _returning_points(map_: Map, period: int, turns: int, x: Floats, moved: Floats) -> Floats:
    def residual(at: Floats) -> Floats:
        return map_.lifted(at, period) - at - turns * map_.width

    off = moved - turns * map_.width
    zero = np.abs(off) < _ROUNDING * map_.width
    beside = np.pad(zero, 1)
    on_grid = x[zero & ~beside[:-2] & ~beside[2:]]
    off = np.where(zero, 0.0, off)
    cells = np.flatnonzero(off[:-1] * off[1:] < 0)
    if not cells.size:
        return on_grid
    roots = crossings(residual, x[cells], x[cells + 1], shrink=1e-7)
    roots = roots[np.isfinite(roots)]
    # The sign also changes across a jump, where nothing returns.
    return np.concatenate([on_grid, roots[np.abs(residual(roots)) < 1e-8 * map_.width]])


def periodic_orbits(map_: Map, period: int = 1, points: int = 400) -> list[Orbit]:
    """The isolated orbits of exactly this period: 1 for fixed points, 2 for 2-cycles.

    They are bracketed on a grid of `points`, so two that share a cell of it are missed.
    An interval of neutral points is not listed.
    """
    x = np.linspace(map_.low, map_.high, points)
    moved = map_.lifted(x, period) - x
    laps = moved[np.isfinite(moved)] / map_.width
    possible = range(1)
    if map_.circle and laps.size:
        possible = range(int(np.ceil(laps.min() - _ROUNDING)), int(laps.max() // 1) + 2)
    same = 1e-6 * map_.width
    orbits: list[Orbit] = []
    for turns in possible:
        for root in np.sort(_returning_points(map_, period, turns, x, moved)):
            if any(map_.distance(np.array(known.points), root).min() < same for known in orbits):
                continue
            path = iterate(map_, root, period - 1)
            if np.all(map_.distance(path[1:], root) > same):
                path = np.roll(path, -np.argmin(path))
                orbits.append(Orbit(tuple(path.tolist()), float(slope(map_, path).prod()), turns))
    return sorted(orbits)


def basins(
    map_: Map,
    starts: ArrayLike,
    attractors: Sequence[Sequence[float]],
    steps: int = 200,
    within: float = 1e-3,
) -> Ints:
    """For each start, the index of the attractor (a few points) that it is near after `steps`.

    It is -1 for a start that is then `within` reach of none. The iteration ends sooner if every
    start has come ten times nearer than that, or has left the map.
    """

    def near(x: Floats, reach: float) -> Ints:
        reached = np.full(x.shape, -1)
        for index, attractor in enumerate(attractors):
            for point in attractor:
                reached[map_.distance(x, point) < reach] = index
        return reached

    ends = np.array(starts, dtype=float, ndmin=1)
    for done in range(0, steps, _STEPS_A_LOOK):
        ends = map_.lifted(ends, min(_STEPS_A_LOOK, steps - done))
        if np.all((near(ends, within / 10) >= 0) | np.isnan(ends)):
            break
    return near(ends, within)

"""Phase synchrony without spike synchrony, and the reverse (Fig 7). Time has no unit."""

from typing import NamedTuple

import numpy as np

from phasesync_core.analysis.synchrony import order_parameter, vector_strength
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, choice, real, whole
from phasesync_core.models.phase_model import TURN
from phasesync_core.numerics.arrays import Floats

_CYCLES, _FRAMES = 2, 241
_SWEEP = 31


class SynchronyExamples(Settings):
    example: str = choice(
        "phase",
        {"phase": "1: phases together", "spike": "2: spikes together"},
        label="Example",
        help="In the first the phases cluster but not the spikes; in the second the reverse.",
    )
    delta: float = real(
        0.5,
        (0.001, 3),
        slider=(0.01, 3),
        step=0.01,
        unit="rad",
        label="Half-width Δ",
        help="The cells creep through the phases within Δ of π, and race through the rest.",
        when={"example": ("phase",)},
    )
    epsilon: float = real(
        0.1,
        (0.001, 0.5),
        slider=(0.005, 0.5),
        step=0.005,
        unit="cycles",
        label="Window ε",
        help="The time in which the cells gather before a spike, and scatter after it.",
        when={"example": ("spike",)},
    )
    size: int = whole(6, (3, 100), slider=(3, 40), label="Cells N", help="The number of cells.")


class _Paths(NamedTuple):
    """Each cell's phase, rising through 2π a period, is linear between the `corners` of one.

    `corners` and `phases` have a row a cell, and each row begins at a spike.
    """

    period: float
    corners: Floats
    phases: Floats

    def at(self, times: Floats) -> Floats:
        """The phases, as `[time, cell]`."""
        since = (times[:, None] - self.corners[:, 0]) % self.period
        rows = zip(since.T, self.corners, self.phases, strict=True)
        return np.transpose([np.interp(t, x - x[0], y) for t, x, y in rows])


def _creeping(size: int, delta: float) -> _Paths:
    """Eq 42 and 43 with ω = 1. A fast stretch takes T/N, and cell i is (i - 1) T/N ahead."""
    gap = TURN / size
    corners = gap * (np.array([0, 1, size - 1, size]) - np.arange(size)[:, None])
    return _Paths(TURN, corners, np.tile([0, np.pi - delta, np.pi + delta, TURN], (size, 1)))


def _scattering(size: int, epsilon: float) -> _Paths:
    """Eq 44 with T = 1."""
    rest = (np.pi + TURN * np.arange(size)) / size
    corners = np.tile([0, epsilon, 1 - epsilon, 1], (size, 1))
    return _Paths(1.0, corners, np.c_[np.zeros(size), rest, rest, np.full(size, TURN)])


def _order_unit(example: str, size: int, width: float, points: int) -> tuple[Floats, Floats]:
    """Times and r over the shortest stretch after which r repeats."""
    if example == "phase":
        paths, times = _creeping(size, width), np.linspace(0, TURN / size, points)
    else:
        ramp = np.linspace(0, width, points)
        paths, times = _scattering(size, width), np.r_[ramp, 1 - ramp[::-1]]
    return times, abs(order_parameter(paths.at(times))).round(12)


def _mean(times: Floats, order: Floats) -> float:
    return float(np.trapezoid(order, times) / times[-1])


def compute(settings: SynchronyExamples) -> Result:
    creeping, size = settings.example == "phase", settings.size
    width = settings.delta if creeping else settings.epsilon
    paths = (_creeping if creeping else _scattering)(size, width)
    result = Result()
    _draw_paths(result, paths)
    times, order = _order_unit(settings.example, size, width, 401)
    _draw_order(result, settings, width)
    spikes = np.sort(np.r_[paths.corners[:, 0] % paths.period, paths.period])
    result.set(order_min=order.min(), order_max=order.max(), order_mean=_mean(times, order))
    result.set(spike_gap=np.diff(spikes).max())
    result.set(spike_order=round(vector_strength(spikes[:-1], paths.period).strength, 12))
    result.mark(end=_CYCLES * paths.period)
    result.mark(delta_shown=width if creeping else None, epsilon_shown=None if creeping else width)
    result.summary = (
        f"The spikes are evenly spaced, while the phases keep r from {order.min():.3f} "
        f"to {order.max():.3f}."
        if creeping
        else f"All {size} cells fire at once, while r averages {_mean(times, order):.3f}."
    )
    return result


def _draw_paths(result: Result, paths: _Paths) -> None:
    size, end = len(paths.corners), _CYCLES * paths.period
    shifts = paths.period * np.arange(_CYCLES + 1)[:, None, None]
    corners = np.pad(paths.corners, ((0, 0), (0, 1)), constant_values=np.nan) + shifts
    # Cut each line where it leaves the window.
    times = np.clip(corners, 0, end).reshape(-1, 5)
    rows = zip(times, corners.reshape(-1, 5), np.tile(paths.phases, (_CYCLES + 1, 1)), strict=True)
    phases = np.ravel([np.interp(t, x[:-1], y) for t, x, y in rows])
    result.table("paths", time=(times.ravel(), ""), phase=(phases, "rad"))
    spikes, cell = corners[..., 0], np.tile(np.arange(1, size + 1), (_CYCLES + 1, 1))
    result.table("spikes", time=(spikes[spikes >= 0], ""), cell=(cell[spikes >= 0], ""))
    frames = np.linspace(0, end, _FRAMES)
    numbers = (np.arange(1, size + 1), "")
    result.grid("cells", time=(frames, ""), cell=numbers, phase=(paths.at(frames).T, "rad"))


def _draw_order(result: Result, settings: SynchronyExamples, width: float) -> None:
    example, size = settings.example, settings.size
    repeats = _CYCLES * (size if example == "phase" else 1)
    times, order = _order_unit(example, size, width, max(9, 240 // repeats))
    tiled = np.ravel(times + times[-1] * np.arange(repeats)[:, None])
    result.table("order", time=(tiled, ""), order=(np.tile(order, repeats), ""))
    name, unit = ("delta", "rad") if example == "phase" else ("epsilon", "cycles")
    widths = np.linspace(0.001, 3 if example == "phase" else 0.5, _SWEEP)
    means = [_mean(*_order_unit(example, size, each, 41)) for each in widths]
    result.table(f"by_{name}", width=(widths, unit), order=(means, ""))
    if example == "phase":
        ends = (widths[[0, -1]], unit)
        limits = {"true": ([1 - 2 / size] * 2, ""), "printed": ([1 - 1 / size] * 2, "")}
        result.table("limits", width=ends, **limits)


EXPERIMENT = Experiment(
    name="synchrony-examples",
    title="Phase synchrony is not spike synchrony",
    settings=SynchronyExamples,
    compute=compute,
    outputs={
        "order_min": Output("Lowest r"),
        "order_max": Output("Highest r"),
        "order_mean": Output("Mean r"),
        "spike_order": Output("Vector strength of the spikes"),
        "spike_gap": Output("Longest gap between spikes"),
    },
)

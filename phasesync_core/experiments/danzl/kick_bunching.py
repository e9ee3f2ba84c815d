"""One kick bunches evenly spread phases, for the PRC Z = 1 - cos θ (Fig 2)."""

import numpy as np

from phasesync_core.analysis.phase_density import bin_centres, phase_histogram
from phasesync_core.analysis.synchrony import order_parameter
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import Settings, real, whole
from phasesync_core.models.phase_model import TURN
from phasesync_core.numerics.arrays import Floats

_FOUR = np.arange(4) * TURN / 4
_CROWD, _BINS, _FRAMES = 20_000, 48, 41
# The arcs that join a cell's three places run inside the circle, each at its own radius.
_ARC_RADII = np.array([0.88, 0.8, 0.72, 0.64])


class KickBunching(Settings):
    strength: float = real(
        0.6,
        (0, 2),
        step=0.01,
        unit="rad",
        label="Strength s",
        help="A cell at phase θ jumps forward by this times 1 - cos θ.",
    )
    drift: float = real(
        1.2,
        (0, 6.28),
        step=0.02,
        unit="rad",
        label="Drift ωΔt",
        help="How far every cell moves by itself meanwhile.",
    )
    cells: int = whole(48, (4, 200), label="Cells shown", help="The number on the second circle.")


def _moved(start: Floats, settings: KickBunching) -> Floats:
    return start + settings.drift + settings.strength * (1 - np.cos(start))


def _on_circle(result: Result, name: str, theta: Floats, radius: Floats | float = 1.0) -> None:
    x, y = radius * np.cos(theta), radius * np.sin(theta)
    result.table(name, phase=(theta.ravel() % TURN, "rad"), x=(x.ravel(), ""), y=(y.ravel(), ""))


def compute(settings: KickBunching) -> Result:
    result = Result()
    _draw_four(result, settings)
    start = np.arange(settings.cells) * TURN / settings.cells
    share = np.linspace(0, 1, _FRAMES)
    path = (start[:, None] + np.outer(_moved(start, settings) - start, share)) % TURN
    result.grid("cells", share=(share, ""), cell=(np.arange(start.size), ""), phase=(path, "rad"))
    crowd = _moved(bin_centres(_CROWD), settings) % TURN
    counted = phase_histogram(crowd[None], _BINS)[0]
    result.table("counted", phase=(bin_centres(_BINS), "rad"), density=(counted, "1/rad"))
    _draw_density(result, settings)
    moment = order_parameter(crowd)
    mean_phase = np.angle(moment) % TURN if settings.strength else None
    result.set(order=abs(moment), mean_phase=mean_phase)
    result.summary = (
        f"One kick gathers the cells round phase {mean_phase:.2f} rad: r goes from 0 to "
        f"{abs(moment):.2f}."
        if settings.strength
        else "Drift alone turns the circle and leaves the cells evenly spread."
    )
    return result


def _draw_four(result: Result, settings: KickBunching) -> None:
    _on_circle(result, "circle", np.linspace(0, TURN, 181))
    _on_circle(result, "start", _FOUR)
    _on_circle(result, "drifted", _FOUR + settings.drift)
    _on_circle(result, "kicked", _moved(_FOUR, settings))
    along = np.r_[np.linspace(0, 1, 60), np.nan]
    arcs = _FOUR[:, None] + np.outer(_moved(_FOUR, settings) - _FOUR, along)
    _on_circle(result, "arcs", arcs, _ARC_RADII[:, None])


def _draw_density(result: Result, settings: KickBunching) -> None:
    if settings.strength >= 1:
        result.notes.append(
            "From a strength of 1 the kick carries some cells past others, and the exact density "
            "is infinite where they turn; only the count is drawn."
        )
        return
    start = np.linspace(0, TURN, 600, endpoint=False)
    end = _moved(start, settings) % TURN
    density = 1 / (TURN * (1 + settings.strength * np.sin(start)))
    rising = np.argsort(end)
    result.table("exact", phase=(end[rising], "rad"), density=(density[rising], "1/rad"))
    result.set(rho_max=density.max())


EXPERIMENT = Experiment(
    name="kick-bunching",
    title="How one kick bunches phases",
    settings=KickBunching,
    compute=compute,
    outputs={
        "order": Output("Order parameter r"),
        "mean_phase": Output("Mean phase", "rad"),
        "rho_max": Output("Peak density", "1/rad"),
    },
)

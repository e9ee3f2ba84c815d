"""What phase synchrony is not, and why it matters all the same."""

from phasesync_app.pages.danzl.shared import CYCLE, FROM_ZERO, ORDER_PARAMETER, PHASE, RHO
from phasesync_app.pages.kit import (
    Bars,
    Line,
    Marker,
    PhaseCircle,
    Plot,
    Preset,
    Raster,
    Role,
    View,
)

_TIME, _ORDER = "Time (no unit)", "Order parameter r"
_RUN, _UNIT = (0, "end"), (0, 1.05)

EXAMPLES = View(
    experiment="synchrony-examples",
    tab="Phase or spike",
    lead="Two made-up populations show that bunched phases and simultaneous spikes are different "
    "things: either can occur without the other.",
    plots=[
        Plot(
            "Phases",
            _TIME,
            PHASE,
            [Line("paths", "time", "phase", Role.SIMULATION)],
            caption="A cell fires when it reaches 2π.",
            xlim=_RUN,
            ylim=CYCLE,
        ),
        Plot(
            "Phase synchrony",
            _TIME,
            _ORDER,
            [Line("order", "time", "order", Role.THEORY)],
            caption="0 is an even spread of phases; 1 is all cells at one phase.",
            xlim=_RUN,
            ylim=_UNIT,
        ),
        Plot("Spikes", _TIME, "Cell", [Raster("spikes", "time", "cell", Role.DATA)]),
        Plot("Cells on the cycle", "", "", [PhaseCircle("cells")], square=True, bare=True),
        Plot(
            "Narrowing the slow zone",
            "Half-width Δ (rad)",
            "Mean order parameter",
            [
                Line("limits", "width", "printed", Role.PRINTED, "(N − 1)/N, printed"),
                Line("limits", "width", "true", Role.GUIDE, "(N − 2)/N"),
                Line("by_delta", "width", "order", Role.THEORY),
                Marker("delta_shown", "order_mean"),
            ],
            caption="Two cells are always outside the zone, and opposite each other.",
            ylim=_UNIT,
        ),
        Plot(
            "Narrowing the window",
            "Window ε (cycles)",
            "Mean order parameter",
            [
                Line("by_epsilon", "width", "order", Role.THEORY),
                Marker("epsilon_shown", "order_mean"),
            ],
            ylim=FROM_ZERO,
        ),
    ],
    presets=[
        Preset("Fig 7a"),
        Preset("Fig 7b", {"example": "spike"}),
        Preset("Nearly r = 1", {"size": 40, "delta": 0.05}),
    ],
    key_numbers=["order_min", "order_max", "order_mean", "spike_order"],
    equations=[
        ORDER_PARAMETER,
        (
            "Example 1 (Eq 42)",
            r"\dot\theta = \frac{\Delta\,\omega N}{\pi (N - 2)} \text{ if } |\theta - \pi| < "
            r"\Delta, \text{ else } \frac{(\pi - \Delta)\,\omega N}{2\pi}",
        ),
        (
            "Example 2 (Eq 44): where cell $i$ rests between spikes",
            r"\theta_i = \frac{\pi + 2\pi (i - 1)}{N}",
        ),
    ],
    departures=["As Δ shrinks r tends to (N − 2)/N, not to the printed (N − 1)/N."],
)


def _histogram(start: str, title: str, caption: str) -> Plot:
    layers = [
        Bars(f"{start}_simulated", "time", "density", Role.SIMULATION, "Simulated"),
        Line(start, "time", "density", Role.THEORY, "Predicted"),
        Line(f"{start}_full", "time", "density", Role.FULL_MODEL, "Full model"),
    ]
    axes = "Time after the step (ms)", "First spikes (1/ms)"
    return Plot(title, *axes, layers, caption=caption, ylim=(0, "top"))


FIRST_SPIKES = View(
    experiment="first-spikes",
    tab="First spikes",
    lead="A step of current reaches every cell at once. When each first fires depends on its "
    "phase, so the background kicks shape the population's response.",
    plots=[
        _histogram("uniform", "From uniform phases", "The response mirrors the PRC."),
        _histogram(
            "steady", "From bunched phases", "Few cells wait at the phases that a step speeds most."
        ),
        Plot(
            "Phases at the step",
            PHASE,
            RHO,
            [
                Line("even", "phase", "density", Role.BEFORE, "Uniform"),
                Line("exact", "phase", "density", Role.THEORY, "After kicks"),
            ],
            caption="Cells on the right fire first.",
            xlim=CYCLE,
            ylim=FROM_ZERO,
        ),
    ],
    presets=[
        Preset("Fig 8a and Fig 8c", {"model": "rh"}),
        Preset("Fig 8b and Fig 8d"),
        Preset(
            "The cosine misleads",
            {"model": "rh", "full_model": True},
            "The real cells fire much sooner. Choose the adjoint PRC to close the gap.",
        ),
    ],
    key_numbers=["uniform_peak", "steady_peak", "uniform_mean", "steady_mean"],
    equations=[
        (
            "The wait from phase $\\theta$",
            r"t(\theta) = \int_\theta^{2\pi}\frac{d\phi}{\omega + I Z(\phi)/C}",
        ),
        ("The histogram", r"f(t(\theta)) = \rho(\theta)\,\bigl(\omega + I Z(\theta)/C\bigr)"),
    ],
    departures=[
        "The kicks stop when the step starts; the paper does not say.",
        "The cells start at even quantiles of the density, in place of the paper's average over "
        "1000 random populations.",
    ],
)

"""The views of many cells."""

from phasesync_app.pages.kim.words import CELL, EXTRAS, TIES
from phasesync_app.pages.kit import (
    Click,
    HLine,
    Line,
    PhaseCircle,
    Plot,
    Points,
    Preset,
    Raster,
    Role,
    View,
    VLine,
)

_NETWORK = (
    "The paper does not give its network's wiring or starts. We take all-to-all inhibition of "
    "total strength 1, and random phases."
)
_NETWORK_PULSE = (
    "A pulse to a cell with n neighbours",
    r"x \to \max(0,\; x - \varepsilon_\text{total}/n)",
)
_ORDER = ("Order parameter", r"R = \Big|\frac1N \sum_k e^{2\pi i \phi_k / T_k}\Big|")

RASTER = View(
    experiment="pulse-network",
    tab="Network",
    lead="Many cells inhibit each other. Without delay they spread out; with a delay near half a "
    "period they fall into step within a few cycles.",
    plots=[
        Plot(
            "Spikes",
            "Time",
            "Cell",
            [Raster("spikes", "time", "cell", Role.SIMULATION)],
            xlim=(0, "end"),
            wide=True,
        ),
        Plot(
            "Order over time",
            "Time",
            "Order parameter R",
            [
                VLine("sync_time", Role.GUIDE, "Synchronous"),
                Line("order", "time", "order", Role.SIMULATION),
            ],
            caption="1 is perfect synchrony; 0 is an even spread.",
            xlim=(0, "end"),
            ylim=(0, 1.05),
        ),
        Plot(
            "Width of each volley",
            "Time",
            "Time for all cells to fire",
            [
                HLine("sync_spread", Role.GUIDE, "Counts as synchrony"),
                Line("volleys", "time", "spread", Role.SIMULATION, thin=True),
                Points("volleys", "time", "spread", Role.SIMULATION, size=5),
            ],
            caption="Widths below one millionth are drawn at that value.",
            xlim=(0, "end"),
            log_y=True,
        ),
        Plot(
            "The cells on their cycle",
            "",
            "",
            [PhaseCircle("phases")],
            caption="The first 15 periods, for up to 100 cells.",
            square=True,
            bare=True,
        ),
    ],
    presets=[
        Preset("Fig 3a", {"delay_periods": 0}),
        Preset("Fig 3b", {"delay_periods": 0.2}),
        Preset("Fig 3c"),
        Preset("Torus", {"topology": "torus"}),
        Preset("Ring", {"topology": "ring", "neighbours": 2}),
        Preset("Random", {"topology": "random"}),
        Preset("1000 cells", {"cells": 1000}),
        Preset("Unequal cells", {"spread": 5}),
        Preset(
            "Runaway excitation",
            {"coupling": "excitatory", "strength": 1.5, "delay_periods": 0.05},
        ),
    ],
    key_numbers=["sync_time", "order", "volley_spread", "spike_count"],
    equations=[CELL, _NETWORK_PULSE, _ORDER],
    departures=[_NETWORK, TIES, EXTRAS],
)

_OPEN_NETWORK = Click(x="delay_periods", experiment="pulse-network")

DELAYS = View(
    experiment="network-delays",
    tab="Best delay",
    lead="The same network from several random starts at each delay. Half a period is best at the "
    "paper's strength, but not at every strength.",
    plots=[
        Plot(
            "Order at the end",
            "Delay (periods)",
            "Order parameter R",
            [
                Points("runs", "delay", "order", Role.SIMULATION, "One start", size=5),
                Line("delays", "delay", "order", Role.AFTER, "Mean"),
            ],
            caption="Click any plot to watch the network at that delay.",
            ylim=(0, 1.05),
            click=_OPEN_NETWORK,
        ),
        Plot(
            "Time to synchrony",
            "Delay (periods)",
            "Time",
            [
                VLine(0.5, Role.PRINTED, "Best in the paper"),
                Points("runs", "delay", "time", Role.SIMULATION, "One start", size=5),
                Line("delays", "delay", "median_time", Role.AFTER, "Median"),
            ],
            caption="Runs that never synchronise have no point, but count in the median.",
            xlim=(0, "longest"),
            ylim=(0, "duration"),
            click=_OPEN_NETWORK,
        ),
        Plot(
            "Starts that synchronise",
            "Delay (periods)",
            "Share of starts (%)",
            [
                Line("delays", "delay", "synchronised", Role.SIMULATION),
                Points("delays", "delay", "synchronised", Role.SIMULATION, size=5),
            ],
            ylim=(-5, 105),
            click=_OPEN_NETWORK,
        ),
    ],
    presets=[
        Preset("Fig 3, all delays"),
        Preset("Half the strength", {"strength": 0.5, "longest": 1, "delays": 11}),
        Preset("No floor", {"floor": False}),
        Preset("Torus", {"topology": "torus"}),
    ],
    key_numbers=["best_delay", "best_time", "synchronised"],
    equations=[CELL, _NETWORK_PULSE, _ORDER],
    departures=[_NETWORK, "Synchrony means that every cell fires within 0.001 time units."],
)

"""Kim's page: integrate-and-fire cells coupled by delayed pulses."""

from phasesync_app.pages.kit import (
    Click,
    Diagonal,
    HLine,
    Image,
    Line,
    Marker,
    Page,
    PhaseCircle,
    Plot,
    Points,
    Preset,
    Raster,
    Role,
    View,
    VLine,
)

_CELL = ("Each cell", r"\dot x = \tau\,(c - x), \qquad x = 1 \;\Rightarrow\; x \to 0")
_PULSE = ("A time δ after the other's spike", r"x \to \max(0,\; x - \varepsilon)")
_PHASE = (
    "Potential and phase",
    r"f(\phi) = c\,(1 - e^{-\tau\phi}), \quad g = f^{-1}, \quad w(\phi) = g(f(\phi) - \varepsilon)",
)
_FIRST_LAG = (
    "The lag that counts",
    r"L = \phi \ \text{ if } \phi \le \delta, \quad \text{else } |w(T + \delta - \phi) - \delta|",
)
_RULE = (
    "Synchrony if and only if",
    r"\varepsilon \le f(\delta), \quad L \le \delta, \quad L < T - \delta",
)
_CONSTANTS = "The paper does not give c or τ; 1.5 and 1.1 reproduce the numbers that it prints."
_TIES = "It has no rule for ties. Here a cell at threshold fires and ignores that instant's pulses."
_EXTRAS = "The refractory time, unequal periods and the switch for the floor are our additions."
_NETWORK = (
    "The paper does not give its network's wiring or starts. We take all-to-all inhibition of "
    "total strength 1, and random phases."
)
_LAG_AXIS = "Final lag (time; T ≈ 1)"


def _pair(
    name: str, delay: float, strength: float, lag: float, note: str = "", **more: object
) -> Preset:
    return Preset(name, {"delay": delay, "strength": strength, "initial_lag": lag, **more}, note)


_PAIR = View(
    experiment="delayed-pair",
    tab="Delayed pair",
    lead="Each spike inhibits the other cell after a delay $\\delta$. The leader is further up its "
    "curve when its pulse lands, so it loses more time, and the lag can close.",
    plots=[
        Plot(
            "The two cells",
            "Time",
            "Potential (threshold = 1)",
            [
                HLine(1),
                Line("flights_1", "time", "height", Role.FIRST, thin=True),
                Line("flights_2", "time", "height", Role.SECOND, thin=True),
                Line("trace", "time", "x1", Role.FIRST, "Cell 1"),
                Line("trace", "time", "x2", Role.SECOND, "Cell 2"),
            ],
            caption="Each slanted line above threshold is a pulse in flight.",
        ),
        Plot(
            "Lag, cycle by cycle",
            "Spike of cell 1",
            "Time to cell 2's nearest spike",
            [
                HLine(0),
                HLine("predicted_lag", Role.THEORY, "Limit by theory"),
                Line("lags", "cycle", "lag", Role.SIMULATION, thin=True),
                Points("lags", "cycle", "lag", Role.SIMULATION, "Simulation", size=5),
            ],
        ),
        Plot(
            "Return map",
            "Phase difference φ",
            "φ once the pulses have landed",
            [
                Diagonal(),
                Line("case_4", "lag", "next", Role.PRINTED, "Case 4, first cycle"),
                Line("cobweb", "lag", "next", Role.PRESENT, thin=True, unfold=True),
                Line("map", "lag", "next", Role.THEORY, "Map"),
                Line("neutral", "lag", "lag", Role.AFTER, "Neutral"),
                Points("steps", "lag", "next", Role.SIMULATION, "Simulation", size=5),
                Points("stable", "lag", "lag", Role.STABLE, "Stable", size=10),
                Points("unstable", "lag", "lag", Role.UNSTABLE, "Unstable", size=10),
            ],
            caption="Click to set the initial lag. The map breaks at φ = δ, beyond which a pulse "
            "lands before the follower fires.",
            click=Click(x="initial_lag"),
        ),
        Plot(
            "Where every start ends",
            "Initial lag φ",
            _LAG_AXIS,
            [
                HLine(0),
                Points("basins", "initial_lag", "final_lag", Role.SIMULATION, size=4),
                Marker("initial_lag", "final_lag", label="Now"),
            ],
            caption="Each level stretch is the basin of one locked state. Click to set the start.",
            click=Click(x="initial_lag"),
        ),
        Plot(
            "The cells on their cycle",
            "",
            "",
            [PhaseCircle("phases")],
            caption="An inhibitory pulse knocks a cell back, the further the later it lands.",
            square=True,
            bare=True,
        ),
    ],
    presets=[
        Preset("Fig 1", {}, "Case 1. The text does not give the strength; 0.3 is our choice."),
        _pair("No delay", 0, 0.1, 0.3),
        _pair("Case 1, too strong", 0.4, 0.6, 0.3, "Above f(δ) the floor leaves a lag g(ε) − δ."),
        _pair("Case 2", 0.4, 0.1, 0.42),
        _pair("Case 3", 0.6, 0.8, 0.3, "The paper's example, with its lag of 0.093."),
        _pair("Case 4", 0.6, 0.1, 0.5),
        _pair("Case 4, uneven", 0.8, 0.5, 0.4, "The pattern repeats every third spike."),
        _pair("Long delay", 1.4, 0.4, 0.1, "With a delay of 0.4 this pair would synchronise."),
        _pair("Excitation", 0.2, 0.05, 0.4, coupling="excitatory"),
    ],
    key_numbers=["case", "final_lag", "predicted_lag", "period", "map_error"],
    equations=[
        _CELL,
        _PULSE,
        _PHASE,
        ("Map, cases 1 and 3", r"\phi \to |w(\delta + \phi) - w(\delta - \phi) - \phi|"),
        ("Map, φ > δ", r"\phi \to |w(T + \delta - \phi) - \delta|"),
    ],
    departures=[
        _CONSTANTS,
        _TIES,
        "For φ > δ the map takes one pulse at a time: the printed u₂ of case 2 holds only while "
        "the lag stays above δ.",
        _EXTRAS,
    ],
)


def _sweep(title: str, name: str, axis: str, marks: list[VLine], caption: str) -> Plot:
    return Plot(
        title,
        axis,
        _LAG_AXIS,
        [
            HLine(0),
            *marks,
            Points(f"by_{name}", name, "lag", Role.SIMULATION, "Simulation", size=5),
            Points(
                f"{name}_unsettled",
                name,
                "lag",
                Role.SIMULATION,
                "Not settled",
                size=5,
                hollow=True,
            ),
            Line(f"{name}_theory", name, "lag", Role.THEORY, "Theory"),
            Marker(name, "final_lag"),
        ],
        caption=caption,
        click=Click(x=name),
    )


_SWEEPS = View(
    experiment="lag-sweeps",
    tab="Final lag",
    lead="The lag left after 400 periods, as one setting at a time is swept. Inhibition can be "
    "too weak to synchronise, and also too strong.",
    plots=[
        _sweep(
            "Against strength",
            "strength",
            "Strength ε",
            [
                VLine("eps_s1", Role.PRINTED, "f(δ)"),
                VLine("eps_s2", Role.THIRD, "1 − f(2δ)"),
                VLine("eps_case_4", Role.BEFORE, "f(δ) − f(2δ − T)"),
                VLine("eps_antiphase", Role.THIRD, "ε_s4′"),
            ],
            "The upright lines are the paper's thresholds. Click any plot to move there.",
        ),
        _sweep(
            "Against the start",
            "initial_lag",
            "Initial lag φ",
            [],
            "The same pair can end in synchrony or out of it, by its start alone.",
        ),
        _sweep(
            "Against delay",
            "delay",
            "Delay δ",
            [VLine("period", Role.GUIDE, "One period")],
            "Beyond one period the picture repeats only for weak coupling.",
        ),
    ],
    presets=[
        Preset("Fig 2a", {}, "Case 1. The text gives no delays for Fig 2, so they are ours."),
        _pair("Fig 2b", 0.4, 0.3, 0.41, "Case 2."),
        _pair("Fig 2c", 0.6, 0.8, 0.3, "Case 3."),
        _pair(
            "Fig 2d",
            0.6,
            0.1,
            0.5,
            "Case 4. Its threshold ends anti-phase; it brings no synchrony.",
        ),
        _pair("Case 4, late start", 0.6, 0.3, 0.8),
        _pair("No delay", 0, 0.6, 0.7),
        _pair("Excitation", 0.2, 0.05, 0.4, coupling="excitatory"),
    ],
    key_numbers=["case", "final_lag", "sync_from", "sync_to", "eps_s1"],
    equations=[
        _PHASE,
        _FIRST_LAG,
        _RULE,
        ("Too strong: the final lag is", r"\min\{L,\; g(\varepsilon) - \delta\}"),
    ],
    departures=[
        "The paper plots fixed points of its maps; this shows the time between nearest spikes.",
        "The theory's curve is our corrected rule. It gives nothing for case 4's uneven patterns "
        "or for delays beyond one period.",
        _CONSTANTS,
    ],
)


def _map(title: str, name: str, axis: str, caption: str) -> Plot:
    outcomes = ("Synchrony", "Anti-phase", "Other lag", "Not settled", "No lag")
    return Plot(
        title,
        axis,
        "Strength ε",
        [
            Image(f"by_{name}", categories=outcomes),
            Line(f"{name}_exact", name, "strength", Role.THEORY, "Exact rule"),
            Line(f"{name}_printed", name, "strength", Role.PRINTED, "Printed"),
            Marker(name, "strength"),
        ],
        caption=caption,
        click=Click(x=name, y="strength"),
    )


_MAPS = View(
    experiment="synchrony-map",
    tab="Synchrony maps",
    lead="Every pixel is one simulated pair. The paper's conditions enclose only synchrony but "
    "miss some of it; the exact rule encloses it all.",
    plots=[
        _map("At this initial lag", "delay", "Delay δ", "Click to set the delay and strength."),
        _map(
            "At this delay", "initial_lag", "Initial lag φ", "Click to set the start and strength."
        ),
    ],
    presets=[
        Preset("Cases 1 and 2"),
        _pair("Cases 3 and 4", 0.6, 0.3, 0.8),
        _pair("Missed by the paper", 0.4, 0.1, 0.5, "Below 1 − f(2δ), and yet synchronous."),
        _pair("No delay", 0, 0.6, 0.7),
        _pair("Long delay", 1.4, 0.4, 0.1),
        Preset("No floor", {"floor": False}),
        Preset("Refractory", {"refractory": 0.2}),
    ],
    key_numbers=["outcome", "case", "printed_right", "exact_right"],
    equations=[
        _FIRST_LAG,
        _RULE,
        ("Printed, cases 1 and 3", r"0 < \varepsilon \le f(\delta)"),
        ("Printed, case 2", r"1 - f(2\delta) < \varepsilon \le f(\delta)"),
        ("Printed, case 4 with φ > δ", r"0 < \varepsilon < f(\delta) - f(2\delta - T)"),
    ],
    departures=[
        "The paper has no such maps, and the exact rule is ours. Neither rule covers delays of a "
        "period or more.",
        "“No lag” marks a silenced cell or runaway excitation.",
        _TIES,
    ],
)

_NETWORK_PULSE = (
    "A pulse to a cell with n neighbours",
    r"x \to \max(0,\; x - \varepsilon_\text{total}/n)",
)
_ORDER = ("Order parameter", r"R = \Big|\frac1N \sum_k e^{2\pi i \phi_k / T_k}\Big|")

_RASTER = View(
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
            "Time in which every cell fires",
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
    equations=[_CELL, _NETWORK_PULSE, _ORDER],
    departures=[_NETWORK, _TIES, _EXTRAS],
)

_OPEN_NETWORK = Click(x="delay_periods", experiment="pulse-network")

_DELAYS = View(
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
    equations=[_CELL, _NETWORK_PULSE, _ORDER],
    departures=[_NETWORK, "Synchrony means that every cell fires within 0.001 time units."],
)

PAGE = Page(
    title="Delayed inhibition",
    shows="Inhibition synchronises cells only if it arrives late, is not too strong, and finds "
    "them close enough to begin with.",
    views=[_PAIR, _SWEEPS, _MAPS, _RASTER, _DELAYS],
)

"""The views of two cells."""

from phasesync_app.pages.kim.words import CELL, EXTRAS, TIES
from phasesync_app.pages.kit import (
    Band,
    Click,
    Diagonal,
    HLine,
    Image,
    Line,
    Marker,
    PhaseCircle,
    Plot,
    Points,
    Preset,
    Role,
    View,
    VLine,
)

_PULSE = ("A time δ after the other's spike", r"x \to \max(0,\; x - \varepsilon)")
_PHASE = (
    "The potential $f$ at a phase, and the phase $w$ after a pulse",
    r"\begin{aligned} f(\phi) &= c\,(1 - e^{-\tau\phi}), \quad g = f^{-1} \\ "
    r"w(\phi) &= g(f(\phi) - \varepsilon) \end{aligned}",
)
_CASES = (
    "The paper's cases, with $T$ the period of a lone cell",
    r"\begin{aligned} \delta \le T/2&: \ \text{case 1 if } \phi \le \delta, \text{ else 2} \\ "
    r"\delta > T/2&: \ \text{case 3 if } \phi \le T - \delta, \text{ else 4} \end{aligned}",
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
_LAG_AXIS = "Final lag"
_LAG_LIMITS = ("lag_low", "lag_high")


def _pair(
    name: str, delay: float, strength: float, lag: float, note: str = "", **more: object
) -> Preset:
    return Preset(name, {"delay": delay, "strength": strength, "initial_lag": lag, **more}, note)


PAIR = View(
    experiment="delayed-pair",
    tab="Delayed pair",
    lead="Each spike inhibits the other cell after a delay $\\delta$. The leader is hit later in "
    "its cycle, loses more time, and the lag can close.",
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
                Line("trace", "time", "x2", Role.SECOND, "Cell 2", thin=True),
            ],
            caption="Each slanted line above threshold is a pulse in flight.",
        ),
        Plot(
            "Lag, cycle by cycle",
            "Spike of cell 1",
            "Lag",
            [
                HLine(0),
                HLine("predicted_lag", Role.THEORY, "Limit by theory"),
                Line("lags", "cycle", "lag", Role.SIMULATION, thin=True),
                Points("lags", "cycle", "lag", Role.SIMULATION, "Simulation", size=5),
            ],
            caption="The time to the nearest spike of cell 2.",
            ylim=_LAG_LIMITS,
        ),
        Plot(
            "Return map",
            "Phase difference φ",
            "φ after the pulses land",
            [
                Band("sync_basin", "start", "low", "high", Role.FIRST, "To synchrony"),
                Band("lag_basin", "start", "low", "high", Role.SECOND, "To a lag"),
                Diagonal(),
                Line("case_4", "lag", "next", Role.PRINTED, "Case 4, as printed"),
                Line("cobweb", "lag", "next", Role.PRESENT, thin=True, unfold=True),
                Line("map", "lag", "next", Role.THEORY, "Map"),
                Line("neutral", "lag", "lag", Role.AFTER, "Neutral"),
                Points("steps", "lag", "next", Role.SIMULATION, "Simulation", size=5),
                Points("stable", "lag", "next", Role.STABLE, "Stable", size=10),
                Points("unstable", "lag", "next", Role.UNSTABLE, "Unstable", size=10),
            ],
            caption="Click to set the start. Stable states have their basins in a strip below.",
            xlim=("map_low", "map_high"),
            ylim=("map_bottom", "map_high"),
            click=Click(x="initial_lag"),
        ),
        Plot(
            "Where every start ends",
            "Initial lag φ",
            _LAG_AXIS,
            [
                HLine(0),
                Points("basins", "initial_lag", "lag", Role.SIMULATION, size=4),
                Marker("initial_lag", "final_lag", label="Now"),
            ],
            caption="One simulated pair for each start. Click to set one.",
            ylim=_LAG_LIMITS,
            click=Click(x="initial_lag"),
        ),
        Plot(
            "The cells on their cycle",
            "",
            "",
            [PhaseCircle("phases")],
            caption="The later inhibition lands, the further it sets a cell back.",
            square=True,
            bare=True,
        ),
    ],
    presets=[
        Preset("Fig 1", {}, "The text does not give the strength; 0.3 is our choice."),
        _pair("No delay", 0, 0.1, 0.3),
        _pair("Case 1, too strong", 0.4, 0.6, 0.3, "Above f(δ) the floor leaves a lag g(ε) − δ."),
        _pair("Case 2", 0.4, 0.1, 0.42),
        _pair("Case 3", 0.6, 0.8, 0.3, "The paper's example, with its lag of 0.093."),
        _pair("Case 4", 0.6, 0.1, 0.5),
        _pair("Case 4, uneven", 0.8, 0.5, 0.4, "The pattern repeats every third spike."),
        _pair("Long delay", 1.4, 0.4, 0.1, "With a delay of 0.4 this pair would synchronise."),
        _pair("Excitation", 0.2, 0.05, 0.4, coupling="excitatory"),
    ],
    key_numbers=["final_lag", "predicted_lag", "period", "map_error"],
    equations=[
        CELL,
        _PULSE,
        _PHASE,
        _CASES,
        ("Map, cases 1 and 3", r"\phi \to |w(\delta + \phi) - w(\delta - \phi) - \phi|"),
        ("Map, φ > δ", r"\phi \to |w(T + \delta - \phi) - \delta|"),
    ],
    departures=[
        _CONSTANTS,
        TIES,
        "For φ > δ the map takes one pulse at a time: the printed u₂ of case 2 holds only while "
        "the lag stays above δ.",
        EXTRAS,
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
        ylim=_LAG_LIMITS,
        click=Click(x=name),
    )


SWEEPS = View(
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
                VLine("eps_antiphase", Role.THIRD, "f((2δ − T)/3)"),
            ],
            "The upright lines are the paper's thresholds. Click any plot to move there.",
        ),
        _sweep(
            "Against the start",
            "initial_lag",
            "Initial lag φ",
            [],
            "Where this is not level, the start alone decides the outcome.",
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
        Preset("Fig 2a", {}, "The text gives no delays for Fig 2, so they are ours."),
        _pair("Fig 2b", 0.4, 0.3, 0.41),
        _pair("Fig 2c", 0.6, 0.8, 0.3),
        _pair(
            "Fig 2d",
            0.6,
            0.1,
            0.5,
            "This case's threshold ends anti-phase; it brings no synchrony.",
        ),
        _pair("The start matters", 0.4, 0.05, 0.45),
        _pair("Case 4, late start", 0.6, 0.3, 0.8),
        _pair("No delay", 0, 0.6, 0.7),
        _pair("Excitation", 0.2, 0.05, 0.4, coupling="excitatory"),
    ],
    key_numbers=["final_lag", "sync_from", "sync_to", "eps_s1"],
    equations=[
        _PHASE,
        _CASES,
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
            Line(f"{name}_printed", name, "strength", Role.PRINTED, "Paper's conditions"),
            Marker(name, "strength"),
        ],
        caption=caption,
        click=Click(x=name, y="strength"),
    )


MAPS = View(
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
    key_numbers=["final_lag", "printed_right", "exact_right"],
    equations=[
        _PHASE,
        _CASES,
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
        TIES,
    ],
)

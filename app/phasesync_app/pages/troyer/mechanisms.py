"""Fig 2: the mechanisms side by side."""

from phasesync_app.pages.kit import Line, Plot, Points, Preset, Role, Rows, View
from phasesync_app.pages.troyer.plots import RATIO, VOLTAGE, speeds

_CASES = {
    "lif": (Role.BEFORE, "Plain LIF"),
    "fast": (Role.FIRST, "High rates"),
    "conductance": (Role.THIRD, "Conductance"),
    "eif": (Role.FOURTH, "Sodium"),
    "potassium": (Role.SECOND, "Potassium"),
}

MECHANISMS = View(
    experiment="step-mechanisms",
    tab="Mechanisms",
    lead=(
        "Each flattens the ratio of speeds $\\alpha(V)$. Potassium only seems to: at the step, "
        "each cell still has its old conductance."
    ),
    plots=[
        Plot(
            "One cycle after the step",
            "Time from the step (cycles)",
            "Ensemble ÷ one cell's rate",
            [
                Points("simulated", "time", "rate", Role.SIMULATION, "Simulated", size=5),
                *(Line(f"{name}_rate", "time", "rate", *look) for name, look in _CASES.items()),
            ],
            caption="A level line at 1 means no synchrony.",
            xlim=(0, 1),
            ylim=(0, "rate_top"),
            wide=True,
        ),
        Rows(
            "The ensemble's rate",
            "comparison",
            caption="Depth is (highest − lowest) / (highest + lowest).",
        ),
        Plot(
            "Ratio of speeds, α",
            VOLTAGE,
            RATIO,
            [
                *(
                    Line(f"{name}_alpha", "voltage", "alpha", *look)
                    for name, look in _CASES.items()
                ),
                Line(
                    "old_potassium_alpha",
                    "voltage",
                    "alpha",
                    Role.SECOND,
                    "Old potassium",
                    dash="dashed",
                ),
            ],
            caption="With the old potassium conductance, α is far from flat.",
            ylim=(0, "alpha_top"),
            wide=True,
        ),
        speeds("A: high rates", "fast_", "A large current dwarfs the leak's slope."),
        speeds(
            "B: conductance", "conductance_", "With V∞ fixed, one line is a multiple of the other."
        ),
        speeds("C: sodium", "eif_", "Sodium speeds the cells up where the leak slows them most."),
        speeds("D: potassium", "potassium_", "The current steps at once; potassium lags behind."),
    ],
    presets=[
        Preset("Fig 2"),
        Preset("Step down", {"rate_before": 40, "rate_after": 20}),
        Preset("Sharp sodium onset", {"delta_t": 0.5}, "The EIF tends to the leaky cell."),
    ],
    key_numbers=[f"modulation_{name}" for name in _CASES],
    equations=[
        ("A step of current", r"\alpha(V) = \frac{F(V) + I^+}{F(V) + I^-}"),
        (
            "A step of conductance",
            r"\alpha(V) = \frac{\tau^-}{\tau^+}\,\frac{V^{\infty+} - V}{V^{\infty-} - V}",
        ),
    ],
    departures=["The paper gives α at a few voltages; here it is drawn whole, beside the rates."],
)

"""The coupled pair of the paper's discussion."""

from phasesync_app.pages.kit import (
    Click,
    HLine,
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


def _diagram(over: str, title: str, axis: str) -> Plot:
    return Plot(
        title,
        axis,
        "Cycles apart",
        [
            Points(f"unstable_by_{over}", over, "lag", Role.UNSTABLE, "Unstable"),
            Points(f"stable_by_{over}", over, "lag", Role.STABLE, "Stable"),
            Marker(over, "final_lag", Role.SIMULATION, "Simulated"),
        ],
        caption="The lags at which the pair can lock. Click to move there.",
        ylim=(-0.03, 0.53),
        click=Click(x=over),
    )


PAIR = View(
    experiment="theta-pair",
    tab="A pair",
    lead="Two cells that excite each other fire in anti-phase if their PRC is symmetric. "
    "Adaptation skews it, and they fire almost together.",
    plots=[
        Plot(
            "The pair over time",
            "Time (s)",
            "Cycles apart",
            [
                Points("simulated", "time", "lag", Role.SIMULATION, "Simulated", size=5),
                Line("predicted", "time", "lag", Role.THEORY, "Theory"),
            ],
            caption="0 is synchrony and 0.5 anti-phase.",
            ylim=(-0.03, 0.53),
        ),
        Plot(
            "Drift of the lag",
            "Lag ψ (cycles)",
            "Drift in 1000 cycles",
            [
                HLine(0),
                Line("h", "lag", "drift", Role.THEORY),
                Points("unstable", "lag", "drift", Role.UNSTABLE, "Unstable", size=9),
                Points("stable", "lag", "drift", Role.STABLE, "Stable", size=9),
                VLine("initial_lag", Role.PRESENT, "Start"),
            ],
            caption="Stable where it falls through zero. Click to start there.",
            click=Click(x="initial_lag"),
        ),
        _diagram("g_z", "Locking against adaptation", "Adaptation (g_z)"),
        _diagram("rate", "Locking against rate", "Rate (Hz)"),
        Plot(
            "The interaction function H",
            "Lag ψ (cycles)",
            "H (% of the rate)",
            [Line("h", "lag", "h", Role.THEORY)],
            caption="How much a partner that leads by ψ speeds a cell up.",
            xlim=(0, 1),
        ),
        Plot(
            "The lag in motion",
            "",
            "",
            [PhaseCircle("motion")],
            caption="Both cells, seen at each spike of the first.",
            square=True,
            bare=True,
        ),
    ],
    presets=[
        Preset("Adapting"),
        Preset("No adaptation", {"g_z": 0, "initial_lag": 0.1}),
        Preset("Weak adaptation, slow", {"g_z": 1, "rate": 10}),
        Preset("Weak adaptation, fast", {"g_z": 1, "rate": 40, "cycles": 3000}),
        Preset("Bistable", {"rate": 10}, "Start nearer to synchrony, and the pair ends there."),
    ],
    key_numbers=["final_lag", "predicted_lag", "locked_lag"],
    equations=[
        ("Interaction", r"H(\psi) = \frac1T\int_0^T Z_\infty(t)\,I_{syn}(t + \psi T)\,dt"),
        ("The lag", r"T\dot\psi = H(-\psi) - H(\psi)"),
        ("After a spike", r"I_{syn} = (A/\tau_{syn})\,e^{-(t - d)/\tau_{syn}}, \qquad t > d"),
    ],
    departures=[
        "The paper discusses this pair but does not compute it. The synapse is our choice."
    ],
)

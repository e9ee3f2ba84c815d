"""The views of two coupled copies of a cell."""

from phasesync_app.pages.kit import Click, HLine, Line, Plot, Points, Preset, Role, View, VLine
from phasesync_app.pages.workbench.inputs import MEASURED, PREVIEWS

_LAG = "Lag ψ (cycles)"
_EQUATIONS = [
    ("Interaction", r"H(\psi) = \int_0^1 Z(\phi)\, I(\phi,\, \phi + \psi)\, d\phi"),
    ("Drift in one cycle", r"\Delta\psi = H(-\psi) - H(\psi)"),
]
_PRESETS = [
    Preset("Excitation"),
    Preset("Half a cycle late", {"delay": 0.5}),
    Preset(
        "Inhibition",
        {
            "cell": "wang-buzsaki",
            "coupling": "conductance",
            "reversal": -75,
            "decay": 0.5,
            "strength": 20,
        },
    ),
    Preset("Gap junction", {"coupling": "gap"}),
    MEASURED,
]

PAIR = View(
    experiment="model-pair",
    tab="A pair",
    lead="Two copies of the cell, coupled both ways, as in Lewis's and Kim's papers. For weak "
    "coupling the PRC predicts where they lock. How weak is weak enough?",
    plots=[
        Plot(
            "Drift and locked states",
            _LAG,
            "Change of lag (cycles per cycle)",
            [
                HLine(0),
                VLine("lag", Role.PRESENT),
                Line("h", "lag", "drift", Role.THEORY, "From the PRC"),
                Points("measured", "lag", "drift", Role.SIMULATION, "{simulated}"),
                Points("stable", "lag", "drift", Role.STABLE, "Stable", size=11),
                Points("unstable", "lag", "drift", Role.UNSTABLE, "Unstable", size=11),
            ],
            caption="The pair locks where the drift falls through zero. Click to set the start.",
            xlim=(-0.03, 1.03),
            click=Click(x="lag"),
        ),
        Plot(
            "The lag over time",
            "Cycle",
            _LAG,
            [
                Points("lags", "cycle", "simulated", Role.SIMULATION, "{simulated}", size=5),
                Line("lags", "cycle", "predicted", Role.THEORY, "From the PRC"),
            ],
            caption="Lags of 0 and 1 are both synchrony.",
            ylim=(-0.05, 1.05),
        ),
        Plot(
            "Where weak coupling fails",
            "Coupling strength (%)",
            "Error of the prediction (%)",
            [
                HLine("fails"),
                VLine("present", Role.PRESENT, "Now"),
                VLine("fails_at", Role.UNSTABLE, "Fails"),
                Line("failure", "strength", "error", Role.SIMULATION, thin=True),
                Points("failure", "strength", "error", Role.SIMULATION),
            ],
            caption="Failing means missing a tenth of the change of lag or of rate. The error "
            "can fall again where the pair locks at once.",
            log_x=True,
            log_y=True,
        ),
        Plot(
            "The interaction function",
            _LAG,
            "H (cycles per cycle)",
            [
                HLine(0),
                Line("h", "lag", "h", Role.THEORY, "From the PRC"),
                Points("speeds", "lag", "h", Role.SIMULATION, "{simulated}"),
            ],
            caption="How much a partner that leads by ψ speeds a cell up.",
            xlim=(0, 1),
        ),
        *PREVIEWS,
    ],
    presets=_PRESETS,
    key_numbers=["locking", "size", "final_lag", "error", "fails_at"],
    equations=_EQUATIONS,
)


def _diagram(title: str, name: str, axis: str, caption: str) -> Plot:
    return Plot(
        title,
        axis,
        _LAG,
        [
            VLine(f"{name}_now", Role.PRESENT),
            Points(f"{name}_unstable", name, "lag", Role.UNSTABLE, "Unstable", size=4),
            Points(f"{name}_stable", name, "lag", Role.STABLE, "Stable", size=5),
            Points(
                f"{name}_simulated",
                name,
                "lag",
                Role.SIMULATION,
                "{simulated}",
                size=12,
                hollow=True,
            ),
            Points(f"{name}_predicted", name, "lag", Role.THEORY, "From the PRC", size=5),
        ],
        caption=caption,
        ylim=(-0.06, 1.06),
    )


LOCKING = View(
    experiment="model-locking",
    tab="Delay and rate",
    lead="The locked states of the pair, as the delay grows and as the cells fire faster. Large "
    "rings are where simulated pairs end.",
    plots=[
        _diagram(
            "Against the delay",
            "delay",
            "Delay ({time})",
            "Synchrony and anti-phase trade places. Near a change, a pair settles slowly.",
        ),
        _diagram(
            "Against the rate",
            "rate",
            "Rate of one cell ({rate_unit})",
            "A parameter sets the rate, while the coupling keeps its size and its times.",
        ),
        *PREVIEWS,
    ],
    presets=_PRESETS,
    key_numbers=["locking", "rate", "agreement"],
    equations=_EQUATIONS,
)

"""What shapes the PRC: Figs 4 and 5."""

from phasesync_app.pages.gutkin.words import (
    ADVANCE,
    ANGLE,
    PHASE,
)
from phasesync_app.pages.kit import (
    Family,
    HLine,
    Line,
    Marker,
    Plot,
    Points,
    Preset,
    Role,
    Rows,
    View,
    VLine,
)


def _family(title: str, column: str, axis: str, caption: str) -> Plot:
    layers = [
        Family("over_g_z", "phase", column, "g_z", "g_z = {:.3g}"),
        Family("over_rate", "phase", column, "rate", "{:.3g} Hz"),
    ]
    return Plot(title, PHASE, axis, layers, caption=caption, xlim=(0, 1))


def _skew(over: str, axis: str) -> Plot:
    table = f"shape_by_{over}"
    return Plot(
        "Skew",
        axis,
        "Skew",
        [
            HLine(0),
            Line(table, over, "skew", Role.THEORY),
            Points(table, over, "skew", Role.THEORY, "Next spike"),
            Line(table, over, "adjoint_skew", Role.THIRD),
            Points(table, over, "adjoint_skew", Role.THIRD, "Adjoint"),
        ],
        caption="0 is a symmetric curve; +1 would put all the advance at the end of the cycle.",
    )


FAMILY = View(
    experiment="theta-family",
    tab="Families",
    lead="More adaptation, or a lower rate, pushes the PRC's peak towards the end of the cycle. "
    "The bias is solved afresh for every curve.",
    plots=[
        _family("Next-spike PRCs", "first", ADVANCE, "The advance of the next spike alone."),
        _family("Scaled to their peaks", "scaled", "Advance ÷ peak", "The shapes alone."),
        _skew("g_z", "Adaptation (g_z)"),
        _skew("rate", "Rate (Hz)"),
        _family("Adjoints", "adjoint", ADVANCE, "The advance that lasts."),
        Rows("The next-spike curves", "members", wide=True),
    ],
    presets=[
        Preset("Fig 4B", {}, "At 30 Hz, as in the caption. The text says 20 Hz."),
        Preset("Fig 5A", {"over": "rate", "g_z": 1}),
        Preset("Fig 5B", {"over": "rate"}),
    ],
    key_numbers=["skew_from", "skew_to", "peak_phase_from", "peak_phase_to"],
    equations=[
        ANGLE,
        ("Skew", r"2\,\frac{\int \phi\,Z_+\,d\phi}{\int Z_+\,d\phi} - 1, \qquad Z_+ = \max(Z, 0)"),
    ],
    departures=["The paper judges skew by eye; the measure here is ours."],
)

FIT = View(
    experiment="theta-fit",
    tab="Fit",
    lead="Two numbers, the adaptation $g_z$ and an amplitude, fit the model's PRC to points. "
    "The example is synthetic; you can paste your own.",
    plots=[
        Plot(
            "Points and fit",
            PHASE,
            "Advance (cycles)",
            [
                HLine(0),
                Points("points", "phase", "advance", Role.DATA, "{points_label}", size=5),
                Line("fit", "phase", "advance", Role.THEORY, "Fit"),
            ],
            xlim=(0, 1),
        ),
        Plot(
            "How well each g_z fits",
            "Adaptation (g_z)",
            "Rms residual (cycles)",
            [
                VLine("known_g_z", Role.BEFORE, "True"),
                Line("profile", "g_z", "rms", Role.THEORY),
                Marker("g_z", "rms", label="Best"),
            ],
            caption="The amplitude is fitted afresh at each g_z.",
            ylim=(0, None),
        ),
        Plot(
            "Residuals",
            PHASE,
            "Point − fit (cycles)",
            [HLine(0), Points("points", "phase", "residual", Role.DATA, size=5)],
            caption="A pattern here would mean that the model has the wrong shape.",
            xlim=(0, 1),
        ),
    ],
    presets=[
        Preset("Fig 4A", {}, "Synthetic points: the paper's recording is not available."),
        Preset("No scatter", {"scatter": 0}),
        Preset("Few points", {"count": 12, "scatter": 0.02}),
    ],
    key_numbers=["g_z", "g_z_error", "amplitude", "rms"],
    equations=[("Least squares", r"\min_{g_z,\,A}\ \sum_k\,[\,y_k - A\,Z_1(\phi_k;\,g_z)/T\,]^2")],
    departures=["The paper fits a recorded cortical cell. Those data are not available."],
)

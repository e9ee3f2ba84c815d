"""The theta-neuron and its PRCs: Figs 1, 2, 3, 6 and 11."""

from dataclasses import replace

from phasesync_app.pages.gutkin.words import (
    ADAPTATION,
    ADVANCE,
    ANGLE,
    CONSTANTS,
    INFERRED,
    PHASE,
    PSTH,
    SPIKES,
    TIME,
)
from phasesync_app.pages.kit import (
    Bars,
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

_SPIKES = Plot("Spikes", TIME, SPIKES, [Line("trace", "time", "v", Role.SIMULATION, thin=True)])
_Z = Plot(
    "Adaptation",
    TIME,
    "Slow current z",
    [Line("trace", "time", "z", Role.SIMULATION)],
    caption="Each spike raises z, which then decays until the cell can fire again.",
)


def _psth(theory: str, caption: str) -> Plot:
    return Plot(
        "PSTH of the next spike",
        "Time since the pulse (ms)",
        "Rate (Hz)",
        [
            Bars("psth", "time", "rate", Role.SIMULATION, "Simulated cells"),
            Line("predicted_psth", "time", "rate", Role.THEORY, theory),
            VLine(0),
        ],
        caption=caption,
    )


PRC = View(
    experiment="theta-prc",
    tab="Two PRCs",
    lead="A faint pulse moves the next spike by $Z_1$. An adapting cell gives most of that back;"
    " the adjoint $Z_\\infty$ is what lasts.",
    plots=[
        Plot(
            "Next spike and adjoint",
            PHASE,
            ADVANCE,
            [
                HLine(0),
                Line("prc", "phase", "first", Role.THEORY, "Next spike Z₁"),
                Line("prc", "phase", "adjoint", Role.THIRD, "Adjoint Z∞"),
                Line("closed_form", "phase", "advance", Role.PRINTED, "Closed form"),
                Points("direct", "phase", "first", Role.SIMULATION, "Direct pulses"),
                VLine("phase", Role.PRESENT, "Pulse"),
            ],
            caption="Click a phase to follow its pulse from spike to spike.",
            xlim=(0, 1),
            click=Click(x="phase"),
        ),
        Plot(
            "Why they differ",
            "Spike after the pulse",
            ADVANCE,
            [
                HLine(0),
                HLine("first_at_phase", Role.THEORY, "Z₁"),
                HLine("adjoint_at_phase", Role.THIRD, "Z∞"),
                Line("followed", "spike", "advance", Role.SIMULATION, thin=True),
                Points("followed", "spike", "advance", Role.SIMULATION, "Simulated"),
            ],
            caption="An early spike finds z still high, so the intervals after it are longer.",
        ),
        _psth("From Z₁", "Spikes bunch where the PRC falls. The gap shrinks for a fainter pulse."),
        replace(_SPIKES, title="Spikes, as adaptation builds up", wide=True),
        _Z,
    ],
    presets=[
        Preset("Fig 1B", {"g_z": 0}, "Without adaptation the PRC is a raised cosine."),
        Preset("Weak adaptation", {"g_z": 1, "rate": 30, "phase": 0.55}),
        Preset(
            "Fig 11",
            {"g_z": 5, "rate": 7},
            "As printed: no early negative lobe, though the adjoint has a late one.",
        ),
        Preset(
            "Fig 11, θ_T = 2.5",
            {"g_z": 5, "rate": 7, "theta_t": 2.5, "phase": 0.7},
            "A departure: with adaptation that opens earlier than printed, the lobe appears.",
        ),
    ],
    key_numbers=["first_peak", "first_peak_phase", "adjoint_peak", "bias"],
    equations=[
        ANGLE,
        ADAPTATION,
        CONSTANTS,
        ("Without adaptation", r"Z_1 = Z_\infty = (1 - \cos 2\pi\phi)/(2b)"),
        PSTH,
    ],
    departures=[
        "The paper treats the next-spike PRC and the adjoint as one curve. We do not.",
        "Fig 11's negative lobe needs a lower $\\theta_T$ than the printed 3.",
        INFERRED,
    ],
)

_CHOSEN_BIAS = "The paper gives no bias for this figure; ours settles near 30 Hz."

NEURON = View(
    experiment="theta-neuron",
    tab="The cell",
    lead="A quadratic integrate-and-fire cell, wrapped on a circle. Each spike adds to a slow "
    "current $z$, which slows the firing.",
    plots=[
        _SPIKES,
        Plot(
            "Instantaneous rate",
            TIME,
            "1 / interval (Hz)",
            [
                Line("rates", "time", "rate", Role.SIMULATION, thin=True),
                Points("rates", "time", "rate", Role.SIMULATION, size=5),
            ],
            xlim=(0, "duration"),
            ylim=(0, None),
        ),
        Plot(
            "The circle",
            "−cos θ",
            "−sin θ",
            [
                Line("circle", "x", "y", Role.DATA, thin=True),
                Points("rest", "x", "y", Role.STABLE, "Rest", size=13),
                Points("threshold", "x", "y", Role.UNSTABLE, "Threshold", size=13),
                Points("spike", "x", "y", Role.SECOND, "Spike", size=11),
            ],
            caption="Shown just after a spike. The cell fires once rest and threshold have merged.",
            xlim=(-1.25, 1.25),
            ylim=(-1.25, 1.25),
            square=True,
            bare=True,
        ),
        Plot(
            "The f–I curve",
            "Net bias b",
            "Rate (Hz)",
            [
                Line("unadapted", "bias", "rate", Role.THEORY, "Without adaptation"),
                Line("adapted", "bias", "rate", Role.THIRD, "Adapted"),
                Marker("bias", "first_rate", Role.BEFORE, "First interval"),
                Marker("bias", "last_rate", Role.PRESENT, "Last interval"),
            ],
            caption="Adaptation lowers and straightens the square root. Click to set b.",
            xlim=(-0.3, "highest_bias"),
            click=Click(x="bias"),
            wide=True,
        ),
        _Z,
        Plot(
            "The same run as a voltage",
            TIME,
            "V (mV)",
            [
                HLine("v_rest", Role.STABLE, "Rest at no input"),
                HLine("v_threshold", Role.UNSTABLE, "Its threshold"),
                Line("qif", "time", "voltage", Role.SIMULATION, thin=True),
            ],
            caption="V runs off to infinity in each spike and is cut here.",
            wide=True,
        ),
        Plot(
            "The angle in motion",
            "",
            "",
            [PhaseCircle("motion", label="θ")],
            caption="The cell rushes through the spike and lingers opposite it.",
            square=True,
            bare=True,
        ),
    ],
    presets=[
        Preset(
            "Fig 1A",
            {"bias": -0.25, "g_z": 0, "start_angle": 0.95, "duration": 20},
            "No current, and a start just past threshold: one spike, then rest.",
        ),
        Preset("Fig 2A", {"bias": 0.16, "g_z": 0.5, "duration": 600}, _CHOSEN_BIAS),
        Preset("Fig 2B", {}, _CHOSEN_BIAS),
        Preset(
            "Trapped",
            {"bias": 0.77, "start_z": 0.4},
            "From z = 0 this cell fires at 10 Hz. From here it never fires.",
        ),
    ],
    key_numbers=["first_rate", "last_rate", "spike_count", "rest_angle"],
    equations=[
        ANGLE,
        ADAPTATION,
        CONSTANTS,
        (
            "The voltage",
            r"V = \tfrac12(V_{thr} + V_{rest}) + (V_{thr} - V_{rest})\tan\tfrac{\theta}{2}",
        ),
    ],
    departures=[
        "The printed change of variables has a wrong sign in its first term.",
        "The rest of −65 mV and the threshold of −50 mV are ours, and only scale the picture.",
        INFERRED,
    ],
)

_METHODS_PULSE = {"height": 0.1, "width": 2}
_TRACES = [
    Line("unperturbed", "time", "v", Role.BEFORE, "Without"),
    Line("perturbed", "time", "v", Role.AFTER, "With", thin=True),
]

PULSE = View(
    experiment="theta-pulse",
    tab="Pulse and PSTH",
    lead="A pulse shortens one interval and lengthens the next. Given to many cells it shapes a "
    "PSTH, from which the PRC can be read back.",
    plots=[
        Plot(
            "The first two PRCs",
            PHASE,
            "Advance (cycles)",
            [
                HLine(0),
                Line("prc", "phase", "first", Role.FIRST, "PRC₁"),
                Line("prc", "phase", "second", Role.SECOND, "PRC₂"),
                VLine("phase", Role.PRESENT, "Pulse"),
            ],
            caption="Click a phase to see its trace.",
            xlim=(0, 1),
            click=Click(x="phase"),
        ),
        Plot(
            "With and without the pulse",
            TIME,
            SPIKES,
            [VLine("onset", Role.PRESENT, "Pulse"), *_TRACES],
            caption="A strongly adapting cell soon gives back most of an advance.",
        ),
        _psth("From PRC₁", "All cells get the pulse at 0. Only each one's next spike is counted."),
        Plot(
            "Is the pulse weak?",
            PHASE,
            "Advance (cycles)",
            [
                Line("prc", "phase", "first", Role.FIRST, "PRC₁"),
                Line("prc", "phase", "linear", Role.THEORY, "Area × Z₁ / T"),
            ],
            caption="A strong pulse moves the peak to earlier phases.",
            xlim=(0, 1),
        ),
        Plot("The next spike, close up", TIME, SPIKES, _TRACES, xlim=("close_from", "close_to")),
        Plot(
            "The PRC from the PSTH",
            PHASE,
            "Advance (cycles)",
            [
                Line("prc", "phase", "first", Role.FIRST, "PRC₁"),
                Points("recovered", "phase", "first", Role.THEORY, "From the PSTH"),
            ],
            caption="Early bins give late phases. It works while the PRC's slope stays above −1.",
            xlim=(0, 1),
        ),
    ],
    presets=[
        Preset(
            "Fig 3",
            {**_METHODS_PULSE, "rate": 40, "phase": 0.4},
            "The paper's figure is a sketch; these settings are ours.",
        ),
        Preset("Fig 6"),
        Preset(
            "Fig 6, long pulse",
            {**_METHODS_PULSE, "phase": 0.65},
            "The pulse of the paper's Methods.",
        ),
        Preset(
            "Slope fails",
            {**_METHODS_PULSE, "g_z": 5, "rate": 7, "theta_t": 2.5, "phase": 0.6},
            "With θ_T = 2.5 this pulse delays some cells so much that others overtake them.",
        ),
    ],
    key_numbers=["first", "second", "lowest_slope", "recovery_gap"],
    equations=[
        (
            "The PRCs",
            r"\mathrm{PRC}_1 = 1 - \mathrm{ISI}_1/T, \qquad \mathrm{PRC}_2 = 1 - \mathrm{ISI}_2/T",
        ),
        PSTH,
        (
            "PRC from the PSTH",
            r"Q(t) = \int_0^t \mathrm{PSTH}, \qquad \mathrm{PRC}_1(1 - Q) = Q - t/T",
        ),
    ],
    departures=[
        "The paper gives two pulses, 1 × 0.01 ms and 0.1 × 2 ms. The second is far from weak, so "
        "the first is the default."
    ],
)

"""The PRC beyond one periodic theta-neuron: Figs 7 to 10."""

from phasesync_app.pages.gutkin.words import ADVANCE, ANGLE, PHASE, SPIKES, TIME
from phasesync_app.pages.kit import (
    Band,
    Bars,
    Click,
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

_STEADY = Line("steady", "phase", "advance", Role.THEORY, "Steady Z₁")
_PICK = Click(x="time")
_STRONGER = {"input": "quasiperiodic", "mean_bias": 1, "depth": 0.1, "start_z": 0.25}

NOISE = View(
    experiment="theta-noise",
    tab="Noise and drift",
    lead="PRC theory assumes periodic firing. Does it survive noisy trials, or a bias that "
    "changes with time?",
    plots=[
        Plot(
            "The PRC from noisy trials",
            PHASE,
            ADVANCE,
            [
                Band("average", "phase", "low", "high", Role.SIMULATION, "95% band"),
                Line("noise_free", "phase", "advance", Role.THEORY, "Noise-free Z₁"),
                Points("average", "phase", "advance", Role.SIMULATION, "Mean of trials", size=5),
            ],
            caption="Noise blurs when the cell is ready to fire, which flattens the peak.",
            xlim=(0, 1),
        ),
        Plot(
            "Single trials",
            PHASE,
            ADVANCE,
            [
                Line("single", "phase", "advance", Role.SIMULATION, "Trials", thin=True),
                Line("average", "phase", "advance", Role.DATA, "Mean"),
            ],
            caption="The first few trials, each with its own noise.",
            xlim=(0, 1),
        ),
        Plot(
            "Intervals without a pulse",
            "Interval (ms)",
            "Trials",
            [
                Bars("histogram", "interval", "trials", Role.SIMULATION),
                VLine("period", Role.THEORY, "Noise-free"),
            ],
        ),
        Plot(
            "The PRC of one interval",
            PHASE,
            ADVANCE,
            [_STEADY, Points("measured", "phase", "advance", Role.SIMULATION, "This interval")],
            caption="The steady curve is that of periodic firing with the same interval.",
            xlim=(0, 1),
        ),
        Plot(
            "The spike train",
            TIME,
            SPIKES,
            [
                Band("chosen", "time", "low", "high", Role.SECOND, "Probed"),
                Line("trace", "time", "v", Role.SIMULATION, thin=True),
            ],
            caption="Click an interval to probe it.",
            click=_PICK,
            wide=True,
        ),
        Plot(
            "Intervals",
            TIME,
            "Interval (ms)",
            [Points("intervals", "time", "length", Role.SIMULATION), Marker("middle", "interval")],
            xlim=(0, 1000),
            ylim=(0, None),
            click=_PICK,
        ),
        Plot(
            "The bias",
            TIME,
            "Net bias b",
            [
                Line("drive", "time", "bias", Role.DATA, thin=True),
                VLine("middle", Role.PRESENT, "Probed"),
            ],
            click=_PICK,
            wide=True,
        ),
    ],
    presets=[
        Preset("Fig 7A"),
        Preset("Fig 7B", {"rate": 10}, "With the noise as printed, the peak is not recovered."),
        Preset(
            "Fig 7B, σ = 0.01", {"rate": 10, "sigma": 0.01}, "A departure: a tenth of the noise."
        ),
        Preset(
            "Fig 8A",
            {"input": "quasiperiodic"},
            "The printed drive gives six spikes, then silence.",
        ),
        Preset(
            "Fig 8B",
            {**_STRONGER, "time": 255},
            "A departure: the printed drive has no interval near 50 ms, so this one is stronger.",
        ),
        Preset(
            "Fig 8C",
            {"input": "filtered", "time": 675},
            "The paper does not give the size of the noise; this is our choice.",
        ),
    ],
    key_numbers=["gap", "interval", "measured_skew", "steady_skew"],
    equations=[
        ANGLE,
        ("Noisy trials", r"d\theta = \dot\theta\,dt + \sigma\,dW"),
        ("Quasi-periodic", r"b = I_0 + I_1\,[\sin(\sqrt2\,t/200) + \sin(t/50)]"),
        ("Filtered noise", r"b = I_0 + I_1 y, \qquad \tau_y\,dy = -y\,dt + \sqrt{2\tau_y}\,dW"),
    ],
    departures=[
        "Each noisy trial is run with and without the pulse under the same noise, which needs far "
        "fewer trials than a comparison with the mean interval.",
        "The printed drive does not give the printed intervals of 18 to 150 ms.",
    ],
)

_CENTRES = [VLine("early", Role.FIRST, "Early"), VLine("late", Role.SECOND, "Late")]


def _by_centre(title: str, axis: str, curve: Line, caption: str) -> Plot:
    return Plot(
        title,
        "Centre of the inputs (cycles)",
        axis,
        [HLine(0), curve, *_CENTRES],
        caption=caption,
        xlim=(0, 1),
        click=Click(x="late"),
    )


COVARIANCE = View(
    experiment="theta-covariance",
    tab="Input timing",
    lead="Inputs arrive at random times. The spike's mean advance follows the PRC's height, but "
    "the covariance follows its slope.",
    plots=[
        Plot(
            "Random inputs",
            "Phase of the input (cycles)",
            "Advance of the spike (ms)",
            [
                Line("prc", "phase", "advance", Role.THEORY, "PRC₁"),
                Points("early_trials", "phase", "advance", Role.FIRST, "Early", size=5),
                Points("late_trials", "phase", "advance", Role.SECOND, "Late", size=5),
            ],
            caption="Click to move the late inputs.",
            xlim=(0, 1),
            click=Click(x="late"),
        ),
        _by_centre(
            "Covariance of input and spike",
            "Covariance (ms²)",
            Line("by_centre", "centre", "covariance", Role.THEORY),
            "It is zero wherever the PRC is level, so late ÷ early can be anything.",
        ),
        _by_centre(
            "Mean advance",
            "Advance (ms)",
            Line("by_centre", "centre", "advance", Role.THEORY),
            "The steadier measure of how much an input counts.",
        ),
        _by_centre(
            "Mutual information",
            "Information (bits)",
            Line("by_centre", "centre", "information", Role.THEORY),
            "What the spike's time, read with jitter, tells about the input's time.",
        ),
        Rows("Early against late", "measures", wide=True),
    ],
    presets=[
        Preset("Fig 9A, 10 Hz", {"g_z": 0}),
        Preset("Fig 9A, 40 Hz", {"g_z": 0, "rate": 40}),
        Preset(
            "Fig 9B, 10 Hz",
            {},
            "The paper finds a tenfold covariance; only the mean advance is of that order.",
        ),
        Preset("Fig 9B, 40 Hz", {"rate": 40}),
    ],
    key_numbers=["advance_ratio", "covariance_ratio", "early_information", "late_information"],
    equations=[
        (
            "For a narrow spread",
            r"\mathrm{cov}(t_{in}, t_{spike}) \approx -\mathrm{var}(t_{in})\,\mathrm{PRC}_1'(\phi)",
        ),
        ("Information", r"I = h(t_{spike} + \text{jitter}) - h(\text{jitter})"),
    ],
    departures=[
        "The printed “variance of 10 ms” is read as 10 ms². The averages are integrals over that "
        "Gaussian, not samples.",
        "The mutual information needs a jitter to be finite; the paper gives none.",
    ],
)

TRAUB = View(
    experiment="traub-prc",
    tab="Traub cell",
    lead="A conductance-based pyramidal cell has nearly the theta-neuron's PRC at low rates. An "
    "M-current adds a negative lobe.",
    plots=[
        Plot(
            "Next spike and adjoint",
            PHASE,
            "Advance (ms/mV)",
            [
                HLine(0),
                Line("prc", "phase", "first", Role.THEORY, "Next spike"),
                Line("prc", "phase", "adjoint", Role.THIRD, "Adjoint"),
                Points("direct", "phase", "first", Role.SIMULATION, "Direct kicks"),
            ],
            caption="The adjoint is the advance that lasts. Without slow currents, all of it does.",
            xlim=(0, 1),
        ),
        Plot(
            "From 10 to 50 Hz",
            PHASE,
            "Adjoint ÷ peak",
            [
                Family("family", "phase", "scaled", "rate", "{:g} Hz"),
                Line("prc", "phase", "scaled", Role.PRESENT, "This cell", dash="dashed"),
            ],
            caption="The family has the slow currents only if its box is ticked.",
            xlim=(0, 1),
        ),
        Plot(
            "The peak moves with the rate",
            "Rate (Hz)",
            "Peak phase (cycles)",
            [
                HLine(0.5, label="Theta-neuron"),
                Line("shape_by_rate", "rate", "peak_phase", Role.THEORY),
                Points("shape_by_rate", "rate", "peak_phase", Role.THEORY, "Family"),
                Marker("rate", "peak_phase", label="This cell"),
            ],
            caption="Click to set the rate.",
            ylim=(0.45, 1),
            click=Click(x="rate"),
        ),
        Plot(
            "One cycle",
            PHASE,
            "V (mV)",
            [Line("cycle", "phase", "voltage", Role.SIMULATION)],
            wide=True,
            xlim=(0, 1),
        ),
        Plot(
            "Slow conductances",
            PHASE,
            "Conductance (mS/cm²)",
            [
                Line("slow", "phase", "m_conductance", Role.FIRST, "M"),
                Line("slow", "phase", "ahp_conductance", Role.SECOND, "AHP"),
            ],
            xlim=(0, 1),
            ylim=(0, None),
        ),
    ],
    presets=[
        Preset("Fig 10", {"rate": 10}),
        Preset("Fig 10, 50 Hz", {"rate": 50}),
        Preset("M-current", {"g_m": 1}),
        Preset("AHP current", {"g_ahp": 1, "rate": 10}),
    ],
    key_numbers=["peak", "peak_phase", "trough", "skew", "bias"],
    equations=[
        (
            "Voltage",
            r"\dot V = I - I_{Na} - I_K - I_L - I_{Ca} - I_M - I_{AHP}",
        ),
        (
            "Slow currents",
            r"I_M = g_m w\,(V + 100), \quad I_{AHP} = g_{ahp}\tfrac{c}{c + 1}(V + 100)",
        ),
        ("Adjoint", r"\dot Z = -J^{\top} Z, \qquad Z \cdot \dot x = 1"),
    ],
    departures=[
        "The paper does not print this cell's equations. They are those of Ermentrout's XPP model "
        "of it, with phase 0 where the voltage rises through 0 mV."
    ],
)

"""Your own recordings."""

from phasesync_app.pages.kit import (
    Band,
    Bars,
    Click,
    Diagonal,
    HLine,
    Image,
    Line,
    Marker,
    Page,
    Plot,
    Points,
    Preset,
    Raster,
    Role,
    Rows,
    View,
    VLine,
)
from phasesync_core.analysis.periodic_drive import RATIOS

PHASE, ADVANCE, CYCLE = "Phase (cycles)", "Advance (cycles)", (0, 1)
DRIVE_PHASE = "Drive's phase at a spike (cycles)"
PRC_PREVIEW = Rows("How the PRC file was read", "preview")
SPIKE_PREVIEW = Rows("How the spike file was read", "spike_preview")
PULSE_PREVIEW = Rows("How the pulse file was read", "pulse_preview")


def _true(column: str) -> Line:
    return Line("truth", "phase", column, Role.BEFORE, "True curve")


def _fit(table: str) -> list[Band | Line]:
    return [
        Band(table, "phase", "low", "high", Role.THEORY, "95% band"),
        Line(table, "phase", "advance", Role.THEORY, "Fourier fit"),
    ]


def _intervals(title: str, caption: str) -> Plot:
    bars = Bars("intervals", "interval", "count", Role.SIMULATION)
    return Plot(title, "Interval (ms)", "Count", [bars], caption=caption, ylim=(0, None))


def _phases(caption: str) -> Plot:
    return Plot(
        "Where in the cycle the spikes fall",
        "Stimulus phase (cycles)",
        "Density (1/cycle)",
        [Bars("phases", "phase", "density", Role.SIMULATION), HLine(1, label="No locking")],
        caption=caption,
        xlim=CYCLE,
        ylim=(0, None),
    )


MEASURED = View(
    experiment="measured-prc",
    tab="Measured PRC",
    lead="Upload or paste a table of phase and advance. It goes with you to the drive and the "
    "workbench, where only gap junctions need more: a voltage trace.",
    plots=[
        Plot(
            "The points and their fit",
            PHASE,
            "Advance ({unit})",
            [
                HLine(0),
                *_fit("fit"),
                _true("advance"),
                Line("bars", "phase", "advance", Role.DATA, thin=True),
                Points("points", "phase", "advance", Role.DATA, "Points", size=5),
            ],
            caption="At each phase the band holds the true curve about 95 times in 100.",
            xlim=CYCLE,
        ),
        Plot(
            "How many harmonics",
            "Harmonics",
            "Prediction error ({unit})",
            [
                Line("orders", "harmonics", "error", Role.SIMULATION),
                Points("orders", "harmonics", "error", Role.SIMULATION, "Left-out points"),
                VLine("harmonics", Role.PRESENT, "In use"),
            ],
            caption="Each point is predicted from all the others. Too few harmonics miss the "
            "shape; too many follow the noise.",
            ylim=(0, None),
            click=Click(x="harmonics"),
        ),
        PRC_PREVIEW,
        Plot(
            "The nearest adapting theta-neuron",
            PHASE,
            "Advance ({unit})",
            [
                Points("theta_points", "phase", "advance", Role.DATA, "Points", size=5),
                Line("theta", "phase", "advance", Role.FULL_MODEL, "g_z = {g_z:.2f}"),
            ],
            caption="Only the adaptation and the height are fitted, as in Gutkin's Fig 4A.",
            xlim=CYCLE,
        ),
        Plot(
            "What the Fourier fit leaves",
            PHASE,
            "Residual ({unit})",
            [HLine(0), Points("residuals", "phase", "residual", Role.DATA, size=5)],
            caption="A pattern here is shape that the fit has missed.",
            xlim=CYCLE,
        ),
    ],
    presets=[
        Preset("Too few harmonics", {"harmonics": 1}),
        Preset("Too many harmonics", {"harmonics": 11}),
        Preset("Noisy points", {"example_noise": 0.5}),
    ],
    key_numbers=["peak", "peak_phase", "skew", "negative_area", "g_z"],
    equations=[
        (
            "The fit",
            r"\mathrm{PRC}(\phi) = a_0 + \sum_{k=1}^{K} a_k \cos 2\pi k\phi + b_k \sin 2\pi k\phi",
        )
    ],
)

DIRECT = View(
    experiment="direct-prc",
    tab="Spikes and pulses",
    lead="Give spike and pulse times. Each pulse is one point: how much sooner the next spike "
    "came. The workbench can use them, from its PSTH tab on.",
    plots=[
        Plot(
            "PRC₁: the interval with the pulse",
            PHASE,
            ADVANCE,
            [
                HLine(0),
                Points("points", "phase", "first", Role.SIMULATION, "Pulses", size=3),
                *_fit("first"),
                _true("first"),
                Line("limit", "phase", "advance", Role.UNSTABLE, "Causality limit"),
            ],
            caption="No point can lie beyond the limit: a spike cannot come before its pulse.",
            xlim=CYCLE,
        ),
        Plot(
            "PRC₂: the interval after it",
            PHASE,
            ADVANCE,
            [
                HLine(0),
                Points("points", "phase", "second", Role.SIMULATION, "Pulses", size=3),
                *_fit("second"),
                _true("second"),
            ],
            caption="An adapting cell gives part of the advance back.",
            xlim=CYCLE,
        ),
        Plot(
            "The bias that jitter causes",
            PHASE,
            ADVANCE,
            [
                HLine(0),
                Points("plain", "phase", "first", Role.GUIDE, size=3),
                Line("plain_limit", "phase", "advance", Role.UNSTABLE, "Causality limit"),
                Line("plain_means", "phase", "first", Role.SECOND, "Uncorrected mean"),
                Line("means", "phase", "first", Role.FIRST, "Corrected mean"),
            ],
            caption="Only an interval that is long by chance can hold a late pulse, so the "
            "uncorrected points show a false delay.",
        ),
        _intervals("Undisturbed intervals", "These are the controls for every pulse."),
        SPIKE_PREVIEW,
        PULSE_PREVIEW,
    ],
    presets=[
        Preset("Pulses of zero strength", {"example_peak": 0, "example_cv": 0.15}),
        Preset("Pulses too strong", {"example_peak": 0.5}),
        Preset("Firing too irregular", {"example_cv": 0.4}),
        Preset("A long recording", {"example_pulses": 2000}),
    ],
    key_numbers=["peak", "peak_phase", "period", "cv", "pulses"],
    equations=[
        ("Time left after a wait t, in controls", r"r(t) = \langle I - t \mid I > t \rangle"),
        (
            "A pulse at t in an interval I",
            r"\phi = 1 - \frac{r(t)}{T}, \qquad \mathrm{PRC}_1 = \frac{t + r(t) - I}{T}",
        ),
    ],
)

TRAINS = View(
    experiment="spike-trains",
    tab="Spike trains",
    lead="Give spike times from any number of cells or trials. After a brief stimulus at random "
    "phases, their histogram is the PRC in another form.",
    plots=[
        Plot(
            "Raster",
            "Time from the onset (ms)",
            "Train",
            [Raster("raster", "time", "train", Role.DATA), VLine("stimulus")],
            xlim=("raster_start", "raster_end"),
            ylim=(0, "above_trains"),
        ),
        Plot(
            "PSTH",
            "Time from the onset (ms)",
            "Rate (Hz)",
            [Bars("psth", "time", "rate", Role.SIMULATION, "{width:g} ms bins"), VLine("stimulus")],
            caption="Silent trains count. A spike on an edge belongs to the bin that starts there.",
            ylim=(0, None),
        ),
        Plot(
            "The PRC from the PSTH",
            PHASE,
            ADVANCE,
            [
                HLine(0),
                Band("prc", "phase", "low", "high", Role.THEORY, "95% band"),
                Line("prc", "phase", "advance", Role.THEORY, "From the PSTH"),
                _true("advance"),
            ],
            caption="The first spikes after the stimulus come from the latest phases.",
            xlim=CYCLE,
        ),
        _intervals("Interspike intervals", "The last bin also holds any far longer ones."),
        _phases("The vector strength is 0 for a flat histogram and 1 for a single phase."),
        SPIKE_PREVIEW,
        PULSE_PREVIEW,
    ],
    presets=[
        Preset("Locked to a sine", {"frequency": 25}),
        Preset("Not locked", {"frequency": 37}),
    ],
    key_numbers=["spikes", "rate", "cv", "vector_strength", "peak"],
    equations=[
        ("Vector strength", r"R = \left| \frac{1}{N} \sum_j e^{2\pi i f t_j} \right|"),
        ("With Q the share that has fired by t", r"\mathrm{PRC}(1 - Q(t)) = Q(t) - t/T"),
    ],
)

DRIVE = View(
    experiment="recorded-drive",
    tab="Periodic drive",
    lead="A PRC predicts where in a sine's cycle each spike follows the last. Test it against "
    "the same cell's recorded spikes.",
    plots=[
        Plot(
            "Successive spikes over the predicted map",
            DRIVE_PHASE,
            "At the next spike (cycles)",
            [
                Diagonal(),
                Points("pairs", "phase", "next", Role.SIMULATION, "{source}", size=4),
                Line("map", "phase", "next", Role.THEORY, "From the PRC"),
                Points("locked", "phase", "next", Role.STABLE, "Locked", size=11),
            ],
            caption="The map is a prediction: it is not fitted to these spikes.",
            xlim=CYCLE,
            ylim=CYCLE,
        ),
        Plot(
            "Arnold tongues",
            "Drive frequency (Hz)",
            "Drive amplitude",
            [
                Image("tongues", categories=tuple(f"{p}:{q}" for p, q in RATIOS)),
                Marker("frequency", "amplitude"),
            ],
            caption="Spikes to cycles. Click to choose a drive.",
            click=Click(x="frequency", y="amplitude"),
        ),
        Plot(
            "The same, as intervals",
            DRIVE_PHASE,
            "Next interval (ms)",
            [
                HLine("period", label="Undriven"),
                Points("pairs", "phase", "interval", Role.SIMULATION, "{source}", size=4),
                Line("timing", "phase", "interval", Role.THEORY, "From the PRC"),
            ],
            xlim=CYCLE,
        ),
        _phases("Spikes gather where the map runs close to the diagonal."),
        Plot(
            "The PRC in use",
            PHASE,
            "Advance (cycles per unit)",
            [HLine(0), Line("prc", "phase", "advance", Role.THEORY)],
            xlim=CYCLE,
        ),
        PRC_PREVIEW,
        SPIKE_PREVIEW,
    ],
    presets=[
        Preset("Locked 1:1", {"frequency": 26}),
        Preset("Two spikes a cycle", {"frequency": 12, "amplitude": 200}),
        Preset("Every other cycle", {"frequency": 50, "amplitude": 200}),
    ],
    key_numbers=["locking", "misfit", "misfit_undriven", "vector_strength"],
    equations=[
        ("The phase model", r"\dot\phi = \frac{1}{T} + A\,\mathrm{PRC}(\phi) \sin 2\pi f t"),
    ],
)

PAGE = Page(
    title="Your recordings",
    shows="From a laboratory's files to a PRC, and to what it predicts.",
    views=[MEASURED, DIRECT, TRAINS, DRIVE],
)

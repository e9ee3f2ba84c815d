"""The plots that several of the page's views share."""

from phasesync_app.pages.kit import (
    Bars,
    Flow,
    HLine,
    Image,
    Line,
    Plot,
    Raster,
    Role,
    VLine,
)

TIME = "Time from the step (ms)"
VOLTAGE = "Voltage (mV)"
DENSITY = "Density (1/mV)"
SPEED = "dV/dt (mV/ms)"
RATIO = "α = speed after ÷ before"

RATE = Plot(
    "Ensemble rate",
    TIME,
    "Rate (Hz)",
    [
        Bars("psth", "time", "rate", Role.SIMULATION, "PSTH of {cells} cells"),
        HLine("isi_rate_after", label="Each cell's rate"),
        Line("rate", "time", "rate", Role.THEORY, "Exact"),
    ],
    caption="Any swing about each cell's own rate means that the phases are bunched.",
    xlim=("start", "stop"),
    ylim=(0, "rate_top"),
    wide=True,
)

RASTER = Plot(
    "Spikes",
    TIME,
    "Cell",
    [VLine(0), Raster("raster", "time", "cell", Role.SIMULATION)],
    caption="A row for each cell. If cells fire together, upright bands appear.",
    xlim=("start", "stop"),
    wide=True,
)

TRACE = Plot(
    "One cell",
    TIME,
    VOLTAGE,
    [VLine(0), HLine("threshold_voltage"), Line("trace", "time", "voltage", Role.SIMULATION)],
    caption="The level line is the threshold.",
    xlim=("start", "stop"),
)

_STEADY_DENSITIES = [
    Line("density_before", "voltage", "density", Role.BEFORE, "Steady, before"),
    Line("density_after", "voltage", "density", Role.AFTER, "Steady, after"),
]

DENSITIES = Plot(
    "Where the cells are",
    VOLTAGE,
    DENSITY,
    [
        Bars("density_simulated", "voltage", "density", Role.SIMULATION, "At the step"),
        *_STEADY_DENSITIES,
    ],
    caption="Cells in excess of the new density will fire as a bunch.",
    ylim=(0, "density_top"),
)

FLOW = Plot(
    "The density in motion",
    VOLTAGE,
    DENSITY,
    [*_STEADY_DENSITIES, Flow("flow", Role.PRESENT, "Now")],
    caption="Cells leave at threshold and return at the reset.",
    ylim=(0, "flow_top"),
)

DENSITY_IMAGE = Plot(
    "Density over time",
    TIME,
    VOLTAGE,
    [Image("flow", DENSITY, limits=(0, "colour_top"))],
    caption="Each ridge is a bunch of cells on its way to threshold.",
    wide=True,
)

ALPHA = Plot(
    "Ratio of speeds, α",
    VOLTAGE,
    RATIO,
    [
        Line("alpha_old_potassium", "voltage", "alpha", Role.SECOND, "Old potassium"),
        Line("alpha", "voltage", "alpha", Role.THEORY, "Steady cycles"),
    ],
    caption="The flatter α is, the less the step synchronises.",
    ylim=("alpha_bottom", "alpha_top"),
)


def speeds(title: str = "Speed of the voltage", prefix: str = "", caption: str = "") -> Plot:
    """A panel of Fig 2, from the tables whose names begin with `prefix`."""
    curves = [
        ("at_low_rates", Role.GUIDE, "Low rates"),
        ("without_sodium", Role.GUIDE, "No sodium"),
        ("old_potassium", Role.SECOND, "Old potassium"),
        ("before", Role.BEFORE, "Before"),
        ("after", Role.AFTER, "After"),
    ]
    return Plot(
        title,
        VOLTAGE,
        SPEED,
        [
            Line(f"{prefix}speed_{name}", "voltage", "speed", role, label)
            for name, role, label in curves
        ],
        caption=caption or "Cells gather where they are slow.",
        ylim=(f"{prefix}speed_bottom", f"{prefix}speed_top"),
    )

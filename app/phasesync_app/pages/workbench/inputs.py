"""The views of cells under an input: a pulse or a step, Poisson kicks, and a sine."""

from phasesync_app.pages.kit import (
    Bars,
    Click,
    Diagonal,
    HLine,
    Image,
    Line,
    Marker,
    Plot,
    Points,
    Preset,
    Raster,
    Role,
    View,
    VLine,
)
from phasesync_app.pages.recordings import PRC_PREVIEW, PULSE_PREVIEW, SPIKE_PREVIEW
from phasesync_core.analysis.periodic_drive import RATIOS

PREVIEWS = (PRC_PREVIEW, SPIKE_PREVIEW, PULSE_PREVIEW)
MEASURED = Preset("A measured PRC", {"cell": "measured"})
_PHASE_MODEL = ("The phase model", r"T\,\dot\phi = 1 + Z(\phi)\,I(t)")

PSTH = View(
    experiment="model-psth",
    tab="PSTH",
    lead="Cells that fire at evenly spread phases all get the same input at time 0. The PRC alone "
    "predicts how their spikes bunch, as in Gutkin's and Troyer's papers.",
    plots=[
        Plot(
            "Post-stimulus time histogram",
            "Time from the input ({time})",
            "Rate ({rate_unit})",
            [
                Bars("psth", "time", "simulated", Role.SIMULATION, "{simulated}"),
                HLine("baseline"),
                VLine(0),
                Line("psth", "time", "predicted", Role.THEORY, "From the PRC"),
            ],
            caption="Without noise the bunching never fades.",
            xlim=("begin", "end"),
            ylim=(0, None),
        ),
        Plot(
            "The simulated cells",
            "Time from the input ({time})",
            "Cell, in order of phase",
            [VLine(0), Raster("raster", "time", "cell", Role.SIMULATION)],
            caption="Where a stripe stands upright, many cells fire at once.",
            xlim=("begin", "end"),
        ),
        Plot(
            "The PRC behind the prediction",
            "Phase (cycles)",
            "Advance ({time} per unit area)",
            [
                HLine(0),
                Line("prc", "phase", "first", Role.BEFORE, "Next spike"),
                Line("prc", "phase", "lasting", Role.THEORY, "Later spikes"),
            ],
            caption="Late phases fire first. Where the curve slopes down, cells catch up with "
            "those ahead and the PSTH peaks.",
            xlim=(0, 1),
        ),
        *PREVIEWS,
    ],
    presets=[
        Preset("Pulse"),
        Preset("Step, leaky cell", {"cell": "lif", "stimulus": "step", "strength": 40}),
        Preset("Adapting cell", {"cell": "theta", "set": "b=1.37,g_z=4", "strength": 1}),
        Preset("Too strong", {"strength": 20}),
        MEASURED,
    ],
    key_numbers=["rate", "rate_max", "predicted_max", "height", "error"],
    equations=[_PHASE_MODEL],
)

POISSON = View(
    experiment="model-poisson",
    tab="Poisson kicks",
    lead="Each cell gets its own random kicks, and yet the phases bunch, as in Danzl's paper. "
    "The PRC gives the steady density exactly for the phase model, and nearly for the cell.",
    plots=[
        Plot(
            "Steady density of phases",
            "Phase (cycles)",
            "Density (per cycle)",
            [
                Bars("reduced", "phase", "rho", Role.SIMULATION, "Phase model"),
                HLine(1),
                Line("theory", "phase", "rho", Role.THEORY, "From the PRC"),
                Points("full", "phase", "rho", Role.FULL_MODEL, "Full model"),
            ],
            caption="A full model's phase is that of the isochron on which it lies.",
            xlim=(0, 1),
            ylim=(0, None),
        ),
        Plot(
            "What one kick does",
            "Phase (cycles)",
            "Advance (cycles)",
            [HLine(0), Line("jump", "phase", "advance", Role.THEORY)],
            caption="Cells gather where kicks hold them back, or hurry them least.",
            xlim=(0, 1),
        ),
        *PREVIEWS,
    ],
    presets=[
        Preset("Hodgkin-Huxley"),
        Preset("1 mV, once a ms", {"scale": "absolute"}, "The kicks of Danzl's Table 1."),
        Preset("Type I", {"cell": "morris-lecar"}),
        Preset("Leaky cell", {"cell": "lif"}),
        MEASURED,
    ],
    key_numbers=["kick", "rho_max", "order", "simulated_order", "error"],
    equations=[
        ("A kick", r"\phi \to \phi + k\,Z(\phi)/T"),
        (
            "Steady state",
            r"\rho'/T = \alpha\,(K\rho - \rho), \quad K\rho \text{ the density after a kick}",
        ),
    ],
)

_FREQUENCY = "Drive frequency (× the cell's own)"

DRIVE = View(
    experiment="model-drive",
    tab="Periodic drive",
    lead="A sine can capture the cell. The drive's phase at one spike fixes that at the next, and "
    "the cell locks where this map has a stable orbit.",
    plots=[
        Plot(
            "Return map",
            "Drive's phase at this spike (cycles)",
            "At the next spike (cycles)",
            [
                Diagonal(),
                Line("cobweb", "phase", "next", Role.PRESENT, thin=True, unfold=True),
                Line("map", "phase", "next", Role.THEORY, "From the PRC"),
                Points("simulated", "phase", "next", Role.SIMULATION, "{simulated}", size=6),
            ],
            xlim=(0, 1),
            ylim=(0, 1),
        ),
        Plot(
            "Arnold tongues",
            _FREQUENCY,
            "Strength (%)",
            [
                Image("tongues", categories=tuple(f"{n}:{m}" for n, m in RATIOS)),
                Points("locked", "frequency", "strength", Role.SIMULATION, size=6),
                Points("unlocked", "frequency", "strength", Role.GUIDE, size=4, hollow=True),
                Marker("frequency_now", "strength_now"),
            ],
            caption="Predicted spikes : cycles of the drive. Filled dots are simulations that "
            "lock. Click to set the drive.",
            xlim=(0.29, 2.31),
            ylim=(0, 90),
            click=Click(x="frequency", y="strength"),
        ),
        Plot(
            "The cell's rate at this strength",
            _FREQUENCY,
            "Firing rate (× its own)",
            [
                HLine(1),
                VLine("frequency_now", Role.PRESENT),
                Line("staircase", "frequency", "rate", Role.THEORY, "From the PRC"),
                Points("steps", "frequency", "rate", Role.SIMULATION, "{simulated}"),
            ],
            caption="On each slanted stretch the cell is locked, and follows the drive.",
            xlim=(0.29, 2.31),
            click=Click(x="frequency"),
        ),
        Plot(
            "Spike by spike",
            "Spike number",
            "Drive's phase (cycles)",
            [
                Points("spikes", "spike", "predicted", Role.THEORY, "From the PRC", hollow=True),
                Points("spikes", "spike", "simulated", Role.SIMULATION, "{simulated}", size=5),
            ],
            caption="A locked cell settles on one phase of the drive, or on a few in turn.",
            ylim=(0, 1),
        ),
        *PREVIEWS,
    ],
    presets=[
        Preset("Locked 1:1"),
        Preset("Slipping", {"frequency": 1.12}),
        Preset("Locked 1:2", {"frequency": 2.02}),
        Preset("Leaky cell", {"cell": "lif"}),
        MEASURED,
    ],
    key_numbers=["locking", "simulated_locking", "amplitude", "drive_period", "error"],
    equations=[_PHASE_MODEL, ("The drive", r"I(t) = A \sin(2\pi t / T_d)")],
)

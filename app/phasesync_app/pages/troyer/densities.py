"""The voltage density: in motion, against the PRC, and with noise."""

from phasesync_app.pages.kit import (
    Bars,
    Line,
    PhaseCircle,
    Plot,
    Points,
    Preset,
    Role,
    View,
)
from phasesync_app.pages.troyer.plots import (
    DENSITY,
    DENSITY_IMAGE,
    FLOW,
    RASTER,
    RATE,
    TIME,
    VOLTAGE,
)

_ADVANCE = "Advance per kick (ms/mV)"

DENSITY_FLOW = View(
    experiment="step-density",
    tab="Density flow",
    lead=(
        "The step moves no voltage, but changes the phase that each one stands for. The new flow "
        "carries the old density round for ever."
    ),
    plots=[
        DENSITY_IMAGE,
        FLOW,
        RATE,
        Plot(
            "Phases",
            "",
            "",
            [PhaseCircle("phases")],
            caption="At the step the even ring bunches; then it turns as one.",
            square=True,
            bare=True,
        ),
    ],
    presets=[
        Preset("Leaky cell"),
        Preset("Large step", {"rate_before": 10}),
        Preset("Sodium", {"model": "eif"}),
        Preset("Step down", {"rate_before": 40, "rate_after": 20}),
        Preset("Switched off", {"step_as": "currents", "i_after": 0.7}),
    ],
    key_numbers=["order", "rate_max", "rate_min", "simulation_gap"],
    equations=[
        ("The density follows the flow", r"\partial_t \rho = -\partial_V (\rho\,\dot V)"),
        ("The rate is the flux at threshold", r"r = \rho\,\dot V \big|_{V_\mathrm{thresh}}"),
    ],
    departures=["The paper has no such figure. The density is that of the simulated cells."],
)

DENSITY_PRC = View(
    experiment="density-prc",
    tab="Density and PRC",
    lead=(
        "Where the voltage is slow, cells pile up and a kick saves much time. So density and "
        "phase response curve are one curve."
    ),
    plots=[
        Plot(
            "PRC against density",
            DENSITY,
            _ADVANCE,
            [
                Line("proportional", "density", "advance", Role.THEORY, "Period × density"),
                Points("pairs", "density", "advance", Role.SIMULATION, "Adjoint PRC"),
            ],
            caption="Each point is one moment of the cycle.",
        ),
        Plot(
            "As functions of phase",
            "Phase (cycles)",
            _ADVANCE,
            [
                Line("prc", "phase", "advance", Role.SIMULATION, "Adjoint PRC"),
                Points("pairs", "phase", "scaled_density", Role.THEORY, "Period × density"),
            ],
            caption="The PRC comes from the general solver, which knows nothing of densities.",
            xlim=(0, 1),
            ylim=(0, None),
        ),
        Plot(
            "As functions of voltage",
            VOLTAGE,
            DENSITY,
            [
                Bars("density_simulated", "voltage", "density", Role.SIMULATION, "Simulated cells"),
                Line("density_after", "voltage", "density", Role.THEORY, "Steady density"),
                Points("scaled_prc", "voltage", "density", Role.DATA, "PRC / period", hollow=True),
            ],
            ylim=(0, "density_top"),
        ),
    ],
    presets=[
        Preset("Leaky cell"),
        Preset("Sodium", {"model": "eif"}),
        Preset("Dead time", {"model": "refractory"}, "A kick within a spike does nothing."),
        Preset("Potassium", {"model": "potassium"}, "With two variables the rule fails."),
    ],
    key_numbers=["period", "ratio", "mismatch", "prc_max"],
    equations=[
        ("A kick saves the time to climb it", r"Z = \frac{1}{\dot V(V)}"),
        ("The density is the time spent there", r"\tilde\rho(V) = \frac{1}{T\,\dot V(V)} = Z / T"),
    ],
    departures=["The paper argues this in words, and only for cells with one variable."],
)

NOISE = View(
    experiment="step-noise",
    tab="Noise",
    lead=(
        "Without noise the oscillation lasts for ever. Independent noise in each cell spreads the "
        "phases again, and the rate settles."
    ),
    plots=[
        Plot(
            "Ensemble rate",
            TIME,
            "Rate (Hz)",
            [
                Bars("psth", "time", "rate", Role.SIMULATION, "PSTH of {cells} cells"),
                Line("noiseless", "time", "rate", Role.BEFORE, "No noise", thin=True),
                Line("rate", "time", "rate", Role.THEORY, "Fokker–Planck"),
            ],
            caption="Sharp peaks fade first; a sine wave is the last to go.",
            xlim=("start", "stop"),
            ylim=(0, "rate_top"),
            wide=True,
        ),
        Plot(
            "The oscillation fades",
            TIME,
            "Amplitude (Hz)",
            [
                Line("decay", "time", "swing", Role.GUIDE, "Exponential fit"),
                Points("swing", "time", "swing", Role.THEORY, "Each cycle"),
            ],
            caption="The first harmonic of the rate, cycle by cycle.",
            ylim=(0, None),
        ),
        DENSITY_IMAGE,
        FLOW,
        RASTER,
    ],
    presets=[
        Preset("Moderate noise"),
        Preset("Weak noise", {"sigma": 0.2}),
        Preset("Strong noise", {"sigma": 3}),
        Preset("Sodium", {"model": "eif", "sigma": 2}),
        Preset(
            "Below rheobase",
            {"step_as": "currents", "i_before": 0.9, "sigma": 1.5},
            "Before the step only the noise fires the cells.",
        ),
    ],
    key_numbers=["decay_time", "steady_rate_before", "steady_rate_after", "simulation_gap"],
    equations=[
        ("One cell", r"dV = \frac{F(V) + I}{C}\,dt + \sigma\sqrt{2/\tau}\;dW"),
        (
            "The density",
            r"\partial_t \rho = -\partial_V \Big(\frac{F + I}{C}\rho\Big)"
            r" + \frac{\sigma^2}{\tau}\,\partial_V^2 \rho"
            r" + r(t - t_\mathrm{recovery})\,\delta(V - V_\mathrm{reset})",
        ),
    ],
    departures=[
        "The paper has no noise; it only foresees that noise would even out the density.",
        "The two rates that you set are those without noise. Noise changes them.",
    ],
)

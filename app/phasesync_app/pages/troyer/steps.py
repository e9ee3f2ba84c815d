"""The paper's own steps, of current and of conductance."""

from phasesync_app.pages.kit import Band, Click, Line, Marker, Plot, Preset, Role, View, VLine
from phasesync_app.pages.troyer.plots import ALPHA, DENSITIES, RASTER, RATE, TRACE, speeds

_RATE_FORMULA = (
    "The rate after the step",
    r"r(t) = r^-\,\alpha\big(V_0(t)\big), \qquad \alpha(V) = \frac{\dot V^+(V)}{\dot V^-(V)}",
)

_F_I_CURVE = Plot(
    "f–I curve",
    "Current (µA/cm²)",
    "Each cell's rate (Hz)",
    [
        VLine("rheobase", label="Rheobase"),
        Line("f_i", "current", "rate", Role.THEORY),
        Marker("current_before", "isi_rate_before", Role.BEFORE, "Before"),
        Marker("current_after", "isi_rate_after", Role.PRESENT, "After"),
    ],
    caption="The step moves every cell from one point to the other.",
)

CURRENT = View(
    experiment="step-current",
    tab="Current step",
    lead=(
        "Uncoupled cells fire out of step until the current jumps. It speeds some voltages more "
        "than others, which bunches the phases."
    ),
    plots=[RATE, _F_I_CURVE, RASTER, TRACE, DENSITIES, speeds(), ALPHA],
    presets=[
        Preset("Fig 1 left"),
        Preset(
            "Fig 2A",
            {"rate_before": 100, "rate_after": 200},
            "From 100 to 200 Hz. The paper prints α = 2.49 at threshold; it is 2.28.",
        ),
        Preset("Figs 2C, 4A, 4B", {"model": "eif"}, "Sodium delays the peak and rounds it."),
        Preset("Fig 4C", {"model": "refractory"}, "Cells within a spike keep the old rate."),
        Preset(
            "Figs 2D, 5",
            {"model": "potassium"},
            "The paper prints a peak of 74.6 Hz; its own α of 3.52 gives 70.5 Hz.",
        ),
        Preset("Step down", {"rate_before": 40, "rate_after": 20}, "The pattern is reversed."),
        Preset(
            "From rest",
            {"step_as": "currents", "i_before": 0.9},
            "Below rheobase there are no phases to spread, so the synchrony is perfect.",
        ),
    ],
    key_numbers=["rate_max", "rate_min", "current_before", "current_after", "simulation_gap"],
    equations=[
        (
            "The cell, reset at each spike",
            r"C\dot V = g_l (V_\mathrm{rest} - V) + \psi(V) + u\,(V_K - V) + I",
        ),
        ("Sodium, in the EIF", r"\psi(V) = g_l \Delta_T\, e^{(V - V_T)/\Delta_T}"),
        ("Potassium", r"\tau_u \dot u = -u, \qquad u \to u_\mathrm{reset} \text{ at a spike}"),
        ("The steady density", r"\tilde\rho(V) = r / \dot V(V)"),
        _RATE_FORMULA,
    ],
    departures=[
        "The paper leaves out the potassium reversal; −90 mV gives its α of 3.52.",
        "The potassium cell's rate is exact here, and peaks at 70.5 Hz, not the printed 74.6 Hz.",
        "The dead-time cell's currents are solved afresh for the same two rates.",
        "The PSTH spreads each spike as far as its neighbours, as the paper does for potassium.",
    ],
)

_PLANE = Plot(
    "The two conductances",
    "Excitation (mS/cm²)",
    "Inhibition (mS/cm²)",
    [
        Band("silent", "g_e", "low", "high", Role.GUIDE, "Silent"),
        Line("same_rate", "g_e", "g_i", Role.AFTER, "{isi_rate_after:.3g} Hz", thin=True),
        Line("no_synchrony", "g_e", "g_i", Role.THEORY, "No synchrony"),
        Marker("g_e_before", "g_i_before", Role.BEFORE, "Before"),
        Marker("g_e_after", "g_i_after", Role.PRESENT, "After, τ = {tau_after:.4g} ms"),
    ],
    caption="Click to step there. The straight line keeps V∞ fixed.",
    click=Click("g_e", "g_i", also={"step_as": "conductances"}),
    xlim=(0, "g_e_top"),
    ylim=(0, "g_i_top"),
)

CONDUCTANCE = View(
    experiment="step-conductance",
    tab="Conductance step",
    lead=(
        "Synapses set the time constant and the target $V^\\infty$. If $V^\\infty$ stays, "
        "all speeds scale alike and no synchrony appears."
    ),
    plots=[RATE, _PLANE, RASTER, TRACE, DENSITIES, speeds(), ALPHA],
    presets=[
        Preset("Figs 1 right, 2B"),
        Preset("Fig 3A", {"v_inf_shift": 1}, "Like a step of current, but weaker."),
        Preset(
            "Fig 3B",
            {"v_inf_shift": -1},
            "The peak comes at the end of each cycle. The printed τ = 20/6.57 ms means 6.57 ms.",
        ),
        Preset("Fig 3C", {"v_inf_shift": -1, "rate_after": 20}, "Synchrony at an unchanged rate."),
        Preset(
            "Set g_e and g_i",
            {"step_as": "conductances"},
            "These are the printed values of Fig 1, whose rounding leaves a small ripple.",
        ),
    ],
    key_numbers=["rate_max", "rate_min", "g_e_after", "g_i_after", "simulation_gap"],
    equations=[
        ("The cell", r"C\dot V = g_l (V_\mathrm{rest} - V) + g_e (V_e - V) + g_i (V_i - V)"),
        ("The same", r"\tau\dot V = V^\infty - V, \qquad \tau = C / (g_l + g_e + g_i)"),
        (
            "No synchrony",
            r"\frac{\Delta g_e V_e + \Delta g_i V_i}{\Delta g_e + \Delta g_i} = V^\infty",
        ),
        _RATE_FORMULA,
    ],
    departures=[
        "The paper leaves out the reversal potentials; 0 and −70 mV give all its conductances.",
        "The conductances are solved from the rate and V∞: the printed ones are too rounded.",
    ],
)

"""Lewis's page: two cells joined by a gap junction."""

from phasesync_app.pages.kit import (
    Band,
    Click,
    Diagonal,
    HLine,
    Image,
    Line,
    Marker,
    Page,
    PhaseCircle,
    Plot,
    Points,
    Preset,
    Role,
    View,
    VLine,
)

_CELLS = (
    "Each cell",
    r"\dot v_1 = 1 - \lambda v_1 + g\,(v_2 - v_1), \qquad \lambda = 0 \text{ in the paper}",
)
_SPIKE = ("A spike", r"v_1 = 1 \;\Rightarrow\; v_1 \to 0,\quad v_2 \to v_2 + g\beta")
_MAP = (
    "Return map without leak; $T_f(u)$ is the wait for the next spike",
    r"\psi(u) = \min\{1,\; 2T_f(u) - (1 - u) + g\beta\}, \qquad \psi(1) = 0",
)
_STABLE = ("Anti-phase is stable if", r"u_A + g\beta < 1,\quad \sinh g(1 - g\beta) > g(1 + g\beta)")
_LANDMARKS = (
    "Where a start just below threshold goes, and the highest start that one spike captures",
    r"\psi(1^-) = u_A + g\beta, \qquad \psi(u) = 1 \ \text{ for } u \le u_B",
)
_LEAK = "The leak is our addition. With it the map has no closed form and is found numerically."

_TRACES = [
    Line("trace", "time", "v1", Role.FIRST, "Cell 1"),
    # Thin, so that cell 1 still shows beneath it in synchrony.
    Line("trace", "time", "v2", Role.SECOND, "Cell 2", thin=True),
]
_REGIONS: list[Image | Line | Points] = [
    Image("regions", categories=("Immediate", "Synchrony", "Bistable", "Anti-phase")),
    Line("doubling_border", "g", "beta", Role.DATA, thin=True),
    Line("synchrony_border", "g", "beta", Role.DATA, thin=True, dash="dashed"),
    Line("immediate_border", "g", "beta", Role.DATA, thin=True, dash="dashdot"),
    Points("meeting", "g", "beta", Role.DATA, "g*, β*", hollow=True),
]
_PLANE = Plot(
    "What is stable",
    "Coupling g",
    "Spike effect β",
    [*_REGIONS, Marker("g", "beta", label="Now")],
    caption="Click to set g and β. Across the solid border anti-phase turns unstable.",
    xlim=(0, "g_end"),
    ylim=(0, "beta_end"),
    click=Click(x="g", y="beta"),
)


def _bifurcations(title: str, name: str, axis: str, caption: str, *, guides: bool = True) -> Plot:
    thin = [
        Line(
            f"{name}_u_b", name, "u", Role.BEFORE, "u_B and its preimage", thin=True, dash="dashdot"
        ),
        Line(f"{name}_u_least", name, "u", Role.GUIDE, "u_A + gβ"),
    ]
    return Plot(
        title,
        axis,
        "u, at the other's spike",
        [
            *(thin if guides else []),
            Line(f"{name}_stable", name, "u", Role.STABLE, "Stable"),
            Line(f"{name}_unstable", name, "u", Role.UNSTABLE, "Unstable"),
            Line(f"{name}_two_cycle", name, "u", Role.UNSTABLE, "2-cycle", dash="dotted"),
            VLine(name, Role.PRESENT),
        ],
        caption=caption,
        ylim=(-0.05, 1.05),
        click=Click(x=name),
    )


_BRANCHES = "Synchrony lies at 0 and 1; anti-phase is the branch between."

_PAIR = View(
    experiment="gap-junction",
    tab="Return map",
    lead="Two cells share a gap junction. The potential $u$ of one when the other fires decides "
    "whether they end up firing together or in turn.",
    plots=[
        Plot(
            "The two cells",
            "Time",
            "Potential (threshold = 1)",
            [HLine(1), *_TRACES],
            caption="Each spike lifts the other cell by gβ.",
            ylim=(-0.03, 1.05),
        ),
        Plot(
            "Return map",
            "u at this spike",
            "u at the next spike",
            [
                Band("sync_basin", "u", "low", "high", Role.SECOND, "To synchrony"),
                Band("antiphase_basin", "u", "low", "high", Role.FOURTH, "To anti-phase"),
                Diagonal(),
                HLine("u_least", Role.GUIDE, "u_A + gβ"),
                Line("closed_form", "u", "next", Role.BEFORE, "No leak"),
                Line("cobweb", "u", "next", Role.PRESENT, thin=True, unfold=True),
                Line("map", "u", "next", Role.THEORY),
                Points("stable", "u", "next", Role.STABLE, "Stable", size=10),
                Points("unstable", "u", "next", Role.UNSTABLE, "Unstable", size=10),
                Marker("u0", -0.055),
            ],
            caption="The strip shows where each start ends. Click to set one.",
            xlim=(-0.03, 1.03),
            ylim=(-0.1, 1.05),
            click=Click(x="u0"),
        ),
        _PLANE,
        _bifurcations("Locked states against β", "beta", "Spike effect β", _BRANCHES, guides=False),
        Plot(
            "Map against simulation",
            "Spike number",
            "u, at the other's spike",
            [
                Line("orbit", "spike", "map", Role.THEORY, "Map", thin=True),
                Points("orbit", "spike", "simulation", Role.SIMULATION, "Simulation", size=5),
            ],
            caption="The simulation does not use the map. At u = 0 the cells fire together.",
            ylim=(-0.05, 1.05),
        ),
        Plot(
            "The cells on their cycle",
            "",
            "",
            [PhaseCircle("phases")],
            caption="Each dot goes once round between two of its spikes.",
            square=True,
            bare=True,
        ),
    ],
    presets=[
        Preset("Fig 2"),
        Preset("Fig 3a", {"g": 0.95, "beta": 0, "u0": 0.1}),
        Preset("Fig 3b", {"g": 1.2, "beta": 0, "u0": 0.1}),
        Preset(
            "Fig 3c",
            {"g": 0.9, "beta": 0.1, "u0": 0.72},
            "The paper calls this point bistable, but the slope at u* is steeper than −1, so "
            "anti-phase is unstable. “Fig 3c, bistable” shows what it describes.",
        ),
        Preset(
            "Fig 3c, bistable",
            {"g": 0.9, "beta": 0.05, "u0": 0.55},
            "Our choice: half the printed β, where both states are stable.",
        ),
        Preset("Fig 3d", {"g": 1.3, "beta": 0.03, "u0": 0.995}),
        Preset("Immediate synchrony", {"g": 3, "beta": 0.1}),
        Preset("Leaky cells", {"leak": 0.5, "g": 0.5, "beta": 0.1}),
    ],
    key_numbers=["outcome", "u_star", "multiplier", "u_b", "map_error"],
    equations=[_CELLS, _SPIKE, _MAP, _LANDMARKS, _STABLE],
    departures=[
        "Fig 3c as printed (g = 0.9, β = 0.1) is not bistable; a preset beside it is.",
        "The text does not give the starts of its cobwebs, so those of the presets are ours.",
        "A cell lifted to threshold fires at once and sends no kick back, as ψ(1) = 0 implies.",
        _LEAK,
    ],
)

_BIFURCATIONS = View(
    experiment="gap-bifurcations",
    tab="Bifurcations",
    lead="Two cuts through the plane of $g$ and $\\beta$. A larger spike always favours "
    "synchrony, but a stronger junction can destroy it.",
    plots=[
        _bifurcations("Against β, at this g", "beta", "Spike effect β", _BRANCHES),
        _bifurcations(
            "Against g, at this β",
            "g",
            "Coupling g",
            "Synchrony turns unstable where u_A + gβ rises through u_B and the 2-cycle ends.",
        ),
        _PLANE,
    ],
    presets=[
        Preset("Fig 4a, 4b"),
        Preset("Fig 4a, whole branch", {"beta": 1.25}, "Anti-phase ends where gβ = 1."),
        Preset("Strong coupling", {"g": 1.5}),
        Preset("Large spikes", {"beta": 0.12}),
        Preset("Leaky cells", {"leak": 0.5, "g": 0.5, "beta": 0.1}),
    ],
    key_numbers=["region", "beta_doubling", "g_doubling", "g_synchrony", "g_immediate"],
    equations=[
        _MAP,
        _LANDMARKS,
        ("Anti-phase", r"u^* = \frac{1 + g\beta}{1 + e^{-g(1 - g\beta)}}"),
        _STABLE,
        ("Synchrony is stable if", r"u_A + g\beta < u_B \quad\text{or}\quad u_A + g\beta \ge 1"),
    ],
    departures=["The text says that u* falls with β and g; by its own formula it rises.", _LEAK],
)

_FIRING_TIME = View(
    experiment="gap-firing-time",
    tab="Firing time",
    lead="The map is built from the time $T_f$ that the leading cell needs to fire. For $g > 1$ "
    "the junction can pull that cell back from the very brink, and $T_f$ jumps.",
    plots=[
        Plot(
            "The start that fires at time t",
            "Time t",
            "Start U(t)",
            [
                HLine(1),
                Line("start", "time", "least", Role.GUIDE, "g = 0 and g → ∞"),
                Line("start", "time", "most", Role.GUIDE),
                VLine("jump", Role.BEFORE, "t_fA"),
                Line("start", "time", "other", Role.THIRD, "g = {g_other:g}"),
                Line("start", "time", "u", Role.THEORY, "g = {g:g}"),
                Marker("t_f", "u0"),
            ],
            caption="No cell starts above threshold, so times at which U exceeds 1 never occur.",
            click=Click(y="u0"),
        ),
        Plot(
            "The firing time of each start",
            "Start u₀",
            "Firing time",
            [
                Line("start", "least", "time", Role.GUIDE, "g = 0"),
                Line("other_firing", "u", "time", Role.THIRD, "g = {g_other:g}"),
                Line("firing", "u", "time", Role.THEORY, "g = {g:g}"),
                Points("simulated", "u", "time", Role.SIMULATION, "Simulation"),
                Marker("u0", "t_f"),
            ],
            caption="The inverse of U. Click to set the start.",
            click=Click(x="u0"),
        ),
        Plot(
            "Up to the first spike",
            "Time",
            "Potential (threshold = 1)",
            [HLine(1), *_TRACES],
            caption="The cells never change order between spikes.",
            xlim=(0, "period"),
            ylim=(-0.03, 1.05),
        ),
    ],
    presets=[Preset("Fig 1"), Preset("Pulled back", {"u0": 0.99}), Preset("g = 1", {"g": 1})],
    key_numbers=["t_f", "t_fa", "u_a", "error"],
    equations=[
        _CELLS,
        ("Without leak", r"U(t) = \frac{2(1 - t)}{1 + e^{-2gt}}, \qquad T_f = U^{-1}"),
    ],
    departures=[_LEAK],
)

_CURRENT = View(
    experiment="gap-current",
    tab="Real units",
    lead="More current lowers $g$ and raises $\\beta$ while $g\\beta$ stays fixed, so the pair "
    "slides along a hyperbola. Anti-phase is stable only in a window of low rates.",
    plots=[
        Plot(
            "The two cells",
            "Time (ms)",
            "Potential above reset (mV)",
            [HLine("threshold"), *_TRACES],
            caption="Each spike lifts the other cell by the same amount at any current.",
        ),
        Plot(
            "The path of the current",
            "Coupling g",
            "Spike effect β",
            [*_REGIONS, Line("path", "g", "beta", Role.THEORY, "Path"), Marker("g", "beta")],
            caption="More current moves the pair up and to the left.",
            xlim=(0, "g_end"),
            ylim=(0, "beta_end"),
        ),
        _bifurcations("Locked states", "current", "Current I (pA)", _BRANCHES, guides=False),
        Plot(
            "Rate of each stable state",
            "Current I (pA)",
            "Rate of one cell (Hz)",
            [
                Line("rate", "current", "synchrony", Role.SECOND, "Synchrony"),
                Line("rate", "current", "antiphase", Role.FOURTH, "Anti-phase", dash="solid"),
                VLine("current", Role.PRESENT),
            ],
            caption="In anti-phase each cell gains from the other's spike, and so fires faster.",
            click=Click(x="current"),
        ),
    ],
    presets=[
        Preset("Anti-phase window"),
        Preset("Fast firing", {"current": 150}),
        Preset("Very slow firing", {"current": 33}),
        Preset("Large spikes", {"spike_area": 90}, "The path now passes above g*, β*."),
    ],
    key_numbers=["g", "beta", "period", "kick", "outcome"],
    equations=[
        ("Each cell", r"C\,\dot V_1 = I + g_c\,(V_2 - V_1)"),
        (
            "Scaling",
            r"g = \frac{g_c\,\Delta V}{I}, \quad \beta = \frac{\tilde\beta\,I}{C\,\Delta V^2},"
            r"\quad T = \frac{C\,\Delta V}{I}, \quad \Delta V = V_{th} - V_r",
        ),
    ],
    departures=[
        "The paper gives no dimensional values; the defaults are our choice.",
        "It prints the period as ΔV I / C. Its equations give C ΔV / I, which is used here.",
    ],
)

PAGE = Page(
    title="Gap junctions",
    shows="Two cells joined by a gap junction fire together or in turn, and a stronger junction "
    "can break their synchrony.",
    views=[_PAIR, _BIFURCATIONS, _FIRING_TIME, _CURRENT],
)

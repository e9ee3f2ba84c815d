"""The views of one undisturbed cell: its cycle and PRC, and how they change with a parameter."""

from phasesync_app.pages.kit import (
    Click,
    HLine,
    Image,
    Line,
    Plot,
    Points,
    Preset,
    Role,
    Rows,
    View,
    VLine,
)

_VAN_DER_POL = """\
# Van der Pol's oscillator, which is stiff at large mu.
par mu=100
x' = mu*(x - x^3/3 - y)
y' = x/mu
init x=2
"""
_ROSSLER = """\
# Rössler's system doubles its period as c grows, and is chaotic at 5.7.
par c=5.7, a=0.2, b=0.2
x' = -y - z
y' = x + a*y
z' = b + z*(x - c)
init x=1
"""

PRC = View(
    experiment="model-prc",
    tab="Cycle and PRC",
    lead="The curve is the shift of phase from a vanishing kick, and the dots are real ones. "
    "Raise their strength until they leave it.",
    plots=[
        Plot(
            "Phase response",
            "Phase, from {phase_zero} (cycles)",
            "Advance ({prc_unit})",
            [
                HLine(0),
                VLine("phase", Role.PRESENT),
                Line("prc", "phase", "first", Role.BEFORE, "Next spike"),
                Points("direct", "phase", "first", Role.BEFORE, size=5, hollow=True),
                Line("prc", "phase", "lasting", Role.THEORY, "Lasting (adjoint)"),
                Points("direct", "phase", "lasting", Role.SIMULATION, "Finite {input}"),
            ],
            caption="Click to move the input. The two curves differ if the cell remembers it.",
            xlim=(0, 1),
            click=Click(x="phase"),
        ),
        Plot(
            "The cell in time",
            "Time ({time})",
            "{shown}",
            [
                VLine("onset", Role.PRESENT, "Input"),
                Line("trace", "time", "value", Role.BEFORE, "Left alone"),
                Line("perturbed", "time", "value", Role.SIMULATION, "With the input"),
                Line("free_run", "time", "value", Role.SIMULATION, "From its start"),
            ],
        ),
        Plot(
            "Phase plane",
            "{x}",
            "{y}",
            [
                Points("phaseless", "x", "y", Role.GUIDE, "Never returns", size=3),
                Line("isochrons", "x", "y", Role.THEORY, "Isochrons", thin=True),
                Line("x_nullcline", "x", "y", Role.BEFORE, "{x_name}′ = 0", thin=True),
                Line(
                    "y_nullcline", "x", "y", Role.BEFORE, "{y_name}′ = 0", thin=True, dash="dotted"
                ),
                Line("free_path", "x", "y", Role.SIMULATION, "From its start", thin=True),
                Line("loop", "x", "y", Role.STABLE, "Cycle"),
                Points("ticks", "x", "y", Role.DATA, size=5),
            ],
            caption="Dots on the cycle are a twelfth of a period apart. Isochrons need a model of "
            "two variables; of a larger one this shows the first two.",
            xlim=("x_low", "x_high"),
            ylim=("y_low", "y_high"),
        ),
        Plot(
            "Floquet multipliers",
            "Real part",
            "Imaginary part",
            [
                Line("unit_circle", "real", "imaginary", Role.GUIDE),
                Points("multipliers", "real", "imaginary", Role.STABLE, size=9),
            ],
            caption="The one at 1 is a shift along the cycle. The nearer the others are to 0, "
            "the sooner the cell forgets everything else.",
            xlim=(-1.15, 1.15),
            ylim=(-1.15, 1.15),
            square=True,
        ),
        Rows(
            "The PRC of every variable",
            "variables",
            caption="Time advance per unit kick, and its phase. To plot one, type its name under "
            "Variable.",
        ),
    ],
    presets=[
        Preset("Hodgkin-Huxley"),
        Preset("Your own", {"cell": "own"}),
        Preset("Isochrons", {"cell": "stuart-landau"}, "The exact isochrons are spirals."),
        Preset(
            "Adaptation",
            {
                "cell": "theta",
                "set": "b=0.77,g_z=4",
                "strength": 0.1,
                "stimulus": "pulse",
                "width": 0.001,
            },
        ),
        Preset("Bursts", {"cell": "izhikevich", "set": "c=-50,d=2"}),
        Preset("Stiff", {"cell": "own", "equations": _VAN_DER_POL, "strength": 0.02}),
        Preset("Chaos", {"cell": "own", "equations": _ROSSLER}, "Lower c below 4.1 for a cycle."),
    ],
    key_numbers=["period", "prc_max", "prc_min", "size", "error"],
    equations=[
        ("The adjoint", r"\dot Z = -J(x(t))^\top Z, \qquad Z \cdot f = 1"),
        (
            r"At a reset",
            r"Z^- = S^\top Z^+, \quad S = DR + \frac{(f^+ - DR\,f^-)\,\nabla g^\top}"
            r"{\nabla g \cdot f^-}",
        ),
    ],
)

FOLLOW = View(
    experiment="model-follow",
    tab="Along a parameter",
    lead="How firing begins shapes the PRC. Follow the cycle and the rest state along one "
    "parameter, and watch the rate and the PRC change together.",
    plots=[
        Plot(
            "Rest and firing",
            "{along}",
            "{shown}",
            [
                VLine("now", Role.PRESENT, "Now"),
                Line("stable_rest", "value", "state", Role.STABLE, "Stable rest"),
                Line("unstable_rest", "value", "state", Role.UNSTABLE, "Unstable rest"),
                Points("cycles", "value", "high", Role.FIRST, "Cycle's extremes", size=4),
                Points("cycles", "value", "low", Role.FIRST, size=4),
                Points("bifurcations", "value", "state", Role.DATA, "Bifurcation", size=9),
            ],
            caption="Where the dots overlap stable rest, the cell can do either.",
            xlim=("low", "high"),
        ),
        Plot(
            "Firing rate",
            "{along}",
            "Cycles ({rate_unit})",
            [
                VLine("now", Role.PRESENT),
                Line("cycles", "value", "rate", Role.THEORY, "Cycle finder"),
                Points("simulated", "value", "rate", Role.SIMULATION, "Plain simulation"),
            ],
            caption="A rate that rises from zero marks type I, and one that jumps marks type II.",
            xlim=("low", "high"),
            ylim=(0, None),
        ),
        Plot(
            "The shape of the PRC",
            "Phase (cycles)",
            "{along}",
            [Image("shapes", "PRC over its extreme", limits=(-1, 1)), HLine("now", Role.PRESENT)],
            caption="Each row is the adjoint for the first variable, scaled to its own extreme.",
        ),
        Plot(
            "The size of the PRC",
            "{along}",
            "Advance ({time} per unit kick)",
            [
                HLine(0),
                VLine("now", Role.PRESENT),
                Line("cycles", "value", "prc_max", Role.FIRST, "Largest"),
                Line("cycles", "value", "prc_min", Role.SECOND, "Least"),
            ],
            caption="The cell is most sensitive where it is about to stop firing.",
            xlim=("low", "high"),
        ),
        Rows("Where there is no PRC", "gaps"),
    ],
    presets=[
        Preset("Hodgkin-Huxley"),
        Preset("Both Hopf points", {"start": "0", "stop": "170"}),
        Preset("Type I", {"cell": "morris-lecar"}),
        Preset("M-current", {"cell": "traub", "set": "i=4", "parameter": "g_m", "points": 21}),
    ],
    key_numbers=["fires_from", "rate_min", "bifurcation", "bifurcation_at", "error"],
)

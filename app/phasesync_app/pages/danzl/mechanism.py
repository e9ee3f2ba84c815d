"""What one kick does: the two PRCs, and the bunching that a PRC causes."""

from phasesync_app.pages.danzl.shared import CORRECTED_B, CYCLE, FROM_ZERO, PHASE, RHO, Z
from phasesync_app.pages.kit import (
    Bars,
    HLine,
    Line,
    PhaseCircle,
    Plot,
    Points,
    Preset,
    Role,
    View,
)


def _prc(model: str, title: str, fit: str, caption: str) -> Plot:
    layers = [
        Line(model, "phase", "adjoint", Role.THEORY, "Adjoint"),
        Line(model, "phase", "fit", Role.PRINTED, fit),
        Points(f"{model}_kicks", "phase", "direct", Role.SIMULATION, "Direct kicks"),
    ]
    return Plot(title, PHASE, Z, [HLine(0), *layers], caption=caption, xlim=CYCLE)


def _errors(model: str, title: str, fit: str) -> Plot:
    layers = [
        Line(f"{model}_error", "phase", "error", Role.PRINTED, fit),
        Points(f"{model}_kicks", "phase", "error", Role.SIMULATION, "Direct kicks"),
    ]
    return Plot(title, PHASE, "Gap from the adjoint (rad/mV)", [HLine(0), *layers], xlim=CYCLE)


PRCS = View(
    experiment="cell-prcs",
    tab="PRCs",
    lead="The PRC $Z(\\theta)$ is the advance that a small kick at phase $\\theta$ causes. It is "
    "computed here from the adjoint equation, and again by kicking the cell.",
    plots=[
        _prc("hh", "Hodgkin-Huxley", "Fourier fit", "Type II: a kick may delay or advance."),
        _prc("rh", "Rose-Hindmarsh", "Cosine fit", "Type I: a kick all but always advances."),
        Plot(
            "The paper's two fits",
            PHASE,
            Z,
            [
                HLine(0),
                Line("rh", "phase", "fit", Role.FIRST, "Rose-Hindmarsh"),
                Line("hh", "phase", "fit", Role.SECOND, "Hodgkin-Huxley", dash="dashed"),
            ],
            caption="The curves that the paper's phase models use.",
            xlim=CYCLE,
        ),
        _errors("hh", "Hodgkin-Huxley: errors", "Fourier fit"),
        _errors("rh", "Rose-Hindmarsh: errors", "Cosine fit"),
    ],
    presets=[
        Preset("Fig 1"),
        Preset("1 mV kicks", {"test_kick": 1}, "The size that the paper's populations get."),
        Preset("B as printed", {"printed_b": True}, "The Rose-Hindmarsh cell falls silent."),
        Preset("Faster firing", {"hh_bias": 20, "rh_bias": 7}, "K stays at its printed value."),
    ],
    key_numbers=["hh_period", "rh_period", "hh_fit_error", "rh_fit_error", "best_k"],
    equations=[
        (
            "The adjoint",
            r"\dot{\mathbf Z} = -Df(\mathbf x(t))^\top\mathbf Z, \quad "
            r"\mathbf Z\cdot f = \omega",
        ),
        ("The cosine fit", r"Z(\theta) = \frac{K}{\omega}(1 - \cos\theta), \quad K = 0.0036"),
    ],
    departures=[
        CORRECTED_B,
        "The paper's “21 terms” are read as the mean and ten harmonics.",
        "Currents are in µA/cm², where the paper writes mA.",
    ],
)

_ROUND = (-1.35, 1.35)
_CIRCLE = Line("circle", "x", "y", Role.GUIDE, dash="solid")

BUNCHING = View(
    experiment="kick-bunching",
    tab="One kick",
    lead="With $Z = 1 - \\cos\\theta$ a kick moves cells near $\\pi$ a long way and cells near 0 "
    "not at all, so those behind catch up with those ahead.",
    plots=[
        Plot(
            "Four cells",
            "",
            "",
            [
                _CIRCLE,
                Line("arcs", "x", "y", Role.SIMULATION, thin=True),
                Points("start", "x", "y", Role.DATA, "Start", size=12),
                Points("drifted", "x", "y", Role.BEFORE, "Drift", size=18, hollow=True),
                Points("kicked", "x", "y", Role.SIMULATION, "Drift and kick", size=12),
            ],
            caption="Phase 0 is on the right, and cells move anticlockwise.",
            xlim=_ROUND,
            ylim=_ROUND,
            square=True,
            bare=True,
        ),
        Plot(
            "Many cells",
            "",
            "",
            [PhaseCircle("cells")],
            caption="Play it to go from before the kick to after.",
            square=True,
            bare=True,
        ),
        Plot(
            "Density after the kick",
            PHASE,
            RHO,
            [
                Bars("counted", "phase", "density", Role.SIMULATION, "Counted"),
                Line("exact", "phase", "density", Role.THEORY, "Exact"),
            ],
            caption="The bunch comes from where the PRC falls most steeply.",
            xlim=CYCLE,
            ylim=FROM_ZERO,
        ),
    ],
    presets=[
        Preset("Fig 2"),
        Preset("Drift only", {"strength": 0}),
        Preset("Folded", {"strength": 1.6}),
    ],
    key_numbers=["order", "mean_phase", "rho_max"],
    equations=[("One kick", r"\theta \mapsto \theta + \omega\Delta t + s\,(1 - \cos\theta)")],
    departures=["The paper gives no drift or strength for Fig 2; ours put the bunch near phase 0."],
)

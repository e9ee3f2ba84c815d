"""The paper's approximations, and its maps over the input."""

import math

from phasesync_app.pages.danzl.shared import CYCLE, FROM_ZERO, MASTER_EQUATION, PHASE, RHO
from phasesync_app.pages.kit import Click, HLine, Image, Line, Plot, Preset, Role, View, VLine

_ROLES = {"eq23": Role.FIRST, "eq27": Role.SECOND, "eq31": Role.THIRD, "eq36": Role.FOURTH}
_EXACT = Line("exact", "phase", "density", Role.THEORY, "Exact")
_KICK = "Size of the kick (mV)"


def _line(name: str, table: str, x: str, y: str) -> Line:
    # Eq 27's colour is near the exact density's.
    dash = "dashed" if name == "eq27" else None
    return Line(table, x, y, _ROLES[name], f"Eq {name[2:]}", dash=dash)


def _curves(y: str, *names: str) -> list[Line]:
    return [_line(name, name, "phase", y) for name in names]


APPROXIMATIONS = View(
    experiment="poisson-approximations",
    tab="Theory",
    lead="The paper expands the steady density in the size of the kick, in two ways. Raise the "
    "kick and watch each one leave the exact density, go negative or blow up.",
    plots=[
        Plot(
            "Expanding about uniform",
            PHASE,
            RHO,
            [HLine(0), _EXACT, *_curves("density", "eq23", "eq27")],
            caption="The paper's choice for Hodgkin-Huxley, where ω/α is of order 1.",
            xlim=CYCLE,
        ),
        Plot(
            "Expanding about the mean current",
            PHASE,
            RHO,
            [HLine(0), _EXACT, *_curves("density", "eq31", "eq36")],
            caption="The paper's choice for Rose-Hindmarsh, where ω/α is small.",
            xlim=CYCLE,
        ),
        Plot(
            "Errors",
            PHASE,
            "Approximate − exact (1/rad)",
            [HLine(0), *_curves("error", *_ROLES)],
            caption="Eq 23 and 31 are the first terms; Eq 27 and 36 add one more.",
            xlim=CYCLE,
        ),
        Plot(
            "Worst error by kick",
            _KICK,
            "Worst error (1/rad)",
            [
                VLine("kick_size", Role.PRESENT),
                *(_line(name, "errors", "kick", name) for name in _ROLES),
            ],
            caption="At this input rate. A curve ends where its equation turns singular.",
            ylim=(None, 10),
            log_x=True,
            log_y=True,
        ),
        Plot(
            "r estimated from peak and trough",
            _KICK,
            "Order parameter r",
            [
                VLine("kick_size", Role.PRESENT),
                Line("orders", "kick", "exact", Role.THEORY, "Exact"),
                Line("orders", "kick", "estimate", Role.PRINTED, "Eq 45"),
            ],
            caption="The estimate holds only for a density that is nearly a sinusoid.",
            ylim=FROM_ZERO,
        ),
    ],
    presets=[
        Preset("Fig 4a theory", {"model": "rh"}),
        Preset("Fig 4b theory"),
        Preset("Negative", {"kick": 3}),
        Preset("Singular", {"kick": 2, "input_rate": 3}),
    ],
    key_numbers=["eq23_error", "eq27_error", "eq31_error", "eq36_error", "order_estimate"],
    equations=[
        MASTER_EQUATION,
        (
            "Eq 23, with $J = \\bar I Z / C$ and $\\langle\\cdot\\rangle$ the mean over phase",
            r"\rho_{23} = \frac{1}{2\pi} - \frac{\alpha}{2\pi\omega}(J - \langle J\rangle)",
        ),
        (
            "Eq 27",
            r"\rho_{27} = \rho_{23} + \frac{\alpha}{\omega}\Bigl(\frac{(J^2)'}{4\pi} "
            r"- J\bigl(\rho_{23} - \tfrac{1}{2\pi}\bigr)\Bigr) + k",
        ),
        ("Eq 31", r"\rho_{31} = \frac{c_0}{\omega + \alpha J}"),
        (
            "Eq 36",
            r"\rho_{36} = \rho_{31} + \frac{\alpha}{2}\,"
            r"\frac{(J^2\rho_{31})' + c_1}{\omega + \alpha J}",
        ),
        ("Eq 45", r"r \approx \frac{\pi}{2}(\rho_{\max} - \rho_{\min})"),
    ],
    departures=[
        "The paper has no exact density to compare with, and uses only one pair of equations for "
        "each cell. Eq 36 is in fact the best for both at its settings.",
    ],
)


def _map(title: str, image: Image, caption: str = "") -> Plot:
    click = Click("input_rate", "kick", experiment="poisson-density")
    return Plot(title, "Input rate α (1/ms)", "Kick (mV)", [image], caption=caption, click=click)


_PEAK, _PLACE = "ρ max (1/rad)", "θ max (rad)"
# No peak lies below the uniform density.
_SHARED_COLOURS = (1 / math.tau, "peak_top")

MAPS = View(
    experiment="poisson-map",
    tab="Maps",
    lead="The height and the place of the density's peak for every input rate and kick. "
    "Click a point to open it.",
    plots=[
        _map(
            "Peak density: simulated",
            Image("simulated_peak", _PEAK, limits=_SHARED_COLOURS),
            "The highest bin, which understates a peak that is narrower than a bin.",
        ),
        _map(
            "Peak density: theory",
            Image("theory_peak", _PEAK, limits=_SHARED_COLOURS),
            "An approximation that goes negative may run off the colour scale.",
        ),
        _map(
            "Peak density: simulated − theory",
            Image("gap", "Gap (%)"),
            "With the theory averaged over the same bins.",
        ),
        _map(
            "Phase of the peak: simulated",
            Image("simulated_phase", _PLACE, limits=("phase_low", "phase_high")),
            "Under weak input the density is nearly flat, so its peak wanders.",
        ),
        _map(
            "Phase of the peak: theory",
            Image("theory_phase", _PLACE, limits=("phase_low", "phase_high")),
        ),
        _map(
            "Where the approximation holds",
            Image("validity", categories=("Positive", "Goes negative", "Singular")),
        ),
    ],
    presets=[
        Preset("Fig 5", {"model": "rh", "theory": "eq36"}),
        Preset("Fig 6a and Fig 6b"),
        Preset(
            "Fig 6c and Fig 6d",
            {"theory": "eq27", "max_rate": 1, "max_kick": 2},
            "The text does not give the reduced range; on this one Eq 27 stays positive.",
        ),
        Preset("Where Eq 36 fails", {"theory": "eq36", "simulate": False, "points": 30}),
    ],
    key_numbers=["lowest", "highest", "median_gap"],
    equations=[MASTER_EQUATION],
    departures=[
        "The theory is the exact density unless you choose one of the paper's equations.",
        "Beyond αI = 4 the Hodgkin-Huxley phase model all but stops firing, so its high peaks "
        "there say little about the real cell.",
    ],
)

"""Lewis's quantitative claims."""

import numpy as np

from phasesync_core.experiments.claim import Claim
from phasesync_core.experiments.result import Result


def _trend_of_u_star(result: Result) -> str:
    first, second = result["beta_stable.u"][:2]
    return "rises" if second > first else "falls"


def _spread_of_borders(result: Result) -> float:
    changes = ("doubling", "synchrony", "immediate")
    return float(np.ptp(np.array([result.scalars[f"beta_{change}"] for change in changes])))


def _region(figure: str, g: float, beta: float) -> Claim:
    return Claim(
        claim=f"Only anti-phase is stable at g = {g:g}, β = {beta:g} (Fig {figure})",
        printed="antiphase",
        experiment="gap-junction",
        settings={"g": g, "beta": beta},
        value="region",
        reference="antiphase",
    )


CLAIMS = (
    Claim(
        claim="The coupling g* above which anti-phase cannot lose stability (section 4)",
        printed="2.016",
        experiment="gap-bifurcations",
        value="g_star",
        reference=2.0168052,
        tolerance=1e-6,
        holds=lambda g: 2.016 <= g < 2.017,
        note="The printed value is cut off, not rounded: it rounds to 2.017.",
    ),
    Claim(
        claim="The spike effect β* at that coupling (section 4)",
        printed="0.0985",
        experiment="gap-bifurcations",
        value="beta_star",
        reference=0.0985046,
        tolerance=1e-6,
    ),
    Claim(
        claim="The three borders of Fig 2 meet at g*: their spread in β at g = 2.016",
        printed="one point",
        experiment="gap-bifurcations",
        settings={"g": 2.016},
        value=_spread_of_borders,
        reference=0.0,
        tolerance=5e-4,
        holds=lambda spread: spread < 5e-4,
    ),
    Claim(
        claim="The shortest wait t_fA at g = 2.5 (Fig 1)",
        printed="between 0 and 1/2",
        experiment="gap-firing-time",
        value="t_fa",
        reference=0.4463224,
        tolerance=1e-6,
        holds=lambda time: 0 < time < 0.5,
    ),
    Claim(
        claim="The shortest wait t_fA at g = 0.7 (Fig 1)",
        printed="0",
        experiment="gap-firing-time",
        settings={"g": 0.7, "g_other": 2.5},
        value="t_fa",
        reference=0.0,
        holds=lambda time: time == 0,
    ),
    _region("3a", 0.95, 0),
    _region("3b", 1.2, 0),
    Claim(
        claim="Both states are stable at g = 0.9, β = 0.1 (Fig 3c)",
        printed="bistable",
        experiment="gap-junction",
        settings={"g": 0.9, "beta": 0.1, "u0": 0.72},
        value="region",
        reference="sync",
        note="The slope at u* is −1.059, so anti-phase is unstable, as the paper's own eq. 7 "
        "says. At this g it needs β below 0.065.",
    ),
    _region("3d", 1.3, 0.03),
    Claim(
        claim="The multiplier of synchrony without spike effect, at g = 0.95 (section 4, case a)",
        printed="below 1",
        experiment="gap-junction",
        settings={"g": 0.95, "beta": 0},
        value="sync_multiplier",
        reference=5.833176,
        tolerance=1e-5,
        holds=lambda multiplier: multiplier < 1,
        otherwise="corrected",
        note="The inequality is reversed. Above 1 is what the paper's conclusion, that synchrony "
        "is unstable, needs.",
    ),
    Claim(
        claim="The map's slope at u = 1 for g = 0.9, β = 0.1 (section 4, case c)",
        printed="unbounded",
        experiment="gap-junction",
        settings={"g": 0.9, "beta": 0.1},
        value="edge_slope",
        reference=-19.0,
        tolerance=1e-6,
        holds=lambda slope: slope < -1e6,
        otherwise="corrected",
        note="The slope tends to −(1 + g)/(1 − g). It is the map itself that jumps.",
    ),
    Claim(
        claim="The period of anti-phase is 1 − gβ, at g = 0.8, β = 0.04 (section 4)",
        printed="0.968",
        experiment="gap-junction",
        value="antiphase_period",
        reference=0.968,
        tolerance=1e-9,
    ),
    Claim(
        claim="How the fixed point u* moves as β grows (section 4)",
        printed="falls",
        experiment="gap-bifurcations",
        value=_trend_of_u_star,
        reference="rises",
        otherwise="corrected",
        note="By the paper's own formula u* rises with β and with g. Only the firing time falls.",
    ),
    Claim(
        claim="The 2-cycle between the stable states is unstable: its multiplier (Fig 4)",
        printed="above 1",
        experiment="gap-junction",
        value="cycle_multiplier",
        reference=1.125639,
        tolerance=1e-5,
        holds=lambda multiplier: multiplier > 1,
    ),
    Claim(
        claim="Stronger coupling makes synchrony unstable: the g at which it does (Fig 4b)",
        printed="between 1 and g*",
        experiment="gap-bifurcations",
        value="g_synchrony",
        reference=1.1633456,
        tolerance=1e-6,
        holds=lambda g: 1 < g < 2.016,
    ),
    Claim(
        claim="A lone cell's period, for I = 60 pA, C = 100 pF and ΔV = 20 mV (section 2)",
        printed="ΔV I / C = 12",
        unit="ms",
        experiment="gap-current",
        value="period",
        reference=100 / 3,
        tolerance=1e-9,
        holds=lambda period: abs(period - 12) < 0.5,
        otherwise="corrected",
        note="The fraction is upside down: eq. 1 gives C ΔV / I.",
    ),
    Claim(
        claim="Lowering the current can make anti-phase stable: where it does, for gβ = 0.1 "
        "(section 5)",
        printed="at low currents",
        unit="pA",
        experiment="gap-current",
        value="antiphase_to",
        reference=100 / 1.2435,
        tolerance=0.01,
        holds=lambda current: current > 0,
        note="Only inside a window: below 39 pA the cells synchronise at once.",
    ),
)

"""Kim's quantitative claims."""

import numpy as np

from phasesync_core.experiments.claim import Claim
from phasesync_core.experiments.result import Result
from phasesync_core.simulation.pulse_pair import SYNCHRONY


def _share_in_window(result: Result) -> float:
    strength = result["by_initial_lag.strength"]
    inside = (strength > 0.1222) & (strength <= 0.5339)
    return 100 * float(np.mean(result["by_initial_lag.outcome"][inside] == SYNCHRONY))


def _pair(delay: float, strength: float, lag: float, **more: object) -> dict[str, object]:
    return {"delay": delay, "strength": strength, "initial_lag": lag, **more}


_ONE_PERIOD = {"longest": 1, "delays": 11}

CLAIMS = (
    Claim(
        claim="The greatest synchronising strength f(δ), at δ = 0.4 (section 3.2)",
        printed="0.5339",
        experiment="lag-sweeps",
        value="eps_s1",
        reference=0.533945,
        tolerance=1e-6,
        note="The paper does not give c or τ. They are inferred from this number and the next.",
    ),
    Claim(
        claim="The least strength 1 − f(2δ) that suits every start, at δ = 0.4 (case 2)",
        printed="0.1222",
        experiment="lag-sweeps",
        value="eps_s2",
        reference=0.122174,
        tolerance=1e-6,
    ),
    Claim(
        claim="Between those strengths every start synchronises (case 2)",
        printed="100",
        unit="%",
        experiment="synchrony-map",
        settings={"resolution": 100},
        value=_share_in_window,
        reference=100.0,
        holds=lambda share: share == 100,
    ),
    Claim(
        claim="The lag left by a strength of 0.8 (case 3)",
        printed="0.093",
        experiment="delayed-pair",
        settings=_pair(0.6, 0.8, 0.3),
        value="final_lag",
        reference=0.092855,
        tolerance=1e-6,
        note="The delay of 0.6 is inferred. The text writes g(ε_s3) − δ, which is 0, for g(ε) − δ.",
    ),
    Claim(
        claim="Above f(δ) the lag settles at g(ε) − δ, here for ε = 0.6, δ = 0.4 (Fig 2a)",
        printed="0.0644",
        experiment="delayed-pair",
        settings=_pair(0.4, 0.6, 0.3),
        value="final_lag",
        reference=0.064387,
        tolerance=1e-6,
        note="The printed value is the paper's formula, worked out. A smaller lag stays as it is.",
    ),
    Claim(
        claim="Weak inhibition without delay drives the cells apart (section 3.1)",
        printed="anti-phase",
        experiment="delayed-pair",
        settings=_pair(0, 0.1, 0.3),
        value="outcome",
        reference="anti-phase",
    ),
    Claim(
        claim="The least strength that synchronises without delay, from φ = 0.3 (section 3.1)",
        printed="any, as w(T − φ) < T − φ",
        experiment="lag-sweeps",
        settings=_pair(0, 0.1, 0.3),
        value="sync_from",
        reference=0.804516,
        tolerance=1e-6,
        holds=lambda strength: strength == 0,
        otherwise="corrected",
        note="Every inhibition passes the printed test. Synchrony needs ε ≥ f(T − φ).",
    ),
    Claim(
        claim="The summary's conditions tell which pairs synchronise: the share that they get "
        "right, over the maps through δ = 0.6, φ = 0.8 (section 3.2)",
        printed="the conditions for synchrony",
        unit="%",
        experiment="synchrony-map",
        settings=_pair(0.6, 0.3, 0.8, resolution=100),
        value="printed_right",
        reference=91.3,
        tolerance=0.5,
        holds=lambda share: share > 99.5,
        otherwise="corrected",
        note="They are sufficient but not necessary. The exact rule is drawn beside them.",
    ),
    Claim(
        claim="Case 4 synchronises below f(δ) − f(2δ − T) if φ > δ; here δ = 0.6, ε = 0.3, φ = 0.8",
        printed="synchrony",
        experiment="delayed-pair",
        settings=_pair(0.6, 0.3, 0.8),
        value="outcome",
        reference="synchrony",
    ),
    Claim(
        claim="Below f((2δ − T)/3) case 4 has a stable fixed point away from zero (Fig 2d)",
        printed="anti-phase",
        experiment="delayed-pair",
        settings=_pair(0.6, 0.1, 0.5),
        value="outcome",
        reference="anti-phase",
    ),
    Claim(
        claim="A delay of 1.4 acts like one of 0.4; here ε = 0.4, φ = 0.1 (section 3.2)",
        printed="synchrony",
        experiment="delayed-pair",
        settings=_pair(1.4, 0.4, 0.1),
        value="outcome",
        reference="locked at a lag",
        note="It holds only for weak coupling: with δ = nT + d a small lag closes only if "
        "ε ≤ f(d/(n + 1)).",
    ),
    Claim(
        claim="Weak excitation leaves a lag equal to the delay, at δ = 0.2 (section 3.2)",
        printed="0.200",
        experiment="delayed-pair",
        settings=_pair(0.2, 0.05, 0.4, coupling="excitatory"),
        value="final_lag",
        reference=0.2,
        tolerance=1e-6,
    ),
    Claim(
        claim="The same at δ = 0.8",
        printed="0.800",
        experiment="delayed-pair",
        settings=_pair(0.8, 0.01, 0.4, coupling="excitatory"),
        value="final_lag",
        reference=0.1868,
        tolerance=1e-4,
        otherwise="corrected",
        note="Beyond half a period the nearest spikes are just under T − δ apart.",
    ),
    Claim(
        claim="Without delay 100 cells do not synchronise: their order parameter (Fig 3a)",
        printed="no synchrony",
        experiment="pulse-network",
        settings={"delay_periods": 0},
        value="order",
        reference=0.0,
        tolerance=0.5,
        holds=lambda order: order < 0.5,
    ),
    Claim(
        claim="The delay at which 100 cells synchronise soonest (Fig 3)",
        printed="0.5",
        unit="periods",
        experiment="network-delays",
        settings=_ONE_PERIOD,
        value="best_delay",
        reference=0.5,
        tolerance=1e-9,
        note="At the paper's total strength of 1. At half that strength 0.9 periods is best.",
    ),
)

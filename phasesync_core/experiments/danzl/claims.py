"""The quantitative claims of Danzl et al."""

import numpy as np

from phasesync_core.experiments.claim import Claim
from phasesync_core.experiments.result import Result

_RH = {"model": "rh"}
_THEORY_MAP = {"simulate": False, "points": 10}
_STEADY_HH = {"prc": "paper", "duration": 2000}
_LONG_RUN_CELLS = 250


def _number(result: Result, name: str) -> float:
    value = result.scalars[name]
    return value if isinstance(value, float | int) else np.nan


def _rises_both_ways(result: Result) -> bool:
    peaks = result["theory_peak.rho_max"]
    return all((np.diff(peaks, axis=axis) > 0).all() for axis in (0, 1))


_CELLS = (
    Claim(
        claim="The Hodgkin-Huxley cell's natural period (Section 3.2)",
        printed="14.6",
        unit="ms",
        experiment="poisson-density",
        value="period",
        reference=14.63832,
        tolerance=0.005,
    ),
    Claim(
        claim="The Rose-Hindmarsh cell's natural period (Section 3.2)",
        printed="312",
        unit="ms",
        experiment="poisson-density",
        settings=_RH,
        value="period",
        reference=312.471,
        tolerance=0.3,
        note="With B = 0.21 g_A / g_K = 0.50085.",
    ),
    Claim(
        claim="With B = 1.26 the Rose-Hindmarsh cell fires periodically (Section 2.1)",
        printed="fires",
        experiment="cell-prcs",
        settings={"printed_b": True},
        value=lambda result: "silent" if result.scalars["rh_period"] is None else "fires",
        reference="silent",
        otherwise="corrected",
        note="1.26 is 0.21 g_Na / g_K; with g_A in place of g_Na the printed period follows.",
    ),
    Claim(
        claim="K in the cosine fit to the Rose-Hindmarsh PRC (Section 2.1.2)",
        printed="0.0036",
        unit="1/(mV ms)",
        experiment="cell-prcs",
        value="best_k",
        reference=0.003783,
        tolerance=2e-5,
        note="Least squares gives 5% more. Either value leaves an rms error of 9 to 10%.",
    ),
    Claim(
        claim="21 Fourier terms fit the Hodgkin-Huxley PRC (Fig 1): worst error",
        printed="a good fit",
        unit="rad/mV",
        experiment="cell-prcs",
        value="hh_fit_error",
        reference=3.4e-4,
        tolerance=1e-4,
        holds=lambda error: error < 0.002,
        note="Under 1% of the PRC's peak counts as good.",
    ),
)

_POPULATIONS = (
    Claim(
        claim="The Hodgkin-Huxley density's breathing period (Section 3.1)",
        printed="15",
        unit="ms",
        experiment="poisson-density",
        value="breathing_period",
        reference=14.571,
        tolerance=0.07,
    ),
    Claim(
        claim="The Rose-Hindmarsh density's breathing period (Section 3.1)",
        printed="about 200",
        unit="ms",
        experiment="poisson-density",
        settings=_RH,
        value="breathing_period",
        reference=187.3,
        tolerance=0.9,
        holds=lambda period: abs(period - 200) < 20,
    ),
    Claim(
        claim="The breathing lasts for 10⁶ ms (Section 3.1): its size then, times √N",
        printed="persists",
        experiment="poisson-density",
        settings=_RH | {"duration": 1e6, "cells": _LONG_RUN_CELLS},
        value=lambda result: _number(result, "fluctuation") * np.sqrt(_LONG_RUN_CELLS),
        reference=1.0,
        tolerance=0.2,
        holds=lambda size: size > 0.5,
        note="It lasts, but only as the noise of a finite population: for infinite N it fades.",
    ),
    Claim(
        claim="The theory predicts no breathing (Section 3.1): its leading eigenvalue",
        printed="no oscillation",
        experiment="poisson-density",
        value=lambda r: "oscillates" if r.scalars["breathing_period"] else "no oscillation",
        reference="oscillates",
        otherwise="corrected",
        note="The time-dependent density equation rings at the very period that the paper saw.",
    ),
    Claim(
        claim="The full Rose-Hindmarsh model matches its phase model (Fig 4a): ratio of their r",
        printed="very close",
        experiment="poisson-ensemble",
        settings=_RH | {"prc": "paper", "cells": 400, "duration": 4000},
        value=lambda result: _number(result, "order") / _number(result, "reduced_order"),
        reference=0.235 / 0.250,
        tolerance=0.06,
        holds=lambda ratio: abs(ratio - 1) < 0.1,
    ),
    Claim(
        claim="The full Hodgkin-Huxley model matches its phase model (Fig 4b): ratio of their r",
        printed="very close",
        experiment="poisson-ensemble",
        settings=_STEADY_HH,
        value=lambda result: _number(result, "order") / _number(result, "reduced_order"),
        reference=0.116 / 0.084,
        tolerance=0.18,
        holds=lambda ratio: abs(ratio - 1) < 0.1,
        note="Kicks of 1 mV are not small for this cell: its peak is higher and earlier.",
    ),
    Claim(
        claim="No cell is kicked near its phase singularity (Section 2.3.1): share of long waits",
        printed="none",
        experiment="poisson-ensemble",
        settings=_STEADY_HH,
        value="slow_share",
        reference=0.007,
        tolerance=0.003,
        holds=lambda share: share == 0,
        note="These Hodgkin-Huxley cells wait over two periods to fire, though all do in the end.",
    ),
)

_THEORY = (
    Claim(
        claim="Eq 36 fits the Rose-Hindmarsh density (Fig 4a): worst error",
        printed="very close",
        unit="1/rad",
        experiment="poisson-approximations",
        settings=_RH,
        value="eq36_error",
        reference=0.0008,
        tolerance=0.0002,
        holds=lambda error: error < 0.005,
    ),
    Claim(
        claim="Eq 27 misplaces the Hodgkin-Huxley peak (Fig 4b): by how much",
        printed="slightly",
        unit="rad",
        experiment="poisson-approximations",
        value=lambda result: _number(result, "eq27_theta_max") - _number(result, "theta_max"),
        reference=3.462 - 3.401,
        tolerance=0.02,
        holds=lambda shift: 0.01 < abs(shift) < 0.3,
    ),
    Claim(
        claim="The Rose-Hindmarsh peak stays at the spike (Section 3.2): its furthest phase",
        printed="0",
        unit="rad",
        experiment="poisson-map",
        settings=_RH | _THEORY_MAP,
        value=lambda result: abs(result["theory_phase.theta_max"]).max(),
        reference=0.0,
        tolerance=0.02,
        holds=lambda phase: phase < 0.02,
    ),
    *(
        Claim(
            claim=f"The {cell} peak grows with both the rate and the size of the kicks ({figure})",
            printed="grows",
            experiment="poisson-map",
            settings={"model": model} | _THEORY_MAP,
            value=lambda result: "grows" if _rises_both_ways(result) else "not everywhere",
            reference="grows",
        )
        for model, cell, figure in (
            ("rh", "Rose-Hindmarsh", "Fig 5"),
            ("hh", "Hodgkin-Huxley", "Fig 6a"),
        )
    ),
    Claim(
        claim="In theory the Hodgkin-Huxley peak never moves (Section 3.2): its range",
        printed="0",
        unit="rad",
        experiment="poisson-map",
        settings=_THEORY_MAP | {"theory": "eq23"},
        value=lambda result: np.ptp(result["theory_phase.theta_max"]),
        reference=0.0,
        tolerance=1e-3,
        holds=lambda span: span < 1e-3,
        note="True of Eq 23 but not of Eq 27. The exact peak moves by about 1 rad over the map.",
    ),
    *(
        Claim(
            claim=f"Eq 45 estimates r for the {cell} cells: estimate over true value",
            printed="about 1",
            experiment="poisson-approximations",
            settings=settings,
            value=lambda result: _number(result, "order_estimate") / _number(result, "order"),
            reference=reference,
            tolerance=0.02,
            holds=lambda ratio: abs(ratio - 1) < 0.1,
            note=note,
        )
        for cell, settings, reference, note in (
            ("Rose-Hindmarsh", _RH, 0.267 / 0.250, ""),
            ("Hodgkin-Huxley", {}, 0.168 / 0.084, "This density is far from a sinusoid."),
        )
    ),
    Claim(
        claim="The lowest density is about 1/π less the highest (Section 4.1.3): their sum",
        printed="about 0.318",
        unit="1/rad",
        experiment="poisson-density",
        settings=_RH,
        value=lambda result: _number(result, "rho_max") + _number(result, "rho_min"),
        reference=0.26557 + 0.095,
        tolerance=0.002,
        holds=lambda total: abs(total - 1 / np.pi) < 0.01,
        note="For Rose-Hindmarsh the rule gives a lowest density of 0.053, and it is 0.095.",
    ),
)

_SYNCHRONY = (
    Claim(
        claim="Example 1 keeps its phases together (Fig 7a): lowest r",
        printed="above 0.5",
        experiment="synchrony-examples",
        value="order_min",
        reference=0.5584,
        tolerance=0.002,
        holds=lambda order: order > 0.5,
    ),
    Claim(
        claim="Example 1 fires every T/N (Fig 7a): longest gap",
        printed="1.047",
        experiment="synchrony-examples",
        value="spike_gap",
        reference=1.0472,
        tolerance=0.002,
    ),
    Claim(
        claim="As Δ shrinks, r in Example 1 tends to (N − 1)/N; here N = 6",
        printed="0.833",
        experiment="synchrony-examples",
        settings={"delta": 0.001},
        value="order_mean",
        reference=4 / 6,
        tolerance=0.002,
        otherwise="corrected",
        note="Two cells are always outside the slow zone, so the limit is (N − 2)/N.",
    ),
    Claim(
        claim="Example 2 has no phase synchrony between its spikes (Fig 7b): lowest r",
        printed="0.000",
        experiment="synchrony-examples",
        settings={"example": "spike"},
        value="order_min",
        reference=0.0,
        tolerance=1e-9,
    ),
    *(
        Claim(
            claim=f"Bunching reshapes the {cell} first spikes ({figure}): ratio of the peaks",
            printed=printed,
            experiment="first-spikes",
            settings=settings,
            value=lambda result: _number(result, "steady_peak") / _number(result, "uniform_peak"),
            reference=reference,
            tolerance=0.03,
            holds=lambda ratio: ratio < 0.9,
        )
        for cell, figure, printed, settings, reference in (
            ("Rose-Hindmarsh", "Fig 8c", "flatter", _RH, 0.0369 / 0.0602),
            ("Hodgkin-Huxley", "Fig 8d", "a marked change", {}, 0.0733 / 0.1030),
        )
    ),
)

CLAIMS = (*_CELLS, *_POPULATIONS, *_THEORY, *_SYNCHRONY)

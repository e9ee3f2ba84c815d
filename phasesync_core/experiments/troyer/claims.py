"""Every number that Troyer prints, and what he says of the shapes."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from phasesync_core.experiments.claim import Claim
from phasesync_core.experiments.result import Result

_CURRENT, _CONDUCTANCE = "µA/cm²", "mS/cm²"
_FAST = {"rate_before": 100, "rate_after": 200}
_EIF, _DEAD_TIME, _POTASSIUM = {"model": "eif"}, {"model": "refractory"}, {"model": "potassium"}
_FIG_3A, _FIG_3B = {"v_inf_shift": 1}, {"v_inf_shift": -1}
_FIG_3C = {"v_inf_shift": -1, "rate_after": 20}
_TOLERANCES = {"Hz": 1e-3, "ms": 1e-4, "mV": 1e-5, "": 1e-5, _CURRENT: 1e-6, _CONDUCTANCE: 1e-6}


def _claims_of(experiment: str) -> Callable[..., Claim]:
    def make(
        claim: str,
        printed: str,
        unit: str,
        value: str | Callable[[Result], Any],
        reference: float,
        settings: Mapping[str, Any] | None = None,
        **more: Any,
    ) -> Claim:
        return Claim(
            claim=claim,
            printed=printed,
            unit=unit,
            experiment=experiment,
            settings=settings or {},
            value=value,
            reference=reference,
            tolerance=more.pop("tolerance", None) or _TOLERANCES[unit],
            **more,
        )

    return make


_current, _conductance = _claims_of("step-current"), _claims_of("step-conductance")


def _ratio(top: str, bottom: str) -> Callable[[Result], float]:
    return lambda result: float(result.scalars[top] or 0) / float(result.scalars[bottom] or 0)


def _rate_just_after_the_step(result: Result) -> float:
    return float(result["rate.rate"][result["rate.time"] == 0][-1])


def _share_of_cycle_at_old_rate(result: Result) -> float:
    """In per cent, over the whole cycles that are drawn."""
    time, rate = result["rate.time"], result["rate.rate"]
    at_old_rate = np.isclose(rate[1:], rate[0]) & np.isclose(rate[:-1], rate[0]) & (time[1:] > 0)
    return float(100 * np.diff(time)[at_old_rate].sum() / time[-1])


_LEAKY_CELL = [
    _current("Current for 20 Hz (Fig 1)", "1.067", _CURRENT, "current_before", 1.067069),
    _current("Current for 40 Hz (Fig 1)", "1.301", _CURRENT, "current_after", 1.301163),
    _current(
        "Membrane resistance of the leaky cell",
        "20 mΩ/cm²",
        "kΩ·cm²",
        lambda result: (
            -1 / np.polyfit(result["speed_after.voltage"], result["speed_after.speed"], 1)[0]
        ),
        20.0,
        tolerance=1e-6,
        holds=lambda kilo_ohms: abs(kilo_ohms * 1e6 - 20) <= 0.5,
        otherwise="corrected",
        note="The unit is a slip: only 20 kΩ·cm² gives the two printed currents.",
    ),
    _current("Highest rate after 20 → 40 Hz (Fig 1D)", "89.8", "Hz", "rate_max", 89.8069),
    _current("Lowest rate after 20 → 40 Hz (Fig 1D)", "25.7", "Hz", "rate_min", 25.7301),
    _current("α at threshold, 20 → 40 Hz", "4.49", "", "alpha_threshold", 4.490343),
    _current("α at reset, 20 → 40 Hz", "1.29", "", "alpha_reset", 1.286505),
    _current(
        "Highest rate after 100 → 200 Hz",
        "229",
        "Hz",
        "rate_max",
        228.4025,
        _FAST,
        otherwise="corrected",
        note="The closed form gives 228.4 Hz.",
    ),
    _current("Lowest rate after 100 → 200 Hz", "178", "Hz", "rate_min", 177.8801, _FAST),
    _current(
        "α at threshold, 100 → 200 Hz",
        "2.49",
        "",
        "alpha_threshold",
        2.284025,
        _FAST,
        otherwise="corrected",
        note="A slip for 2.28: the paper's own peak, 229 Hz over 100 Hz, rules out 2.49.",
    ),
    _current("α at reset, 100 → 200 Hz", "1.78", "", "alpha_reset", 1.778801, _FAST),
]

_CONDUCTANCES = [
    _conductance("V∞ before the step (Fig 3)", "-48.66", "mV", "v_inf_before", -48.65862),
    _conductance("g_e before the step (Figs 1, 3)", "0.0152", _CONDUCTANCE, "g_e_before", 0.015244),
    _conductance("g_i before the step (Figs 1, 3)", "0.0223", _CONDUCTANCE, "g_i_before", 0.022256),
    _conductance("g_e after the step (Fig 1)", "0.0305", _CONDUCTANCE, "g_e_after", 0.030488),
    _conductance("g_i after the step (Fig 1)", "0.0570", _CONDUCTANCE, "g_i_after", 0.057012),
    _conductance(
        "A step that leaves V∞ alone causes no synchrony (Fig 1): swing of the rate",
        "none",
        "Hz",
        lambda result: np.ptp(result["rate.rate"][result["rate.time"] > 0]),
        0.0,
        tolerance=1e-6,
        holds=lambda swing: swing < 1e-6,
    ),
    _conductance("τ after the step (Fig 3A)", "12.49", "ms", "tau_after", 12.48530, _FIG_3A),
    _conductance("V∞ after the step (Fig 3A)", "-47.66", "mV", "v_inf_after", -47.65862, _FIG_3A),
    _conductance("g_e (Fig 3A)", "0.0256", _CONDUCTANCE, "g_e_after", 0.025563, _FIG_3A),
    _conductance("g_i (Fig 3A)", "0.0420", _CONDUCTANCE, "g_i_after", 0.042031, _FIG_3A),
    _conductance(
        "τ after the step (Fig 3B)",
        "20/6.57",
        "ms",
        "tau_after",
        6.56977,
        _FIG_3B,
        holds=lambda tau: abs(tau - 20 / 6.57) <= 0.005,
        otherwise="corrected",
        note="It means 6.57 ms, as the printed conductances show. The quotient would give 86 Hz.",
    ),
    _conductance(
        "V∞ after the step (Figs 3B, 3C)", "-49.66", "mV", "v_inf_after", -49.65862, _FIG_3B
    ),
    _conductance("g_e (Fig 3B)", "0.0442", _CONDUCTANCE, "g_e_after", 0.044232, _FIG_3B),
    _conductance("g_i (Fig 3B)", "0.0955", _CONDUCTANCE, "g_i_after", 0.095481, _FIG_3B),
    _conductance(
        "Time of the peak when V∞ falls (Fig 3B)",
        "end of the 25 ms cycle",
        "ms",
        "peak_time",
        25.0,
        _FIG_3B,
        holds=lambda time: abs(time - 25) < 0.01,
    ),
    _conductance("τ after the step (Fig 3C)", "13.14", "ms", "tau_after", 13.13955, _FIG_3C),
    _conductance("g_e (Fig 3C)", "0.0221", _CONDUCTANCE, "g_e_after", 0.022116, _FIG_3C),
    _conductance("g_i (Fig 3C)", "0.0415", _CONDUCTANCE, "g_i_after", 0.041490, _FIG_3C),
    _conductance(
        "Synchrony at an unchanged rate (Fig 3C): highest rate",
        "above 20 Hz",
        "Hz",
        "rate_max",
        28.5795,
        _FIG_3C,
        holds=lambda rate: rate > 20.5,
    ),
]

_SPIKES = [
    _current(
        "Time from −30 mV to the EIF's spike (Methods)",
        "0.066",
        "ms",
        "tail_time",
        0.065970,
        _EIF,
        tolerance=1e-6,
    ),
    _current(
        "The EIF's rate starts from the old one (Fig 4B)",
        "20",
        "Hz",
        _rate_just_after_the_step,
        20.0,
        _EIF,
    ),
    _current(
        "Sodium lowers the peak (Fig 4B)",
        "below 89.8 Hz",
        "Hz",
        "rate_max",
        51.9283,
        _EIF,
        holds=lambda rate: rate < 89.8,
    ),
    _current("A spike delay puts off the peak (Fig 4C)", "1.0", "ms", "peak_time", 1.0, _DEAD_TIME),
    _current(
        "Dead time makes the rate dip to the old one (Fig 4C)",
        "20",
        "Hz",
        "rate_min",
        20.0,
        _DEAD_TIME,
    ),
    _current(
        "Share of a 40 Hz cycle that a 2.5 ms spike takes (Discussion)",
        "10",
        "%",
        _share_of_cycle_at_old_rate,
        10.0,
        _DEAD_TIME,
        tolerance=1e-6,
    ),
]

_WITH_POTASSIUM = [
    _current(
        "Potassium evens out α between steady cycles (Fig 2D): highest over lowest",
        "nearly constant",
        "",
        _ratio("alpha_max", "alpha_min"),
        2.0408 / 1.9642,
        _POTASSIUM,
        tolerance=1e-3,
        holds=lambda spread: spread < 1.1,
    ),
    _current(
        "α at threshold with the new current and the old potassium (Fig 2D)",
        "3.52",
        "",
        "alpha_threshold",
        3.523847,
        _POTASSIUM,
        note="The potassium reversal is not printed; −90 mV is inferred, partly from this number.",
    ),
    _current(
        "Highest rate with potassium (Fig 5)",
        "74.6",
        "Hz",
        "rate_max",
        70.4769,
        _POTASSIUM,
        note=(
            "The first cells to fire still have their old conductance, so the peak is exactly "
            "20 Hz times the paper's own α of 3.52. The cause of the difference is unknown."
        ),
    ),
    _current(
        "Highest rate with potassium, over the old rate",
        "3.73",
        "",
        _ratio("rate_max", "isi_rate_before"),
        3.523847,
        _POTASSIUM,
        note="It follows from the 74.6 Hz, which is not reproduced.",
    ),
    _current(
        "The leaky cell's highest rate, as quoted beside that with potassium",
        "89.9",
        "Hz",
        "rate_max",
        89.8069,
        otherwise="corrected",
        note="The same peak is printed earlier, rightly, as 89.8 Hz.",
    ),
]

_PRC = _claims_of("density-prc")(
    "The steady density is proportional to the PRC: largest mismatch",
    "none",
    "%",
    "mismatch",
    0.0,
    tolerance=1e-3,
    holds=lambda mismatch: mismatch < 1e-3,
)

CLAIMS = [*_LEAKY_CELL, *_CONDUCTANCES, *_SPIKES, *_WITH_POTASSIUM, _PRC]

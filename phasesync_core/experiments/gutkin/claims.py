"""The paper's quantitative claims."""

from collections.abc import Callable

import numpy as np

from phasesync_core.experiments.claim import Claim
from phasesync_core.experiments.result import Result

_LONG_PULSE = {"rate": 40, "height": 0.1, "width": 2}
_AT_REST = {"bias": -0.25, "g_z": 0}
_STRONGER_DRIVE = {"input": "quasiperiodic", "mean_bias": 1, "depth": 0.1, "start_z": 0.25}


def _rise(column: str) -> Callable[[Result], float]:
    return lambda result: result[column][-1] - result[column][0]


def _gap_to_cosine(result: Result) -> float:
    scaled = result["prc.first"] / result["prc.first"].max()
    return np.abs(scaled - np.sin(np.pi * result["prc.phase"]) ** 2).max()


def _lowest_before_the_peak(result: Result) -> float:
    phase, first = result["prc.phase"], result["prc.first"]
    between = (phase > 0.05) & (phase < 0.8)
    return phase[between][first[between].argmin()]


def _added_skew(result: Result) -> float:
    return float(result.scalars["measured_skew"] or 0) - float(result.scalars["steady_skew"] or 0)


_MODEL = [
    Claim(
        claim="Without input the theta-neuron rests at this angle (Fig 1A).",
        printed="-0.92",
        unit="rad",
        experiment="theta-neuron",
        settings=_AT_REST,
        value="rest_angle",
        reference=-0.927295,
        tolerance=1e-5,
        holds=lambda angle: -0.93 < angle <= -0.92,
        note="The printed number is cut off, not rounded.",
    ),
    Claim(
        claim="The change of variables before Eq 2 maps the rest angle to the resting voltage.",
        printed="a formula that gives 0",
        unit="mV",
        experiment="theta-neuron",
        settings=_AT_REST,
        value=lambda result: result["qif.voltage"][-1],
        reference=-65.0,
        tolerance=1e-4,
        holds=lambda voltage: abs(voltage) < 0.01,
        otherwise="corrected",
        note="Its first term must be the mean of threshold and rest, not half their difference.",
    ),
    Claim(
        claim="Without adaptation the rate is √b / πτ_s; here b = 0.015791.",
        printed="40.0",
        unit="Hz",
        experiment="theta-neuron",
        settings={"bias": 0.015791, "g_z": 0},
        value="last_rate",
        reference=40.0,
        tolerance=0.04,
    ),
    Claim(
        claim="Without adaptation the PRC is a raised cosine (Eq 5): the gap over the peak.",
        printed="0.000",
        experiment="theta-prc",
        settings={"g_z": 0},
        value=_gap_to_cosine,
        reference=0.0,
        tolerance=1e-3,
        note="Eq 5 gives the shape only; the height has a factor 1 / 2b.",
    ),
    Claim(
        claim="The PRC of a small pulse is the adjoint (Methods): their peaks' ratio at g_z = 4.",
        printed="1",
        experiment="theta-prc",
        value=lambda result: result["prc.first"].max() / result["prc.adjoint"].max(),
        reference=5.39,
        tolerance=0.1,
        otherwise="corrected",
        note="True only without adaptation. The adjoint is the sum of the PRCs of all orders.",
    ),
    Claim(
        claim="The PSTH determines the PRC (Fig 3): the largest error of the recovered curve.",
        printed="exact",
        unit="cycles",
        experiment="theta-pulse",
        settings=_LONG_PULSE,
        value="recovery_gap",
        reference=0.0,
        tolerance=1e-3,
        holds=lambda gap: gap < 1e-3,
    ),
    Claim(
        claim="After a pulse the PSTH rises above the base rate (Fig 3), here 40 Hz.",
        printed="a peak, then a trough",
        unit="Hz",
        experiment="theta-pulse",
        settings=_LONG_PULSE,
        value="psth_peak",
        reference=107.08,
        tolerance=0.8,
        holds=lambda rate: rate > 40,
    ),
    Claim(
        claim="A later pulse never brings the spike sooner: the lead of phase 0.85 over phase 0.",
        printed="0 or less",
        unit="ms",
        experiment="theta-pulse",
        value=lambda result: 100 * (result["prc.first"].max() - result["prc.first"][0]),
        reference=0.7513,
        tolerance=0.015,
        holds=lambda sooner: sooner <= 0,
        otherwise="corrected",
        note="It does wherever the PRC rises. The slope condition says that the wait after the "
        "pulse shrinks as the pulse comes later.",
    ),
]

_SHAPE = [
    Claim(
        claim="Adaptation moves the PRC's peak later (Fig 4B): its phase at g_z = 4 and 30 Hz.",
        printed="later than 0.5",
        unit="cycles",
        experiment="theta-family",
        value="peak_phase_to",
        reference=0.685,
        tolerance=0.005,
        holds=lambda phase: phase > 0.5,
    ),
    Claim(
        claim="Adaptation lowers the PRC (Fig 4B): the peak at g_z = 4 over that at 0.",
        printed="below 1",
        experiment="theta-family",
        value=lambda result: result["shape_by_g_z.peak"][-1] / result["shape_by_g_z.peak"][0],
        reference=0.3328,
        tolerance=0.005,
        holds=lambda ratio: ratio < 1,
    ),
    *(
        Claim(
            claim=f"The skew falls with the rate (Fig {panel}): the peak's shift from 10 to 40 Hz.",
            printed="below 0",
            unit="cycles",
            experiment="theta-family",
            settings={"over": "rate", "g_z": g_z},
            value=_rise("shape_by_rate.peak_phase"),
            reference=shift,
            tolerance=0.01,
            holds=lambda moved: moved < 0,
        )
        for panel, g_z, shift in (("5A", 1, -0.230), ("5B", 4, -0.231))
    ),
    Claim(
        claim="Below g_z = 0.5 the rate leaves the shape alone: the peak's shift from 10 to 40 Hz.",
        printed="0.0",
        unit="cycles",
        experiment="theta-family",
        settings={"over": "rate", "g_z": 0.25},
        value=_rise("shape_by_rate.peak_phase"),
        reference=-0.133,
        tolerance=0.01,
        note="This is g_z = 0.25. The shape is independent of the rate only at g_z = 0.",
    ),
    Claim(
        claim="An advance of one spike delays the next (Fig 6): the least PRC₂.",
        printed="negative",
        unit="cycles",
        experiment="theta-pulse",
        value="second_min",
        reference=-0.006847,
        tolerance=1.4e-4,
        holds=lambda least: least < 0,
    ),
    Claim(
        claim="At g_z = 4 and 10 Hz the PRC peaks near this phase.",
        printed="about 0.8",
        unit="cycles",
        experiment="theta-prc",
        value="first_peak_phase",
        reference=0.854,
        tolerance=0.005,
        holds=lambda phase: abs(phase - 0.8) < 0.1,
        note="Within a tenth of a cycle, for the next-spike PRC. The adjoint peaks at 0.99.",
    ),
    Claim(
        claim="At g_z = 4 and 10 Hz the PRC's minimum is near this phase.",
        printed="about 0.2",
        unit="cycles",
        experiment="theta-prc",
        value=_lowest_before_the_peak,
        reference=0.519,
        tolerance=0.01,
        holds=lambda phase: abs(phase - 0.2) < 0.1,
        note="The curve is a low plateau there, and goes on falling past mid-cycle.",
    ),
    Claim(
        claim="At g_z = 4 and 40 Hz the PRC peaks 20 ms after the spike (Fig 9).",
        printed="0.8",
        unit="cycles",
        experiment="theta-prc",
        settings={"rate": 40},
        value="first_peak_phase",
        reference=0.623,
        tolerance=0.005,
        note="It peaks at 15.6 ms.",
    ),
    Claim(
        claim="The Traub cell's skew grows from 10 to 50 Hz (Fig 10): the shift of the peak.",
        printed="above 0",
        unit="cycles",
        experiment="traub-prc",
        value=_rise("shape_by_rate.peak_phase"),
        reference=0.136,
        tolerance=0.01,
        holds=lambda moved: moved > 0,
    ),
    Claim(
        claim="At g_z = 5 and 7 Hz early pulses delay the next spike (Fig 11): the PRC's minimum.",
        printed="negative",
        unit="ms per unit area",
        experiment="theta-prc",
        settings={"g_z": 5, "rate": 7},
        value="first_trough",
        reference=0.0,
        tolerance=0.01,
        holds=lambda least: least < -0.01,
        note="With the printed θ_T = 3 only the adjoint has a negative lobe, and it is late.",
    ),
    Claim(
        claim="Adaptation that opens earlier gives a negative lobe: the minimum at θ_T = 2.5.",
        printed="negative",
        unit="ms per unit area",
        experiment="theta-prc",
        settings={"g_z": 5, "rate": 7, "theta_t": 2.5},
        value="first_trough",
        reference=-39.29,
        tolerance=0.8,
        holds=lambda least: least < -0.01,
        note="The value 2.5 is our choice.",
    ),
]

_USES = [
    Claim(
        claim="Averaging noisy trials recovers the PRC (Fig 7B): its value at phase 0.85.",
        printed="as without noise, 73",
        unit="ms per unit area",
        experiment="theta-noise",
        settings={"rate": 10},
        value=lambda result: np.interp(0.85, result["average.phase"], result["average.advance"]),
        # Twice the joint standard error of this average and the reference's.
        reference=27.0,
        tolerance=15,
        holds=lambda mean: abs(mean - 73) < 15,
        note="Noise of the printed variance flattens the peak, at 40 Hz too, though less. A tenth "
        "of its size does not.",
    ),
    Claim(
        claim="The quasi-periodic drive gives intervals from 18 ms up to this (Fig 8).",
        printed="about 150",
        unit="ms",
        experiment="theta-noise",
        settings={"input": "quasiperiodic"},
        value="longest_interval",
        reference=236.4,
        tolerance=2.4,
        holds=lambda ms: abs(ms - 150) < 30,
        note="The shortest is 16.6 ms, and the cell falls silent after six spikes.",
    ),
    Claim(
        claim="An 18 ms interval has the steady PRC (Fig 8A): the rms gap over the peak.",
        printed="close",
        experiment="theta-noise",
        settings={"input": "quasiperiodic"},
        value="gap",
        reference=0.01,
        tolerance=0.002,
        holds=lambda gap: gap < 0.05,
    ),
    Claim(
        claim="A longer interval's PRC is more skewed than the steady one (Fig 8B): the excess.",
        printed="above 0",
        experiment="theta-noise",
        settings={**_STRONGER_DRIVE, "time": 255},
        value=_added_skew,
        reference=0.064,
        tolerance=0.005,
        holds=lambda excess: excess > 0,
        note="A 44 ms interval under a stronger drive: the printed one has none near 50 ms.",
    ),
    Claim(
        claim="At g_z = 4 and 10 Hz, the spike covaries more with late than early inputs (Fig 9).",
        printed="tenfold",
        experiment="theta-covariance",
        value="covariance_ratio",
        reference=-145.0,
        tolerance=7.25,
        holds=lambda ratio: 5 < ratio < 20,
        note="Covariance follows the PRC's slope, which is nearly zero for early inputs. The mean "
        "advance is 16 times as large.",
    ),
    *(
        Claim(
            claim=f"The covariances differ far less {where} (Fig 9): late over early.",
            printed="well under tenfold",
            experiment="theta-covariance",
            settings=settings,
            value="covariance_ratio",
            reference=ratio,
            tolerance=0.05 * abs(ratio),
            holds=lambda found: abs(found) < 5,
        )
        for where, settings, ratio in (
            ("at 40 Hz", {"rate": 40}, -1.6),
            ("without adaptation", {"g_z": 0}, -0.691),
        )
    ),
    Claim(
        claim="The spike tells more about late inputs than about early ones: the excess.",
        printed="above 0",
        unit="bits",
        experiment="theta-covariance",
        value=lambda result: np.subtract(
            *np.interp([0.8, 0.2], result["by_centre.centre"], result["by_centre.information"])
        ),
        reference=1.19,
        tolerance=0.03,
        holds=lambda bits: bits > 0,
        note="With spike times read to 0.05 ms; the paper gives no method.",
    ),
    Claim(
        claim="Without adaptation, excitation locks a pair this far apart (Discussion).",
        printed="0.5",
        unit="cycles",
        experiment="theta-pair",
        settings={"g_z": 0, "initial_lag": 0.1},
        value="final_lag",
        reference=0.5,
        tolerance=1e-3,
    ),
    Claim(
        claim="With adaptation, excitation synchronises a pair (Discussion): the final lag.",
        printed="synchrony",
        unit="cycles",
        experiment="theta-pair",
        value="final_lag",
        reference=0.0125,
        tolerance=1e-3,
        holds=lambda lag: lag < 0.05,
        note="Exact synchrony is unstable; the cells lock about 0.6 ms apart.",
    ),
    Claim(
        claim="That synchrony is lost at higher rates (Discussion): the lag at g_z = 1 and 40 Hz.",
        printed="lost",
        unit="cycles",
        experiment="theta-pair",
        settings={"g_z": 1, "rate": 40, "cycles": 3000},
        value="final_lag",
        reference=0.5,
        tolerance=0.02,
        holds=lambda lag: lag > 0.25,
        note="At g_z = 4 it lasts beyond 60 Hz.",
    ),
]

CLAIMS = [*_MODEL, *_SHAPE, *_USES]

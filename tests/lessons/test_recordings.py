import numpy as np
import pytest

from phasesync_app.lessons import lesson_of
from phasesync_core import run

STEPS = lesson_of("recordings").steps


def distance_from_truth(result):
    return np.std(result["fit.advance"] - result["truth.advance"])


def test_overfit():
    many, two = STEPS["overfit"].outcome(), run("measured-prc", harmonics=2)
    assert (many.scalars["points"], many.scalars["harmonics"]) == (40, 11)
    assert many.scalars["residual"] < two.scalars["residual"]
    assert distance_from_truth(many) > distance_from_truth(two)
    assert many["orders.error"][11] > many["orders.error"][2]


def test_chosen():
    result = STEPS["chosen"].outcome()
    truth = result["truth.advance"]
    assert result.scalars["harmonics"] == 2
    assert result.scalars["peak_phase"] == pytest.approx(0.6, abs=0.05)
    assert np.mean((result["fit.low"] <= truth) & (truth <= result["fit.high"])) > 0.75
    assert result.scalars["g_z"] > 5 * result.scalars["g_z_error"]


def test_sham():
    result = STEPS["sham"].outcome()
    assert result["plain_means.first"][result["plain_means.phase"] > 0.9].mean() < -0.08
    assert np.ptp(result["first.advance"]) == 0
    assert not result.scalars["detected"]


def test_second():
    result = STEPS["second"].outcome()
    at_peak = result["first.advance"].argmax()
    assert result.scalars["peak"] == pytest.approx(0.08, abs=0.01)
    assert -result.scalars["peak"] < result["second.low"][at_peak]
    assert result["second.high"][at_peak] < 0
    assert 0.5 < result["points.first"].std() / result.scalars["peak"] < 2


def test_strong():
    result = STEPS["strong"].outcome()
    phase, advance = result["points.phase"], result["points.first"]
    late = (phase > 0.6) & (phase < 0.85)
    assert np.polyfit(phase[late], advance[late], 1)[0] == pytest.approx(-1, abs=0.05)
    assert "too strong" in " ".join(result.notes)


def test_histogram():
    result = STEPS["histogram"].outcome()
    time, rate = result["psth.time"], result["psth.rate"]
    assert result.scalars["trains"] == 800
    assert rate[(time > 0) & (time < 12)].mean() > 1.1 * 25
    assert rate[(time > 18) & (time < 35)].mean() < 0.9 * 25
    true = np.interp(result["prc.phase"], result["truth.phase"], result["truth.advance"])
    assert result["prc.advance"] == pytest.approx(true, abs=0.025)


def test_test():
    locked, slipping = STEPS["test"].outcome(), run("recorded-drive", frequency=19)
    assert (locked.scalars["period"], locked.scalars["locking"]) == (40, "1:1")
    assert locked.scalars["vector_strength"] > 0.9
    assert np.median(locked["pairs.phase"]) == pytest.approx(locked["locked.phase"][0], abs=0.03)
    assert slipping.scalars["locking"] == "none"
    assert np.diff(np.sort(slipping["pairs.phase"])).max() < 0.05
    assert slipping.scalars["misfit"] < 0.04

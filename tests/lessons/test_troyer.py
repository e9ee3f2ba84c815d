import numpy as np
import pytest

from phasesync_app.lessons import lesson_of
from phasesync_core import run


def outcome(step):
    return lesson_of("troyer").steps[step].outcome()


def extremes(result):
    return [round(result.scalars[name]) for name in ("rate_min", "rate_max")]


def test_step():
    result = outcome("step")
    assert extremes(result) == [26, 90]
    assert result.marks["cells"] == 1000


def test_density():
    result = outcome("density")
    near = result["flow.voltage"] > -51.5
    assert result["flow.density"][near, 0].sum() * 0.25 > 0.5
    assert result.scalars["order"] > 0.4


def test_fast():
    result = outcome("fast")
    assert extremes(result) == [178, 228]
    assert result["alpha.alpha"] == pytest.approx(2, abs=0.3)


def test_conductance():
    result = outcome("conductance")
    assert extremes(result) == [40, 40]
    assert result["alpha.alpha"] == pytest.approx(2)
    assert result["density_before.density"].max() == pytest.approx(
        result["density_after.density"].max()
    )


def test_same_rate():
    result = outcome("same-rate")
    assert extremes(result) == [8, 29]
    assert result.scalars["alpha_threshold"] < 1 < result.scalars["alpha_reset"]
    assert result.scalars["peak_time"] == pytest.approx(50)


def test_mechanisms():
    result = outcome("mechanisms")
    peaks = [round(40 * result[f"{name}_rate.rate"].max()) for name in ("lif", "eif", "potassium")]
    assert peaks == [90, 52, 70]
    assert np.ptp(result["potassium_alpha.alpha"]) < 0.1
    assert np.ptp(result["old_potassium_alpha.alpha"]) > 1


def test_prc():
    result = outcome("prc")
    assert result["pairs.advance"] == pytest.approx(50 * result["pairs.density"], rel=1e-5)


def test_noise():
    found = outcome("noise").scalars
    assert round(found["decay_time"] / 25) == 3
    assert round(found["steady_rate_after"]) == 40
    assert (
        3.5
        < run("step-noise", sigma=0.5, cells=100).scalars["decay_time"] / found["decay_time"]
        < 4
    )

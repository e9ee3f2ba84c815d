"""Each step of the lesson on Danzl et al. shows what it says."""

import numpy as np
import pytest

from phasesync_app.lessons import lesson_of


def outcome(step):
    return lesson_of("danzl").steps[step].outcome()


def test_every_step_is_checked():
    steps = {f"test_{step.replace('-', '_')}" for step in lesson_of("danzl").steps}
    assert steps <= globals().keys()


def test_one_kick():
    assert outcome("one-kick").scalars["order"] == pytest.approx(0.29, abs=0.005)


def test_independent():
    result = outcome("independent")
    lowest = result["prc.phase"][result["prc.fit"].argmin()]
    assert result.scalars["theta_max"] == pytest.approx(3.4, abs=0.05)
    assert abs(result.scalars["theta_max"] - lowest) < 0.2
    assert result.scalars["simulated_rho_max"] > 1.2 / (2 * np.pi)


def test_type_one():
    result = outcome("type-one")
    assert result.scalars["theta_max"] == 0
    assert result["simulated_average.density"].argmax() in {0, 1, 30, 31}


def test_breathing():
    result = outcome("breathing")
    assert result.scalars["breathing_period"] == pytest.approx(187, abs=0.5)
    assert result.scalars["decay_time"] == pytest.approx(1150, abs=5)
    time, order = result["simulated_order.time"], result["simulated_order.order"]
    assert order[time > 4500].std() < order[time < 1000].std() / 3
    assert 0.5 < result.scalars["fluctuation"] * np.sqrt(2000) < 2


def test_common():
    scalars = outcome("common").scalars
    assert scalars["order"] == pytest.approx(0.08, abs=0.005)
    assert scalars["simulated_order"] > 0.9


def test_not_spikes():
    scalars = outcome("not-spikes").scalars
    assert scalars["order_min"] > 0.9
    assert scalars["spike_gap"] == pytest.approx(2 * np.pi / 40)


def test_response():
    result = outcome("response")
    assert np.ptp(result["steady.density"]) < np.ptp(result["uniform.density"]) / 4


def test_full_model():
    scalars = outcome("full-model").scalars
    assert scalars["order"] == pytest.approx(0.12, abs=0.005)
    assert scalars["reduced_order"] == pytest.approx(0.09, abs=0.005)
    assert scalars["theta_max"] < scalars["reduced_theta_max"]

import numpy as np
import pytest

from phasesync_core import run
from phasesync_core.models.phase_model import TURN


def test_example_1():
    result = run("synchrony-examples")
    found = result.scalars
    assert (found["order_min"], found["order_max"]) == pytest.approx((0.5584, 0.6155), abs=1e-4)
    assert np.diff(np.sort(result["spikes.time"])) == pytest.approx(1.04720, abs=1e-5)


@pytest.mark.parametrize(("size", "delta"), [(3, 2.0), (6, 0.5), (11, 1.0)])
def test_example_1_obeys_eq_42_from_the_starts_of_eq_43(size, delta):
    result = run("synchrony-examples", size=size, delta=delta)
    theta = np.r_[0, np.pi - delta + 2 * delta * np.arange(size - 1) / (size - 2)]
    slow, fast = delta * size / (np.pi * (size - 2)), (np.pi - delta) * size / TURN
    for _ in range(5000):
        theta += (
            result["cells.time"][37]
            / 5000
            * np.where(abs(theta % TURN - np.pi) < delta, slow, fast)
        )
    assert abs(np.angle(np.exp(1j * (theta - result["cells.phase"][:, 37])))).max() < 0.02


@pytest.mark.parametrize("size", [6, 100])
def test_the_limit_of_example_1_is_not_the_printed_one(size):
    found = run("synchrony-examples", size=size, delta=0.001).scalars
    assert found["order_mean"] == pytest.approx((size - 2) / size, abs=2e-4)


def test_example_2():
    result = run("synchrony-examples", example="spike")
    assert result.scalars["order_mean"] == pytest.approx(0.11884, abs=1e-4)
    plateau = abs(result["order.time"] % 1 - 0.5) < 0.4 + 1e-12
    assert result["order.order"][plateau].max() < 1e-9
    assert set(result["spikes.time"]) == {0, 1, 2}
    narrow = run("synchrony-examples", example="spike", epsilon=0.01).scalars
    assert narrow["order_mean"] == pytest.approx(0.011884, abs=1e-5)

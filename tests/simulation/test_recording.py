import numpy as np
import pytest

from phasesync_core.simulation.recording import NoisyCell


@pytest.mark.parametrize("cv", [0.03, 0.3])
def test_intervals_have_the_mean_and_cv_asked_for(cv):
    intervals = np.diff(NoisyCell(40, cv, np.zeros(2)).record(400_000)[0])
    assert intervals.mean() == pytest.approx(40, rel=3 * cv / 100)
    assert intervals.std() / 40 == pytest.approx(cv, rel=0.03)


def test_a_pulse_shifts_its_own_interval_and_the_next():
    cell = NoisyCell(10, 0, np.array([0, 0.4]), np.array([-0.1, -0.1]))
    assert cell.record(40, pulses=10)[0] == pytest.approx([5, 13, 24, 34])


def test_a_strong_pulse_fires_the_cell_at_its_own_instant():
    assert NoisyCell(10, 0, np.ones(2)).record(20, pulses=7.3)[0] == pytest.approx([5, 7.3, 17.3])

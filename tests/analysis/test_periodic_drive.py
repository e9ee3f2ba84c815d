import numpy as np
import pytest
from scipy.integrate import solve_ivp

from phasesync_core.analysis.periodic_drive import RATIOS, DrivenCell, tongues
from phasesync_core.errors import NoAnswer

PHASES = np.linspace(0, 1, 1001)
BELL = 1 - np.cos(2 * np.pi * PHASES)


def test_a_flat_prc_integrates_the_sine_exactly():
    cell = DrivenCell(np.ones(2), period=20, amplitude=0.02, drive_period=33)
    starts = np.linspace(0, 1, 17)
    time = cell.intervals(starts)
    swing = np.cos(2 * np.pi * starts) - np.cos(2 * np.pi * (starts + time / 33))
    assert time / 20 + 0.02 * 33 / (2 * np.pi) * swing == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_intervals_agree_with_an_adaptive_solver(seed):
    rng = np.random.default_rng(seed)
    period, ratio, depth, start = rng.uniform([5, 0.2, 0, 0], [200, 6, 1.5, 1])

    def prc(phase):
        return np.sin(np.pi * phase) * np.exp(2 * phase - 1) * (phase - 0.2)

    def speed(t, y):
        return 1 + depth * prc(y) * np.sin(2 * np.pi * (start + ratio * t))

    def spike(t, y):
        return y[0] - 1

    spike.terminal = True
    exact = solve_ivp(speed, (0, 5), [0], events=spike, rtol=1e-9, atol=1e-11)
    cell = DrivenCell(prc(PHASES), period, depth / period, period / ratio)
    assert cell.intervals(start)[0] / period == pytest.approx(exact.t_events[0][0], abs=1e-4)


def test_the_one_to_one_tongue_has_the_averaged_width():
    # Averaging leaves a drift of (amplitude / 2) sin(lag) against the detuning.
    detuning = np.linspace(-0.02, 0.02, 81)
    found = tongues(BELL, 1.0, np.array([0.0, 0.02]), 1 / (1 + detuning))
    locked = found.ratio == RATIOS.index((1, 1))
    assert not locked[0].any()
    assert detuning[locked[1]][[0, -1]] == pytest.approx([-0.01, 0.01], abs=6e-4)
    assert found.rotation[0] == pytest.approx(1 / (1 + detuning))


def test_a_locked_phase_is_a_fixed_point_of_the_map():
    cell = DrivenCell(BELL, 25, 0.008, 24)
    locking = cell.locking(0.3)
    assert locking.name == "1:1"
    assert cell.next_phase(locking.phases) == pytest.approx(locking.phases, abs=1e-4)


def test_a_second_harmonic_locks_one_spike_to_two_cycles():
    assert DrivenCell(np.sin(4 * np.pi * PHASES), 1, 0.1, 0.5).locking(0.1).name == "1:2"


def test_an_undriven_cell_does_not_lock_even_at_its_own_rate():
    locking = DrivenCell(BELL, 25, 0, 25).locking(0.3)
    assert (locking.name, locking.rotation) == ("none", pytest.approx(1))


def test_an_absurd_drive_has_no_answer():
    with pytest.raises(NoAnswer, match="too strong"):
        DrivenCell(BELL, 25, 1e6, 25).locking()

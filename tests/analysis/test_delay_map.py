import numpy as np
import pytest
from pytest import approx

from phasesync_core.analysis.delay_map import (
    case_4_differences,
    case_of,
    exact_window,
    next_difference,
    predicted_lag,
    printed_window,
    thresholds,
)
from phasesync_core.simulation.pulse_cell import PulseCell
from phasesync_core.simulation.pulse_pair import ANTIPHASE, SYNCHRONY, Pair

CELL = PulseCell()
PAIR, T, f = Pair(CELL), CELL.period, CELL.potential


@pytest.fixture(scope="module")
def grid():
    """40³ delays, strengths and starts. The offsets keep them off the cases' borders."""
    axes = [(np.arange(40) + offset) / 40 for offset in (0.5, 0.5, 0.3)]
    delay, strength, lag = (axis.ravel() for axis in np.meshgrid(*axes))
    return delay, strength, lag, PAIR.endings(delay, -strength, lag, 1500)


def difference_after(delay, strength, lag, time):
    waits = PAIR.run(delay, -strength, lag, time, at=[time]).waits[0]
    return waits[1] - waits[0]


def test_thresholds():
    assert thresholds(CELL, 0.4)[:2] == approx((0.533945, 0.122174), abs=1e-6)
    expected = (0.724723, np.nan, 0.426832, 0.106708)
    assert np.array(thresholds(CELL, 0.6)) == approx(expected, abs=1e-6, nan_ok=True)
    assert CELL.phase(0.8) - 0.6 == approx(0.092855, abs=1e-6)


def test_thresholds_with_a_period_of_exactly_one():
    cell = PulseCell(tau=np.log(3))
    found = (*thresholds(cell, 0.4)[:2], cell.phase(0.8) - 0.6)
    assert found == approx((0.533409, 0.122865, 0.093730), abs=1e-6)


def test_the_window_for_all_starts_opens_at_a_quarter_period():
    limits = thresholds(CELL, [0.2514, 0.2516])
    assert (limits.least_case_2 < limits.most).tolist() == [False, True]


def test_the_exact_rule_is_right_everywhere(grid):
    delay, strength, lag, ending = grid
    assert np.array_equal(
        exact_window(CELL, delay, lag).holds(strength), ending.outcome == SYNCHRONY
    )


def test_the_printed_conditions_are_sufficient_only(grid):
    delay, strength, lag, ending = grid
    printed, synchronous = printed_window(CELL, delay, lag).holds(strength), ending.outcome == 0
    assert not (printed & ~synchronous).any()
    cases = np.array([case_of(CELL, *point) for point in zip(delay, lag, strict=True)])
    right = [100 * np.mean((printed == synchronous)[cases == f"case {k}"]) for k in (1, 2, 3, 4)]
    # The shares depend a little on where the grid's points fall.
    assert right == approx([100, 90.8, 100, 96.8], abs=0.5)
    assert 100 * np.mean(printed == synchronous) == approx(95.4, abs=0.3)


def test_theory_gives_the_final_lag(grid):
    delay, strength, lag, ending = grid
    predicted = predicted_lag(CELL, delay[::7], strength[::7], lag[::7])
    known = np.isfinite(predicted)
    assert known.mean() > 0.7
    assert np.abs(predicted - ending.lag[::7])[known].max() < 1e-6


def test_the_band_of_case_4_never_synchronises(grid):
    delay, strength, lag, ending = grid
    band = (lag > T - delay) & (lag <= delay)
    assert not (ending.outcome[band] == SYNCHRONY).any()
    weak = strength < thresholds(CELL, delay).antiphase_case_4
    assert np.array_equal(ending.outcome[band] == ANTIPHASE, weak[band])


def test_case_4_above_its_threshold_has_a_mean_period_of_two_thirds():
    spikes = PAIR.run(0.8, -0.5, 0.4, 100).spikes_of(0)
    assert (spikes[-1] - spikes[-4]) / 3 == approx(2 * (T + 0.8) / 3)


def test_half_a_period_synchronises_most_pairs(grid):
    delay, _, _, ending = grid
    shares = {d: np.mean(ending.outcome[delay == d] == SYNCHRONY) for d in np.unique(delay)}
    best = max(shares, key=shares.get)
    assert (best, shares[best]) == approx((0.5, 0.63), abs=0.02)


def test_one_cycle_of_each_case_matches_the_simulation():
    seen = set()
    for delay, strength, lag in np.random.default_rng(0).uniform(0, T, (400, 3)):
        mapped = next_difference(CELL, delay, -strength, np.array(lag))
        if np.isfinite(mapped):
            landed = delay + lag if lag <= delay else delay
            simulated = abs(difference_after(delay, strength, lag, landed))
            assert mapped == approx(simulated, abs=1e-9)
            seen.add(case_of(CELL, delay, lag))
    assert len(seen) == 4


def test_the_recurrence_of_case_4_matches_the_simulation():
    rng = np.random.default_rng(0)
    for delay, strength, share in rng.uniform((0.52, 0, 0), (0.99, 1, 1), (200, 3)):
        lag = T - delay + share * (2 * delay - T)
        odd, even = case_4_differences(CELL, delay, strength, lag, 10)
        run = PAIR.run(delay, -strength, lag, 25)
        leader, follower = run.spikes_of(0), run.spikes_of(1)
        assert odd == approx(follower[:11] - leader[:11], abs=1e-9)
        assert even[1:] == approx(T - (leader[2:12] - follower[1:11]), abs=1e-9)


def test_without_delay_only_the_floor_synchronises():
    strength, lag = np.random.default_rng(0).uniform(0.02, T, (2, 2500))
    synchronous = PAIR.endings(0, -strength, lag, 400).outcome == SYNCHRONY
    assert np.array_equal(synchronous, strength >= f(T - lag))
    assert np.array_equal(synchronous, exact_window(CELL, 0, lag).holds(strength))
    unfloored = Pair(PulseCell(floor=False)).endings(0, -strength[:300], lag[:300], 400)
    assert not (unfloored.outcome == SYNCHRONY).any()


def test_without_the_floor_strength_has_no_upper_limit():
    delay, strength, share = np.random.default_rng(0).uniform(0.05, 0.95, (3, 500))
    lag = share * np.minimum(delay, T - delay)
    endings = Pair(PulseCell(floor=False)).endings(delay, -strength, lag, 1500)
    assert (endings.outcome == SYNCHRONY).all()


@pytest.mark.parametrize("laps", [1, 2])
def test_long_delays_have_a_lower_limit_on_strength(laps):
    rest, strength = np.random.default_rng(0).uniform(0.05, 0.95, (2, 500))
    limit = f(rest / (laps + 1))
    clear = np.abs(strength - limit) > 0.01
    closes = PAIR.endings(laps * T + rest, -strength, 0.003, 1500).outcome == SYNCHRONY
    assert np.array_equal(closes[clear], (strength <= limit)[clear])


def test_excitation_leaves_the_delay_as_lag_only_below_half_a_period():
    points = np.random.default_rng(0).uniform((0.05, 0.01, 0.01), (0.45, 0.1, 0.99), (300, 3))
    assert PAIR.endings(*points.T, 1500).lag == approx(points[:, 0], abs=1e-6)
    assert PAIR.endings(0.8, [0.01, 0.05], 0.4, 400).lag == approx([0.1868, 0.1334], abs=1e-4)

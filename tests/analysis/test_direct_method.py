import numpy as np
import pytest

from phasesync_core.analysis.direct_method import direct_prc
from phasesync_core.errors import NoAnswer
from phasesync_core.simulation.recording import NoisyCell

KNOTS, GRID = np.linspace(0, 1, 201), np.linspace(0.01, 0.99, 50)


def skewed(phases):
    return np.sin(np.pi * phases**1.8) ** 2


def estimate(cv, peak, count, seed):
    pulses = 50 * np.cumsum(np.random.default_rng(seed).uniform(4.5, 5.5, count))
    cell = NoisyCell(50, cv, peak * skewed(KNOTS), -0.3 * peak * skewed(KNOTS))
    return direct_prc(cell.record(pulses[-1] + 200, pulses=pulses, seed=seed), [pulses])


def sham(intervals, seed, spacing=(3, 5)):
    """Pulses that the spikes know nothing of."""
    spikes = np.cumsum(intervals)
    pulses = np.cumsum(np.random.default_rng(seed).uniform(*spacing, spikes.size))
    return direct_prc([spikes], [pulses[pulses < spikes[-1]]])


def largest_departure(phases, values):
    """How many standard errors the mean of any fifth of the cycle lies from zero."""
    known = np.isfinite(values)
    fifths = [values[known & (phases // 0.2 == k)] for k in range(5)]
    return max(abs(part.mean()) / part.std() * np.sqrt(part.size) for part in fifths)


def test_a_case_worked_on_paper():
    # Sweeps of period 10: a pulse at t shortens its interval by t / 10 and lengthens the next by 1.
    waits = np.arange(0, 9, 0.5)
    spikes = [np.cumsum([0, 10, 10, 10 - t / 10, 11, 10]) for t in waits]
    found = direct_prc(spikes, [np.array([20 + t]) for t in waits])
    assert (found.period, found.cv) == pytest.approx((10, 0), abs=1e-9)
    for points in (found.corrected, found.plain):
        assert points.phases == pytest.approx(waits / 10)
        assert points.first == pytest.approx(waits / 100)
        assert points.second == pytest.approx(-0.1)


@pytest.mark.parametrize(("cv", "peak"), [(0.02, 0.05), (0.05, 0.06), (0.12, -0.1)])
def test_both_bands_cover_the_truth_at_about_their_stated_rate(cv, peak):
    covered = []
    for seed in range(40):
        found = estimate(cv, peak, 250, seed)
        bands = found.fit().band(GRID), found.fit(second=True).band(GRID)
        truths = peak * skewed(GRID), -0.3 * peak * skewed(GRID)
        covered.append(
            [(low <= z) & (z <= high) for (low, high), z in zip(bands, truths, strict=True)]
        )
    assert np.mean(covered, axis=(0, 2)) == pytest.approx(0.95, abs=0.04)


def test_sham_pulses_give_a_flat_curve_where_the_plain_estimate_shows_a_delay():
    found = sham(np.random.default_rng(0).gamma(25, 1 / 25, 80_000), seed=1)
    assert found.plain.first[found.plain.phases > 0.9].mean() < -0.1
    assert largest_departure(found.corrected.phases, found.corrected.first) < 3
    assert found.fit().order == 0 and found.drift == 0
    assert abs(found.evoked) < 0.01
    # The clean intervals alone are too short, since long ones catch more pulses.
    assert found.controls.mean() < 0.99 and found.period == pytest.approx(1, abs=0.004)


def test_a_slow_drift_of_rate_is_removed():
    rng = np.random.default_rng(0)
    found = sham(1 + 0.15 * np.sin(np.arange(40_000) / 200) + rng.normal(0, 0.03, 40_000), seed=1)
    assert (found.cv, found.drift) == pytest.approx((0.03, 0.15 / np.sqrt(2)), rel=0.05)
    assert largest_departure(found.corrected.phases, found.corrected.first) < 3
    assert largest_departure(found.corrected.phases, found.corrected.second) < 3


def test_pulses_that_spikes_trigger_without_delay_are_at_phase_zero():
    spikes = np.cumsum(np.random.default_rng(0).normal(1, 0.05, 1000))
    found = direct_prc([spikes], [spikes[5:-5:5]])
    assert found.corrected.phases == pytest.approx(0, abs=1e-9)


def test_sham_pulses_are_seldom_taken_for_an_effect():
    chances = [estimate(0.1, 0, 150, seed).fit().chance_of_zero for seed in range(80)]
    assert np.mean(np.array(chances) < 0.05) <= 0.1


def test_no_point_lies_beyond_the_causality_limit():
    points = estimate(0.1, 0.5, 300, 0).corrected
    assert (points.phases + points.first).max() == pytest.approx(1, abs=1e-9)


def test_recordings_that_cannot_give_a_prc_say_why():
    with pytest.raises(NoAnswer, match="three cycles apart"):
        sham(np.ones(200), seed=0, spacing=(0.8, 1.2))
    with pytest.raises(NoAnswer, match="one clock"):
        direct_prc([np.arange(100.0)], [1000 * np.arange(1.0, 30)])
    with pytest.raises(NoAnswer, match="one phase"):
        direct_prc([np.arange(200.0)], [np.arange(2.5, 190, 5)]).fit()
    with pytest.raises(NoAnswer):
        direct_prc([np.empty(0), np.ones(1)], [np.ones(1), np.empty(0)])

import numba
import numpy as np
import pytest
from pytest import approx

from phasesync_core import run
from phasesync_core.experiments.gutkin.varying_bias import filtered_noise
from phasesync_core.numerics.threads import thread_limit
from tests.experiments.gutkin.reference import theta_spikes

STRONGER = {"input": "quasiperiodic", "mean_bias": 1, "depth": 0.1, "start_z": 0.25}


def at(result, phase, column="advance"):
    return np.interp(phase, result["average.phase"], result[f"average.{column}"])


def printed_drive(t):
    return 0.65 + 0.2 * (np.sin(np.sqrt(2) * t / 200) + np.sin(t / 50))


@pytest.mark.parametrize(("g_z", "rate"), [(0, 5), (1, 200), (4, 10), (8, 5)])
def test_without_noise_the_trials_give_the_steady_prc(g_z, rate):
    found = run("theta-noise", g_z=g_z, rate=rate, sigma=0, area=1e-4, trials=20).scalars
    assert found["interval"] == approx(1000 / rate, rel=2e-3)
    assert found["gap"] < 0.005


def test_the_printed_noise_keeps_the_rate_but_smears_the_curve():
    slow, fast = run("theta-noise", rate=10), run("theta-noise", rate=40)
    assert (slow.scalars["interval"], fast.scalars["interval"]) == approx((100, 25), rel=0.03)
    assert (slow.scalars["interval_cv"], fast.scalars["interval_cv"]) == approx(
        (0.18, 0.21), abs=0.015
    )
    assert at(slow, 0.85) == approx(27, abs=2 * np.hypot(6, at(slow, 0.85, "error")))


@numba.njit
def heun_step(theta, z, noise, dt):
    """The cell at g_z = 4 and 10 Hz."""

    def speeds(theta, z):
        opening = 8 * np.exp(2 * np.cos(theta - 3) - 2)
        turn = 1 - np.cos(theta) + (1 + np.cos(theta)) * (0.768691 - 4 * z)
        return turn, (opening * (1 - z) - z) / 400

    first = speeds(theta, z)
    second = speeds(theta + dt * first[0] + noise, z + dt * first[1])
    return theta + dt * (first[0] + second[0]) / 2 + noise, z + dt * (first[1] + second[1]) / 2


@numba.njit
def heun_advances(rng, sigma, onset, area, trials):
    """For each interval of one long run, what a pulse under the same noise would have gained."""
    dt, theta, z, advances = 0.02, -np.pi, 0.1987, np.zeros(trials)
    for trial in range(trials):
        noise, ends = sigma * np.sqrt(dt) * rng.standard_normal(10_000), np.zeros(2)
        start = theta, z
        for pulsed in (1, 0):
            (theta, z), step, before = start, 0, 0.0
            while theta < np.pi:
                if pulsed and step == round(onset / dt):
                    theta = 2 * np.arctan(np.tan(theta / 2) + area)
                before, (theta, z), step = theta, heun_step(theta, z, noise[step], dt), step + 1
            ends[pulsed] = dt * (step - (theta - np.pi) / (theta - before))
        theta -= 2 * np.pi
        advances[trial] = (ends[0] - ends[1]) / area
    return advances


def test_a_tenth_of_that_noise_leaves_the_curve():
    result = run("theta-noise", rate=10, sigma=0.01)
    assert result.scalars["interval_cv"] == approx(0.02, abs=0.005)
    advances = heun_advances(np.random.default_rng(0), 0.01, 85.0, 0.01, 1000)
    # Both numbers are averages of random trials: two joint standard errors.
    error = np.hypot(advances.std() / np.sqrt(advances.size), at(result, 0.85, "error"))
    assert at(result, 0.85) == approx(advances.mean(), abs=2 * error)


def test_the_noisy_mean_agrees_with_euler_steps():
    rng, dt, trials = np.random.default_rng(0), 0.02, 1500
    # Row 1 is pulsed 13.75 ms after each trial's eighth spike.
    theta, z = np.full((2, trials), -np.pi), np.full((2, trials), 0.335)
    count, last, found = np.zeros(trials), np.zeros(trials), np.full((2, trials), np.nan)
    for step in range(13_000):
        cosine = np.cos(theta)
        opening = 8 * np.exp(2 * np.cos(theta - 3) - 2)
        due = (count == 8) & (step - last == round(13.75 / dt))
        theta += dt * (1 - cosine + (1 + cosine) * (1.371777 - 4 * z))
        theta += 0.1 * np.sqrt(dt) * rng.standard_normal(trials)
        theta[1] += 0.01 * due * (1 + cosine[1])
        z += dt * (opening * (1 - z) - z) / 400
        fired = theta > np.pi
        found = np.where(fired & (count == 8) & np.isnan(found), step * dt, found)
        settling = fired[0] & (count < 8)
        theta[:, settling] -= 2 * np.pi
        count, last = count + settling, np.where(settling, step, last)
        if not np.isnan(found).any():
            break
    advance = (found[0] - found[1]) / 0.01
    result = run("theta-noise", trials=4000)
    error = np.hypot(np.nanstd(advance) / np.sqrt(trials), at(result, 0.55, "error"))
    assert at(result, 0.55) == approx(np.nanmean(advance), abs=3 * error)


def test_trials_do_not_depend_on_the_threads():
    with thread_limit(1):
        alone = run("theta-noise", trials=700)["average.advance"]
    assert np.array_equal(run("theta-noise", trials=700)["average.advance"], alone)


def test_silent_trials_are_counted():
    result = run("theta-noise", g_z=8, rate=5, sigma=0.25, trials=100)
    assert result.scalars["silent_trials"] > 0
    assert "fell silent" in result.notes[0]


def test_the_printed_drive_gives_six_spikes_and_then_silence():
    result = run("theta-noise", input="quasiperiodic")
    lengths = result["intervals.length"]
    assert lengths == approx([16.57, 18.36, 31.62, 236.4, 24.41], rel=0.01)
    assert result["intervals.time"][0] - lengths[0] / 2 == approx(44.75, rel=0.01)
    assert "falls silent" in result.notes[0]


def test_the_stronger_drive_keeps_the_cell_firing():
    found = run("theta-noise", **STRONGER).scalars
    assert found["spike_count"] == 22
    assert (found["shortest_interval"], found["longest_interval"]) == approx((17.0, 233), rel=0.01)


def test_the_prc_of_an_interval_agrees_with_pulses_in_scipy():
    result = run("theta-noise", input="quasiperiodic", time=100)
    start, end = result["chosen.time"]
    for k in (10, 28):
        onset = start + result["measured.phase"][k] * (end - start)

        def spike(area, onset=onset):
            def bias(t):
                return printed_drive(t) + area * np.exp(-(((t - onset) / 0.3) ** 2)) / (
                    0.3 * np.pi**0.5
                )

            return theta_spikes(bias, 4, 0.2, end + 1, max_step=0.2)[3]

        assert result["measured.advance"][k] == approx(
            (spike(-1e-3) - spike(1e-3)) / 2e-3, rel=0.01
        )


def test_a_drive_too_weak_to_fire_has_no_answer():
    result = run("theta-noise", input="quasiperiodic", mean_bias=0, depth=0)
    assert result.no_answer
    assert "fewer than two spikes" in result.summary


def test_the_filtered_noise_has_its_spread_and_time_constant():
    samples = np.array([filtered_noise(0, 0.3, 2, seed)[1] for seed in range(40)])
    assert samples.std() == approx(0.3, rel=0.03)
    assert np.mean(samples[:, 8:] * samples[:, :-8]) / 0.09 == approx(np.exp(-1), abs=0.03)

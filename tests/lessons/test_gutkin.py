import numpy as np
from pytest import approx

from phasesync_app.lessons import lesson_of
from phasesync_core import run

STEPS = lesson_of("gutkin").steps


def changed(step, **changes):
    return run(STEPS[step].experiment, **{**STEPS[step].settings, **changes})


def test_without_adaptation_mid_cycle_counts_most_and_the_advance_lasts():
    result = STEPS["symmetric"].outcome()
    assert result.scalars["first_peak_phase"] == approx(0.5, abs=1e-3)
    assert result["followed.advance"] == approx(result.scalars["first_peak"], rel=1e-3)


def test_the_psth_borrows_spikes_from_later():
    result = STEPS["psth"].outcome()
    time, rate = result["psth.time"], result["psth.rate"]
    after = rate[(time > 0) & (time < 24)]
    assert result["prc.first"].min() > -1e-6
    assert after.min() < 40 < after.max()
    assert after.argmax() < after.argmin()
    assert result.scalars["recovery_gap"] < 1e-3


def test_adaptation_makes_the_peak_later_and_lower():
    result = STEPS["skew"].outcome()
    assert np.all(np.diff(result["shape_by_g_z.peak_phase"]) > 0)
    assert np.all(np.diff(result["shape_by_g_z.peak"]) < 0)


def test_a_tenth_of_the_advance_lasts():
    advance = STEPS["given-back"].outcome()["followed.advance"]
    assert advance[-1] / advance[0] == approx(0.1, abs=0.02)


def test_excitation_delays_only_with_the_lower_opening_angle():
    assert STEPS["lobe"].outcome()["followed.advance"][0] < -5
    assert changed("lobe", theta_t=3).scalars["first_trough"] > -1e-6


def test_noise_halves_the_peak():
    noisy, quiet = STEPS["noise"].outcome(), changed("noise", sigma=0.01)
    peak = noisy["noise_free.advance"].max()
    assert noisy.scalars["interval_cv"] == approx(0.2, abs=0.03)
    assert noisy["average.advance"].max() / peak == approx(0.5, abs=0.15)
    assert quiet["average.advance"].max() / peak == approx(1, abs=0.05)


def test_without_adaptation_the_pair_ends_in_anti_phase():
    assert STEPS["apart"].outcome().scalars["final_lag"] == approx(0.5, abs=1e-3)


def test_with_adaptation_the_pair_ends_within_a_millisecond():
    assert 50 * STEPS["together"].outcome().scalars["final_lag"] < 1

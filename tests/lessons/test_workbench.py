import numpy as np
from pytest import approx

from phasesync_app.lessons import lesson_of
from phasesync_core import run

STEPS = lesson_of("workbench").steps


def scalars(step, **changes):
    return run(STEPS[step].experiment, **{**STEPS[step].settings, **changes}).scalars


def test_a_kick_can_delay():
    found = scalars("prc")
    assert (found["prc_min"], found["prc_max"]) == approx((-0.25, 0.5), abs=0.01)
    assert 0.5 < found["prc_min_phase"] < 0.6 < found["prc_max_phase"]


def test_four_millivolts_are_not_small():
    found = scalars("strong")
    assert found["size"] == approx(4, abs=0.5)
    assert found["error"] > 100


def test_the_prc_peaks_on_the_slow_climb():
    result = STEPS["isochrons"].outcome()
    at = result.scalars["prc_max_phase"] * result.scalars["period"]
    assert np.interp(at, result["trace.time"], result["trace.value"]) == approx(-30, abs=6)
    assert abs(result["prc.lasting"][0]) < 0.1 * result.scalars["prc_max"]


def test_firing_begins_before_rest_ends():
    found = scalars("onset")
    assert (found["fires_from"], found["bifurcation"]) == (6.5, "Hopf")
    assert (found["bifurcation_at"], found["rate_min"]) == approx((9.78, 55), rel=1e-3)


def test_the_psth_keeps_ringing():
    result = STEPS["psth"].outcome()
    assert (result.scalars["rate_max"], result.scalars["rate_min"]) == approx((93, 44), abs=0.6)
    last_cycle = result["psth.simulated"][-40:]
    assert np.ptp(last_cycle) > 45
    assert last_cycle.mean() == approx(result.scalars["rate"], rel=0.005)


def test_inhibition_synchronises_the_pair():
    excited, inhibited = scalars("pair"), scalars("pair", strength=-3)
    assert (excited["locking"], inhibited["locking"]) == ("anti-phase", "synchrony")
    assert (excited["final_lag"], inhibited["final_lag"]) == approx((0.5, 0), abs=0.02)
    assert excited["fails_at"] == approx(5, abs=0.5)


def test_the_drive_captures_only_nearby():
    far, near = scalars("drive"), scalars("drive", frequency=1.04)
    assert (far["locking"], far["simulated_locking"]) == ("none", "none")
    assert (near["locking"], near["simulated_locking"]) == ("1:1", "1:1")

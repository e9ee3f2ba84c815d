import numpy as np
from pytest import approx

from phasesync_app.lessons import lesson_of
from phasesync_core import run

STEPS = lesson_of("kim").steps


def scalars(step, **changes):
    return run(STEPS[step].experiment, **{**STEPS[step].settings, **changes}).scalars


def test_instant_inhibition_gives_antiphase():
    assert scalars("no-delay")["outcome"] == "anti-phase"


def test_delayed_inhibition_shrinks_the_lag_every_cycle():
    result = STEPS["delay"].outcome()
    assert result.scalars["outcome"] == "synchrony"
    assert (np.diff(result["lags.lag"][:10]) < 0).all()


def test_the_floor_stops_strong_inhibition_short():
    assert scalars("too-strong")["final_lag"] == approx(0.064, abs=5e-4)
    assert scalars("too-strong", floor=False)["outcome"] == "synchrony"


def test_the_start_matters():
    outcomes = [scalars("start", initial_lag=lag)["outcome"] for lag in (0.3, 0.5)]
    assert (scalars("start")["outcome"], outcomes) == ("anti-phase", ["synchrony"] * 2)


def test_the_printed_conditions_miss_this_pair():
    found = scalars("rule", resolution=50)
    assert found["outcome"] == "synchrony"
    assert found["printed_right"] < found["exact_right"] == 100


def test_a_hundred_cells_need_about_five_cycles():
    assert scalars("network")["sync_time"] == approx(5, abs=0.5)
    assert scalars("network", delay_periods=0)["sync_time"] is None


def test_the_best_delay_moves_with_strength():
    weak, full = scalars("best-delay"), scalars("best-delay", strength=1)
    assert (weak["best_delay"], full["best_delay"]) == approx((0.9, 0.5))
    assert weak["best_time"] / full["best_time"] == approx(4, abs=0.5)

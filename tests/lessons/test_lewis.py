import numpy as np
from pytest import approx

from phasesync_app.lessons import lesson_of
from phasesync_core import run

STEPS = lesson_of("lewis").steps


def scalars(step, **changes):
    return run(STEPS[step].experiment, **{**STEPS[step].settings, **changes}).scalars


def test_a_junction_alone_drives_the_cells_apart():
    result = STEPS["no-spike"].outcome()
    assert result["orbit.simulation"][-1] == approx(result.scalars["u_star"], abs=0.01)


def test_the_staircase_ends_at_the_crossing():
    found = scalars("map")
    assert found["outcome"] == "anti-phase"
    assert (found["u_star"], found["multiplier"]) == approx((0.77, -0.80), abs=0.005)


def test_a_weighty_spike_synchronises():
    found = scalars("spike")
    assert (found["multiplier"], found["sync_spike"]) == approx((-1.06, 33), abs=0.005)


def test_two_fates():
    found = scalars("bistable")
    assert (found["outcome"], scalars("bistable", u0=0.4)["outcome"]) == ("anti-phase", "synchrony")
    assert (found["cycle_low"], found["cycle_high"]) == approx((0.45, 0.92), abs=0.005)


def test_a_stronger_junction_breaks_synchrony():
    found = scalars("stronger")
    assert found["region"] == "antiphase"
    borders = [found[f"g_{change}"] for change in ("doubling", "synchrony", "immediate")]
    assert borders == approx([0.50, 1.16, 2.54], abs=0.005)


def test_more_current_synchronises():
    found = scalars("current")
    assert (scalars("current", current=60)["outcome"], found["outcome"]) == (
        "anti-phase",
        "synchrony",
    )
    assert (found["antiphase_from"], found["antiphase_to"]) == approx((39, 80), abs=0.5)


def test_the_regions_survive_a_leak():
    result = STEPS["leak"].outcome()
    assert np.unique(result["regions.region"]).size == 4
    assert (result.scalars["g_star"], result.scalars["beta_star"]) == approx(
        (1.06, 0.18), abs=0.005
    )
    assert (result.scalars["region"], scalars("leak", leak=0)["region"]) == ("bistable", "sync")

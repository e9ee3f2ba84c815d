"""The workbench's analyses against closed forms, and its sources against each other."""

import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from phasesync_core import InputError, run
from phasesync_core.io.upload import Upload
from phasesync_core.simulation.recording import NoisyCell

HODGKIN_HUXLEY = Path(__file__).parents[3] / "assets" / "examples" / "hodgkin_huxley.ode"
LEAKY = "par i=1.5\nv'=i-v\nglobal 1 v-1 {v=0}"


def sine_table():
    phases = np.arange(40) / 40
    return "\n".join(f"{x} {-0.1 * math.sin(2 * math.pi * x)}" for x in phases)


def test_hodgkin_huxley_as_a_file_equals_the_built_in_cell():
    typed = run("model-prc", file=str(HODGKIN_HUXLEY), set="i=12,G_K=33")
    built_in = run("model-prc", set="i=12,g_k=33")
    for name in ("period", "prc_max", "prc_min", "multiplier"):
        assert typed.scalars[name] == approx(built_in.scalars[name], rel=1e-6)
    assert typed.knobs[0] == ("I", 12, 0, 20, "")


@pytest.mark.parametrize("current", [1.02, 1.5, 7])
def test_the_extremes_of_a_leaky_cell_lie_either_side_of_its_reset(current):
    found = run("model-prc", equations=LEAKY, set=f"i={current}").scalars
    assert found["period"] == approx(math.log(current / (current - 1)), rel=1e-7)
    assert (found["prc_min"], found["prc_max"]) == approx(
        (1 / current, 1 / (current - 1)), rel=1e-6
    )


def test_any_variable_of_stuart_landau_and_its_isochrons():
    result = run("model-prc", cell="stuart-landau", variable="Y", strength=0.01)
    angle = 2 * np.pi * result["prc.phase"]
    assert result["prc.lasting"] == approx(np.cos(angle) - np.sin(angle), abs=1e-5)
    assert result.scalars["prc_max"] == approx(math.sqrt(2), rel=1e-6)
    assert result.scalars["error"] < 0.1
    points = result["isochrons.x"] + 1j * result["isochrons.y"]
    points = points[np.abs(points) > 0.4]
    twelfths = 12 * (np.angle(points) - np.log(np.abs(points))) / (2 * np.pi)
    assert len(points) > 200
    assert twelfths == approx(twelfths.round(), abs=0.03)


@pytest.mark.parametrize("cell", ["hh", "theta"])
def test_long_weak_pulses_match_the_smeared_adjoint(cell):
    result = run("model-prc", cell=cell, stimulus="pulse", width=0.3, strength=0.02)
    assert result.scalars["error"] < 0.5
    first = np.interp(result["direct.phase"], result["prc.phase"], result["prc.first"])
    assert result["direct.first"] == approx(first, abs=0.02 * np.abs(first).max())


def test_a_silent_cell_keeps_its_sliders_and_shows_what_it_does():
    result = run("model-prc", set="i=1")
    assert result.no_answer
    assert "comes to rest" in result.summary
    assert result.scalars["period"] is None
    assert result.knobs[0].value == 1
    assert "prc" not in result.tables
    assert result["free_run.time"][-1] < 200


@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        ("model-prc", {"set": "gx=1"}, "no parameter 'gx'"),
        ("model-prc", {"set": "i=nan"}, "finite"),
        ("model-prc", {"variable": "q"}, "no variable 'q'"),
        ("model-prc", {"equations": "x'=1\ny'=(("}, "line 2"),
        ("model-prc", {"cell": "own", "equations": " "}, "empty"),
        ("model-prc", {"cell": "hh", "file": Upload("a.ode", b"x'=1")}, "only when cell is own"),
        ("model-prc", {"size": 1e5}, "give at most"),
        ("model-follow", {"start": "low"}, "give a number"),
        ("model-follow", {"start": "9", "stop": "2"}, "more than start"),
        ("model-pair", {"coupling": "gap", "strength": -1}, "0 or more"),
        ("model-drive", {"drive_period": 1e4}, "give a number from"),
    ],
)
def test_bad_input_is_named(name, settings, words):
    with pytest.raises(InputError, match=words):
        run(name, **settings)


def test_following_the_quadratic_cell():
    result = run("model-follow", cell="qif", start="-0.021", stop="0.079", points=11)
    currents = result["cycles.value"]
    roots = np.sqrt(np.where(currents > 0, currents, np.nan))
    periods = (np.arctan(10 / roots) + np.arctan(1 / roots)) / roots
    np.testing.assert_allclose(result["cycles.period"], periods, rtol=1e-6)
    np.testing.assert_allclose(result["cycles.prc_max"], 1 / roots**2, rtol=1e-4)
    for table, sign in (("stable_rest", -1), ("unstable_rest", 1)):
        at = result[f"{table}.value"] < -1e-4
        at &= np.isfinite(result[f"{table}.state"])
        exact = sign * np.sqrt(-result[f"{table}.value"][at])
        assert result[f"{table}.state"][at] == approx(exact, abs=1e-5)
    assert result.scalars["bifurcation"] == "saddle-node"
    assert result.scalars["bifurcation_at"] == approx(0, abs=1e-6)


def test_a_leaky_cell_has_no_rest_above_its_threshold():
    result = run("model-follow", equations=LEAKY, points=7)
    assert np.nanmax(result["stable_rest.state"]) == approx(1, abs=0.06)
    assert np.nanmax(result["stable_rest.state"]) <= 1


def test_a_step_to_a_leaky_cell():
    # The density 1 / (T v') is swept over the threshold at the new speed.
    result = run("model-psth", cell="kim", stimulus="step", size=0.2, cells=1000)
    period, new_period = math.log(3) / 1.1, math.log(1.7 / 0.7) / 1.1
    times = result["psth.time"]
    # The first bin borders the jump in rate, which a thousand cells blur by a part of one cell.
    at = (times > period / 40) & (times < 0.95 * new_period)
    start = 1.7 - 0.7 * np.exp(1.1 * times[at])
    exact = (1.7 - start) / (1.5 - start) / period
    assert result["psth.predicted"][at] == approx(exact, rel=1e-3)
    assert result["psth.simulated"][at] == approx(exact, rel=1e-3)


def test_the_psth_error_shrinks_with_the_pulse():
    weak, strong = (run("model-psth", strength=s, cycles=2).scalars["error"] for s in (0.5, 4))
    assert weak < 3 < strong


def test_poisson_density_of_danzls_cell():
    found = run("model-poisson", size=1, input_rate=1).scalars
    assert found["rho_max"] / (2 * np.pi) == approx(0.21281, abs=1e-3)
    assert found["order"] == approx(0.08406, abs=1e-3)
    assert found["simulated_order"] == approx(0.116, abs=0.015)


def test_a_threshold_cell_is_its_own_phase_model():
    found = run("model-poisson", cell="kim", strength=5, cells=300).scalars
    assert found["simulated_order"] == approx(found["order"], abs=0.01)
    assert found["error"] < 3


@pytest.mark.parametrize(
    "settings",
    [
        {"cell": "stuart-landau", "coupling": "gap"},
        {"cell": "morris-lecar", "coupling": "conductance", "reversal": -70, "delay": 0.3},
        {"cell": "kim", "delay": 0.2},
    ],
)
def test_the_error_of_weak_coupling_is_first_order(settings):
    result = run("model-pair", cycles=20, strength=1, **settings)
    errors = result["failure.error"]
    assert errors[0] < 2
    assert errors[2] / errors[0] == approx(4, rel=0.25)
    assert result.scalars["final_lag"] == approx(result.scalars["predicted_lag"], abs=0.01)


def test_h_of_stuart_landau_cells_joined_in_x():
    result = run("model-pair", cell="stuart-landau", coupling="gap", size=0.01, cycles=10)
    angle = 2 * np.pi * result["h.lag"]
    assert result["h.h"] == approx(0.01 * (np.sin(angle) + 1 - np.cos(angle)) / 2, abs=1e-6)


def test_a_measured_sine_changes_its_locking_at_quarter_cycles():
    settings = {"prc_text": sine_table(), "cell_period": 20, "decay": 0.005, "rise": 0}
    result = run("model-locking", cycles=10, **settings)
    together = result["delay_stable.delay"][result["delay_stable.lag"] == 0] / 20
    assert np.cos(2 * np.pi * (together + 0.005)).min() > 0
    assert len(together) == approx(48, abs=2)
    assert "one rate" in result.absent["rate_stable"]


def test_a_measured_prc_has_no_voltage_for_a_gap_junction():
    result = run("model-pair", cell="measured", coupling="gap")
    assert result.no_answer
    assert "voltage" in result.summary


@pytest.mark.parametrize(("frequency", "locking"), [(1.04, "1:1"), (1.06, "none")])
def test_a_measured_sine_locks_within_adlers_range(frequency, locking):
    # Averaging gives locking while |frequency - 1| < strength / 2.
    settings = {"prc_text": sine_table(), "cell_period": 20, "strength": 10}
    found = run("model-drive", frequency=frequency, **settings).scalars
    assert found["locking"] == found["simulated_locking"] == locking
    assert found["error"] < 1e-3


def recording(peak):
    pulses = 50 * np.cumsum(np.random.default_rng(0).uniform(4, 5, 600))
    prc = peak * np.sin(np.pi * np.linspace(0, 1, 201)) ** 2
    spikes = NoisyCell(50, 0.01, prc).record(pulses[-1] + 200, pulses=pulses)[0]
    spike_text, pulse_text = ("\n".join(map(str, times)) for times in (spikes, pulses))
    return {"spike_text": spike_text, "pulse_text": pulse_text, "time_unit": "ms"}


def test_spikes_and_pulses_put_their_cell_on_the_bench():
    result = run("model-psth", cells=40, cycles=1, **recording(0.1))
    assert result.scalars["rate"] == approx(20, rel=0.005)
    true = 50 * 0.1 * np.sin(np.pi * result["prc.phase"]) ** 2
    assert result["prc.lasting"] == approx(true, abs=0.25)
    assert {"spike_preview", "pulse_preview"} <= set(result.listings)


def test_a_recording_without_an_effect_or_without_pulses_predicts_nothing():
    result = run("model-drive", **recording(0))
    assert result.no_answer and "no effect" in result.summary
    with pytest.raises(InputError, match="pulse_file"):
        run("model-drive", cell="recorded", spike_text="10\n20\n30", time_unit="ms")

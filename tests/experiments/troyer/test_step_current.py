import numpy as np
import pytest
from scipy.integrate import quad

from phasesync_core import run
from phasesync_core.analysis.if_firing import at_rate
from phasesync_core.errors import InputError
from phasesync_core.experiments.claim import verify
from phasesync_core.models.if_cell import EXPONENTIAL

MODELS = ["lif", "eif", "refractory", "potassium"]


@pytest.mark.parametrize(
    ("settings", "currents", "rates"),
    [
        ({}, [1.067069, 1.301163], [89.8069, 25.7301]),
        ({"rate_before": 100, "rate_after": 200}, [2.156121, 3.640609], [228.4025, 177.8801]),
        ({"model": "eif"}, [1.126718, 1.608385], [51.9283, 20]),
        ({"model": "refractory"}, [1.076915, 1.360539], [93.75, 20]),
        ({"model": "potassium"}, [1.465287, 1.950079], [70.4769, 25.4111]),
    ],
)
def test_the_papers_steps(settings, currents, rates):
    found = run("step-current", **settings).scalars
    assert [found["current_before"], found["current_after"]] == pytest.approx(currents, abs=1e-6)
    assert [found["rate_max"], found["rate_min"]] == pytest.approx(rates, abs=1e-3)
    assert found["simulation_gap"] < 0.05


def test_the_exponential_peak_and_tail():
    assert run("step-current", model="eif").scalars["peak_time"] == pytest.approx(9.8988, abs=1e-3)
    cell = at_rate(EXPONENTIAL, 40)
    assert quad(lambda y: 1 / cell.speed(y), 20, 150)[0] == pytest.approx(0.066270, abs=1e-6)


def test_potassium_flattens_alpha_only_between_steady_cycles():
    found = run("step-current", model="potassium").scalars
    assert [found["alpha_min"], found["alpha_max"]] == pytest.approx([1.9642, 2.0408], abs=1e-3)
    assert found["alpha_threshold"] == pytest.approx(3.523847, abs=1e-5)


def test_claims_keep_their_verdicts():
    findings = list(verify(["troyer"]))
    assert [finding.claim.claim for finding in findings if finding.strays] == []
    assert {f.claim.printed: f.verdict for f in findings if f.verdict != "reproduced"} == {
        "20 mΩ/cm²": "corrected",
        "229": "corrected",
        "2.49": "corrected",
        "20/6.57": "corrected",
        "89.9": "corrected",
        "74.6": "not reproduced",
        "3.73": "not reproduced",
    }


@pytest.mark.parametrize("model", MODELS)
def test_theory_meets_simulation_at_random_settings(model):
    rng = np.random.default_rng(1)
    for _ in range(12):
        before, after = np.exp(rng.uniform(np.log(12), np.log(250), 2))
        membrane = {"g_l": rng.uniform(0.02, 0.06), "v_reset": rng.uniform(-75, -55)}
        result = run("step-current", model=model, rate_before=before, rate_after=after, **membrane)
        found, drawn = result.scalars, result["rate.rate"][2:]
        assert found["simulation_gap"] < 0.5
        assert [drawn.min(), drawn.max()] == pytest.approx([found["rate_min"], found["rate_max"]])


@pytest.mark.parametrize("model", MODELS)
def test_currents_give_back_their_rates(model):
    by_rate = run("step-current", model=model, rate_before=33, rate_after=21).scalars
    currents = {"i_before": by_rate["current_before"], "i_after": by_rate["current_after"]}
    by_current = run("step-current", model=model, step_as="currents", **currents)
    for name in "isi_rate_before", "isi_rate_after", "rate_max", "rate_min":
        assert by_current.scalars[name] == pytest.approx(by_rate[name], rel=1e-9)
    on_curve = np.interp(currents["i_before"], by_current["f_i.current"], by_current["f_i.rate"])
    assert on_curve == pytest.approx(33, rel=0.01)


@pytest.mark.parametrize("model", MODELS)
def test_cells_that_start_from_rest_fire_in_unison(model):
    result = run("step-current", model=model, step_as="currents", i_before=0.5)
    volleys = np.unique(result["raster.time"])
    assert "unison" in result.summary and "rate" in result.absent
    assert (result.scalars["rate_max"], result.scalars["rate_min"]) == (None, 0)
    assert np.diff(volleys) == pytest.approx(1000 / result.scalars["isi_rate_after"], rel=1e-4)
    assert result["raster.time"].size == 100 * volleys.size


def test_the_first_volley_comes_when_the_resting_voltage_reaches_threshold():
    result = run("step-current", step_as="currents", i_before=0.5, i_after=1.5)
    assert result["raster.time"].min() == pytest.approx(20 * np.log(2), rel=1e-4)


@pytest.mark.parametrize("model", MODELS)
def test_cells_below_rheobase_after_the_step_come_to_rest(model):
    result = run("step-current", model=model, step_as="currents", i_after=0.2)
    assert "silent" in result.summary
    assert result["trace.voltage"][-1] == pytest.approx(-66, abs=0.7)
    assert result["psth.rate"][-50:].max() == 0 == result.scalars["rate_min"]


def test_silence_on_both_sides():
    result = run("step-current", step_as="currents", i_before=0.2, i_after=1)
    assert result.scalars["rate_max"] == 0
    assert result["raster.time"].size == 0


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"model": "refractory", "rate_after": 400}, "rate_after = 400 Hz cannot be reached"),
        ({"model": "refractory", "rate_before": 500}, "less than 400 Hz"),
        ({"rate_before": 0}, "rate_before"),
        ({"threshold": -60, "v_reset": -55}, "v_reset"),
    ],
)
def test_refusals(settings, named):
    with pytest.raises(InputError, match=named):
        run("step-current", **settings)

import numpy as np
import pytest
from pytest import approx

from phasesync_core import run
from phasesync_core.analysis.gap_map import REGIONS, GapPair
from phasesync_core.errors import InputError
from phasesync_core.experiments.claim import verify


def pair(g, beta, **more):
    return run("gap-junction", g=g, beta=beta, **more)


@pytest.mark.parametrize(
    ("g", "beta", "expected"),
    [
        (0.95, 0, {"u_star": 0.7211152, "multiplier": -0.8865700, "sync_multiplier": 5.833176}),
        (0.5, 0, {"sync_multiplier": 1.103638, "u_a": 0, "u_b": 0, "antiphase_period": 1}),
        (1.2, 0, {"u_star": 0.7685248, "multiplier": -0.8016348, "u_a": 0.3136983}),
        (0.9, 0.1, {"u_star": 0.7564862, "multiplier": -1.0588668, "u_a": 0, "u_b": 0.3623730}),
        (0.9, 0.1, {"region": "sync", "edge_slope": -19, "cycle_low": None}),
        (0.9, 0.05, {"u_star": 0.7341712, "cycle_low": 0.4472821, "cycle_high": 0.9214093}),
        (1.3, 0.03, {"u_star": 0.8074886, "multiplier": -0.8406875, "u_b": 0.3264958}),
        (1.3, 0.03, {"region": "antiphase", "u_a": 0.4619700 - 1.3 * 0.03}),
        (0.8, 0.04, {"region": "bistable", "cycle_low": 0.3600059, "cycle_high": 0.9265214}),
        (0.8, 0.04, {"cycle_multiplier": 1.125639}),
        (0.8, 0.0593157, {"u_star": 0.7141490, "multiplier": -1}),
        (0.5040615, 0.04, {"u_star": 0.6335458, "multiplier": -1}),
        (1.1633456, 0.04, {"u_b": 0.3135523}),
        # Here eq. 7 and the formula for u* give plausible answers for a state that does not exist.
        (3, 0.1, {"region": "immediate", "u_star": None, "u_b": 1}),
        (3, 0.5, {"region": "immediate", "u_star": None}),
        (1, 0, {"region": "antiphase", "u_a": 0, "edge_slope": None}),
    ],
)
def test_reference_values(g, beta, expected):
    found = pair(g, beta).scalars
    assert {name: found[name] for name in expected} == approx(expected, abs=1e-6)


@pytest.mark.parametrize(("u0", "image"), [(0.25, 0.9670635), (0.5, 0.8590569), (0.9, 0.4256295)])
def test_one_step_by_map_and_by_simulation(u0, image):
    result = pair(0.8, 0.04, u0=u0)
    assert (result["orbit.map"][1], result["orbit.simulation"][1]) == approx((image,) * 2, abs=1e-6)


@pytest.mark.parametrize(("g", "t_fa", "t_f"), [(2.5, 0.4463224, 0.7439397), (0.7, 0, 0.6492654)])
def test_fig_1(g, t_fa, t_f):
    result = run("gap-firing-time", g=g)
    assert (result.scalars["t_fa"], result.scalars["t_f"]) == approx((t_fa, t_f), abs=1e-6)
    assert result.scalars["error"] < 1e-12
    assert np.isnan(result["firing.time"]).any() == (g > 1)


def test_fig_4():
    expected = {
        "beta_doubling": 0.0593157,
        "beta_immediate": 1.25,
        "beta_synchrony": None,
        "g_doubling": 0.5040615,
        "g_synchrony": 1.1633456,
        "g_immediate": 2.5440131,
    }
    result = run("gap-bifurcations")
    assert {name: result.scalars[name] for name in expected} == approx(expected, abs=1e-6)
    g = result["g_two_cycle.g"][np.isfinite(result["g_two_cycle.u"])]
    assert (g.min(), g.max()) == approx((0.5040615, 1.1633456), abs=1e-4)


def test_fig_3c_leaves_antiphase():
    assert pair(0.9, 0.1, u0=0.7564862 + 0.001, spikes=200).scalars["sync_spike"] == 96


@pytest.mark.parametrize(
    ("g", "beta", "u0", "synchronises"),
    [
        (1.3, 0.03, 0.2, True),
        (1.3, 0.03, 0.34, False),
        (1.3, 0.03, 0.999999, False),
        (1.3, 0.03, 1, True),
        (1.2, 0, 0, True),
        (0.8, 0.04, 0.3599, True),
        (0.8, 0.04, 0.3601, False),
        (0.8, 0.04, 0.9265, False),
        (0.8, 0.04, 0.9266, True),
    ],
)
def test_the_outcome_is_what_the_simulation_does(g, beta, u0, synchronises):
    found = pair(g, beta, u0=u0, spikes=400).scalars
    assert (found["outcome"] == "synchrony") == (found["sync_spike"] is not None) == synchronises


def test_the_map_follows_the_simulation_at_random_settings():
    for g, beta, u0, leak in np.random.default_rng(1).random((40, 4)) * (3, 0.15, 1, 0.6):
        assert pair(g, beta, u0=u0, leak=leak).scalars["map_error"] < 1e-9


@pytest.mark.parametrize(("g", "beta", "gaps"), [(0.95, 0, 0), (1.2, 0, 1), (0.9, 0.1, 1)])
def test_the_discontinuity_is_a_gap(g, beta, gaps):
    assert np.isnan(pair(g, beta)["map.next"]).sum() == gaps


@pytest.mark.parametrize("leak", [0, 0.6])
def test_the_plane_is_coloured_as_single_pairs_are_judged(leak):
    plane = pair(1, 0.05, leak=leak).grids["regions"]
    g, beta = np.meshgrid(plane.x.values[::3], plane.y.values[::3])
    judged = GapPair(g.ravel(), beta.ravel(), leak).region
    assert np.mean(judged == plane.z.values[::3, ::3].ravel()) > 0.998


def test_uncoupled_cells_have_no_region():
    result = pair(0, 0.04)
    assert result.scalars["region"] is None and "not coupled" in result.summary


def test_the_window_of_currents():
    found = run("gap-current").scalars
    assert (found["g"], found["beta"], found["kick"]) == approx((5 / 3, 0.06, 2))
    window = 100 / np.array([found["antiphase_to"], found["antiphase_from"]])
    assert window == approx([1.2435, 2.5584], abs=5e-5)
    assert found["region"] == REGIONS[3]


@pytest.mark.parametrize(("kick", "open_"), [(0.1986, True), (0.1987, False)])
def test_the_window_closes_at_the_meeting_point(kick, open_):
    found = run("gap-current", spike_area=400 * kick).scalars
    assert (found["antiphase_to"] is not None) == open_


def test_a_synchronous_trace_fires_at_the_lone_period():
    result = run("gap-current", current=80, u0=0)
    resets = result["trace.time"][1:][np.diff(result["trace.v1"]) < -19]
    assert resets[:3] == approx([25, 50, 75])


def test_too_little_current_is_refused():
    with pytest.raises(InputError, match="current = 5 pA makes g = 400"):
        run("gap-current", current=5, conductance=100)


def test_the_claims_keep_their_values_and_verdicts():
    findings = list(verify(["lewis"]))
    assert [f.claim.claim for f in findings if f.strays] == []
    verdicts = [f.verdict for f in findings]
    assert (verdicts.count("corrected"), verdicts.count("not reproduced")) == (4, 1)

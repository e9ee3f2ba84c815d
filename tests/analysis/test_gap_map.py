import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.special import lambertw

from phasesync_core.analysis.gap_map import REGIONS, GapPair, closed_form
from phasesync_core.analysis.gap_regions import beta_borders, g_borders, meeting_point
from phasesync_core.analysis.maps import basins, periodic_orbits
from phasesync_core.simulation.gap_pair import simulate_gap_pair


def random_points(count, *highs):
    return np.random.default_rng(0).uniform(0.01, 1, (count, len(highs))) * highs


def test_the_numerical_map_equals_the_closed_forms_without_leak():
    u = np.linspace(0, 0.999, 50)
    for g, beta in random_points(100, 6, 0.2):
        pair = GapPair(g, beta)
        assert pair.psi(u) == approx(closed_form(u, g, beta), abs=1e-11)
        if not pair.immediate[0]:
            u_b = lambertw(g * g * beta * np.exp(g * (2 - g * beta))).real / g
            u_star = (1 + g * beta) / (1 + np.exp(-g * (1 - g * beta)))
            assert (pair.u_b[0], pair.u_star[0]) == approx((u_b, u_star), abs=1e-11)
            eq_7 = np.sinh(g * (1 - g * beta)) > g * (1 + g * beta)
            assert (pair.multiplier[0] > -1) == eq_7


def test_the_map_is_continuous_in_the_leak():
    u = np.linspace(0, 0.99, 50)
    assert GapPair(1.3, 0.03, 1e-9).psi(u) == approx(closed_form(u, 1.3, 0.03), abs=1e-8)


def test_map_and_simulation_match_direct_integration():
    def fires(t, v):
        return v[1] - 1

    fires.terminal = True
    for g, leak, u in random_points(15, 4, 0.9, 0.99):
        solved = solve_ivp(
            lambda t, v, g=g, leak=leak: 1 - leak * v + g * (v[::-1] - v),
            (0, 5), [0, u], "DOP853", events=fires, rtol=1e-11, atol=1e-12,
        )  # fmt: skip
        expected = approx((solved.t[-1], solved.y[0, -1]), abs=1e-8)
        pair, run = GapPair(g, 0.0, leak), simulate_gap_pair(g, 0, leak, u, 1)
        assert (pair.firing_time(u)[0], pair.lifted(u)[0]) == expected
        assert (run.times[1], run.u[1]) == expected


def simulated_region(g, beta, leak):
    def synchronises(u0, spikes):
        return simulate_gap_pair(g, beta, leak, u0, spikes).u[-1] == 0

    if synchronises(1 - 1e-12, 1):
        return "immediate"
    if not synchronises(1 - 1e-12, 3):
        return "antiphase"
    u_star = brentq(lambda u: (simulate_gap_pair(g, beta, leak, u, 1).u[1] or 1) - u, 0, 1 - 1e-12)
    later = simulate_gap_pair(g, beta, leak, u_star + 1e-6, 2).u[2]
    return "bistable" if abs(later - u_star) < 1e-6 else "sync"


@pytest.mark.parametrize("leak", [0, 0.4, 0.9])
def test_regions_match_the_simulation(leak):
    g_star, beta_star = meeting_point(leak)
    points = random_points(400, 1.5 * g_star, 1.3 * beta_star)
    expected = [simulated_region(g, beta, leak) for g, beta in points]
    assert [REGIONS[k] for k in GapPair(*points.T, leak).region] == expected
    assert set(expected) == set(REGIONS)


@pytest.mark.parametrize("leak", [0, 0.5])
def test_the_shared_toolkit_finds_the_same_states_and_basins(leak):
    pair = GapPair(0.6, 0.02 + leak / 5, leak)
    (fixed,) = periodic_orbits(pair.map)
    assert (*fixed.points, fixed.multiplier) == approx((pair.u_star[0], pair.multiplier[0]))
    cycle = periodic_orbits(pair.map, 2)[-1]
    assert cycle.points == approx(pair.two_cycle.ravel()) and not cycle.stable
    starts, (low, high) = np.linspace(0, 1, 41), pair.antiphase_basin()
    reached = basins(pair.map, starts, [(0, 1), fixed.points], steps=2000)
    assert reached.tolist() == ((starts > low) & (starts < high)).tolist()


def test_the_two_cycle_has_the_period_of_antiphase():
    g, beta = 0.8, 0.04
    pair, half = GapPair(g, beta), (1 - g * beta) / 2
    offset = brentq(
        lambda s: np.sinh(2 * g * s) / s - np.sinh(2 * g * half) / (1 - half), 1e-6, half
    )
    assert pair.firing_time(pair.two_cycle).ravel() == approx([half + offset, half - offset])


@pytest.mark.parametrize(
    ("border", "g", "beta"),
    [
        (
            "doubling",
            [0.5, 1, 1.5, 2, 0.9],
            [0.0397077, 0.0699910, 0.0886469, 0.0982965, 0.0648978],
        ),
        ("synchrony", [1.2, 1.5, 2], [0.0465475, 0.0803106, 0.0982917]),
        ("immediate", [1, 1.5, 2.5, 3], [1, 0.2781256, 0.0429421, 0.0198401]),
    ],
)
def test_the_borders_of_fig_2(border, g, beta):
    assert getattr(beta_borders(np.array(g, float), 0.0), border) == approx(beta, abs=1e-6)


def test_the_meeting_point_solves_its_equation():
    g, beta = meeting_point(0.0)
    assert (g, beta) == approx((2.0168052, 0.0985046), abs=1e-6)
    assert (np.log(1 + 2 * g), beta) == approx((2 * g * g / (1 + 2 * g), 1 / (g * (2 * g + 1))))


def test_the_doubling_border_starts_as_g_over_12():
    assert beta_borders(np.array([0.01]), 0.0).doubling == approx(0.01 / 12, rel=1e-4)


def test_cuts_along_g_and_along_beta_agree():
    for share, leak in random_points(12, 0.98, 0.9):
        beta = share * meeting_point(leak)[1]
        for border, g in g_borders(beta, leak)._asdict().items():
            if np.isfinite(g[0]):
                assert getattr(beta_borders(g, leak), border) == approx(beta, abs=1e-6)


def test_u_star_rises_with_both_parameters():
    rising = np.linspace(0.01, 1, 30)
    assert (np.diff(GapPair(0.8, rising / 10).u_star) > 0).all()
    assert (np.diff(GapPair(2 * rising, 0.04).u_star) > 0).all()
    assert GapPair(0.8, np.array([0, 0.1])).u_star == approx([0.6900, 0.7302], abs=5e-5)

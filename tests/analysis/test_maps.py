import numpy as np
import pytest
from pytest import approx

from phasesync_core.analysis.maps import (
    Map,
    basins,
    cobweb,
    crossings,
    graph,
    iterate,
    periodic_orbits,
    rotation_number,
)


def logistic(r):
    return Map(lambda x: r * x * (1 - x))


def sine_circle(shift, coupling):
    return Map(lambda x: x + shift - coupling * np.sin(2 * np.pi * x) / (2 * np.pi), circle=True)


def test_orbit_and_cobweb_of_halving():
    orbit = iterate(Map(lambda x: x / 2), 1.0, 2)
    assert orbit.tolist() == [1, 0.5, 0.25]
    corners = [(1, 1), (1, 0.5), (0.5, 0.5), (0.5, 0.25), (0.25, 0.25)]
    assert list(zip(*cobweb(orbit), strict=True)) == corners


@pytest.mark.parametrize("r", [3.05, 3.2, 3.5, 3.9])
def test_logistic_orbits_match_their_closed_forms(r):
    origin, inner = periodic_orbits(logistic(r))
    assert (*origin.points, origin.multiplier) == approx((0, r), abs=1e-5)
    assert (*inner.points, inner.multiplier) == approx((1 - 1 / r, 2 - r), abs=1e-8)
    (cycle,) = periodic_orbits(logistic(r), 2)
    root = np.sqrt((r - 3) * (r + 1))
    assert cycle.points == approx(((r + 1 - root) / (2 * r), (r + 1 + root) / (2 * r)))
    assert cycle.multiplier == approx(4 + 2 * r - r * r, abs=1e-7)
    assert cycle.stable == (r < 1 + np.sqrt(6))


def test_a_jump_over_the_diagonal_is_a_gap_and_no_fixed_point():
    step = Map(lambda x: np.where(x < 0.4321, 0.9, 0.1))
    assert periodic_orbits(step) == []
    x, y = graph(step)
    (gap,) = np.flatnonzero(np.isnan(y))
    assert x[[gap - 1, gap + 1]] == approx(0.4321, abs=1e-9)
    assert y[[gap - 1, gap + 1]].tolist() == [0.9, 0.1]


def test_a_steep_curve_has_no_gap():
    assert np.isfinite(graph(Map(lambda x: np.sqrt(1 - x)))[1]).all()


def test_neutral_intervals_and_undefined_parts_list_no_orbits():
    assert periodic_orbits(Map(lambda x: np.minimum(x, 0.3))) == []
    assert periodic_orbits(Map(lambda x: np.where(abs(x - 0.5) < 0.1, np.nan, 1 - x))) == []


def test_circle_map_locks_inside_its_tongue():
    locked = sine_circle(1.05, 0.8)
    stable, unstable = periodic_orbits(locked)
    phase = np.arcsin(2 * np.pi * 0.05 / 0.8) / (2 * np.pi)
    assert (stable.points[0], unstable.points[0]) == approx((phase, 0.5 - phase))
    assert (stable.stable, unstable.stable, stable.turns) == (True, False, 1)
    assert rotation_number(locked) == approx(1, abs=1e-12)
    assert np.isnan(graph(locked)[1]).sum() == 1


def test_a_fixed_point_on_the_seam_is_listed_once():
    assert [o.points[0] for o in periodic_orbits(sine_circle(0, 0.5))] == approx([0, 0.5])


def test_rotation_numbers_of_a_family():
    family = sine_circle(np.array([0.3183, 0.5]), np.array([0.0, 0.9]))
    assert rotation_number(family, np.full(2, 0.1)) == approx([0.3183, 0.5], abs=1e-9)


def test_the_unstable_point_divides_the_basins():
    cubic = Map(lambda x: x * x * (3 - 2 * x))
    assert basins(cubic, [0.49, 0.5, 0.51], [[0], [1]]).tolist() == [0, -1, 1]


def test_crossings_solve_a_family_and_mark_empty_brackets():
    squares = np.array([0.0, 2.0, 9.0, 10.0])
    roots = crossings(lambda x: x * x - squares, np.zeros(4), 3.0)
    assert roots == approx([0, np.sqrt(2), 3, np.nan], abs=1e-14, nan_ok=True)

import numpy as np
import pytest

from phasesync_core.analysis.prc_psth import latency, prc_from_psth, psth_from_prc, slope_condition
from phasesync_core.errors import InputError

PHASES = np.linspace(0, 1, 801)
EDGES = np.linspace(-10, 80, 91)


def bump(height, phases=PHASES):
    return height * np.sin(np.pi * phases) ** 2


def test_a_tent_gives_two_levels():
    # Slopes of +1/4 and −1/4: the late half fires within 15 ms, the early half in the next 25.
    rate = psth_from_prc([0, 0.5, 1], [0, 0.125, 0], 40, [-5, 0, 15, 40, 50])
    assert rate == pytest.approx([25, 25 / 0.75, 25 / 1.25, 0])


@pytest.mark.parametrize("height", [-0.5, -0.1, 0.2, 0.6])
def test_the_formula_counts_the_same_spikes_as_many_cells(height):
    cells = (np.arange(200_000) + 0.5) / 200_000
    counts, _ = np.histogram(latency(cells, bump(height, cells), 40), EDGES[10:])
    rate = psth_from_prc(PHASES, bump(height), 40, EDGES)[10:]
    assert rate.sum() == pytest.approx(1000)
    assert rate == pytest.approx(1000 * counts / cells.size, abs=0.1)


@pytest.mark.parametrize(("height", "holds"), [(0.31, True), (0.33, False), (-0.33, False)])
def test_the_slope_condition_fails_at_a_height_of_one_over_pi(height, holds):
    condition = slope_condition(PHASES, bump(height))
    assert condition.holds == holds
    assert condition.slope == pytest.approx(-np.pi * abs(height), rel=1e-4)


def test_the_psth_gives_back_any_gentle_prc():
    rng = np.random.default_rng(1)
    for _ in range(20):
        advance = rng.uniform(-0.03, 0.03, 3) @ np.sin(np.pi * np.outer([1, 2, 3], PHASES))
        period = rng.uniform(10, 70)
        rate = psth_from_prc(PHASES, advance, period, EDGES)
        phases, recovered = prc_from_psth(EDGES, rate, period)
        assert phases.size >= period
        assert recovered == pytest.approx(np.interp(phases, PHASES, advance), abs=1e-9)


def test_second_spikes_and_silent_bins_are_left_out():
    phases, advance = prc_from_psth([0, 5, 10, 15, 20], [0, 100, 80, 100], 10)
    assert phases == pytest.approx([0.1, 0.5])
    assert advance == pytest.approx([-0.6, -0.5])


def test_a_psth_must_start_a_bin_at_the_input():
    with pytest.raises(InputError, match="time 0"):
        prc_from_psth([-1, 1, 3], [5, 5], 10)

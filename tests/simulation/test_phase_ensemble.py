import numpy as np
import pytest

from phasesync_core.errors import InputError
from phasesync_core.models.phase_model import PHASES, TURN, PhaseModel
from phasesync_core.numerics.threads import thread_limit
from phasesync_core.simulation.phase_ensemble import Population, phase_snapshots

SINE = PhaseModel(10.0, -0.2 * np.sin(PHASES))


def test_without_kicks_each_cell_turns_at_its_own_speed():
    population = Population(500, 0.0, spread=0.2)
    speeds = SINE.omega * population.frequencies()
    expected = (population.starts() + np.outer([0, 33], speeds)) % TURN
    assert phase_snapshots(SINE, population, 1, [0, 33]) == pytest.approx(expected)
    assert np.quantile(speeds / SINE.omega, [0, 0.5, 1]) == pytest.approx([0.8, 1, 1.2], abs=0.02)


def test_common_kicks_can_be_followed_by_a_plain_loop():
    population = Population(5, 0.7, common=1.0)
    theta, now = population.starts(), 0.0
    for time in (times := population.common_kicks(50))[times <= 50]:
        theta, now = theta + SINE.omega * (time - now), time
        theta -= 2 * 0.2 * np.sin(theta)
    expected = (theta + SINE.omega * (50 - now)) % TURN
    assert phase_snapshots(SINE, population, 2, [50])[0] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("common", [0.0, 0.4])
def test_kick_counts_are_poisson_and_the_private_share_makes_their_variance(common):
    # With a flat PRC the phase counts the kicks.
    counter, population = (
        PhaseModel(10.0, np.full(PHASES.size, 1e-3)),
        Population(4000, 2.0, 3, common),
    )
    phases = phase_snapshots(counter, population, 1, [1000])[0]
    counts = (phases - population.starts()) % TURN / 1e-3
    shared = np.sum(population.common_kicks(1000) <= 1000)
    assert shared == pytest.approx(2000 * common, abs=4 * np.sqrt(2000 * common))
    assert counts.mean() - shared == pytest.approx(2000 * (1 - common), abs=3)
    assert counts.var() == pytest.approx(2000 * (1 - common), rel=0.08)


def test_a_cell_does_not_depend_on_threads_neighbours_snapshots_or_other_sizes():
    with thread_limit(1):
        alone = phase_snapshots(SINE, Population(3, 5.0, common=0.2), 0.5, [300])
    crowd = phase_snapshots(SINE, Population(1500, 5.0, common=0.2), [1, 0.5], [7, 300, 400])
    assert np.array_equal(crowd[1, 1, :3], alone[0])


def test_times_must_rise():
    with pytest.raises(InputError, match="rise"):
        phase_snapshots(SINE, Population(3, 1.0), 1, [5, 4])

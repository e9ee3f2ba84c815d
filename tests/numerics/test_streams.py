import numpy as np
from scipy import stats

from phasesync_core.numerics.streams import cell_streams, exponential, normal_pair, uniform


def test_a_cell_has_the_same_stream_in_any_population():
    np.testing.assert_array_equal(cell_streams(7, 1000)[:10], cell_streams(7, 10))
    assert not set(cell_streams(7, 100)) & set(cell_streams(8, 100))
    assert not set(cell_streams(7, 100)) & set(cell_streams(7, 100, purpose=1))


def test_draws_follow_their_distributions_and_cells_are_independent():
    streams = cell_streams(0, 3)
    flat = [uniform(streams, 0) for _ in range(5000)]
    waits = [exponential(streams, 1) for _ in range(5000)]
    normal = np.ravel([normal_pair(streams, 2) for _ in range(2500)])
    for draws, law in ((flat, "uniform"), (waits, "expon"), (normal, "norm")):
        assert stats.kstest(draws, law).pvalue > 0.01
    # Four standard errors.
    assert np.abs(np.corrcoef([flat, waits, normal]) - np.eye(3)).max() < 4 / np.sqrt(5000)

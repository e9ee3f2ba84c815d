import numpy as np

from phasesync_core.numerics.vector_log import log_in_place


def test_it_matches_the_library_from_tiny_to_huge_and_is_exact_at_one():
    rng = np.random.default_rng(0)
    given = np.r_[1.0, 1 - 2**-53, rng.random(5000), 10 ** rng.uniform(-300, 300, 5000), 7.0]
    found = given.copy()
    log_in_place(found, found.size - 1)
    np.testing.assert_allclose(found[:-1], np.log(given[:-1]), rtol=2e-15, atol=0)
    assert found[-1] == 7

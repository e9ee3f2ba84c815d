import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import phasesync_core
from phasesync_core import run
from phasesync_core.errors import Cancelled
from phasesync_core.numerics.progress import watched_by
from phasesync_core.numerics.threads import CORES, map_chunks, thread_limit, usable_cores


def test_threads_that_enter_an_ensemble_together_get_what_one_gets_alone():
    def ensemble(seed):
        return run("poisson-ensemble", cells=600, duration=15, samples=4, seed=seed).arrays()

    with thread_limit(1):
        alone = [ensemble(seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as visitors:
        together = list(visitors.map(ensemble, range(4)))
    for one, other in zip(alone, together, strict=True):
        assert one
        for name, column in one.items():
            np.testing.assert_array_equal(column.values, other[name].values)


def test_no_kernel_uses_numbas_own_threads():
    sources = Path(phasesync_core.__file__).parent.rglob("*.py")
    parallel = {
        path.name for path in sources if "parallel=True)" in path.read_text(encoding="utf-8")
    }
    assert parallel == set()


def test_all_callers_share_one_bounded_pool_even_when_nested():
    threads = set()

    def inner(number):
        threads.add(threading.current_thread())
        return number

    def caller(_):
        with thread_limit(100):
            return map_chunks(lambda count: sum(map_chunks(inner, range(count))), range(20))

    with ThreadPoolExecutor(6) as callers:
        sums = list(callers.map(caller, range(6)))
    assert sums == 6 * [[count * (count - 1) // 2 for count in range(20)]]
    assert len(threads) <= CORES


def test_cancelling_leaves_the_remaining_chunks_undone():
    def cancel(*_):
        raise Cancelled

    done = []
    with watched_by(cancel), pytest.raises(Cancelled):
        map_chunks(done.append, range(10_000))
    assert len(done) <= 2 * CORES + 1


@pytest.mark.parametrize(("quota", "cores"), [("50000 100000", 1), ("max 100000", None)])
def test_a_containers_quota_bounds_the_cores(tmp_path, quota, cores):
    (tmp_path / "cpu.max").write_text(quota)
    assert usable_cores(tmp_path / "cpu.max") == (cores or usable_cores(tmp_path / "absent"))

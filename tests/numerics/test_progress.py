import pytest

from phasesync_core.errors import Cancelled
from phasesync_core.numerics.progress import checkpoint, stage, watched_by
from phasesync_core.numerics.threads import map_chunks, slices, thread_limit


def test_nested_stages_scale_the_finished_share():
    heard = []
    with watched_by(lambda done, partial: heard.append(done)):
        with stage(0.5, 1), stage(0, 0.5):
            checkpoint(0.5)
            checkpoint()
        checkpoint(1)
    assert heard == [0.625, None, 1]


@pytest.mark.parametrize("threads", [1, 2, 8])
def test_chunks_come_back_in_order(threads):
    with thread_limit(threads):
        pieces = map_chunks(lambda part: list(range(103))[part], slices(103, 10))
    assert [number for piece in pieces for number in piece] == list(range(103))


def test_cancelling_leaves_the_later_chunks_undone():
    done = []

    def cancel(share, partial):
        raise Cancelled

    with thread_limit(2), watched_by(cancel), pytest.raises(Cancelled):
        map_chunks(done.append, range(1000))
    assert len(done) < 10

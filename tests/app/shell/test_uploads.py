import base64

import pytest

from phasesync_app.shell.uploads import IncomingFile
from phasesync_core import InputError, Upload


def piece(data, offset, size):
    return {"filename": "a.csv", "size": size, "offset": offset, "base64": base64.b64encode(data)}


def test_pieces_are_joined():
    incoming = IncomingFile()
    assert incoming.add(piece(b"abc", 0, 5), limit=5) is None
    assert incoming.add(piece(b"de", 3, 5), limit=5) == Upload("a.csv", b"abcde")


@pytest.mark.parametrize("first", [piece(b"", 0, 6), piece(b"abcdef", 0, 2)])
def test_too_large_a_file_is_refused_once_whatever_size_it_states(first):
    incoming = IncomingFile()
    with pytest.raises(InputError, match="larger than the limit"):
        incoming.add(first, limit=5)
    assert incoming.add(piece(b"gh", 6, 8), limit=5) is None


def test_a_missing_piece_is_noticed():
    incoming = IncomingFile()
    incoming.add(piece(b"a", 0, 3), limit=5)
    with pytest.raises(InputError, match="did not arrive whole"):
        incoming.add(piece(b"c", 2, 3), limit=5)

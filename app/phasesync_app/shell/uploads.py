"""A file on its way from the browser, in pieces small enough for any websocket or proxy."""

import base64
from collections.abc import Mapping
from typing import Any

from phasesync_core import InputError, Upload
from phasesync_core.io.upload import check_size

_LONGEST_NAME = 200


class IncomingFile:
    def __init__(self) -> None:
        self._data: bytearray | None = None

    def add(self, piece: Mapping[str, Any], limit: int) -> Upload | None:
        """Take the next piece; the last gives the file. The rest of a refused one is ignored."""
        name, size = str(piece["filename"])[:_LONGEST_NAME], int(piece["size"])
        data, self._data = (bytearray() if piece["offset"] == 0 else self._data), None
        if data is None:
            return None
        check_size(name, size, limit)
        if piece["offset"] != len(data):
            raise InputError(f"{name} did not arrive whole. Choose it again.")
        data += base64.b64decode(piece["base64"])
        check_size(name, len(data), limit)
        if len(data) < size:
            self._data = data
            return None
        return Upload(name, bytes(data))

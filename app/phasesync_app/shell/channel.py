"""Messages between one visitor's session and the scripts in their browser.

Each topic is a Bokeh model that holds its latest message, so a browser that connects late finds
the present state. The browser writes to the tags of one more model.
"""

import json
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, CustomJS
from numpy.typing import NDArray

TOPICS = ("scene", "figures", "frame", "status", "offer")


class Channel:
    def __init__(self, document: Any, receive: Callable[[Mapping[str, Any]], None]) -> None:
        self._models = {name: ColumnDataSource(name=name) for name in (*TOPICS, "inbox")}
        self._models["inbox"].on_change("tags", lambda attr, old, new: receive(new[0]))
        for model in self._models.values():
            document.add_root(model)
        start = CustomJS(args={"models": self._models}, code="window.phasesync.start(models)")
        document.js_on_event("document_ready", start)

    def send(self, topic: str, message: Any, buffer: NDArray[Any] | None = None) -> None:
        """`message` goes as JSON and `buffer` as raw bytes."""
        header = json.dumps(message, separators=(",", ":"), allow_nan=False)
        data: dict[str, Any] = {"header": [header]}
        if buffer is not None:
            data["buffer"] = [buffer]
        self._models[topic].data = data

    def offer(self, message: Mapping[str, Any], content: bytes = b"") -> None:
        """Hand the browser a file or a text. It travels on the websocket, so it has no address."""
        self.send("offer", message, np.frombuffer(content, np.uint8) if content else None)

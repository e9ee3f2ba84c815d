"""A Panel plugin that tells the tests what a server still holds in memory."""

import gc
from collections import Counter

from tornado.web import RequestHandler

_KINDS = ("Visit", "Lane", "ServerSession", "TextInput", "_Slider")


class _Alive(RequestHandler):
    def get(self):
        gc.collect()
        counts = Counter(type(thing).__name__ for thing in gc.get_objects())
        self.write({kind: counts[kind] for kind in _KINDS})


ROUTES = [("/alive", _Alive, {})]

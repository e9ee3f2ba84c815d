"""A visitor without a browser, who speaks Bokeh's protocol. The load benchmark shares it."""

import asyncio
import html
import itertools
import json
import re
from collections import defaultdict
from urllib.parse import urlencode, urljoin, urlsplit

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

PATIENCE_SECONDS = 240
TOPICS = ("scene", "figures", "frame", "status", "offer")


class Refused(Exception):
    """The page holds no session; the argument is the response."""


def _models_in(value):
    if isinstance(value, dict):
        if value.get("type") == "object" and "id" in value:
            yield value
        value = list(value.values())
    if isinstance(value, list):
        for part in value:
            yield from _models_in(part)


def is_answer(frame):
    return not (frame.get("pending") or frame.get("partial"))


class Client:
    """`heard[topic]` lists the messages so far; `cookies` is its cookie jar."""

    def __init__(self, url):
        self.url = url
        self.cookies = {}
        self.headers = {}
        self.heard = defaultdict(list)
        self.sliders = []
        self.page = ""
        self.document = {}
        self.bytes_received = 0
        self.closed = False
        self._named = {}
        self._topics = {}
        self._serials = itertools.count(1)
        self._news = asyncio.Event()
        self._socket = self._listener = None

    def _headers(self):
        jar = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
        return self.headers | ({"Cookie": jar} if jar else {})

    def address_of(self, relative):
        return urljoin(self.url, relative)

    async def fetch(self, address="", form=None):
        """One request, relative to the page. Redirects are not followed."""
        response = await AsyncHTTPClient().fetch(
            self.address_of(address),
            method="GET" if form is None else "POST",
            body=form and urlencode(form),
            headers=self._headers(),
            follow_redirects=False,
            raise_error=False,
            request_timeout=PATIENCE_SECONDS,
            connect_timeout=PATIENCE_SECONDS,
        )
        for cookie in response.headers.get_list("Set-Cookie"):
            name, _, value = cookie.partition(";")[0].partition("=")
            self.cookies[name] = value
        return response

    async def load_page(self):
        """The session's token."""
        response = await self.fetch()
        self.page = response.body.decode()
        token = re.search(r'"token":\s*"([^"]+)"', self.page)
        if token is None:
            raise Refused(response)
        return token[1]

    def files_of_page(self):
        found = re.findall(r'<(?:script|link|img)\b[^>]*\b(?:src|href)="([^"]+)"', self.page)
        return list(dict.fromkeys(map(html.unescape, found)))

    async def connect(self, token, origin=None):
        url = urlsplit(self.url)
        headers = self._headers() | {"Origin": origin or f"http://{url.netloc}"}
        request = HTTPRequest(
            f"ws://{url.netloc}{url.path}/ws",
            headers=headers,
            connect_timeout=PATIENCE_SECONDS,
            request_timeout=PATIENCE_SECONDS,
        )
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token])
        self._socket.protocol.set_nodelay(True)
        await self._read()
        self._write("PULL-DOC-REQ", {})
        self._listener = asyncio.create_task(self._listen())
        await self.until(lambda: self._named)
        ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
        self._patch({"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready})
        self.send("hello")

    async def open(self, origin=None, wait=True):
        """Load the page and connect; with `wait`, until there is something to draw."""
        await self.connect(await self.load_page(), origin)
        if wait:
            await self.until(lambda: self.heard["figures"] and self.answers())
        return self

    def answers(self):
        return [frame for frame in self.heard["frame"] if is_answer(frame)]

    async def until(self, condition):
        async with asyncio.timeout(PATIENCE_SECONDS):
            while not condition():
                if self.closed:
                    raise ConnectionError("The server closed the websocket")
                self._news.clear()
                await self._news.wait()

    async def answer(self):
        """The next finished frame."""
        self.heard["frame"].clear()
        await self.until(self.answers)
        return self.answers()[0]

    def slide(self, value, slider=0):
        self._set(self.sliders[slider]["id"], "value", value)

    async def move(self, value, slider=0):
        self.slide(value, slider)
        return await self.answer()

    async def settled_move(self, value):
        """For a client that may not have had its first frame yet."""
        await self.until(self.answers)
        return await self.move(value)

    def send(self, kind, **details):
        message = {"type": kind, "serial": next(self._serials), **details}
        entries = [list(entry) for entry in message.items()]
        self._set(self._named["inbox"], "tags", [{"type": "map", "entries": entries}])

    def close(self):
        if self._socket is not None:
            self._socket.close()

    def _set(self, model, attribute, value):
        self._patch(
            {"kind": "ModelChanged", "model": {"id": model}, "attr": attribute, "new": value}
        )

    def _patch(self, event):
        self._write("PATCH-DOC", {"events": [event]})

    def _write(self, kind, content):
        for part in ({"msgid": str(next(self._serials)), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _part(self):
        part = await self._socket.read_message()
        if part is None:
            raise ConnectionError("The server closed the websocket")
        self.bytes_received += len(part)
        return part

    async def _read(self):
        header = json.loads(await self._part())
        _, content = await self._part(), json.loads(await self._part())
        for _ in range(2 * header.get("num_buffers", 0)):
            await self._part()
        return header["msgtype"], content

    async def _listen(self):
        try:
            while True:
                self._hear(*await self._read())
                self._news.set()
        except ConnectionError:
            pass
        finally:
            self.closed = True
            self._news.set()

    def _hear(self, kind, content):
        if kind == "ERROR":
            self.heard["error"].append(content)
        elif kind == "PULL-DOC-REPLY":
            self.document = content["doc"]
            self._meet(self.document["roots"])
        for event in content.get("events", ()):
            if topic := self._topics.get(event.get("model", {}).get("id")):
                self._note(topic, event.get("new") or event.get("data"))
            else:
                self._meet(event)

    def _meet(self, description):
        for model in _models_in(description):
            attributes = model.get("attributes", {})
            name = attributes.get("name")
            if model["name"].endswith("Slider"):
                self.sliders.append(attributes | {"id": model["id"]})
            elif name in (*TOPICS, "inbox"):
                self._named[name] = model["id"]
                self._topics[model["id"]] = name
                self._note(name, attributes.get("data"))

    def _note(self, topic, data):
        if header := dict((data or {}).get("entries", ())).get("header"):
            self.heard[topic].append(json.loads(header[0]))

"""One server under a prefix, with room for three."""

import re

import psutil
import pytest
from bokeh.util.token import generate_jwt_token, generate_session_id
from tornado.httpclient import HTTPClientError

from tests.browser.driving import serving
from tests.server.client import Client, Refused
from tests.server.helping import LONG_RUN, SERVE, asynchronous, eventually, read_json, soon

PREFIX = "/course/neurons"
PAIR = "experiment=gap-junction"


@pytest.fixture(scope="module")
def running():
    env = {
        "PHASESYNC_PREFIX": PREFIX,
        "PHASESYNC_ORIGINS": "https://lab.example",
        "PHASESYNC_MAX_VISITORS": "3",
    }
    with serving((*SERVE, "--plugins", "tests.server.probe"), env) as server:
        eventually(lambda: read_json(server)["warm"])
        yield server
        assert "Traceback" not in server.log()


@pytest.fixture
def lab(running):
    eventually(lambda: read_json(running)["visitors"] == 0)
    return running


def client(server, query=PAIR, host="127.0.0.1", prefix=PREFIX):
    return Client(f"http://{host}:{server.port}{prefix}/app?{query}")


def test_it_listens_on_loopback_only(lab):
    sockets = psutil.Process(lab.process.pid).net_connections()
    assert {one.laddr.ip for one in sockets if one.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


@asynchronous
async def test_every_short_address_leads_to_the_dashboard_and_opens_no_session(lab):
    visitor = client(lab)
    for path in ("/", PREFIX, f"{PREFIX}/", f"{PREFIX}/app/"):
        asked = client(lab)
        asked.url = f"http://127.0.0.1:{lab.port}{path}?{PAIR}"
        assert asked.address_of((await asked.fetch()).headers["Location"]) == visitor.url
    missing = await visitor.fetch("nothing")
    assert missing.code == 404
    assert b"//" not in missing.body
    assert read_json(lab, f"{PREFIX}/health")["visitors"] == 0


@asynchronous
async def test_the_pages_files_are_found_under_the_prefix(lab):
    visitor = await client(lab).open()
    assert len(visitor.files_of_page()) > 10
    for address in visitor.files_of_page():
        assert visitor.address_of(address).startswith(f"http://127.0.0.1:{lab.port}{PREFIX}/")
        assert (await visitor.fetch(address)).code == 200
    visitor.close()


@asynchronous
async def test_a_session_that_a_websocket_starts_has_its_settings_and_no_outside_styles(lab):
    """As when another process served the page."""
    visitor = client(lab)
    arguments = {"arguments": {"experiment": [b"gap-junction"], "g": [b"0.52"]}}
    await visitor.connect(generate_jwt_token(generate_session_id(), extra_payload=arguments))
    await visitor.until(visitor.answers)
    assert "g=0.52" in visitor.answers()[0]["query"]
    styles = re.findall(r"'url': '([^']+)'", str(visitor.document))
    assert styles
    assert all(url.startswith("static/") for url in styles)
    visitor.close()


@pytest.mark.parametrize("command", ["phasesync", "panel"])
@asynchronous
async def test_both_loopback_names_connect_and_an_unlisted_origin_does_not(lab, server, command):
    target, prefix = (lab, PREFIX) if command == "phasesync" else (server, "")
    for host in ("localhost", "127.0.0.1"):
        visitor = client(target, host=host, prefix=prefix)
        token = await visitor.load_page()
        for origin in ("http://elsewhere.example", "http://localhost:1", "null"):
            with pytest.raises(HTTPClientError, match="403"):
                await visitor.connect(token, origin)
        await visitor.connect(token)
        assert "g=0.77" in (await visitor.settled_move(0.77))["query"]
        visitor.close()


@asynchronous
async def test_a_listed_origin_and_a_port_that_docker_published_connect(lab):
    (await client(lab).open(origin="https://lab.example")).close()
    published = client(lab)
    published.headers["Host"] = "localhost:8123"
    assert (await published.open(origin="http://localhost:8123")).answers()
    published.close()
    renamed = client(lab)
    token = await renamed.load_page()
    renamed.headers["Host"] = "unlisted.example"
    with pytest.raises(HTTPClientError, match="403"):
        await renamed.connect(token, "http://unlisted.example")
    await renamed.connect(token, "https://lab.example")
    renamed.close()


@asynchronous
async def test_a_name_that_nobody_listed_gets_a_page_that_says_what_to_set(server):
    visitor = client(server, prefix="")
    visitor.headers["Host"] = "lab.example:5006"
    with pytest.raises(Refused):
        await visitor.open()
    assert "PHASESYNC_ORIGINS=lab.example:5006" in visitor.page


@asynchronous
async def test_a_fourth_visitor_is_refused_until_a_tab_closes(lab):
    present = [await client(lab).open() for _ in range(3)]
    late = client(lab)
    with pytest.raises(Refused):
        await late.open()
    assert "The server is full" in late.page
    assert "takes 3 visitors" in late.page
    assert "g=0.61" in (await present[0].move(0.61))["query"]
    present.pop().close()
    await soon(lambda: read_json(lab)["visitors"] == 2)
    for visitor in [*present, await late.open()]:
        visitor.close()


@asynchronous
async def test_no_visitor_hears_of_anothers_settings_or_work(lab):
    busy = await client(lab, LONG_RUN).open(wait=False)
    await busy.until(lambda: any(busy.heard["status"]))
    mover, idler = await client(lab).open(), await client(lab).open()
    before = idler.answers()[-1]
    idler.heard.clear()
    assert "g=1.234" in (await mover.move(1.234))["query"]
    busy.heard["status"].clear()
    await busy.until(lambda: len(busy.heard["status"]) >= 2)
    assert not any(idler.heard["status"])
    idler.send("rerun")
    after = await idler.answer()
    assert (after["query"], after["readout"]) == (before["query"], before["readout"])
    assert "g=" not in after["query"]
    for visitor in (busy, mover, idler):
        visitor.close()


@asynchronous
async def test_a_long_run_stops_when_its_settings_change_or_its_tab_closes(lab):
    await soon(lambda: read_json(lab)["long_runs"] == 0)
    visitor = await client(lab, LONG_RUN).open(wait=False)
    await visitor.until(lambda: any(s and s["progress"] for s in visitor.heard["status"]))
    visitor.slide(1.75)
    await visitor.until(lambda: "kick=1.75" in visitor.heard["frame"][-1]["query"])
    await soon(lambda: read_json(lab)["long_runs"] == 1)
    visitor.close()
    await soon(lambda: read_json(lab)["long_runs"] == 0)
    # Had either run been left to finish, the cache would now answer at once.
    for query in (LONG_RUN, f"{LONG_RUN}&kick=1.75"):
        again = await client(lab, query).open(wait=False)
        assert not again.answers()
        again.close()


@asynchronous
async def test_closed_tabs_do_not_pile_up_in_memory(lab):
    def alive():
        return read_json(lab, f"{PREFIX}/alive")

    for _ in range(2):
        await soon(lambda: read_json(lab)["visitors"] == 0)
        tabs = [await client(lab, query).open(wait=False) for query in (PAIR, PAIR, LONG_RUN)]
        await tabs[0].settled_move(0.9)
        tabs[0].send("open", query="experiment=delayed-pair")
        await tabs[0].answer()
        assert alive()["Visit"] >= 3
        for tab in tabs:
            tab.close()
    # A long-lived timer of Panel's can keep the one document in whose context it began. Each kind
    # of tab was opened twice, so a leak of any of them leaves more than this.
    one_tab = {"Visit": 1, "Lane": 3, "ServerSession": 1, "TextInput": 8, "_Slider": 8}
    await soon(lambda: all(count <= one_tab[kind] for kind, count in alive().items()))

"""One server of two processes with a password: locked, stopped and started again."""

from contextlib import ExitStack

import psutil
import pytest
from bokeh.util.token import generate_jwt_token, generate_session_id
from tornado.httpclient import HTTPClientError

from tests.browser.driving import Tab, serving
from tests.server import helping
from tests.server.client import Client
from tests.server.helping import PASSWORD, SERVE, asynchronous, eventually

ENV = {"PHASESYNC_PASSWORD": PASSWORD}
PAIR = "experiment=gap-junction&beta=0.05"


@pytest.fixture(scope="module")
def locked():
    with serving(SERVE, ENV | {"PHASESYNC_PROCESSES": "2"}) as server:
        yield server
        assert "Traceback" not in server.log()
        assert PASSWORD not in server.log()


async def logged_in(server, query=PAIR):
    visitor = Client(server.url(query))
    assert (await visitor.fetch("login", {"password": PASSWORD})).code == 302
    return visitor


@asynchronous
async def test_no_page_or_websocket_opens_without_the_password(locked):
    member = await logged_in(locked)
    issued = await member.load_page()
    stranger = Client(locked.url(PAIR))
    for wrong in ("", "guess", PASSWORD[:-1]):
        assert (await stranger.fetch("login", {"password": wrong})).code == 403
    for cookies in ({}, {"user": "visitor"}):
        stranger.cookies = cookies
        for path in ("app", "app/metadata", "app/autoload.js?bokeh-autoload-element=x"):
            answer = await stranger.fetch(path)
            assert (answer.code, answer.body) == (302, b"")
            assert "login?" in answer.headers["Location"]
        # Downloads travel on the websocket, and have no address of their own.
        for token in (issued, generate_jwt_token(generate_session_id())):
            with pytest.raises(HTTPClientError, match="403"):
                await stranger.connect(token)
    await member.connect(issued)
    assert "g=0.66" in (await member.settled_move(0.66))["query"]
    member.close()
    await member.fetch("logout")
    assert (await member.fetch()).code == 302


@asynchronous
async def test_logging_in_leads_only_to_the_dashboard(locked):
    visitor = Client(locked.url())
    answer = await visitor.fetch("login?next=//elsewhere.example/?a=1", {"password": PASSWORD})
    assert answer.headers["Location"] == "app?a=1"


def test_the_password_is_on_no_command_line(locked):
    eventually(lambda: len(helping.family_of(locked)) >= 2)
    for process in [psutil.Process(locked.process.pid), *helping.family_of(locked)]:
        assert PASSWORD not in " ".join(process.cmdline())


@asynchronous
async def stop_during_a_long_run(server):
    busy = await (await logged_in(server, helping.LONG_RUN)).open(wait=False)
    await busy.until(lambda: any(s and s["progress"] for s in busy.heard["status"]))
    family = helping.family_of(server)
    assert len(family) >= 3
    server.process.terminate()
    assert server.process.wait(60) == 0
    assert all(map(helping.has_ended, family))


def test_it_stops_cleanly_and_a_tab_comes_back_after_the_restart(locked, browser):
    """Last in this file, as it stops the server."""
    with ExitStack() as stack:
        tab = Tab(browser, locked)
        stack.callback(tab.close)
        tab.page.goto(locked.url(PAIR))
        helping.log_in(tab, "mistyped")
        assert tab.page.get_by_role("alert").inner_text() == "That is not the password."
        helping.log_in(tab)
        tab.wait_for_frame(None)
        helping.type_coupling(tab, "0.83")
        before = helping.shown(tab)
        with tab.page.expect_event("load"):
            stop_during_a_long_run(locked)
            stack.enter_context(serving(SERVE, ENV, port=locked.port))
        tab.wait_for_frame(None)
        assert helping.shown(tab) == before
        assert "beta=0.05" in tab.page.url
        assert tab.outside == []

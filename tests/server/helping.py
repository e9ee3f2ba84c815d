"""What the tests of a running server share."""

import asyncio
import functools
import json
import sys
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import psutil

from tests.server.client import PATIENCE_SECONDS

SERVE = (sys.executable, "-m", "phasesync_app", "serve")
PASSWORD = "a spike & 2 kicks, µ"
LONG_RUN = "experiment=poisson-ensemble&cells=5000&duration=10000&samples=0"


def asynchronous(test):
    """Run on a thread of its own, since Playwright may hold this thread's event loop."""

    @functools.wraps(test)
    def wrapped(*args, **kwargs):
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(asyncio.run, test(*args, **kwargs)).result()

    return wrapped


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "it never came to pass"
        time.sleep(0.05)


async def soon(condition):
    await asyncio.to_thread(eventually, condition)


def read_json(server, path="/health"):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"http://127.0.0.1:{server.port}{path}") as response:
        return json.load(response)


def family_of(server):
    return psutil.Process(server.process.pid).children(recursive=True)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def log_in(tab, password=PASSWORD):
    tab.page.get_by_label("Password").fill(password)
    with tab.page.expect_navigation():
        tab.page.get_by_role("button", name="Log in").click()


def type_coupling(tab, text):
    """On the gap-junction page."""
    with tab.redrawing():
        entry = tab.page.locator(".entry input").first
        entry.fill(text)
        entry.press("Enter")
    tab.page.wait_for_url(f"**g={text}*")


def shown(tab):
    return tab.page.locator(".entry input").first.input_value(), tab.page.inner_text("#summary")

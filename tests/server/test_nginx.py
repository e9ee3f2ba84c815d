"""deploy/nginx.conf, with only its addresses changed, in front of two real workers."""

import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from tests.browser.driving import ROOT, Server, Tab, free_port, serving, wait_until_answering
from tests.server import helping
from tests.server.client import Client
from tests.server.helping import PASSWORD, SERVE, asynchronous, eventually, read_json

# The default in deploy/compose.yaml.
PREFIX = "/phasesync"
PAIR = "experiment=gap-junction"


def start_nginx(program, folder, workers):
    port, site = free_port(), (ROOT / "deploy/nginx.conf").read_text()
    changes = {f"worker{n}:5006": f"127.0.0.1:{w.port}" for n, w in enumerate(workers, 1)}
    for old, new in (changes | {"listen 8080": f"listen 127.0.0.1:{port}"}).items():
        assert site.count(old) == 1
        site = site.replace(old, new)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}}\n"
        f"http {{ access_log off; {scratch}\n{site} }}"
    )
    log = folder / "error.log"
    return Server(port, subprocess.Popen([program, "-e", log, "-c", folder / "nginx.conf"]), log)


@pytest.fixture(params=["", PASSWORD], ids=["open", "password"])
def site(request, require, tmp_path):
    program = require("nginx")
    env = {"PHASESYNC_PREFIX": PREFIX, "PHASESYNC_PASSWORD": request.param}
    with ExitStack() as stack:
        with ThreadPoolExecutor(2) as starting:
            workers = list(starting.map(stack.enter_context, [serving(SERVE, env) for _ in "12"]))
        proxy = start_nginx(program, tmp_path, workers)
        stack.callback(proxy.process.wait)
        stack.callback(proxy.process.terminate)
        wait_until_answering(proxy)
        yield proxy, workers, request.param


def visitors_at(workers):
    return [read_json(worker)["visitors"] for worker in workers]


@asynchronous
async def check_that_one_address_is_spread_and_each_browser_sticks(proxy, workers, password):
    students = []
    # The chance that forty all go to one worker is 2e-12.
    while len(students) < 4 or (not all(visitors_at(workers)) and len(students) < 40):
        student = Client(f"{proxy.origin}{PREFIX}/app?{PAIR}")
        if password:
            assert (await student.fetch()).code == 302
            await student.fetch("login", {"password": password})
        students.append(await student.open(wait=False))
    # A websocket that went to the other worker would have made a second session.
    assert sum(visitors_at(workers)) == len(students)
    assert all(visitors_at(workers))
    for student in students:
        student.close()
    await helping.soon(lambda: not any(visitors_at(workers)))


def test_a_class_is_spread_over_the_workers_and_survives_the_loss_of_one(site, browser):
    proxy, workers, password = site
    check_that_one_address_is_spread_and_each_browser_sticks(*site)
    tab = Tab(browser, proxy)
    tab.page.goto(f"{proxy.origin}/?{PAIR}")
    if password:
        helping.log_in(tab)
    tab.wait_for_frame(None)
    assert tab.page.url == f"{proxy.origin}{PREFIX}/app?{PAIR}"
    helping.type_coupling(tab, "0.83")
    before = helping.shown(tab)
    assert tab.errors == tab.outside == []

    lost = workers.pop(visitors_at(workers).index(1))
    family = helping.family_of(lost)
    with tab.page.expect_event("load"):
        lost.process.kill()
    tab.wait_for_frame(None)
    assert helping.shown(tab) == before
    helping.type_coupling(tab, "1.4")
    assert helping.shown(tab) != before
    eventually(lambda: all(map(helping.has_ended, family)))
    tab.close()

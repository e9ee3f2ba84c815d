"""Start the real server and drive it in Chromium. Tests, benchmarks and tools share this."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
PATIENCE_MS = 240_000
PANEL_SERVE = (sys.executable, "-m", "panel", "serve", "app", "--address", "127.0.0.1")
QUIET_CHROMIUM = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def chromium_path():
    names = (os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, (name and shutil.which(name) for name in names)), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@dataclass
class Server:
    port: int
    process: subprocess.Popen
    log_path: Path

    @property
    def origin(self):
        return f"http://localhost:{self.port}"

    def url(self, query=""):
        return f"{self.origin}/app?{query}"

    def log(self):
        return self.log_path.read_text(errors="replace")


def wait_until_answering(server, seconds=120):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + seconds
    while server.process.poll() is None and time.monotonic() < deadline:
        try:
            direct.open(f"http://127.0.0.1:{server.port}/favicon.ico", timeout=5).close()
            return
        except urllib.error.HTTPError:
            return
        except OSError:
            time.sleep(0.1)
    raise RuntimeError(f"The server did not start:\n{server.log()}")


@contextmanager
def serving(command=PANEL_SERVE, env=None, port=None, cwd=ROOT):
    """Run `command --port N` until the block ends."""
    port = port or free_port()
    with tempfile.TemporaryDirectory() as folder:
        log_path = Path(folder) / "server.log"
        with log_path.open("w") as log:
            process = subprocess.Popen(
                [*command, "--port", str(port)],
                cwd=cwd,
                env=os.environ | (env or {}),
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        try:
            server = Server(port, process, log_path)
            wait_until_answering(server)
            yield server
        finally:
            process.terminate()
            try:
                process.wait(15)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET_CHROMIUM)
        try:
            yield browser
        finally:
            browser.close()


class Tab:
    """A page of the dashboard, with its console errors and its requests to other origins."""

    def __init__(self, browser, server, size=(1366, 768), **options):
        self.server = server
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]}, **options
        )
        self.page = self.context.new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.errors, self.outside = [], []
        self.page.on("pageerror", lambda error: self.errors.append(error.stack or str(error)))
        self.page.on("console", self._note_message)
        self.page.on("request", self._note_request)

    def _note_message(self, message):
        if message.type == "error":
            self.errors.append(f"{message.text} {message.location.get('url', '')}")

    def _note_request(self, request):
        if not request.url.startswith((f"{self.server.origin}/", "data:", "blob:")):
            self.outside.append(request.url)

    def open(self, query=""):
        self.page.goto(self.server.url(query))
        if self.page.locator("body").get_attribute("data-kind") == "article":
            self.page.wait_for_function(
                'window.Bokeh?.documents[0]?.is_idle && !document.querySelector(".unfinished")'
            )
        else:
            self.wait_for_frame(None)
        return self

    def wait_for_frame(self, after):
        """Wait until a frame other than `after` is on screen."""
        self.page.wait_for_function(
            "after => ![undefined, after].includes(document.body.dataset.drawn)", arg=after
        )
        self.page.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )

    @contextmanager
    def redrawing(self):
        """Wait, when the block ends, for the frame that it causes."""
        before = self.page.evaluate("document.body.dataset.drawn")
        yield
        self.wait_for_frame(before)

    def visit(self, query):
        """Go to an address within the open session, as a link does."""
        with self.redrawing():
            self.page.evaluate(
                """query => {
                    const link = document.createElement("a");
                    link.setAttribute("href", `?${query}`);
                    document.body.append(link);
                    link.click();
                    link.remove();
                }""",
                query,
            )

    def close(self):
        self.context.close()

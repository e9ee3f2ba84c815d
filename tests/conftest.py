import importlib.util
import os
import shutil

import pytest

from phasesync_core.numerics.blas import one_blas_thread
from tests.browser import driving

_missing = set()


def _lacking(what):
    """Skip for want of a tool, and say so at the end. In CI nothing may be skipped."""
    if os.environ.get("CI"):
        pytest.fail(f"{what} is missing, and CI needs it")
    _missing.add(what)
    pytest.skip(f"{what} is missing")


def pytest_terminal_summary(terminalreporter):
    if _missing:
        skipped = len(terminalreporter.stats.get("skipped", []))
        terminalreporter.section("NOT EVERYTHING WAS TESTED", "!", red=True, bold=True)
        terminalreporter.line(
            f"{skipped} tests were SKIPPED for want of: {', '.join(sorted(_missing))}. "
            "Install them and run the tests again.",
            red=True,
        )


@pytest.fixture(scope="session", autouse=True)
def _one_blas_thread():
    with one_blas_thread():
        yield


@pytest.fixture(scope="session")
def require():
    """`require("nginx")` gives the program's path."""
    return lambda tool: shutil.which(tool) or _lacking(tool)


@pytest.fixture(scope="session")
def browser():
    if driving.chromium_path() is None or importlib.util.find_spec("playwright") is None:
        _lacking("Chromium (no page was opened in a browser)")
    with driving.chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server():
    """`panel serve app`, from the checkout."""
    with driving.serving() as running:
        yield running
        assert "Traceback" not in running.log()


@pytest.fixture
def tab(browser, server):
    """A fresh tab, which must end with no console error and no request to another origin."""
    opened = driving.Tab(browser, server)
    yield opened
    opened.close()
    assert opened.errors == []
    assert opened.outside == []

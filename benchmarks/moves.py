"""Server CPU for one slider move of each experiment, redraw included.

A real server is driven from Chromium, and its process's CPU time is read before and after. Every
value is new to the cache. Run `python -m benchmarks.moves [NAME[&setting=value] ...]`.
"""

import random
from urllib.parse import parse_qsl

import click
import psutil

from phasesync_core import experiment_names
from phasesync_core.experiments.kinds import Real, Whole
from phasesync_core.experiments.registry import experiment
from tests.browser.driving import Tab, chromium, serving

_MOVE = """([title, value]) => Bokeh.documents[0].get_model_by_name("main").children
    .find(model => model.type === "Slider" && model.title === title).value = value"""
_RECEIVED = """() => {
    const frame = Bokeh.documents[0].get_model_by_name("frame");
    return frame.get_column("header")[0].length + (frame.get_column("buffer")?.[0].byteLength ?? 0);
}"""


def main_slider(query: str) -> tuple[str, Real, tuple[float, float]]:
    """The first slider of real numbers in sight, and the middle nine tenths of its span."""
    name, _, given = query.partition("&")
    settings = experiment(name).settings(**dict(parse_qsl(given)))
    for key in settings.values():
        setting = settings.setting(key)
        if isinstance(setting, Real) and not isinstance(setting, Whole) and not setting.rare:
            low, high = setting.slider or setting.bounds
            return key, setting, (low + 0.05 * (high - low), high - 0.05 * (high - low))
    raise LookupError(f"{name} has no such slider")


def _cpu_seconds(process: psutil.Process) -> float:
    return sum(sum(each.cpu_times()[:2]) for each in [process, *process.children(recursive=True)])


@click.command()
@click.option("--moves", default=30)
@click.argument("queries", nargs=-1)
def main(moves: int, queries: tuple[str, ...]) -> None:
    quick = [n for n in experiment_names() if not experiment(n).is_heavy(experiment(n).settings())]
    with serving() as server, chromium() as browser:
        process, tab = psutil.Process(server.process.pid), Tab(browser, server)
        tab.open("page=home")
        while process.cpu_percent(1) > 5:
            pass  # The server is warming up.
        click.echo(f"{'experiment':36}{'slider':18}{'CPU':>9}{'sent':>10}")
        for query in queries or quick:
            try:
                key, setting, span = main_slider(query)
            except LookupError:
                continue
            title = f"{setting.label} ({setting.unit})" if setting.unit else setting.label
            tab.visit(f"experiment={query}")
            tab.page.get_by_role("slider", name=title, exact=True).wait_for()
            before, sent = _cpu_seconds(process), 0
            for _ in range(moves):
                with tab.redrawing():
                    tab.page.evaluate(_MOVE, [title, random.uniform(*span)])
                sent += tab.page.evaluate(_RECEIVED)
            cost = 1000 * (_cpu_seconds(process) - before) / moves
            click.echo(f"{query:36}{key:18}{cost:6.1f} ms{sent / moves / 1000:7.0f} kB")


if __name__ == "__main__":
    main()

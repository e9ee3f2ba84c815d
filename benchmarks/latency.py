"""Slider to paint, and first plot, in real Chromium, as ratios to the floor page in the same run.

Run `python -m benchmarks.latency` on a quiet machine.
"""

import random
import sys
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import Any

import click

from benchmarks.moves import main_slider
from phasesync_app.catalogue import headline_experiments
from tests.browser.driving import Server, Tab, chromium, serving

HERE = Path(__file__).parent
FLOOR_SERVE = (sys.executable, "-m", "panel", "serve", str(HERE / "floor_page.py"))


@dataclass
class Subject:
    name: str
    server: Server
    url: str
    title: str
    span: tuple[float, float]
    first_plot: list[float] = field(default_factory=list)
    moves: list[float] = field(default_factory=list)
    backlog: list[float] = field(default_factory=list)
    drag_paints: list[int] = field(default_factory=list)


def _subject(name: str, server: Server) -> Subject:
    _, setting, span = main_slider(name)
    title = f"{setting.label} ({setting.unit})" if setting.unit else setting.label
    return Subject(name, server, server.url(f"experiment={name}"), title, span)


def _measure(browser: Any, subject: Subject, moves: int, size: tuple[int, int]) -> None:
    """One visit with an empty browser cache. Random values miss the server's cache."""
    tab = Tab(browser, subject.server, size)
    tab.page.add_init_script(path=HERE / "probe.js")
    tab.page.goto(subject.url)
    tab.page.wait_for_function("probe.firstCurve")
    subject.first_plot.append(tab.page.evaluate("probe.firstCurve"))
    tab.page.evaluate("title => (probe.title = title, probe.quiet(0, 1000))", subject.title)
    for _ in range(moves):
        subject.moves.append(tab.page.evaluate("probe.move", random.uniform(*subject.span)))
    ends = sorted(random.uniform(*subject.span) for _ in range(8))
    backlog, paints = tab.page.evaluate("([a, b]) => probe.drag(a, b)", [ends[0], ends[-1]])
    subject.backlog.append(backlog)
    subject.drag_paints.append(paints)
    tab.close()


@click.command()
@click.option("--rounds", default=3, help="Visits to each page; the pages take turns.")
@click.option("--moves", default=8, help="Slider moves in each visit.")
@click.option("--size", type=(int, int), default=(1920, 1080), help="The window's size.")
@click.argument("names", nargs=-1)
def main(rounds: int, moves: int, size: tuple[int, int], names: tuple[str, ...]) -> None:
    floor_serve = (*FLOOR_SERVE, "--address", "127.0.0.1")
    with serving() as server, serving(floor_serve) as plain, chromium() as browser:
        floor = Subject("floor page", plain, f"{plain.origin}/floor_page", "Frequency", (1, 3))
        subjects = [floor, *(_subject(name, server) for name in names or headline_experiments())]
        for subject in subjects:
            _measure(browser, Subject(**vars(subject) | _unrecorded()), 1, size)
        for _ in range(rounds):
            for subject in subjects:
                _measure(browser, subject, moves, size)
    click.echo(f"{'median':18}{'move':>18}{'first plot':>18}{'after a drag':>14}{'paints/s':>10}")
    for subject in subjects:
        move, first = median(subject.moves), median(subject.first_plot)
        click.echo(
            f"{subject.name:18}{move:8.0f} ms {move / median(floor.moves):5.2f}x"
            f"{first:8.0f} ms {first / median(floor.first_plot):5.2f}x"
            f"{median(subject.backlog):11.0f} ms{median(subject.drag_paints) / 2:10.0f}"
        )


def _unrecorded() -> dict[str, list[Any]]:
    """Somewhere to put the times of the first visit, which warms the servers."""
    return {"first_plot": [], "moves": [], "backlog": [], "drag_paints": []}


if __name__ == "__main__":
    main()

"""Take screenshots of the dashboard: `python -m tools.screenshots --help`."""

import re
from pathlib import Path

import click

from phasesync_core import experiment_names
from tests.browser.driving import Tab, chromium, serving

SIZES = {
    "laptop": ((1366, 768), ""),
    "desktop": ((1920, 1080), ""),
    "projector": ((1920, 1080), "&projector=1"),
    "tablet": ((820, 1180), ""),
    "phone": ((390, 844), ""),
}


@click.command()
@click.argument("queries", nargs=-1)
@click.option("--size", "sizes", type=click.Choice(list(SIZES)), multiple=True, default=["laptop"])
@click.option("--theme", "themes", type=click.Choice(["light", "dark"]), multiple=True)
@click.option("--presets", is_flag=True, help="Also press each preset.")
@click.option("--out", type=click.Path(path_type=Path), default="screenshots")
def main(
    queries: tuple[str, ...],
    sizes: tuple[str, ...],
    themes: tuple[str, ...],
    presets: bool,
    out: Path,
) -> None:
    """Photograph whole pages. A query is `gap-junction&g=2` or `page=report`; none means all."""
    out.mkdir(parents=True, exist_ok=True)
    with serving() as server, chromium() as browser:
        for size in sizes:
            for theme in themes or ["light"]:
                tab = Tab(browser, server, SIZES[size][0])
                for query in queries or ["page=home", *experiment_names()]:
                    full = query if query.startswith("page=") else f"experiment={query}"
                    tab.open(f"{full}&theme={theme}{SIZES[size][1]}")
                    stem = re.sub(r"[^\w.=-]+", "_", query)[:80]
                    _photograph(tab, out / f"{stem}-{size}-{theme}.png")
                    for index, button in enumerate(tab.page.locator("[data-preset]").all()):
                        if presets and button.get_attribute("aria-pressed") != "true":
                            with tab.redrawing():
                                button.click()
                            _photograph(tab, out / f"{stem}-preset{index}-{size}-{theme}.png")
                tab.close()
        if "Traceback" in server.log():
            click.echo(server.log())


def _photograph(tab: Tab, path: Path) -> None:
    tab.page.wait_for_timeout(400)
    tab.page.screenshot(path=path, full_page=True)
    click.echo(" ".join([str(path), *tab.errors, *tab.outside]))
    tab.errors.clear()


if __name__ == "__main__":
    main()

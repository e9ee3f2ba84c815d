"""`phasesync sweep`: a grid of runs, a row each."""

from collections import Counter
from contextlib import ExitStack
from pathlib import Path

import click
from tqdm import tqdm

from phasesync_app.cli.arguments import assigned
from phasesync_core import InputError
from phasesync_core.experiments.kinds import quoted
from phasesync_core.experiments.sweep import run_sweep
from phasesync_core.experiments.sweep_plan import STATUSES, Plan, Row, status_and_reason

_INTERRUPTED = 130


@click.command()
@click.argument("name")
@click.argument("settings", nargs=-1, metavar="SETTING=START:STOP:COUNT...")
@click.option("--out", required=True, metavar="FILE.csv", help="The file to write, or to resume.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on Dask, not on this machine's threads.")
def sweep(name: str, settings: tuple[str, ...], out: str, scheduler: str | None) -> None:
    """Run an experiment over a grid, a row each.

    A setting takes a range with both ends included, a list, or one value. After an
    interruption the same command goes on where it stopped.

    \b
    phasesync sweep poisson-density model=hh,rh kick=0.5:2:4 input_rate=1 --out rows.csv
    """
    path = Path(out)
    if path.suffix.lower() != ".csv":
        raise InputError(f"--out {quoted(out)} is not allowed: give a name that ends in .csv.")
    plan = Plan.read(name, assigned(settings))
    try:
        rows = _with_progress_bar(plan, path, scheduler)
    except KeyboardInterrupt:
        click.echo(f"Interrupted. {out} keeps its rows; the same command goes on.", err=True)
        raise SystemExit(_INTERRUPTED) from None
    _summarise(rows, out)


def _with_progress_bar(plan: Plan, path: Path, scheduler: str | None) -> list[Row]:
    with ExitStack() as stack:
        bar = None

        def show(finished: int) -> None:
            nonlocal bar
            if bar is None:
                bar = stack.enter_context(tqdm(total=plan.size, initial=finished, unit="run"))
            bar.update(finished - bar.n)

        return run_sweep(plan, path, scheduler, show)


def _summarise(rows: list[Row], out: str) -> None:
    outcomes = [status_and_reason(row) for row in rows]
    counts, first_reason = Counter(status for status, _ in outcomes), dict(reversed(outcomes))
    tally = ", ".join(f"{counts[status]} {status}" for status in STATUSES if counts[status])
    if counts["refused"] == len(rows):
        raise InputError(f"Every point in {out} was refused. The first: {first_reason['refused']}")
    click.echo(f"{out}: {tally}.")
    if counts["failed"]:
        raise click.ClickException(
            f"Run the same command to retry what failed. The first: {first_reason['failed']}"
        )

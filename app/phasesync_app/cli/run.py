"""`phasesync run`."""

import json
from pathlib import Path
from typing import Any

import click

from phasesync_app.cli.arguments import assigned
from phasesync_app.export import FORMATS, exported
from phasesync_app.export.outcome import Outcome
from phasesync_core import InputError, Upload
from phasesync_core.experiments.registry import experiment
from phasesync_core.experiments.saved import LARGEST_FILE, read_saved
from phasesync_core.numerics.blas import one_blas_thread


def _format_of(path: Path) -> str:
    file_format = path.suffix.lower().removeprefix(".")
    if file_format not in FORMATS:
        endings = ", ".join(f".{ending}" for ending in FORMATS)
        raise InputError(f"--out {path} is not allowed: give a name that ends in {endings}.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
    return file_format


def _chosen(arguments: list[str], saved: Path | None) -> tuple[str, dict[str, Any]]:
    name = arguments.pop(0) if arguments and "=" not in arguments[0] else None
    given: dict[str, Any] = assigned(arguments)
    if saved is None:
        if name is None:
            raise InputError("Name an experiment; `phasesync list` shows them.")
        return name, given
    saved_name, settings = read_saved(Upload.read(saved, LARGEST_FILE))
    name = name or saved_name
    shared = experiment(name).settings.declared()
    return name, {k: v for k, v in settings.changed().items() if k in shared} | given


@click.command()
@click.argument("arguments", nargs=-1, metavar="NAME [SETTING=VALUE]...")
@click.option(
    "--out",
    "paths",
    type=click.Path(path_type=Path),
    multiple=True,
    help="Also write arrays (.csv, .npz), plots (.svg, .png, .pdf) or settings (.json).",
)
@click.option("--load", type=click.Path(path_type=Path), help="Start from saved settings (.json).")
def run(arguments: tuple[str, ...], paths: tuple[Path, ...], load: Path | None) -> None:
    """Run one experiment and print its results as JSON."""
    formats = [_format_of(path) for path in paths]
    name, given = _chosen(list(arguments), load)
    chosen = experiment(name)
    for path in paths:
        if any(_same_file(path, value) for value in given.values()):
            raise InputError(f"--out {path} would overwrite an input: give another name.")
    settings = chosen.settings(**given)
    with one_blas_thread():
        outcome = Outcome(name, settings, chosen.run(settings))
    click.echo(json.dumps(outcome.report(), indent=2, allow_nan=False))
    for path, file_format in zip(paths, formats, strict=True):
        try:
            path.write_bytes(exported(outcome, file_format))
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def _same_file(path: Path, value: object) -> bool:
    try:
        return isinstance(value, str) and path.samefile(value)
    except (OSError, ValueError):
        return False

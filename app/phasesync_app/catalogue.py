"""The pages, in the order in which to meet them, and the view of each experiment."""

import importlib

from phasesync_app.pages.kit import Page, View
from phasesync_core.experiments.papers import PAPERS
from phasesync_core.experiments.registry import experiment, groups

PAGE_NAMES = {key: paper.name for key, paper in PAPERS.items()} | {
    "workbench": "Workbench",
    "recordings": "Recordings",
}


def page_named(key: str) -> Page:
    return importlib.import_module(f"phasesync_app.pages.{key}").PAGE


def page_key_of(name: str) -> str:
    """The page that shows this experiment."""
    return groups()[experiment(name).name]


def view_of(name: str) -> View:
    return next(view for view in page_named(page_key_of(name)).views if view.experiment == name)


def headline_experiments() -> list[str]:
    """The first experiment of each paper."""
    return [page_named(key).views[0].experiment for key in PAPERS]

"""What every experiment and its view must do, whoever adds it."""

import json
import warnings
from functools import cache

import numpy as np
import pytest

from phasesync_app.catalogue import PAGE_NAMES, page_named, view_of
from phasesync_app.export.outcome import Outcome
from phasesync_app.plots import layers
from phasesync_app.plots.drawing import draw
from phasesync_app.plots.frame import Packer
from phasesync_app.plots.plot import Plot
from phasesync_app.plots.strokes import Lookup
from phasesync_core import InputError, experiment_names
from phasesync_core.errors import Cancelled
from phasesync_core.experiments import kinds
from phasesync_core.experiments.registry import experiment
from phasesync_core.numerics.progress import watched_by

every_experiment = pytest.mark.parametrize("name", experiment_names())

# The sizes at which the long experiments are run while another setting is at an end.
SMALL = {
    "model-drive": {"points": 5},
    "model-follow": {"points": 5},
    "model-locking": {"cycles": 10, "points": 5},
    "model-pair": {"cycles": 10},
    "model-poisson": {"cells": 10, "cycles": 8},
    "model-psth": {"cells": 40, "cycles": 1},
    "network-delays": {"cells": 12, "seeds": 1, "delays": 2, "duration": 10},
    "poisson-ensemble": {"cells": 8, "duration": 10, "samples": 1},
    "poisson-map": {"points": 2, "cells": 10, "duration": 20},
    "step-noise": {"cells": 100, "cycles": 3},
    "synchrony-map": {"resolution": 10},
    "theta-noise": {"trials": 20},
}


def checked(name, values):
    """Run, and check that the result is finite or worded, and that it can be drawn and printed."""
    chosen = experiment(name)
    settings = chosen.settings(**values)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        result = chosen.run(settings)
        cards, _ = Packer().pack(view_of(name).plots, Lookup(result, settings.values()))
    assert len(result.summary.split()) >= 3, values
    json.dumps([Outcome(name, settings, result).report(), cards], allow_nan=False)
    if not result.no_answer:
        assert any(value is not None for value in result.scalars.values()), values
        assert any(card["hasData"] for card in cards), values
    for words in [result.summary, *result.notes, *result.absent.values()]:
        assert not {"nan", "inf", "-inf"} & set(words.replace(",", " ").split()), values
    return settings, result


@cache
def at_defaults(name):
    return checked(name, {})


def ends_of(setting):
    if isinstance(setting, kinds.Real):
        return setting.bounds
    if isinstance(setting, kinds.Choice):
        return list(setting.options)
    return [False, True] if isinstance(setting, kinds.Switch) else []


def test_each_experiment_has_one_view():
    viewed = [view.experiment for key in PAGE_NAMES for view in page_named(key).views]
    assert sorted(viewed) == sorted(experiment_names())


@every_experiment
def test_defaults_have_an_answer(name):
    _, result = at_defaults(name)
    assert experiment(name).name == name
    assert not result.no_answer


@every_experiment
def test_presets_run_and_fill_every_plot_between_them(name):
    view = view_of(name)
    runs = [at_defaults(name), *(checked(name, p.settings) for p in view.presets if p.settings)]
    lookups = [Lookup(result, settings.values()) for settings, result in runs]
    for plot in view.plots:
        if isinstance(plot, Plot):
            assert any(draw(plot, lookup).has_data for lookup in lookups), plot.title


@every_experiment
def test_both_ends_of_every_setting(name):
    kind = experiment(name).settings
    for key, setting in kind.declared().items():
        context = {other: wanted[0] for other, wanted in setting.when.items()}
        for value in ends_of(setting):
            if value == kind.defaults(context)[key]:
                continue
            varied = context | {key: value}
            values = kind.completed(varied)
            small = {k: v for k, v in SMALL.get(name, {}).items() if kind.applies(k, values)}
            try:
                checked(name, small | varied)
            except InputError as refusal:
                assert len(str(refusal).split()) >= 5, (key, value)


@every_experiment
def test_settings_are_described(name):
    for key, setting in experiment(name).settings.declared().items():
        assert setting.label and setting.help, key
        assert key not in {"experiment", "page", "theme", "projector", "embed"}
        assert setting.read(key, setting.default) == setting.default
        if isinstance(setting, kinds.Real) and setting.slider:
            low, high = setting.bounds
            assert low <= setting.slider[0] < setting.slider[1] <= high, key


@every_experiment
def test_the_view_names_only_what_exists(name):
    view, chosen = view_of(name), experiment(name)
    assert view.key_numbers and set(view.key_numbers) <= set(chosen.outputs)
    for plot in (card for card in view.plots if isinstance(card, Plot)):
        has_axes = not plot.bare and not isinstance(plot.layers[0], layers.PhaseCircle)
        assert (plot.x and plot.y) or not has_axes, plot.title
        if plot.click:
            declared = experiment(plot.click.experiment or name).settings.declared()
            assert {plot.click.x, plot.click.y} - {None} <= set(declared)


@every_experiment
def test_a_run_is_repeatable(name):
    settings, first = at_defaults(name)
    again = experiment(name).run(settings)
    assert again.scalars == first.scalars
    for key, column in first.arrays().items():
        np.testing.assert_array_equal(again[key], column.values, key)


@every_experiment
def test_a_heavy_run_can_be_cancelled(name):
    chosen = experiment(name)
    candidates = [chosen.settings(**p.settings) for p in view_of(name).presets]
    heavy = next((settings for settings in candidates if chosen.is_heavy(settings)), None)
    if heavy is None:
        assert not chosen.is_heavy(chosen.settings()) or not candidates
        return

    def cancel(done, partial):
        raise Cancelled

    with watched_by(cancel), pytest.raises(Cancelled):
        chosen.run(heavy)

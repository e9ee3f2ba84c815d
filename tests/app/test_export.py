import io
import json
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from phasesync_app.export import exported
from phasesync_app.export.outcome import Outcome
from phasesync_app.export.snippet import python_snippet
from phasesync_core import Upload, experiment_names
from phasesync_core.experiments.registry import experiment


def outcome_of(name, **values):
    settings = experiment(name).settings(**values)
    return Outcome(name, settings, experiment(name).run(settings))


def svg_text(outcome):
    return " ".join(ElementTree.fromstring(exported(outcome, "svg")).itertext())


@pytest.fixture(scope="module")
def step():
    return outcome_of("step-current", rate_after=55.5)


def test_csv_holds_the_arrays_exactly_with_settings_and_units(step):
    table = pd.read_csv(io.BytesIO(exported(step, "csv")), float_precision="round_trip")
    facts = table.dropna(subset="name").set_index("name")
    assert list(facts.loc["settings.rate_after", ["value", "unit"]]) == ["55.5", "Hz"]
    assert float(facts.loc["results.rate_max", "value"]) == step.result.scalars["rate_max"]
    assert facts.loc["format_version", "value"] == "1"
    for name, column in step.result.arrays().items():
        written = table[f"{name} ({column.unit or 'dimensionless'})"]
        np.testing.assert_array_equal(written[: column.values.size], column.values)


def test_csv_gives_a_grid_a_row_for_each_cell():
    outcome = outcome_of("gap-junction")
    name, (x, y, z) = next(iter(outcome.result.grids.items()))
    table = pd.read_csv(io.BytesIO(exported(outcome, "csv")), low_memory=False)
    row = table.filter(regex=rf"^{name}\.").iloc[x.values.size + 5]
    assert list(row) == pytest.approx([x.values[5], y.values[1], z.values[1, 5]])


def test_npz_opens_without_pickle(step):
    stored = np.load(io.BytesIO(exported(step, "npz")), allow_pickle=False)
    metadata = json.loads(stored["metadata"].item())
    assert (metadata["format_version"], metadata["settings"]["rate_after"]) == (1, 55.5)
    for name, column in step.result.arrays().items():
        np.testing.assert_array_equal(stored[name], column.values)
        assert metadata["units"][name] == column.unit


@pytest.mark.parametrize(("ending", "magic"), [("pdf", b"%PDF"), ("png", b"\x89PNG")])
def test_figures_come_in_their_format(ending, magic):
    assert exported(outcome_of("gap-firing-time"), ending).startswith(magic)


@pytest.mark.parametrize("name", experiment_names())
def test_every_experiment_exports_a_figure_with_its_title(name):
    assert experiment(name).title in svg_text(outcome_of(name))


def test_a_users_names_stay_text():
    rows = "".join(f"{k / 20},{np.sin(np.pi * k / 20):.3f}\n" for k in range(20))
    name = "=1+$x^$<b>{a}.csv"
    outcome = outcome_of("measured-prc", file=Upload(name, rows.encode()))
    cells = pd.read_csv(io.BytesIO(exported(outcome, "csv"))).set_index("name")["value"]
    assert cells["settings.file"] == f"'{name}"
    assert name in svg_text(outcome)


def test_the_python_lines_give_the_same_result(step):
    script = python_snippet(step) + "import json; print(json.dumps(result.scalars))"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert json.loads(printed.stdout.splitlines()[-1]) == step.result.scalars

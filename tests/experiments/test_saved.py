import json
from pathlib import Path

import pytest

from phasesync_core import InputError, Upload, load, run, save

FIXTURES = Path(__file__).parent / "fixtures"
HEAD = {"format": "phasesync-settings", "format_version": 1}


def test_a_file_and_its_settings_come_back(tmp_path):
    table = Upload("célula <1>.csv", b"phase,advance\n0.1,\xff\n")
    save(tmp_path / "a.json", "measured-prc", file=table, phase_unit="degrees")
    name, settings = load(tmp_path / "a.json")
    assert (name, settings["file"], settings["phase_unit"]) == ("measured-prc", table, "degrees")


def test_a_file_of_format_version_1_opens():
    name, settings = load(FIXTURES / "saved_model_version_1.json")
    # The stored model turns at 2 radians per unit time.
    assert run(name, **settings).scalars["period"] == pytest.approx(3.141592654, rel=1e-6)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("{\n  oops", "At line 2"),
        ("[1]", "not a file of settings"),
        ("[" * 100_000, "not a file of settings"),
        (json.dumps(HEAD | {"format_version": 2}), "format version '2'"),
        (json.dumps(HEAD | {"experiment": "nope", "settings": {}}), "no experiment 'nope'"),
        (json.dumps(HEAD | {"experiment": "gap-junction", "settings": {"g": -1}}), "g = '-1'"),
    ],
    ids=lambda value: value[:20],
)
def test_a_damaged_file_is_refused_with_the_cause(tmp_path, content, cause):
    (tmp_path / "a.json").write_text(content)
    with pytest.raises(InputError, match=cause):
        load(tmp_path / "a.json")


def test_a_saved_file_cannot_name_a_path(tmp_path):
    (tmp_path / "table.csv").write_text("0.1,0.2")
    settings = {"file": str(tmp_path / "table.csv")}
    document = HEAD | {"experiment": "measured-prc", "settings": settings}
    (tmp_path / "a.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="bytes in base64"):
        load(tmp_path / "a.json")

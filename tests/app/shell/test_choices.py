import pytest

from phasesync_app.shell.choices import Choices
from phasesync_core import InputError, Upload

TABLE = Upload("cell.csv", b"0.1,0.2")


@pytest.fixture
def choices():
    return Choices()


def test_an_experiment_is_found_as_it_was_left(choices):
    choices.replace("delayed-pair", {"delay": 0.7})
    choices.resume("step-current")
    choices.resume("delayed-pair")
    assert choices.changed() == {"delay": 0.7}


def test_a_refused_value_changes_nothing(choices):
    choices.replace("gap-junction", {"g": 1.5})
    with pytest.raises(InputError):
        choices.change("g", "much")
    assert choices.changed() == {"g": 1.5}


def test_a_value_that_does_not_apply_waits_until_it_does_again(choices):
    choices.replace("step-current", {"rate_after": 55})
    (way,) = choices.kind.setting("rate_after").when
    choices.change(way, "currents")
    assert "rate_after" not in choices.query()
    choices.change(way, "rates")
    assert choices.changed() == {"rate_after": 55}


def test_a_reset_keeps_the_visitors_file(choices):
    choices.replace("measured-prc", {"file": TABLE, "phase_unit": "degrees"})
    choices.replace("measured-prc", {}, keep="own input")
    assert choices.changed() == {"file": TABLE}


def test_a_file_that_presets_displaced_can_be_had_back(choices):
    choices.replace("measured-prc", {"file": TABLE, "phase_unit": "degrees"})
    choices.replace("measured-prc", {})
    choices.replace("measured-prc", {})
    assert choices.changed() == {} and choices.can_restore
    choices.restore()
    assert choices.changed() == {"file": TABLE, "phase_unit": "degrees"}
    assert not choices.can_restore

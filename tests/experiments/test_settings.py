import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phasesync_core import InputError, Upload
from phasesync_core.experiments.kinds import read_assignments
from phasesync_core.experiments.settings import Settings, choice, real, switch, upload, whole

ABOUT = {"label": "A setting", "help": "For the test."}


class Example(Settings):
    rate: float = real(1, (0, 3), step=0.1, unit="Hz", follows=("model", {"slow": 0.1}), **ABOUT)
    model: str = choice("fast", {"fast": "Fast", "slow": "Slow"}, **ABOUT)
    lag: float = real(2, (0, 5), step=0.1, when={"model": ("slow",)}, **ABOUT)
    cells: int = whole(10, (1, 100), **ABOUT)
    floor: bool = switch(True, **ABOUT)
    file: Upload = upload(limit=10, **ABOUT)


@pytest.mark.parametrize(
    ("name", "value", "allowed"),
    [
        ("rate", "3.1", "from 0 to 3 Hz"),
        ("rate", "nan", "from 0 to 3 Hz"),
        ("rate", float("inf"), "from 0 to 3 Hz"),
        ("rate", "", "from 0 to 3 Hz"),
        ("rate", True, "from 0 to 3 Hz"),
        ("cells", "2.5", "a whole number from 1 to 100"),
        ("model", "quick", "one of fast, slow"),
        ("floor", "maybe", "true or false"),
        ("lag", "1", "only when model is slow"),
    ],
)
def test_a_refusal_names_the_setting_the_value_and_what_is_allowed(name, value, allowed):
    with pytest.raises(InputError) as refusal:
        Example(**{name: value})
    assert f"{name} = '{value}'" in str(refusal.value)
    assert allowed in str(refusal.value)


def test_a_misspelt_name_gets_the_nearest_one():
    with pytest.raises(InputError, match=r"no setting 'rte'\. Did you mean rate"):
        Example(rte=1)


def test_a_default_follows_another_setting_unless_given():
    assert Example().rate == 1
    assert Example(model="SLOW").rate == 0.1
    assert Example(model="slow", rate=1).changed() == {"rate": 1, "model": "slow"}


def test_settings_that_do_not_apply_are_left_out():
    assert "lag" not in Example().values()
    assert Example(model="slow").values()["lag"] == 2


def test_settings_cannot_be_changed():
    with pytest.raises(TypeError):
        Example().rate = 2


def test_a_file_is_read_up_to_its_limit(tmp_path):
    path = tmp_path / "small.txt"
    path.write_bytes(b"0123456789")
    assert Example(file=path).file == Upload("small.txt", b"0123456789")
    path.write_bytes(b"0123456789+")
    with pytest.raises(InputError, match="larger than the limit"):
        Example(file=path)
    with pytest.raises(InputError, match=r"Cannot read .*absent"):
        Example(file=tmp_path / "absent")


@settings(derandomize=True, deadline=None)
@given(st.floats(0, 3))
def test_a_number_survives_being_written_and_read(rate):
    assert Example(rate=Example.setting("rate").write(rate)).rate == rate


def test_assignments_are_read_as_people_type_them():
    assert read_assignments("set", " I = 0.1, gK=2; x=-1e-3") == {"i": 0.1, "gk": 2, "x": -0.001}
    with pytest.raises(InputError, match="set holds 'i=nan'"):
        read_assignments("set", "i=nan")

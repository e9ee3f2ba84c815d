from urllib.parse import parse_qsl

import pytest

from phasesync_app.catalogue import view_of
from phasesync_app.shell.address import HOME, destination_of, query_of
from phasesync_core import Upload, experiment_names
from phasesync_core.experiments.registry import experiment


def opened(query):
    return destination_of(dict(parse_qsl(query, keep_blank_values=True)))


@pytest.mark.parametrize("name", experiment_names())
def test_a_link_restores_every_preset_that_it_can_hold(name):
    kind = experiment(name).settings
    for preset in [None, *view_of(name).presets]:
        given = kind(**preset.settings).changed() if preset else {}
        if all(kind.setting(key).in_address for key in given):
            destination = opened(query_of(name, given))
            assert (destination.name, destination.given) == (name, given)
            assert destination.complaints == []


@pytest.mark.parametrize("bad", ["g=nan", "g=-1", "g=", "g=<b>", "gg=1"])
def test_a_bad_value_gives_a_message_and_the_default(bad):
    destination = opened(f"experiment=gap-junction&{bad}&beta=0.1&theme=dark")
    assert destination.given == {"beta": 0.1}
    (complaint,) = destination.complaints
    assert bad.split("=")[0] in complaint


def test_of_clashing_values_only_the_offender_is_dropped():
    destination = opened("experiment=step-current&rate_after=55&i_after=2")
    assert destination.given == {"rate_after": 55}
    assert "i_after" in destination.complaints[0]


@pytest.mark.parametrize("query", ["experiment=gap-juncton", "page=lewiss"])
def test_an_unknown_place_leads_home_with_a_suggestion(query):
    destination = opened(query)
    assert destination.name == HOME
    assert "Did you mean" in destination.complaints[0]


def test_an_address_never_names_a_file(tmp_path):
    (tmp_path / "table.csv").write_text("0.1,0.2")
    destination = opened(f"experiment=measured-prc&file={tmp_path / 'table.csv'}")
    assert destination.given == {}
    assert "cannot come from an address" in destination.complaints[0]
    assert query_of("measured-prc", {"file": Upload("a", b"1")}) == "experiment=measured-prc"

import pytest
from click.testing import CliRunner

from phasesync_app.cli import main
from phasesync_app.server.host import Host, misspelt_names
from phasesync_app.server.limits import limits
from phasesync_app.server.startup import prepare_server


@pytest.fixture
def host_with(monkeypatch):
    def read(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"PHASESYNC_{name}", value)
        limits.cache_clear()
        return Host.from_environment()

    yield read
    limits.cache_clear()


def test_unset_and_empty_variables_give_a_private_server(host_with):
    host = host_with(PORT="", ADDRESS="", ORIGINS="", PREFIX="/", PASSWORD="")
    assert host == Host(5006, "127.0.0.1", origins=[], prefix="", processes=1, password="")


def test_origins_and_prefix_may_be_pasted_from_an_address_bar(host_with):
    host = host_with(ORIGINS="https://Lab.example:443/, http://lab:8080 other", PREFIX="a/b/")
    assert (host.origins, host.prefix) == (["lab.example", "lab:8080", "other"], "/a/b")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("PORT", "70000"),
        ("PORT", "tcp://host:5006"),
        ("ADDRESS", "every where"),
        ("ORIGINS", "lab.example/app"),
        ("ORIGINS", "lab:99999"),
        ("PREFIX", "/a b"),
        ("PREFIX", "/a/../b"),
        ("PROCESSES", "0"),
        ("PASSWORD", "  "),
        ("MAX_VISITORS", "many"),
        ("CACHE_MEGABYTES", "-1"),
        ("MODEL_SECONDS", "nan"),
        ("OWN_MODELS", "perhaps"),
    ],
)
def test_a_bad_variable_is_named_and_stops_the_start(host_with, name, value):
    with pytest.raises(ValueError, match=f"PHASESYNC_{name}"):
        host_with(**{name: value})
    outcome = CliRunner().invoke(main, ["serve"])
    assert outcome.exit_code == 2
    assert f"PHASESYNC_{name}" in outcome.output


def test_a_misspelt_variable_is_noticed(host_with):
    host_with(PASWORD="secret", SERVICE_HOST="set by an orchestrator")
    assert misspelt_names() == {"PHASESYNC_PASWORD": "PHASESYNC_PASSWORD"}


def test_plain_panel_will_not_serve_openly_when_a_password_is_set(host_with):
    assert "secret" not in repr(host_with(PASSWORD="secret"))
    with pytest.raises(SystemExit, match="use `phasesync serve`"):
        prepare_server()

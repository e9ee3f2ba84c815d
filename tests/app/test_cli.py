import dataclasses
import json
from collections import Counter

import pytest
from click.testing import CliRunner

from phasesync_app.cli import main
from phasesync_core import experiment_names
from phasesync_core.experiments import claim
from phasesync_core.experiments.papers import PAPERS
from phasesync_core.experiments.registry import experiment

# Users' scripts and slides rely on these names: the settings, then the results.
PROMISED = {
    "step-current": (
        "model rate_before rate_after",
        "current_before current_after rate_max rate_min",
    ),
    "step-conductance": (
        "rate_before rate_after v_inf_shift",
        "g_e_after g_i_after rate_max rate_min",
    ),
    "gap-junction": ("g beta u0", "region u_a u_b u_star"),
    "delayed-pair": ("delay strength initial_lag", "final_lag"),
    "poisson-density": ("model input_rate kick prc", "period rho_max theta_max order"),
    "poisson-ensemble": ("model input_rate kick cells duration samples seed", "spike_count"),
    "theta-prc": ("g_z rate", "bias first_peak first_peak_phase adjoint_peak adjoint_peak_phase"),
    "traub-prc": ("rate g_m", "bias peak peak_phase"),
    "model-prc": ("file set", "period prc_max prc_min"),
    "measured-prc": ("file phase_unit sign", "points peak peak_phase"),
}


def phasesync(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def strict_json(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


@pytest.mark.parametrize("name", PROMISED)
def test_promised_names_exist(name):
    settings, results = PROMISED[name]
    assert set(settings.split()) <= set(experiment(name).settings.declared())
    assert set(results.split()) <= set(experiment(name).outputs)


def test_run_prints_one_strict_json_object_with_null_for_what_does_not_exist():
    report = strict_json(phasesync("run", "gap-junction", "g=3", "beta=0.5").stdout)
    assert {"experiment", "version", "settings", "results", "units"} <= set(report)
    assert (report["results"]["region"], report["results"]["u_star"]) == ("immediate", None)
    assert report["settings"]["g"] == 3
    assert set(report["results"]) <= set(report["units"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run gap-junction g=-1", ["g = '-1'", "from 0 to"]),
        ("run gap-junction g=nan", ["g = 'nan'"]),
        ("run gap-junction bta=1", ["'bta'", "beta"]),
        ("run gap-junction g", ["name=value"]),
        ("run gap-junction g=1 g=2", ["twice"]),
        ("run gap-juncton", ["gap-junction"]),
        ("run", ["Name an experiment"]),
        ("run step-current model=refractory rate_after=450", ["rate_after", "450"]),
        ("run measured-prc file=absent.csv", ["absent.csv"]),
        ("run gap-junction --out a.docx", ["a.docx", ".csv"]),
        ("run gap-junction --out absent/a.csv", ["no folder"]),
        ("list nothing", ["'nothing'"]),
    ],
)
def test_bad_input_exits_2_with_one_message(arguments, words):
    outcome = phasesync(*arguments.split())
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    (message,) = outcome.stderr.splitlines()
    assert all(word in message for word in words)


def test_saved_settings_run_again_and_can_be_overridden(tmp_path):
    saved = tmp_path / "pair.json"
    first = phasesync("run", "gap-junction", "g=1.3", "beta=0.03", "--out", saved)
    assert phasesync("run", "--load", saved).stdout == first.stdout
    changed = strict_json(phasesync("run", "--load", saved, "beta=0").stdout)["settings"]
    assert (changed["g"], changed["beta"]) == (1.3, 0)


def test_out_does_not_overwrite_an_input(tmp_path):
    table = tmp_path / "cell.csv"
    table.write_text("0.1,0.2")
    assert phasesync("run", "measured-prc", f"file={table}", "--out", table).exit_code == 2
    assert table.read_text() == "0.1,0.2"


def test_list_gives_the_experiments_and_their_settings():
    assert set(experiment_names()) <= set(phasesync("list").stdout.split())
    described = " ".join(phasesync("list", "step-current").stdout.split())
    assert "rate_after Default 40 Hz; a number from" in described


def test_verify_finds_every_claim_at_its_reference():
    outcome = phasesync("verify", "--json")
    rows = strict_json(outcome.stdout)
    assert [row["claim"] for row in rows if row["strays"]] == []
    assert outcome.exit_code == 0
    per_paper = Counter(row["paper"] for row in rows)
    assert all(per_paper[paper] >= 8 for paper in PAPERS)
    assert {row["verdict"] for row in rows} == {"reproduced", "corrected", "not reproduced"}
    assert [r["claim"] for r in rows if r["verdict"] != "reproduced" and not r["note"]] == []
    verdicts = {row["printed"]: row["verdict"] for row in rows if row["paper"] == "troyer"}
    assert (verdicts[2.49], verdicts[74.6]) == ("corrected", "not reproduced")


def test_verify_exits_1_when_a_value_strays(monkeypatch):
    wrong = dataclasses.replace(claim.claims_of("lewis")[0], reference=-1.0)
    monkeypatch.setattr(claim, "claims_of", lambda paper: [wrong])
    outcome = phasesync("verify", "--paper", "lewis")
    assert outcome.exit_code == 1
    assert "STRAYS" in outcome.stdout

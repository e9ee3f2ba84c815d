import csv
import sys
import threading
import time

import pytest

from phasesync_core import run
from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.experiments import sweep_plan
from phasesync_core.experiments.experiment import Experiment, Output
from phasesync_core.experiments.result import Result
from phasesync_core.experiments.settings import (
    Settings,
    assignments,
    choice,
    real,
    text,
    upload,
    whole,
)
from phasesync_core.experiments.sweep import run_sweep
from phasesync_core.experiments.sweep_file import SweepFile
from phasesync_core.experiments.sweep_plan import Plan
from phasesync_core.io.cells import text_cell
from phasesync_core.numerics.progress import checkpoint

ABOUT = {"label": "", "help": ""}


class Toy(Settings):
    x: float = real(1, (-10, 10), step=1, unit="µA", **ABOUT)
    n: int = whole(1, (1, 10**6), **ABOUT)
    mood: str = choice("calm", dict.fromkeys(["calm", "slow", "faulty"], ""), **ABOUT)
    label: str = text(**ABOUT)
    set: str = assignments(**ABOUT)
    file: object = upload(limit=100, **ABOUT)

    def check(self):
        if self.x == 7:
            raise InputError("Seven is not allowed.")


@pytest.fixture
def computed(monkeypatch):
    """Makes `toy` an experiment, and lists each x that it computes."""
    seen = []

    def compute(settings):
        seen.append(settings.x)
        if settings.x == 0:
            raise NoAnswer("The cell is silent.")
        if settings.mood == "faulty" and seen.count(settings.x) == 1:
            raise ZeroDivisionError("once")
        if settings.mood == "slow" and settings.x == 1:
            time.sleep(0.1)
        checkpoint(0.5)
        result = Result(notes=[settings.label], units={"x": "s"} if settings.n == 2 else {})
        result.set(x=1 / settings.x, echo=settings.label or settings.set)
        return result

    toy = Experiment("toy", "", Toy, compute, {"x": Output("", "ms"), "echo": Output("")})
    monkeypatch.setattr(sweep_plan, "experiment", lambda name: toy)
    return seen


@pytest.fixture
def out(tmp_path):
    return tmp_path / "rows.csv"


def sweep(out, **given):
    run_sweep(Plan.read("toy", given), out)
    with out.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_rows_equal_single_runs_with_the_last_setting_fastest(out):
    plan = Plan.read("gap-junction", {"g": "0.1:0.5:3", "beta": "0.04,0.1", "u0": "0.3"})
    rows = [dict(zip(plan.header, row, strict=True)) for row in run_sweep(plan, out)]
    grid = [(g, beta) for g in ("0.1", "0.3", "0.5") for beta in ("0.04", "0.1")]
    assert [(row["g"], row["beta"]) for row in rows] == grid
    for row, (g, beta) in zip(rows, grid, strict=True):
        single = run("gap-junction", g=g, beta=beta, u0=0.3).scalars
        assert (row["region"], float(row["u_star"])) == (single["region"], single["u_star"])


def test_each_outcome_is_a_row_under_a_header_with_units(computed, out):
    rows = sweep(out, x="-4,0,7", n="2")
    assert list(rows[0]) == [
        *["point", "x (µA)", "n", "result.x (ms)", "echo"],
        *["status", "reason", "notes", "sweep (format 1)"],
    ]
    assert [(row["result.x (ms)"], row["status"], row["reason"]) for row in rows] == [
        ("-0.25", "ok", ""),
        ("", "no answer", "The cell is silent."),
        ("", "refused", "Seven is not allowed."),
    ]
    assert rows[0]["notes"] == "x is in s."


def test_rows_that_finish_out_of_order_are_stored_in_order(computed, out):
    assert [row["point"] for row in sweep(out, x="1:5:5", mood="slow")] == list("01234")
    assert list(out.parent.iterdir()) == [out]


def test_a_models_parameter_can_be_swept(computed, out):
    rows = sweep(out, **{"set": "gk=2,gl=1", "set.i": "0:1:2"})
    assert [row["echo"] for row in rows] == ["gk=2,gl=1 i=0.0", "gk=2,gl=1 i=1.0"]


def test_users_text_stays_text_on_one_line(computed, out):
    (row,) = sweep(out, label='=1+1,"a"\r\n@b')
    assert row["label"] == row["echo"] == row["notes"] == text_cell('=1+1,"a" @b')
    assert row["label"].startswith("'")
    assert len(out.read_bytes().splitlines()) == 2


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"y": "1"}, "no setting 'y'"),
        ({"x": "0:1"}, "START:STOP:COUNT"),
        ({"x": "0:1:0"}, "START:STOP:COUNT"),
        ({"x": "0:1:2.5"}, "START:STOP:COUNT"),
        ({"x": "0:1:99999999999"}, "from 1 to 100,000"),
        ({"x": "0:11:2"}, "x = '11' is not allowed: give a number from -10 to 10"),
        ({"x": "0:nan:2"}, "x = 'nan'"),
        ({"n": "1:2:3"}, "steps of 0.5, but each value must be a whole number"),
        ({"mood": "calm,cross"}, "mood = 'cross'"),
        ({"x.i": "1"}, "names no parameter"),
        ({"x": "0:1:400", "n": "1:400:400"}, "160,000 points; the limit is 100,000"),
        ({"x": "7", "n": "1,2"}, "No point .* Seven"),
    ],
)
def test_a_bad_grid_is_refused_before_a_file_is_made(computed, out, given, words):
    with pytest.raises(InputError, match=words):
        sweep(out, **given)
    assert not out.exists()


def test_a_file_cut_at_any_byte_resumes_without_repeating_a_finished_row(computed, out):
    sweep(out, x="1:3:3", label='µ "a", b')
    whole_file = out.read_bytes()
    for length in range(len(whole_file) + 1):
        out.write_bytes(whole_file[:length])
        computed.clear()
        sweep(out, x="1:3:3", label='µ "a", b')
        finished = max(whole_file[: length + 1].count(b"\n") - 1, 0)
        assert sorted(computed) == [1, 2, 3][finished:]
        assert out.read_bytes() == whole_file


def test_a_file_with_a_mark_and_windows_line_ends_resumes(computed, out):
    expected = sweep(out, x="1:3:3")
    out.write_bytes(b"\xef\xbb\xbf" + b"\r\n".join(out.read_bytes().splitlines()[:3]) + b"\r\n\r\n")
    assert sweep(out, x="1:3:3") == expected
    assert sorted(computed) == [1, 2, 3, 3]


def test_a_failed_point_is_a_row_and_is_tried_again(computed, out):
    assert sweep(out, mood="faulty")[0]["reason"] == "ZeroDivisionError: once"
    assert [row["status"] for row in sweep(out, mood="faulty")] == ["ok"]


def test_an_interruption_stops_the_threads_and_keeps_the_rows(computed, out):
    def progress(finished):
        if finished == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_sweep(Plan.read("toy", {"n": "1:5000:5000"}), out, progress=progress)
    assert 3 <= len(out.read_bytes().splitlines()) - 1 < 5000
    assert not any("phasesync-sweep" in thread.name for thread in threading.enumerate())


@pytest.mark.parametrize(
    ("change", "given", "words"),
    [
        (lambda data: data, {"x": "1:4:3"}, "holds a different sweep"),
        (lambda data: data, {"n": "1"}, "first line differs"),
        (lambda data: b"my thesis", {"x": "1:3:3"}, "first line differs"),
        (lambda data: data.replace(b"format 1", b"format 2"), {"x": "1:3:3"}, "first line"),
        (lambda data: data.replace(b"\n1,", b"\n"), {"x": "1:3:3"}, "damaged at line 3"),
    ],
)
def test_another_file_is_neither_mixed_into_nor_overwritten(computed, out, change, given, words):
    sweep(out, x="1:3:3")
    before = change(out.read_bytes())
    out.write_bytes(before)
    with pytest.raises(InputError, match=words):
        sweep(out, **given)
    assert out.read_bytes() == before


def test_a_changed_input_file_makes_a_different_sweep(computed, out, tmp_path):
    model = tmp_path / "cell.ode"
    model.write_text("x'=1")
    assert sweep(out, file=str(model))[0]["file"] == "cell.ode"
    model.write_text("x'=2")
    with pytest.raises(InputError, match="different sweep"):
        sweep(out, file=str(model))


def test_two_sweeps_cannot_write_one_file(computed, out):
    first = SweepFile(out, Plan.read("toy", {}))
    with pytest.raises(InputError, match="Another sweep is writing"):
        sweep(out)
    first.close()


def test_a_missing_folder_or_a_missing_extra_is_said_in_words(computed, out, monkeypatch):
    with pytest.raises(InputError, match=r"Cannot write .*rows\.csv"):
        sweep(out.parent / "nowhere" / "rows.csv")
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"phasesync\[dask\]"):
        run_sweep(Plan.read("toy", {}), out, "unused")

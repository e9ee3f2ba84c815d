import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phasesync_core import InputError, Upload
from phasesync_core.io.prc_table import PrcReading, read_prc

PHASES = (np.arange(10) + 0.5) / 10
ADVANCE = np.array([-0.012, -0.034, 0.005, 0.04, 0.075, 0.125, 0.16, 0.11, 0.06, 0.015])
ERRORS = np.linspace(0.01, 0.019, 10)


def lines(pattern, head="", phases=PHASES, advance=ADVANCE):
    rows = zip(phases, advance, ERRORS, strict=True)
    return head + "".join(
        pattern.format(p=f"{p:g}", a=f"{a:g}", e=f"{e:g}", i=i, n=i + 1) + "\n"
        for i, (p, a, e) in enumerate(rows)
    )


def across(values, separator=","):
    return separator.join(f"{value:g}" for value in values)


def read(text, errors=None, **choices):
    data = text if isinstance(text, bytes) else text.encode()
    second = errors and Upload("errors.txt", errors.encode())
    return read_prc(Upload("prc.csv", data), PrcReading(**choices), second)


CLEAN = lines("{p},{a}", "phase,advance\n")
ALIKE = {
    "clean": CLEAN,
    "no header": lines("{p},{a}"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "legacy code page": lines("{p};{a}", "Zelle µ\nPhase;Verschiebung\n").encode("cp1252"),
    "decimal comma": lines("{p};{a}", "PHASE;ADVANCE\n").replace(".", ","),
    "decimal comma and spaces": lines("{p} {a}").replace(".", ","),
    "quoted decimal comma": lines('"{p}","{a}"', "phase,advance\n").replace("0.", "0,"),
    "typographic minus": CLEAN.replace("-", "−"),
    "title and details": "PRC of cell 12, 3 May\nPeriod,25\nDate,2024-05-03\n\n" + CLEAN,
    "detail without header": lines("{p},{a}", "Period,25\n"),
    "title with a number": lines("{p} {a}", "Cell 3\n"),
    "title of many numbers": lines("{p} {a}", "Cell 3 at 34 C, 20 Hz, 50 pA\n"),
    "title with a comma": lines("{p},{a}", "Phase response curve, cell 3\n"),
    "shares of the period": lines("{a},{p}", "Advance (fraction of period),Phase (t/period)\n"),
    "comments and blanks": "% made by a script\n" + CLEAN.replace("0.45", "\n# ok\n,,\n0.45"),
    "remarks": lines("{p} {a}  # trial {n}"),
    "numpy heading": lines("{a} {p}", "# advance phase\n"),
    "spaced headings": lines("{a}   {p}", "Phase shift (cycles)   Stimulus phase\n"),
    "units row": lines("{a},{p}", "PRC,phase\n(cycles),(cycles)\n"),
    "wrapped heading": lines("{a},{p}", '"Phase\nadvance","Phase\n(cycles)"\n'),
    "pandas index": lines("{i},{p},{a}", ",phase,advance\n"),
    "pandas without names": lines("{i},{p},{a}", ",0,1\n"),
    "pandas without names or index": lines("{p},{a}", "0,1\n"),
    "bare index": lines("{n}\t{p}\t{a}"),
    "R": lines('"{n}" {p} {a}', '"phase" "prc"\n'),
    "row labels": lines("trial {n},{p},{a}"),
    "unknown column": lines("7,{p},ok,{a}", "gain,phase,note,Δφ\n"),
    "swapped without header": lines("{a},{p}"),
    "summary rows": lines("{n},{p},{a}", "no,phase,advance\n") + "Mean,0.5,0.05\nEnd of export\n",
    "markdown": lines("| {p} | {a} |", "| phase | advance |\n|---|---:|\n"),
    "padding tabs": lines("{p}\t{a}").replace("0.05\t", "0.05\t\t"),
    "python list": str(np.column_stack([PHASES, ADVANCE]).tolist()),
    "in rows": f"{across(PHASES)}\n{across(ADVANCE)}\n",
    "in labelled rows": f"advance,{across(ADVANCE)}\nphase,{across(PHASES)}\n",
    "backwards": lines("{p},{a}", phases=PHASES[::-1], advance=ADVANCE[::-1]),
    "degrees by heading": lines("{p},{a}", "phase_deg,advance\n", phases=360 * PHASES),
    "percent in the cells": lines("{p}%,{a}", "phase,advance\n", phases=100 * PHASES),
    "delay by heading": lines("{p},{a}", "phase,delay\n", advance=-ADVANCE),
    "axon text": 'ATF\t1.0\n1\t2\n"Comment=none"\n' + lines("{p}\t{a}", '"Phase"\t"PRC"\n'),
}


@pytest.mark.parametrize("form", ALIKE)
def test_every_form_gives_the_points_of_the_clean_file(form):
    table = read(ALIKE[form])
    assert table.phases == pytest.approx(PHASES)
    assert table.advance == pytest.approx(ADVANCE)
    assert table.errors is None


@pytest.mark.parametrize(
    "text",
    [
        lines("{p},{a},{e}"),
        lines("{e},{a},{p}", "SEM,phase advance,phase\n"),
        lines("{i} {p} {a} {e}"),
        f"{across(PHASES)}\n{across(ADVANCE)}\n{across(ERRORS)}\n",
    ],
)
def test_errors_are_found(text):
    table = read(text)
    assert table.advance == pytest.approx(ADVANCE)
    assert table.errors == pytest.approx(ERRORS)


CELLS = "".join(f"{across(ADVANCE * k, ' ')}\n" for k in (2, 3, 1, 4, 5))
STACKED = across([*PHASES, *ADVANCE, *ERRORS, 0.68], "\n")
ASKED = {
    "phase_unit": (lines("{p},{a}", phases=360 * PHASES), {"phase_unit": "degrees"}),
    "radians": (lines("{p},{a}", phases=2 * np.pi * PHASES), {"phase_unit": "radians"}),
    "cell_period": (lines("{p},{a}", "t (ms),prc\n", phases=40 * PHASES), {"cell_period": 40}),
    "sign=delay": (lines("{p},{a}", "# delay is positive\n", advance=-ADVANCE), {"sign": "delay"}),
    "advance_column": (lines("{p},1,{a}", "phase,cell 1,cell 2\n"), {"advance_column": "Cell 2"}),
    "phase_column=none": (lines("{a}"), {"phase_column": "none"}),
    "number the bins": (lines("{n},{a}"), {"phase_column": "none"}),
    "orientation=rows": (
        CELLS,
        {"orientation": "rows", "phase_column": "none", "advance_column": "3"},
    ),
    "one after another": (STACKED, {"orientation": "stacked"}),
    "in turn": (lines("{p}\n{a}\n{e}"), {"orientation": "stacked"}),
    "holds the advances": (
        f"cell,{across(PHASES)}\n7,{across(2 * ADVANCE)}\n9,{across(ADVANCE)}\n",
        {"advance_column": "3"},
    ),
}


@pytest.mark.parametrize("hint", ASKED)
def test_an_ambiguous_file_asks_and_the_answer_settles_it(hint):
    text, answer = ASKED[hint]
    with pytest.raises(InputError, match=hint) as asked:
        read(text)
    assert asked.value.shown.rows
    table = read(text, **answer)
    assert table.phases == pytest.approx(PHASES, abs=1e-5)
    assert table.advance == pytest.approx(ADVANCE)


@pytest.mark.parametrize(
    ("text", "choices", "message"),
    [
        (CLEAN.replace("0.35", "about 0.35"), {}, "line 5, column 1: 'about 0.35'"),
        (CLEAN.replace("0.05,", "unknown,"), {}, "line 2, column 1: 'unknown'"),
        (CLEAN.replace("0.05,", "#DIV/0!,"), {}, "line 2, column 1: '#DIV/0!'"),
        (CLEAN.replace("0.16", "inf"), {}, "line 8, column 2"),
        (CLEAN.replace("-0.012", "(0.012)"), {}, "line 2, column 2"),
        (CLEAN.replace(".", ","), {}, "both between columns and for decimals"),
        (CLEAN.replace("0.35", '"0.35'), {}, "not closed"),
        (CLEAN, {"phase_unit": "degrees"}, "Check phase_unit"),
        (CLEAN, {"advance_column": "7"}, "number from 1 to 2"),
        (STACKED, {"phase_column": "none"}, "orientation=stacked"),
        (lines("{p},{a}", "phase,new phase\n"), {}, "advance_column"),
        (lines("{p},{a},-{e}", "phase,advance,error\n"), {}, "cannot be negative"),
        ("phase,advance\n", {}, "no rows of numbers"),
        ("0.1,0.2\n0.5,0.3\n0.9,0.1\n", {}, "4 or more"),
        ('<|"prc" -> 0.0125\n 0.1\n', {}, "Mathematica"),
        ("", {}, "is empty"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(text, choices, message):
    with pytest.raises(InputError, match=message):
        read(text, **choices)


@pytest.mark.parametrize("mark", ["", "NaN", "n/a", "#N/A"])
def test_a_missing_value_drops_its_point_and_says_so(mark):
    table = read(CLEAN.replace("0.35", mark))
    assert table.advance == pytest.approx(np.delete(ADVANCE, 3))
    assert "left out: 1" in table.notes[0]


def test_errors_in_a_second_file_follow_the_chosen_cell():
    errors = "".join(f"{across(ERRORS * k, ' ')}\n" for k in (2, 3, 1, 4, 5))
    choices = {"orientation": "rows", "phase_column": "none", "advance_column": "3"}
    assert read(CELLS, errors, **choices).errors == pytest.approx(ERRORS)
    assert read(CLEAN, lines("{e}")).errors == pytest.approx(ERRORS)
    assert read(CLEAN, lines("{p},{e}")).errors == pytest.approx(ERRORS)
    with pytest.raises(InputError, match="laid out alike"):
        read(CLEAN, errors)


def test_a_curve_that_begins_at_0_1_keeps_its_first_point():
    phases = np.arange(10) / 10
    table = read(lines("{p},{a}", phases=phases, advance=np.cos(2 * np.pi * phases)))
    assert (table.phases[0], table.advance[0]) == (0, 1)


def test_whole_percent_are_phases_and_not_an_index():
    text = "".join(f"{k},{np.sin(np.pi * k / 100) ** 2:.4f},0.01\n" for k in range(100))
    assert read(text, phase_unit="percent").phases == pytest.approx(np.arange(100) / 100)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from([",", ";", "\t", " "]), st.booleans(), st.booleans())
def test_random_tables_survive_their_spelling(seed, separator, comma, index):
    rng = np.random.default_rng(seed)
    count = rng.integers(20, 80)
    phases, advance = rng.random(count).round(4), rng.normal(0, 0.1, count).round(4)
    rows = [[k, p, a][1 - index :] for k, (p, a) in enumerate(zip(phases, advance, strict=True))]
    text = "\n".join(across(row, separator) for row in rows)
    table = read(text.replace(".", ",") if comma and separator != "," else text)
    order = np.lexsort((advance, phases))
    assert table.phases == pytest.approx(phases[order])
    assert table.advance == pytest.approx(advance[order])


PIECES = [
    "0",
    "1",
    "0.5",
    "2,5",
    "-3",
    "nan",
    "phase",
    "prc",
    "se",
    "#",
    '"',
    "%",
    "[",
    "]",
    "1e99",
]


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.lists(st.sampled_from([*PIECES, *",,;\t \n\n\n"]), max_size=40), st.booleans())
def test_any_text_is_read_or_refused_in_words(pieces, then_table):
    try:
        table = read("".join(pieces) + CLEAN[13:] * then_table)
    except InputError as error:
        assert "prc.csv" in str(error)
    else:
        assert np.isfinite(table.advance).all()

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phasesync_core import InputError, Upload
from phasesync_core.io.spike_trains import SpikeReading, read_spikes

TRAINS = [[10.5, 52.0, 1093.25], [8.0, 61.5, 99.0, 1140.5], [30.0, 45.5]]
WITH_SILENT = [TRAINS[0], [], *TRAINS[1:]]
EVENTS = sorted((time, k + 1) for k, train in enumerate(TRAINS) for time in train)


def read(text, **choices):
    return read_spikes(
        Upload("s.txt", text.encode()), SpikeReading(**{"time_unit": "ms"} | choices)
    )


def lists(trains):
    return [times.tolist() for times in trains.each()]


def events(pattern, head=""):
    return head + "".join(pattern.format(t=t, k=k, i=i) + "\n" for i, (t, k) in enumerate(EVENTS))


ROWS = "10.5 52 1093.25\n8 61.5 99 1140.5\n30 45.5\n"
COLUMNS = "10.5,8,30\n52,61.5,45.5\n1093.25,99,\n,1140.5,\n"
ALIKE = {
    "rows": ROWS,
    "rows with comments": "# 3 trains\n" + ROWS.replace("\n8", "\n# next\n\n8"),
    "rows with decimal commas": ROWS.replace(".", ","),
    "rows with labels": "a,10.5,52,1093.25\nb,8,61.5,99,1140.5\nc,30,45.5\n",
    "rows with numbers": "1,10.5,52,1093.25\n2,8,61.5,99,1140.5\n3,30,45.5\n",
    "rows padded with NaN": "10.5 52 1093.25 NaN\n8 61.5 99 1140.5\n30 45.5 NaN NaN\n",
    "rows padded with zeros": "10.5 52 1093.25 0\n8 61.5 99 1140.5\n30 45.5 0 0\n",
    "unsorted rows": "52 10.5 1093.25\n8 61.5 1140.5 99\n45.5 30\n",
    "python lists": str(TRAINS),
    "columns": COLUMNS,
    "named columns": "Cell 1,Cell 2,Cell 3\n" + COLUMNS,
    "grouped thousands": COLUMNS.replace(",", ";").replace(".", ",").replace("1093", "1.093"),
    "events": events("{k} {t}"),
    "events, time first": events("{t},{k}"),
    "events with names": events("unit_{k},{t}"),
    "events with spaced names": events("cell {k}\t{t}"),
    "events with units": events("{k},{t}", "unit,time\n-,ms\n"),
    "events with extras": events("{i},-80.{i},{t},{k}", ",amplitude,spike_time,cluster_id\n"),
    "NEST": events("{k}\t{t}", "# NEST version: 3\nsender\ttime_ms\n"),
    "blocks": "\n\n".join("\n".join(map(str, train)) for train in TRAINS),
}


@pytest.mark.parametrize("form", ALIKE)
def test_every_layout_gives_the_same_trains(form):
    assert lists(read(ALIKE[form])) == TRAINS


@pytest.mark.parametrize(
    "text",
    [
        "6700\n9900\n1013900\n",
        "6700, 9900, 1013900",
        "# duration (msec): 1000\n6700\n9900\n1013900\n\n\n",
        "spike time\n6,700\n9,900\n1,013,900\n",
        "6'700\n9'900\n1'013'900\n",
        "no,time\n1,6700\n2,9900\n3,1013900\n",
    ],
)
def test_one_train(text):
    assert lists(read(text)) == [[6700, 9900, 1013900]]


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        (ROWS.replace("\n8", "\n\n8"), {"silent_trains": True}),
        (ROWS.replace("\n8", "\nNaN\n8"), {}),
        ("a,10.5,52,1093.25\nb\nc,8,61.5,99,1140.5\nd,30,45.5\n", {}),
        ("a,b,c,d\n10.5,,8,30\n52,,61.5,45.5\n1093.25,,99,\n,,1140.5,\n", {}),
        (events("{k} {t}").replace("3 ", "4 ").replace("2 ", "3 "), {"silent_trains": True}),
    ],
)
def test_a_silent_train_keeps_its_place(text, choices):
    assert lists(read(text, **choices)) == WITH_SILENT


def test_silent_trains_at_either_end_survive():
    assert lists(read("c1\nc2,1,2,3.5\nc3,0.5,4,5\nc4\n")) == [[], [1, 2, 3.5], [0.5, 4, 5], []]


def test_a_skipped_blank_line_is_mentioned():
    assert "silent_trains=true" in read(ROWS.replace("\n8", "\n\n8")).notes[0]


def test_repeated_and_unsorted_times_are_kept_and_mentioned():
    trains = read("5\n3\n3\n9\n")
    assert lists(trains) == [[3, 3, 5, 9]]
    assert "sorted" in trains.notes[0] and "kept: 1" in trains.notes[1]


@pytest.mark.parametrize(
    ("heading", "ms"),
    [("time (s)", 1000), ("SpikeTime_ms", 1), ("t [µs]", 1e-3), ("# time in seconds", 1000)],
)
def test_a_heading_gives_the_unit(heading, ms):
    assert lists(read(f"{heading}\n2\n4\n", time_unit="auto")) == [[2 * ms, 4 * ms]]


@pytest.mark.parametrize(
    ("text", "asked", "answer", "expected"),
    [
        ("# length (msec): 9\n20\n40\n", {"time_unit": "auto"}, {"time_unit": "s"}, [[2e4, 4e4]]),
        ("20\n40\n", {"time_unit": "samples"}, {"sample_rate": 20_000}, [[1, 2]]),
        ("1,250\n2,500\n", {}, {"decimal": "comma"}, [[1.25, 2.5]]),
        ("t\n980\n1,250\n", {}, {"decimal": "point"}, [[980, 1250]]),
        ("t\n980\n1.250\n", {}, {"decimal": "comma"}, [[980, 1250]]),
        ("1.5 5 9\n2 6 11\n", {}, {"layout": "columns"}, [[1.5, 2], [5, 6], [9, 11]]),
        ("cell 1,500\ncell 1,720\n", {}, {"decimal": "point"}, [[500, 720]]),
        ("cell,trial,t\n1,1,5\n1,2,6\n2,1,7\n", {}, {"train_column": "cell"}, [[5, 6], [7]]),
    ],
)
def test_an_ambiguous_file_asks_for_the_setting_that_settles_it(text, asked, answer, expected):
    with pytest.raises(InputError, match=next(iter(answer))):
        read(text, **asked)
    assert lists(read(text, **asked | answer)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time\n1.5\n2.5\n3..5\n4.5\n", "line 4, column 1: '3..5'"),
        ("time\nca. 1.5\n2.5\n3.5\n", "line 2, column 1"),
        ("time\nabout 15\n25\n35\n", "line 2, column 1"),
        ("cell 1,cell 2,cell 3\n", "no rows of numbers"),
        ("1_000\n1_500\n", "line 1|no rows"),
        ("0 0 1 0 0 0 1 0\n" * 4, "binned raster"),
        ("unit,time\n1,5\n,6\n2,7\n", "line 3 has a time but no train"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_spikes_and_pulses_may_share_a_file():
    text = "spikes,pulses\n1,2.5\n3,8\n7,\n"
    assert lists(read(text)) == [[1, 3, 7]]
    assert lists(read(text, kind="pulse")) == [[2.5, 8]]


@settings(derandomize=True, deadline=None, max_examples=80)
@given(st.integers(0, 10**6), st.sampled_from(["rows", "columns", "events"]))
def test_random_trains_are_read_right_or_asked_about(seed, layout):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 12, rng.integers(2, 9))
    trains = [np.sort(rng.random(size) * 1000).round(2).tolist() for size in sizes]
    rows = {
        "rows": trains,
        "columns": [[t[k] if k < len(t) else "" for t in trains] for k in range(sizes.max())],
        "events": [(k, time) for k, train in enumerate(trains) for time in train],
    }[layout]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    try:
        found = read(text)
    except InputError as error:
        assert "spike_layout" in str(error)
        found = read(text, layout=layout, time_column="2" * (layout == "events"))
    assert lists(found) == trains


PIECES = ["0", "1", "2", "0.5", "2,5", "nan", "time", "unit", "a", "#", '"', "5 ms", "[", "]"]


@settings(derandomize=True, deadline=None, max_examples=200)
@given(
    st.lists(st.sampled_from([*PIECES, *",,,;\t \n\n\n"]), max_size=30),
    st.sampled_from(["auto", "rows", "columns", "events"]),
    st.booleans(),
)
def test_any_text_is_read_or_refused_in_words(pieces, layout, silent):
    try:
        trains = read("".join(pieces), layout=layout, silent_trains=silent)
    except InputError as error:
        assert "s.txt" in str(error)
    else:
        assert trains.sizes.size == trains.count and np.all(trains.intervals >= 0)

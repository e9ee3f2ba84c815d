import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phasesync_core.analysis.psth import psth, spread_counts
from phasesync_core.errors import InputError

TRAINS = [[1.0, 2.0, 12.0], [], [3.0], [25.0]]


@pytest.mark.parametrize(
    ("normalisation", "values", "unit"),
    [
        ("count", [3, 1], "spikes"),
        ("per_train", [0.75, 0.25], "spikes"),
        ("rate", [75, 25], "Hz"),
        ("density", [0.075, 0.025], "1/ms"),
    ],
)
def test_normalisations_count_the_silent_train(normalisation, values, unit):
    histogram = psth(TRAINS, 0, 20, width=10, normalisation=normalisation)
    assert histogram.values == pytest.approx(values)
    assert histogram.error == pytest.approx(values / np.sqrt([3, 1]))
    assert (histogram.unit, histogram.outside) == (unit, 1)


def test_pooled_and_padded_times_give_the_same_histogram():
    padded = np.array([train + [np.nan] * (3 - len(train)) for train in TRAINS])
    for histogram in psth(padded, 0, 20, bins=2), psth([1, 2, 12, 3, 25], 0, 20, bins=2, trains=4):
        assert histogram.values.tolist() == [75, 25]
        assert histogram.outside == 1


@pytest.mark.parametrize("start", [0, -7, 36_000_003])
@pytest.mark.parametrize("per_ms", [10, 20, 3, 1000])
def test_a_spike_on_an_edge_opens_the_bin(start, per_ms):
    edges = (start + np.arange(1001)) / per_ms
    histogram = psth([edges], edges[0], edges[-1], width=1 / per_ms)
    assert histogram.counts.tolist() == [1] * 1000
    assert histogram.outside == 1


def test_edges_survive_alignment_to_a_late_stimulus():
    stimulus = 3_600_000.7
    aligned = (stimulus + np.arange(100) / 10) - stimulus
    assert psth([aligned], 0, 10, width=0.1).counts.tolist() == [1] * 100


def test_a_spike_just_short_of_an_edge_stays_behind_it():
    assert psth([[0.999999]], 0, 2, width=1).counts.tolist() == [1, 0]


def test_a_narrower_last_bin_is_normalised_by_its_own_width():
    histogram = psth([np.arange(25)], 0, 25, width=10)
    assert histogram.edges.tolist() == [0, 10, 20, 25]
    assert histogram.values == pytest.approx([1000] * 3)


@pytest.mark.parametrize("normalisation", ["rate", "density"])
def test_silent_and_one_spike_trains(normalisation):
    assert psth([[], []], 0, 2, bins=2, normalisation=normalisation).values.tolist() == [0, 0]
    assert psth([], 0, 2, bins=2, trains=3, normalisation=normalisation).values.tolist() == [0, 0]
    single = psth([[0.5]], 0, 2, bins=2, normalisation=normalisation)
    assert single.values.tolist() == [1000 if normalisation == "rate" else 1, 0]


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.floats(allow_nan=False)), st.floats(-50, 50), st.floats(0.01, 30))
def test_every_spike_is_counted_once(times, start, width):
    histogram = psth([times], start, start + 20, width=width)
    assert histogram.counts.sum() + histogram.outside == len(times)
    assert np.all(np.diff(histogram.edges) > 0)


@pytest.mark.parametrize(
    "arguments",
    [
        {"stop": 0, "bins": 2},
        {"stop": np.nan, "bins": 2},
        {"width": 0},
        {"width": np.nan},
        {"width": 1e-12},
        {"bins": 0},
        {"bins": 2, "width": 1},
        {},
        {"bins": 2, "trains": 3},
        {"bins": 2, "normalisation": "hertz"},
        {"bins": 2, "spikes": [1.0, 2.0]},
    ],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError):
        psth(**{"spikes": TRAINS, "start": 0, "stop": 20} | arguments)


def test_spread_counts_have_no_steps_of_one_count():
    times = np.append(np.arange(-3, 100) * 0.7, np.nan)
    assert spread_counts(times, np.arange(10.0)) == pytest.approx(1 / 0.7)
    assert spread_counts(times, np.array([-50.0, 3, 500])).sum() == pytest.approx(103)
    assert spread_counts([np.nan], np.arange(3.0)).tolist() == [0, 0]

import gc
import weakref

import numpy as np
import pytest

from phasesync_core import InputError, Upload, run
from phasesync_core.analysis.periodic_drive import RATIOS
from phasesync_core.experiments.recordings.prc_source import measured_prc, measured_prc_settings
from phasesync_core.simulation.recording import NoisyCell

PHASES = np.arange(24) / 24
WAVE = 0.03 + 0.05 * np.cos(2 * np.pi * (PHASES - 0.7))
BELL = np.sin(np.pi * np.linspace(0, 1, 201)) ** 2


def table(*columns, head=""):
    rows = "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))
    return Upload("data.csv", (head + rows).encode())


def trains(*lists):
    return "\n".join(" ".join(map(str, times)) or "NaN" for times in lists)


def spike_trains(*lists, **settings):
    text = trains(*lists)
    return run("spike-trains", spike_text=text, time_unit="ms", spike_layout="rows", **settings)


def test_a_plain_table_needs_no_settings(tmp_path):
    (path := tmp_path / "prc.csv").write_bytes(table(PHASES, WAVE).data)
    found = run("measured-prc", file=path).scalars
    assert (found["points"], found["harmonics"]) == (24, 1)
    assert (found["peak"], found["peak_phase"]) == pytest.approx((0.08, 0.7))
    # The cosine lies below zero within an angle of its trough.
    angle = np.arccos(0.6)
    area = (0.05 * np.sin(angle) - 0.03 * angle) / np.pi
    assert found["negative_area"] == pytest.approx(area, rel=1e-3)


@pytest.mark.parametrize(
    ("unit", "turn"), [("radians", 2 * np.pi), ("degrees", 360), ("percent", 100), ("ms", 50)]
)
def test_unit_and_sign_do_not_change_the_answer(unit, turn):
    given = {"phase_unit": unit, "sign": "delay", "cell_period": 50}
    found = run("measured-prc", file=table(turn * PHASES, -WAVE), **given).scalars
    assert (found["peak"], found["peak_phase"]) == pytest.approx((0.08, 0.7))


def test_the_theta_neuron_s_own_prc_is_recognised():
    phases = np.linspace(0.02, 0.98, 30)
    found = run("measured-prc", file=table(phases, 1 - np.cos(2 * np.pi * phases)), cell_period=50)
    assert (found.scalars["g_z"], found.scalars["skew"]) == pytest.approx((0, 0), abs=5e-3)


def test_a_flat_table_has_no_peak_phase():
    for level in (0.0, 0.2):
        found = run("measured-prc", file=table(PHASES, np.full(24, level))).scalars
        assert (found["peak"], found["peak_phase"]) == (pytest.approx(level), None)


def test_a_question_about_a_file_brings_its_preview():
    with pytest.raises(InputError, match="phase_unit") as asked:
        run("measured-prc", file=table(360 * PHASES, WAVE, head="phase,<b>=PRC</b>\n"))
    preview = asked.value.preview.listings["preview"]
    assert preview.header[1] == "Column 2: <b>=PRC</b> → advance"
    assert preview.rows[1][0] == "15"


def test_nothing_of_an_upload_outlives_it():
    upload = table(PHASES + 0.001, WAVE)
    settings = measured_prc_settings()(prc_file=upload)
    read = weakref.ref(measured_prc(settings).points)
    assert measured_prc(settings).points is read()
    del upload, settings
    gc.collect()
    assert read() is None


def test_other_analyses_get_the_curve_in_cycles_and_ask_for_the_period():
    source = measured_prc_settings()
    upload = table(PHASES, 50 * WAVE, head="phase,advance (ms)\n")
    measured = measured_prc(source(prc_file=upload, cell_period=50, prc_scale=2))
    assert measured.fit(PHASES) == pytest.approx(2 * WAVE)
    with pytest.raises(InputError, match="cell_period"):
        measured_prc(source(prc_file=upload)).fit(PHASES)


@pytest.mark.parametrize("name", ["measured-prc", "direct-prc", "spike-trains", "recorded-drive"])
def test_examples_say_that_they_are_synthetic(name):
    assert run(name).summary.startswith("Synthetic example")


def test_the_direct_method_reads_spikes_and_pulses_in_their_own_units():
    pulses = 50 * np.cumsum(np.random.default_rng(0).uniform(4, 5, 300))
    spikes = NoisyCell(50, 0.02, 0.1 * BELL).record(pulses[-1] + 200, pulses=pulses)[0]
    files = {"spike_file": table(spikes / 1000), "time_unit": "s"}
    found = run("direct-prc", **files, pulse_file=table(pulses, head="onset (ms)\n")).scalars
    assert (found["pulses"], found["detected"]) == (300, True)
    assert (found["period"] / 500, found["peak"]) == pytest.approx((0.1, 0.1), abs=0.004)
    with pytest.raises(InputError, match="pulse_file"):
        run("direct-prc", **files)
    from_psth = run("spike-trains", **files, pulse_file=table(pulses / 1000))
    assert from_psth.scalars["trials"] == 300
    # A largest departure of 300 random phases from even: the 95% bound of Kolmogorov.
    assert from_psth.scalars["peak"] == pytest.approx(0.1, abs=1.36 / np.sqrt(300))


@pytest.mark.parametrize(
    ("settings", "warning"),
    [({}, ""), ({"example_cv": 0.4}, "too irregular"), ({"example_peak": 0.45}, "too strong")],
)
def test_the_direct_method_warns_only_when_it_should(settings, warning):
    said = [note for note in run("direct-prc", **settings).notes if "mean much" in note]
    assert [warning in note for note in said] == [True] * bool(warning)


def test_silent_lone_unsorted_and_duplicated_trains_survive():
    result = spike_trains([], [5], [30, 10, 20], [30, 10, 20], [7, 7], bin_width=10)
    found = result.scalars
    assert (found["trains"], found["spikes"], found["silent"], found["counted"]) == (5, 9, 1, 9)
    assert result["psth.count"].tolist() == [3, 2, 2, 2]
    assert result["psth.rate"] == pytest.approx(result["psth.count"] / 5 / 0.01)
    assert "repeat another exactly" in " ".join(result.notes)


def test_one_spike_has_no_rate():
    found = spike_trains([5], frequency=10).scalars
    assert (found["counted"], found["rate"], found["cv"]) == (1, None, None)
    assert (found["vector_strength"], found["mean_phase"]) == pytest.approx((1, 0.05))


@pytest.mark.parametrize("width", [0.1, 0.3, 0.7, 2.5])
def test_spikes_on_bin_edges_are_each_counted_in_the_bin_that_starts_there(width):
    edges = np.round(width * np.arange(-40, 200), 6)
    assert spike_trains(edges, bin_width=width)["psth.count"].tolist() == [1] * 240


def test_random_trains_conserve_their_count():
    rng = np.random.default_rng(0)
    for _ in range(30):
        scale = 10 ** rng.uniform(-2, 7)
        lists = [rng.normal(scale, scale, rng.integers(1, 30)).round(3) for _ in range(3)]
        found = spike_trains(*lists, bin_width=10 ** rng.uniform(-3, 4), onset=scale).scalars
        assert found["counted"] == found["spikes"] == sum(map(len, lists))


def test_trains_that_are_in_step_before_the_stimulus_are_flagged():
    lists = [np.arange(-100, 100, 20) + 0.1 * k for k in range(30, 70)]
    assert "already in step" in " ".join(spike_trains(*lists).notes)


def test_a_cell_s_own_prc_predicts_its_spikes_and_a_wrong_one_does_not():
    spikes = NoisyCell(50, 0, 0.1 * BELL).record(5000, amplitude=0.08, drive_period=1000 / 13)[0]
    given = {"spike_file": table(spikes, head="ms\n"), "frequency": 13, "amplitude": 80}
    given |= {"prc_file": table(np.linspace(0, 1, 201), 0.1 * BELL), "cell_period": 50}
    right, wrong = (run("recorded-drive", **given, sign=s).scalars for s in ("advance", "delay"))
    assert right["misfit"] < 1e-3 and right["pairs"] == spikes.size - 1
    assert wrong["misfit"] > wrong["misfit_undriven"] > 0.05


@pytest.mark.parametrize(
    ("frequency", "amplitude", "locking"), [(26, 100, "1:1"), (12, 200, "2:1"), (50, 200, "1:2")]
)
def test_the_tongues_agree_with_the_map(frequency, amplitude, locking):
    result = run("recorded-drive", frequency=frequency, amplitude=amplitude)
    row = np.abs(result["tongues.amplitude"] - amplitude).argmin()
    column = np.abs(result["tongues.frequency"] - frequency).argmin()
    assert result.scalars["locking"] == locking
    assert result["tongues.ratio"][row, column] == [f"{p}:{q}" for p, q in RATIOS].index(locking)

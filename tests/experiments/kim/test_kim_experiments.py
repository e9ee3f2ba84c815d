import numpy as np
import pytest
from pytest import approx

from phasesync_core import run
from phasesync_core.errors import InputError
from phasesync_core.experiments.claim import verify
from phasesync_core.numerics.progress import watched_by
from phasesync_core.numerics.threads import thread_limit
from phasesync_core.simulation.pulse_cell import PulseCell
from phasesync_core.simulation.pulse_pair import Pair

T = PulseCell().period


def pair(delay, strength, lag, name="delayed-pair", **more):
    return run(name, delay=delay, strength=strength, initial_lag=lag, **more)


@pytest.mark.parametrize(
    ("case", "delay", "jump", "start", "lag", "lag_with_unit_period"),
    [
        ("zero delay", 0, -0.1, 0.3, 0.551826, 0.552524),
        ("zero delay", 0, -0.6, 0.7, 0, 0),
        ("case 1", 0.4, -0.3, 0.3, 0, 0),
        ("case 1", 0.4, -0.6, 0.3, 0.064387, 0.064974),
        ("case 2", 0.4, -0.1, 0.42, 0.580756, 0.581445),
        ("case 2", 0.4, -0.1, 0.5, 0, 0),
        ("case 3", 0.6, -0.5, 0.3, 0, 0),
        ("case 3", 0.6, -0.8, 0.3, 0.092855, 0.093730),
        ("case 4", 0.6, -0.3, 0.8, 0, 0),
        ("case 4", 0.6, -0.1, 0.5, 0.530942, 0.531588),
        ("case 4", 0.8, -0.5, 0.4, 0.598738, 0.6),
        ("long delay", 1.4, -0.4, 0.1, 0.1, 0.1),
        ("case 2", 0.2, 0.05, 0.4, 0.2, 0.2),
    ],
)
def test_final_lags(case, delay, jump, start, lag, lag_with_unit_period):
    coupling = "excitatory" if jump > 0 else "inhibitory"
    for tau, expected in ((1.1, lag), (np.log(3), lag_with_unit_period)):
        found = pair(delay, abs(jump), start, coupling=coupling, tau=tau).scalars
        assert (found["case"], found["final_lag"]) == (case, approx(expected, abs=1e-6))


def test_the_period_of_synchrony():
    cell = PulseCell()
    assert run("delayed-pair").scalars["period"] == approx(T + 0.4 - cell.after_pulse(0.4, -0.3))


def test_the_uneven_pattern_repeats_every_third_spike():
    lags = np.sort(pair(0.8, 0.5, 0.4)["lags.lag"][-3:])
    assert lags == approx([0.431395, 0.431395, 0.598738], abs=1e-6)


def test_the_map_follows_the_simulation_at_random_settings():
    rng = np.random.default_rng(0)
    errors = []
    for _ in range(150):
        more = [{}, {"floor": False}, {"refractory": rng.uniform(0, 0.5)}][rng.integers(3)]
        coupling = rng.choice(["inhibitory", "excitatory"])
        delay = rng.choice([0, rng.uniform(0, T)], p=[0.15, 0.85])
        result = pair(delay, rng.random() ** 2, rng.uniform(0, T), coupling=coupling, **more)
        errors.append(result.scalars["map_error"])
    known = [error for error in errors if error is not None]
    assert len(known) > 80 and max(known) < 1e-9


def test_fixed_points_and_the_gap_of_case_2():
    result = pair(0.4, 0.1, 0.42)
    assert result["stable.lag"] == approx([0, T - 0.580756], abs=1e-6)
    (gap,) = np.flatnonzero(np.isnan(result["map.next"]))
    assert result["map.lag"][gap - 1] == approx(0.4)


def test_the_basins_of_the_map_are_those_of_the_simulation():
    rng, compared = np.random.default_rng(1), {"sync": 0, "lag": 0}
    for _ in range(30):
        delay, jump = rng.uniform(0, T), rng.choice([-1, -1, 1]) * rng.uniform(0.02, 0.4)
        result = pair(delay, abs(jump), 0.3, coupling="excitatory" if jump > 0 else "inhibitory")
        for name in (name for name in compared if f"{name}_basin" in result.tables):
            starts = result[f"{name}_basin.start"]
            lags = Pair(PulseCell()).endings(delay, jump, starts[np.isfinite(starts)], 1500).lag
            assert np.all((lags < 1e-6) == (name == "sync")), (delay, jump)
            compared[name] += lags.size
    assert min(compared.values()) > 500


@pytest.mark.parametrize("strength", [1e-14, 1e-10, 1e-6, 1e-4])
def test_a_pair_that_drifts_slowly_is_not_called_locked(strength):
    assert pair(0.4, strength, 0.3).scalars["outcome"] == "not settled"


def test_excitation_locks_on_a_two_cycle_of_the_map():
    result = pair(0.2, 0.05, 0.4, coupling="excitatory")
    assert result["stable.lag"] == approx(np.sort(result["steps.lag"][-2:]))
    assert np.isfinite(result["lag_basin.start"]).all()


def test_lags_inside_the_cap_are_neutral():
    assert np.nanmax(pair(0.6, 0.8, 0.3)["neutral.lag"]) == approx(0.092855, abs=0.003)


def test_traces_stay_between_floor_and_threshold_and_jump_by_the_strength():
    result = run("delayed-pair")
    time, x = result["trace.time"], result["trace.x1"]
    assert (x.min(), x.max()) == approx((0, 1), abs=1e-8)
    landing = np.searchsorted(time, 0.7 - 1e-10)
    assert x[landing] - x[landing - 1] == approx(-0.3, abs=1e-8)


@pytest.mark.parametrize("more", [{"delay": 1.2}, {"mismatch": 5}])
def test_where_no_map_exists_it_says_so(more):
    result = run("delayed-pair", **more)
    assert "map" not in result.tables and "no " in result.absent["map"]


def test_a_silenced_cell_has_no_lag():
    result = pair(0, 3, 0.3, floor=False)
    assert result.scalars["final_lag"] is None and "silences" in result.summary


def test_a_pulse_inside_the_refractory_time_does_nothing():
    found = pair(0.1, 0.5, 0.05, refractory=0.2).scalars
    assert (found["final_lag"], found["period"]) == approx((0.05, T + 0.2))


def test_uncoupled_cells_keep_their_own_periods():
    spikes = Pair(PulseCell(), 1.1).run(0.4, 0, 0.3, 5).spikes_of(1)
    assert np.diff(spikes) == approx(1.1 * T)


def test_runaway_excitation_stops_and_says_so():
    alone = pair(1e-6, 1, 0.3, coupling="excitatory")
    many = run("pulse-network", coupling="excitatory", strength=1.5, delay_periods=0.01)
    for result in (alone, many):
        assert result.no_answer and "Runaway" in result.summary and "limit" in result.summary
    assert alone.scalars["final_lag"] is None and many.scalars["sync_time"] is None


@pytest.mark.parametrize(
    ("name", "given", "words"),
    [
        ("delayed-pair", {"initial_lag": 1.5}, "from 0 to 0.998738"),
        ("pulse-network", {"cells": 1000, "duration": 1000}, "above the limit"),
        ("pulse-network", {"topology": "ring", "neighbours": 3}, "even"),
        ("network-delays", {"cells": 1000}, "above the limit"),
    ],
)
def test_refusals(name, given, words):
    with pytest.raises(InputError, match=words):
        run(name, **given)


def test_fig_2a_rises_along_the_cap():
    result = run("lag-sweeps")
    strength = result["by_strength.strength"]
    cap = np.clip(np.log(1.5 / (1.5 - strength)) / 1.1 - 0.4, 0, 0.3)
    assert result["by_strength.lag"] == approx(cap, abs=1e-6)


def test_a_map_does_not_depend_on_threads_and_shows_progress():
    shares = []
    with thread_limit(1), watched_by(lambda share, _: shares.append(share)):
        result = pair(0.35, 0.2, 0.55, "synchrony-map", resolution=40)
    assert shares == sorted(shares) and len(shares) > 4 and shares[-1] == 1
    grid = result.grids["by_delay"]
    again = Pair(PulseCell()).endings(grid.x.values, -grid.y.values[:, None], 0.55, 1500)
    assert np.array_equal(grid.z.values, again.outcome)
    assert result.scalars["exact_right"] == 100


def sync_times(seeds, **given):
    runs = [run("pulse-network", seed=seed, duration=100, **given) for seed in range(seeds)]
    return np.array([each.scalars["sync_time"] or np.inf for each in runs])


def test_fig_3():
    times = [sync_times(10, delay_periods=delay) for delay in (0, 0.2, 0.5)]
    assert [np.isfinite(each).sum() for each in times] == [1, 9, 10]
    assert np.median(times, axis=1) == approx([np.inf, 10.7, 4.8], abs=0.1)


def test_fig_3_at_half_strength_and_without_the_floor():
    half = [np.median(sync_times(10, delay_periods=d, strength=0.5)) for d in (0.2, 0.5, 0.9)]
    assert half == approx([np.inf, 25.2, 19.5], abs=0.1)
    assert np.isinf(sync_times(10, delay_periods=0.2, floor=False)).all()


def test_a_torus_needs_half_a_period():
    times = [sync_times(5, delay_periods=delay, topology="torus") for delay in (0, 0.2, 0.5)]
    assert np.isfinite(times).sum(axis=1).tolist() == [0, 0, 5]


def test_the_sweep_of_delays_agrees_with_single_runs():
    swept = run("network-delays", seeds=2, seed=3, delays=3, longest=1, topology="random")
    single = run("pulse-network", seed=4, topology="random")
    assert swept["runs.time"][4] == single.scalars["sync_time"]


def test_a_large_raster_is_thinned_and_says_so():
    result = run("pulse-network", cells=1000, topology="torus")
    assert result["spikes.time"].size < 11_000 < result.scalars["spike_count"]
    assert any("one cell in" in note for note in result.notes)
    assert any("25 × 40" in note for note in result.notes)


def test_the_claims_keep_their_values_and_verdicts():
    findings = list(verify(["kim"]))
    assert [(f.claim.claim, f.computed) for f in findings if f.strays] == []
    verdicts = [f.verdict for f in findings]
    assert (verdicts.count("corrected"), verdicts.count("not reproduced")) == (3, 1)

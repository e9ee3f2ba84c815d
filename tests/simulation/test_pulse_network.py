import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from phasesync_core.errors import Cancelled
from phasesync_core.numerics.progress import watched_by
from phasesync_core.simulation import wiring
from phasesync_core.simulation.pulse_cell import TIE, PulseCell
from phasesync_core.simulation.pulse_network import Network, simulate_network
from phasesync_core.simulation.pulse_pair import SYNCHRONY, Pair

CELL = PulseCell()
T = CELL.period
quick = settings(derandomize=True, deadline=None, max_examples=60)
# Round values make exact coincidences common.
delays = st.sampled_from([0, T / 4, T / 2, T, 2 * T]) | st.floats(0.02, 2.5)
jumps = st.sampled_from([-2.0, -1.0, 0.5]) | st.floats(-1.5, 0.6)
cells = st.builds(PulseCell, refractory=st.sampled_from([0, 0.1, T / 4]), floor=st.booleans())


def by_potentials(network, links, waits, duration, tie="ignored"):
    """A plain second simulator, which steps potentials and keeps a list of pulses.

    A pulse that meets a spike is "ignored", or applied "after" the reset or "before" the spike.
    """
    cell, n = network.cell, len(waits)
    rate, jump = cell.tau / network.slowness, network.jump / np.maximum(links.sum(axis=0), 1)
    free = np.asarray(waits) - cell.rise * network.slowness
    x = -cell.c * np.expm1(rate * np.minimum(free, 0))
    now, flying, spikes = 0.0, [], [[] for _ in waits]
    while True:
        due = np.maximum(now, free) + np.log((cell.c - np.minimum(x, 1)) / (cell.c - 1)) / rate
        then = min([due.min(), *(time for time, _ in flying)])
        if then > duration:
            return spikes
        x = cell.c + (x - cell.c) * np.exp(-rate * np.maximum(then - np.maximum(now, free), 0))
        now = then
        waiting = tie == "before" and any(time <= now + TIE for time, _ in flying)
        for k in [] if waiting else np.flatnonzero(due <= now + TIE):
            x[k], free[k] = 0, now + cell.refractory
            spikes[k].append(now)
            flying.append((now + network.delay, k))
        heard = sum((links[k] for time, k in flying if time <= now + TIE), np.zeros(n))
        flying = [pulse for pulse in flying if pulse[0] > now + TIE]
        x = x + heard * jump * ((now > free + TIE) | (tie != "ignored"))
        x = np.maximum(x, 0) if cell.floor else x


def random_network(seed, cell, delay, jump, n=6):
    rng = np.random.default_rng(seed)
    links = (rng.random((n, n)) < 0.7) & ~np.eye(n, dtype=bool)
    slowness = rng.choice([1, 1, 1.1], n)
    waits = rng.choice([0, 0.25, 0.5, rng.random(), rng.random()], n) * T
    return Network(cell, wiring.from_matrix(links), delay, jump, slowness), links, waits


@quick
@given(st.integers(0, 1000), cells, delays, jumps)
def test_spike_times_match_a_second_simulator(seed, cell, delay, jump):
    network, links, waits = random_network(seed, cell, delay, jump)
    run = simulate_network(network, waits, 5.01, 10_000)
    for k, expected in enumerate(by_potentials(network, links, waits, 5.01)):
        assert run.spikes_of(k) == approx(expected, abs=1e-9)


@quick
@given(st.integers(0, 1000), cells, delays, jumps, st.permutations(range(6)))
def test_relabelling_the_cells_changes_nothing(seed, cell, delay, jump, order):
    network, links, waits = random_network(seed, cell, delay, jump)
    shuffled = wiring.from_matrix(links[np.ix_(order, order)])
    relabelled = Network(cell, shuffled, delay, jump, network.slowness[order])
    first = simulate_network(network, waits, 30, 100_000)
    second = simulate_network(relabelled, waits[order], 30, 100_000)
    for new, old in enumerate(order):
        assert np.array_equal(second.spikes_of(new), first.spikes_of(old))


@quick
@given(st.floats(1e-9, 0.89))
def test_delays_are_not_rounded(delay):
    # A pulse this strong makes its target fire the moment it lands.
    assert Pair(CELL).run(delay, 1.0, 0.9, delay).spikes_of(1)[0] == delay


@quick
@given(st.floats(1e-9, 0.5))
def test_refractory_times_are_not_rounded(refractory):
    pair = Pair(PulseCell(refractory=refractory))
    period = refractory + math.log(3) / 1.1
    assert pair.run(refractory - 1e-10, -0.5, 0, 2).spikes_of(0)[1] == approx(period, abs=1e-14)
    hit = pair.run(refractory + 1e-10, -0.5, 0, 2).spikes_of(0)[1]
    assert hit == approx(period + 1e-10, abs=1e-14)


def test_a_pulse_at_the_instant_of_a_spike_follows_the_stated_rule():
    def first_spikes(delay):
        return Pair(CELL).run(delay, -0.2, 0.4, 1.5).spikes_of(1)

    # A hair early it holds the cell back; on the instant the cell fires and resets as usual.
    assert first_spikes(0.4 - 1e-9)[0] == approx(0.4 + math.log(0.7 / 0.5) / 1.1)
    for delay in (0.4 - 1e-12, 0.4, 0.4 + 1e-12):
        assert first_spikes(delay) == approx([0.4, 0.4 + T], abs=1e-11)


def test_simultaneous_pulses_all_count():
    network = Network(CELL, wiring.all_to_all(3), 0.1, -0.2, np.ones(3))
    run = simulate_network(network, [0, 0, 0.5], 0.99, 100)
    assert run.spikes_of(2) == approx([0.1 + math.log(math.exp(0.44) + 0.2 / 0.5) / 1.1])


@pytest.mark.parametrize("tie", ["ignored", "after", "before"])
def test_the_printed_window_synchronises_under_each_tie_rule(tie):
    links = ~np.eye(2, dtype=bool)
    for strength, lag in np.random.default_rng(0).uniform((0.1222, 0), (0.5339, T), (12, 2)):
        network = Network(CELL, wiring.all_to_all(2), 0.4, -strength, np.ones(2))
        first, second = by_potentials(network, links, [0, lag], 100, tie)
        assert np.abs(np.array(second) - first[-2]).min() < 1e-6


def test_excitation_without_delay_absorbs():
    run, ending = Pair(CELL).run_to_end(0, 0.1, 0.3, 400)
    assert ending.outcome == SYNCHRONY
    assert np.diff(run.spikes_of(0))[-1] == approx(T)


@quick
@given(st.integers(1, 400), st.floats(0.5, 50))
def test_the_queue_cannot_overflow_silently(limit, delay):
    network, _, waits = random_network(0, CELL, delay, 0.3)
    whole, cut = (simulate_network(network, waits, 40, room) for room in (100_000, limit))
    assert whole.stopped_at is None
    assert np.array_equal(cut.times, whole.times[:limit])
    assert cut.stopped_at == (whole.times[limit - 1] if whole.times.size > limit else None)


def test_every_pulse_of_a_long_delay_is_delivered():
    network = Network(CELL, wiring.ring(50, 2), 30.0, -0.1, np.ones(50))
    run = simulate_network(network, np.linspace(0, T, 50), 100, 10_000)
    assert run.pulses == 4 * np.sum(run.times <= 70)


def test_a_long_run_reports_progress_and_can_be_dropped():
    network = Network(CELL, wiring.all_to_all(300), 0.5, -1.0, np.ones(300))
    shares = []

    def watcher(share, _):
        shares.append(share)
        if len(shares) == 2:
            raise Cancelled

    with pytest.raises(Cancelled), watched_by(watcher):
        simulate_network(network, np.linspace(0, T, 300), 1000, 10**6)
    assert 0 < shares[0] < shares[1] < 0.1


def test_samples_give_the_potential_through_a_refractory_time():
    run = Pair(PulseCell(refractory=0.2)).run(0.5, -0.1, 1.1, 1, at=[0.05, 0.15, 0.3, 0.5])
    rising = 1.5 * (1 - np.exp(-1.1 * np.array([0.1, 0.3])))
    assert run.potentials[:, 0] == approx([0, 0, *rising])
    assert run.potentials[0, 1] == 0


def test_stopping_early_changes_no_ending():
    rng = np.random.default_rng(0)
    for _ in range(12):
        cell = PulseCell(refractory=rng.choice([0, 0.2]), floor=rng.random() < 0.5)
        pair = Pair(cell, rng.choice([1, 1, 1.05]))
        points = rng.uniform((0, -2, 0), (2.5, 0.5, T), (40, 3))
        whole = [pair.run_to_end(*point, 400)[1].lag for point in points]
        assert pair.endings(*points.T, 400).lag == approx(whole, abs=1e-6, nan_ok=True)


@pytest.mark.parametrize(
    ("wired", "inputs", "of_first"),
    [
        (wiring.all_to_all(4), 3, [1, 2, 3]),
        (wiring.ring(10, 2), 4, [1, 2, 8, 9]),
        (wiring.torus(20), 8, [1, 4, 5, 6, 9, 15, 16, 19]),
        (wiring.torus(7), 2, [1, 6]),
    ],
)
def test_regular_wirings(wired, inputs, of_first):
    assert set(np.bincount(wired.targets)) == {inputs}
    assert wired.targets[: wired.offsets[1]].tolist() == of_first


@pytest.mark.parametrize(("asked", "given_"), [(5, 5), (99, 29)])
def test_random_wiring_gives_every_cell_its_inputs(asked, given_):
    wired = wiring.random_inputs(30, asked, np.random.default_rng(0))
    assert set(np.bincount(wired.targets, minlength=30)) == {given_}

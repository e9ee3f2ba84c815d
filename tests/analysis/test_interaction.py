import numpy as np
import pytest
from scipy.integrate import quad

from phasesync_core.analysis.interaction import (
    Interaction,
    Synapse,
    describe_locking,
    gap_interaction,
    synaptic_interaction,
)
from phasesync_core.errors import InputError

LAGS = np.linspace(0, 1, 41)
GRID = np.arange(1024) / 1024


def type_one(phase):
    return 1 - np.cos(2 * np.pi * phase)


def test_h_of_a_cosine_prc_is_the_synapses_transfer_function():
    rng = np.random.default_rng(0)
    for decay, rise, delay in [(0, 0, 0), (3, 3, 0), *rng.uniform(0, 40, (10, 3))]:
        turn = 2j * np.pi / 25
        transfer = np.exp(turn * delay) / ((1 - turn * decay) * (1 - turn * rise))
        exact = (1 - (transfer * np.exp(-2j * np.pi * LAGS)).real) / 25
        h = synaptic_interaction(type_one, 25, Synapse(decay, rise, delay))
        assert h(LAGS) == pytest.approx(exact, abs=1e-7)


def test_a_conductance_on_a_prc_that_jumps_agrees_with_quadrature():
    def integrand(t, lag):
        since = (t + 10 * lag - 1.3) % 10
        return np.exp(t / 10) * (2 - t / 10) * np.exp(-since / 2) / (2 * (1 - np.exp(-5))) / 10

    h = synaptic_interaction(np.exp, 10, Synapse(2, delay=1.3), ([0, 1], [2, 1]))
    for lag in (0.05, 0.3, 0.8):
        exact, _ = quad(integrand, 0, 10, args=(lag,), points=[(1.3 - 10 * lag) % 10])
        assert h(lag) == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize(
    ("strength", "delay", "stable"),
    [(1, 0, "anti-phase"), (-1, 0, "synchrony"), (1, 12.5, "synchrony")],
)
def test_type_one_cells_lock_by_the_sign_and_the_delay(strength, delay, stable):
    h = synaptic_interaction(type_one, 25, Synapse(2, delay=delay)).scaled(strength)
    assert describe_locking(h.locked_states()) == stable


def test_kicks_leave_a_symmetric_prc_neutral():
    h = synaptic_interaction(type_one, 25, Synapse(0))
    assert h.locked_states() == []
    assert h.destination(0.3) is None


def test_a_gap_junction_between_harmonic_oscillators():
    h = gap_interaction(lambda x: -np.sin(2 * np.pi * x), 7, lambda x: np.cos(2 * np.pi * x))
    assert h(LAGS) == pytest.approx(np.sin(2 * np.pi * LAGS) / 2, abs=1e-6)


def test_a_gap_junction_between_leaky_cells_with_a_spike():
    # v' = 1.2 − v from 0 to 1, for which H has a closed form.
    period = np.log(6)

    def prc(phase):
        return np.exp(phase * period) / 1.2

    h = gap_interaction(prc, period, lambda x: 1.2 * (1 - np.exp(-x * period)), spike_area=0.1)
    lag = LAGS[1:-1]
    below = 1 - (1 - lag) * np.exp(-lag * period) - lag * np.exp((1 - lag) * period)
    assert h(lag) == pytest.approx(below + 0.1 * prc(1 - lag) / period, abs=1e-6)
    assert describe_locking(h.locked_states()) == "synchrony and anti-phase"


def test_states_off_the_symmetric_lags_and_their_basins():
    h = Interaction(np.sin(2 * np.pi * GRID) - np.sin(4 * np.pi * GRID))
    states = h.locked_states()
    assert [state.lag for state in states] == pytest.approx([0, 1 / 6, 0.5, 5 / 6], abs=1e-5)
    assert [state.stable for state in states] == [False, True, False, True]
    assert states[0].slope == pytest.approx(4 * np.pi, rel=1e-3)
    for start in (0.0, 0.01, 0.4, 0.6, 0.99):
        assert h.lag_after(start, [50.0]) == pytest.approx(h.destination(start).lag, abs=1e-5)


def test_the_lag_follows_adlers_equation():
    cycles = np.arange(30.0)
    exact = np.arctan(np.tan(0.4 * np.pi) * np.exp(-4 * np.pi * 0.01 * cycles)) / np.pi
    h = Interaction(np.sin(2 * np.pi * GRID)).scaled(0.01)
    assert h.lag_after(0.4, cycles) == pytest.approx(exact, abs=1e-4)


def test_a_negative_time_is_refused():
    with pytest.raises(InputError, match="delay is -1"):
        Synapse(2, delay=-1)

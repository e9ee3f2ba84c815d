"""The stepper against closed forms and SciPy."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from phasesync_core.errors import Cancelled, InputError, NoAnswer
from phasesync_core.io.ode.load import load_model
from phasesync_core.io.ode.source import ModelText
from phasesync_core.models.hodgkin_huxley import HODGKIN_HUXLEY
from phasesync_core.models.unit_cells import NON_LEAKY, UNIT_LEAKY
from phasesync_core.numerics.drive import kicks, pulse, sampled, sinusoid, step
from phasesync_core.numerics.progress import watched_by
from phasesync_core.simulation.cell import simulate, spike_times


def typed(text):
    return load_model(ModelText("test", text))


def test_interpolant_is_accurate_between_steps():
    run = simulate(typed("x'=y\ny'=-x\ninit x=1"), 20)
    times = np.linspace(0, 20, 1001)
    assert len(run.states.record) < 150
    assert run.states(times)[:, 0] == pytest.approx(np.cos(times), abs=2e-8)


def test_spikes_and_states_match_scipy_under_a_sine():
    model, drive = HODGKIN_HUXLEY, sinusoid(3, 11, 0.4)

    def rhs(t, y):
        return model.derivative(y, 3 * math.sin(2 * math.pi * t / 11 + 0.4))

    def peak(t, y):
        return rhs(t, y)[0]

    peak.direction = -1
    exact = solve_ivp(rhs, (0, 40), model.start, "LSODA", events=peak, rtol=1e-11, atol=1e-11)
    run = simulate(model, 40, drive=drive)
    assert run.spikes == pytest.approx(exact.t_events[0][exact.y_events[0][:, 0] > 0], abs=1e-6)
    assert run.final == pytest.approx(exact.y[:, -1], abs=1e-5)


@pytest.mark.parametrize("rate", [1e3, 1e6, 1e10])
def test_stiffness_costs_few_steps(rate):
    # y = cos(s) solves this at any rate.
    model = typed(f"y'=-{rate}*(y-cos(s))-sin(s)\ns'=1\ninit y=1")
    run = simulate(model, 10)
    assert run.final[0] == pytest.approx(math.cos(10), abs=1e-6)
    assert len(run.states.record) < 1500


def test_robertson_matches_scipy():
    model = typed("a'=-.04*a+1e4*b*c\nb'=.04*a-1e4*b*c-3e7*b^2\nc'=3e7*b^2\ninit a=1")
    exact = solve_ivp(
        lambda t, y: model.derivative(y), (0, 1e4), model.start, "LSODA", rtol=1e-10, atol=1e-14
    )
    assert simulate(model, 1e4).final == pytest.approx(exact.y[:, -1], rel=1e-5)


def test_resets_are_roots_not_grid_points():
    spikes = simulate(UNIT_LEAKY, 50).spikes
    assert spikes == pytest.approx(np.arange(1, 51) * math.log(3) / 1.1, rel=1e-8)


@pytest.mark.parametrize(
    ("drive", "first"),
    [
        (pulse(2, 0.1, 0.3), 0.8),
        (pulse(1000, 1e-4, [0.1, 0.2]), 0.8),
        (step(1, 0.5), 0.75),
        (kicks([0.2], 0.3), 0.7),
        (kicks([0.2], 5.0), 0.2),
        (sampled([0, 2], [0, 4]), (math.sqrt(5) - 1) / 2),
        (sampled([0, 0.25, 2], [1, 0, 7], hold=True), 0.75),
        (step(1, -3.0), 0.5),
    ],
)
def test_inputs_to_a_perfect_integrator(drive, first):
    assert simulate(NON_LEAKY, 2, drive=drive).spikes[0] == pytest.approx(first, abs=1e-12)


@pytest.mark.parametrize("offset", [-1e-13, 0, 1e-13])
def test_a_kick_at_the_spike_neither_loses_nor_doubles_it(offset):
    spikes = simulate(NON_LEAKY, 1.5, drive=kicks([1 + offset], 0.1)).spikes
    assert spikes == pytest.approx([1.0])


def test_a_kick_during_a_spike_does_not_make_two():
    first = simulate(HODGKIN_HUXLEY, 10).spikes[0]
    assert len(simulate(HODGKIN_HUXLEY, 10, drive=kicks([first + 0.05], -20)).spikes) == 1


def test_one_reset_can_set_off_another():
    model = typed("v'=1\nw'=0\nn'=0\nglobal 1 w-.5 {n=n+1;w=0}\nglobal 1 v-1 {v=0;w=1}")
    assert simulate(model, 3.5).final == pytest.approx([0.5, 0, 3])


def test_trials_may_each_have_a_drive():
    drives = [kicks([0.1], size) for size in (0.0, 0.2, -50.0)]
    times = spike_times(NON_LEAKY, np.zeros((3, 1)), 5, drives, spikes=2)
    np.testing.assert_allclose(times, [[1, 2], [0.8, 1.8], [np.nan, np.nan]])


def test_a_long_record_grows():
    assert simulate(HODGKIN_HUXLEY, 2000).states.end == 2000


def test_failures_are_said_in_words():
    with pytest.raises(NoAnswer, match=r"blows up.*t = 1"):
        simulate(typed("x'=x^2\ninit x=1"), 2)
    with pytest.raises(NoAnswer, match="no finite value"):
        simulate(typed("x'=1/x"), 2)
    with pytest.raises(NoAnswer, match="used up its steps"):
        spike_times(HODGKIN_HUXLEY, HODGKIN_HUXLEY.start, 1e9, spikes=10_000, budget=1000)
    with pytest.raises(InputError, match="must not decrease"):
        pulse(1, 2, [0, 1])
    with pytest.raises(InputError, match="has 4 numbers"):
        simulate(HODGKIN_HUXLEY, 1, start=[0.0])


def test_many_trials_can_be_cancelled():
    def cancel(done, partial):
        raise Cancelled

    with watched_by(cancel), pytest.raises(Cancelled):
        spike_times(HODGKIN_HUXLEY, np.tile(HODGKIN_HUXLEY.start, (10_000, 1)), 1e3, spikes=50)

"""Cycles, multipliers and adjoints against closed forms and the papers' cells."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phasesync_core.analysis.adjoint import adjoint, next_spike_prc
from phasesync_core.analysis.cycle import find_cycle
from phasesync_core.analysis.following import follow_cycle, follow_rest
from phasesync_core.analysis.isochrons import asymptotic_phase
from phasesync_core.analysis.peak import peak
from phasesync_core.analysis.pulse_prc import Kick, Pulse, perturbed_run, pulse_prc
from phasesync_core.analysis.tuning import cycle_with_period
from phasesync_core.errors import NoAnswer
from phasesync_core.io.ode.load import load_model
from phasesync_core.io.ode.source import ModelText
from phasesync_core.models.catalogue import CELLS
from phasesync_core.simulation.cell import simulate

PHASES = np.linspace(0, 1, 41)
seeded = settings(derandomize=True, deadline=None, max_examples=25)


def typed(text):
    return load_model(ModelText("test", text))


@seeded
@given(c=st.floats(1.001, 5), rate=st.floats(0.01, 100))
def test_leaky_cell(c, rate):
    cycle = find_cycle(CELLS["kim"].with_parameters(c=c, tau=rate))
    period = math.log(c / (c - 1)) / rate
    assert cycle.period == pytest.approx(period, rel=1e-6)
    exact = np.exp(rate * period * PHASES) / (rate * c)
    assert adjoint(cycle).kick(PHASES) == pytest.approx(exact, rel=1e-5)


@seeded
@given(current=st.floats(1e-4, 1), top=st.floats(1, 1000), reset=st.floats(-100, 0.5))
def test_quadratic_cell(current, top, reset):
    cycle = find_cycle(CELLS["qif"].with_parameters(I=current, v_peak=top, v_reset=reset))
    root = math.sqrt(current)
    first, last = math.atan(reset / root), math.atan(top / root)
    assert cycle.period == pytest.approx((last - first) / root, rel=1e-6)
    exact = np.cos(first + (last - first) * PHASES) ** 2 / current
    assert adjoint(cycle).kick(PHASES) == pytest.approx(exact, abs=1e-5 * exact.max())


@seeded
@given(mu=st.floats(0.01, 2), speed=st.floats(0.5, 6), shear=st.floats(-2, 2))
def test_stuart_landau(mu, speed, shear):
    model = CELLS["stuart-landau"].with_parameters(mu=mu, omega=speed + shear * mu, shear=shear)
    cycle, angle, period = find_cycle(model), 2 * np.pi * PHASES, 2 * np.pi / speed
    assert cycle.period == pytest.approx(period, rel=1e-6)
    assert cycle.multipliers == pytest.approx([1, math.exp(-2 * mu * period)], abs=1e-6)
    exact = -(np.sin(angle) + shear * np.cos(angle)) / (speed * math.sqrt(mu))
    assert adjoint(cycle).kick(PHASES) == pytest.approx(exact, abs=1e-4 * exact.max())


def test_stuart_landau_isochrons_and_finite_kicks():
    cycle = find_cycle(CELLS["stuart-landau"])

    def exact(z):
        return (np.angle(z) - np.log(np.abs(z))) / (2 * np.pi)

    points = np.random.default_rng(0).uniform(-2, 2, (200, 2))
    missed = asymptotic_phase(cycle, points) - exact(points @ [1, 1j])
    assert (missed + 0.5) % 1 - 0.5 == pytest.approx(0, abs=5e-4)
    assert np.isnan(asymptotic_phase(cycle, [0.0, 0.0])).all()
    shift = pulse_prc(cycle, PHASES, Kick(0.3), lasting=True).lasting
    missed = shift - (exact(np.exp(2j * np.pi * PHASES) + 0.3) - PHASES)
    assert (missed + 0.5) % 1 - 0.5 == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "period", "most", "at", "least"),
    [("hh", 14.63832, 0.21765, 4.889, -0.10717), ("rh", 312.471, 0.36540, 3.230, -0.00027)],
)
def test_danzls_cells(name, period, most, at, least):
    cycle = find_cycle(CELLS[name])
    response = adjoint(cycle)
    phases = response.mesh()
    z = response.kick(phases) * 2 * np.pi / cycle.period
    assert cycle.period == pytest.approx(period, rel=1e-6)
    assert peak(2 * np.pi * phases, z) == pytest.approx((at, most), rel=5e-4)
    assert z.min() == pytest.approx(least, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "changes", "period", "bias"),
    [
        ("theta", {"g_z": 0}, 1000, math.pi**2 / 1e6),
        ("theta", {"g_z": 1}, 100, 0.192639),
        ("theta", {"g_z": 4}, 25, 1.371777),
        ("theta", {"g_z": 5}, 1000 / 7, 0.874073),
        ("traub", {}, 100, 0.511538),
        ("traub", {}, 20, 1.178857),
        ("kim", {}, 2, 1 / (1 - math.exp(-2.2))),
    ],
)
def test_bias_for_a_period(name, changes, period, bias):
    cycle = cycle_with_period(CELLS[name].with_parameters(changes), period)
    assert cycle.period == pytest.approx(period, rel=1e-6)
    assert cycle.model.values[cycle.model.bias] == pytest.approx(bias, rel=3e-6)


@seeded
@given(g_z=st.floats(0, 6), rate=st.floats(1, 100), theta_t=st.floats(2.5, 3.14))
def test_the_tuned_theta_neuron_keeps_its_rate_in_a_plain_run(g_z, rate, theta_t):
    model = CELLS["theta"].with_parameters(g_z=g_z, theta_T=theta_t)
    try:
        cycle = cycle_with_period(model, 1000 / rate)
    except NoAnswer as reason:
        # Adaptation that opens below the spike sets a lowest rate.
        assert theta_t < 3 and rate < 12 and "no stable cycle" in str(reason)
        return
    spikes = simulate(cycle.model, 3500 / rate, cycle.start).spikes
    assert np.diff(spikes, prepend=0) == pytest.approx(np.full(3, 1000 / rate), rel=1e-5)


def test_a_rate_below_the_onset_is_refused():
    with pytest.raises(NoAnswer, match=r"no stable cycle of period 50 ms.*nearest"):
        cycle_with_period(CELLS["hh"], 50)


def test_pulse_prcs_of_all_orders_sum_to_the_lasting_shift():
    cycle = cycle_with_period(CELLS["theta"].with_parameters(g_z=4), 100)
    phases = np.arange(500) / 500
    two = pulse_prc(cycle, phases, Pulse(1, 0.01), orders=2).orders
    assert peak(phases, two[0]) == pytest.approx((0.848, 0.007513), rel=2e-3)
    assert peak(phases, -two[1]) == pytest.approx((0.840, 0.006847), rel=2e-3)
    many = pulse_prc(cycle, PHASES, Pulse(1, 0.01), orders=25, lasting=True)
    assert many.orders.sum(axis=0) == pytest.approx(many.lasting, abs=1e-6)
    spike = perturbed_run(cycle, 0.848, Pulse(1, 0.01), 150).spikes[0]
    assert spike == pytest.approx(100 * (1 - 0.007513), abs=1e-3)


def test_a_silenced_cell_has_no_shift():
    cycle = find_cycle(CELLS["hh"].with_parameters(I=7))
    shifts = pulse_prc(cycle, PHASES, Kick(3), lasting=True).lasting
    assert 0 < np.isnan(shifts).sum() < len(PHASES) / 2


@pytest.mark.parametrize(
    ("model", "spikes", "close"),
    [
        (lambda: CELLS["izhikevich"].with_parameters(c=-50, d=2), 5, 1e-4),
        (lambda: typed("x'=y-x^3+3*x^2-z+2\ny'=1-5*x^2-y\nz'=.001*(4*(x+1.6)-z)"), 9, 1e-4),
        (lambda: typed("x'=-y-z\ny'=x+.2*y\nz'=.2+z*(x-3.5)\ninit x=1"), 2, 1e-4),
        (lambda: typed("x'=(y-x^3/3+x)/1e-5\ny'=-x\ninit x=2"), 1, 1e-4),
        (lambda: typed("x'=y\ny'=1000*(1-x^2)*y-x\ninit x=2"), 1, 3e-3),
        (lambda: typed("x'=y\ny'=-x-.4*y+heav(y+.3*x)\ninit x=2"), 1, 2e-3),
        (lambda: typed("x'=y\ny'=-x-.4*y+sign(y)\ninit x=2"), 1, 2e-3),
        (lambda: typed("v'=1.5-v-w\nw'=-w/5\nglobal 1 v-1 {v=0}\nglobal 1 v-1 {w=w+.1}"), 1, 1e-4),
        (lambda: typed("x'=1+.5*sin(y-x)\ny'=1.3+.5*sin(x-y)"), 1, 1e-4),
        (lambda: typed("x'=y\ny'=m*(1-x^2)*y-x\nm'=0\ninit m=1"), 1, 1e-4),
        (lambda: typed("x'=1e4*y\ny'=1e4*((1-(x*1e7)^2)*y-x)\ninit x=1e-7"), 1, 1e-4),
    ],
)
def test_awkward_cycles_agree_with_kicks_and_plain_runs(model, spikes, close):
    cycle, phases = find_cycle(model()), np.array([0.1, 0.3, 0.6, 0.8, 0.97])
    assert len(cycle.spikes) == spikes
    times = simulate(cycle.model, 5.5 * cycle.period, cycle.start, armed=False).spikes
    assert times[5 * spikes - 1] == pytest.approx(5 * cycle.period, rel=1e-6)
    size = 1e-5 * cycle.scales[0]
    up, down = (
        pulse_prc(cycle, phases, Kick(s), lasting=True, tolerance=1e-11) for s in (size, -size)
    )
    for response, change in (
        (adjoint(cycle), up.lasting - down.lasting),
        (next_spike_prc(cycle), up.orders[0] - down.orders[0]),
    ):
        scale = np.abs(response.kick(response.mesh())).max()
        assert response.kick(phases) == pytest.approx(
            change * cycle.period / (2 * size), abs=close * scale
        )


def test_stiff_period_follows_its_asymptotic_series():
    period = find_cycle(typed("x'=y\ny'=1000*(1-x^2)*y-x\ninit x=2")).period
    assert period == pytest.approx((3 - 2 * math.log(2)) * 1000 + 3 * 2.338107 / 10, abs=0.01)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x'=1-x", "comes to rest at x = 1"),
        ("x'=y\ny'=-x-.001*y\ninit x=1", "comes to rest at x = 0"),
        ("x'=x^2+1", "blows up: x grows"),
        ("x'=-sqrt(x)-1\ninit x=1", "blows up.*not finite"),
        ("x'=1+y\ny'=-y", "x drifts"),
        ("x'=-y-z\ny'=x+.2*y\nz'=.2+z*(x-5.7)\ninit x=1", "chaotic or quasi-periodic"),
        ("x'=1+.1*sin(y-x)\ny'=1.618+.1*sin(x-y)", "chaotic or quasi-periodic"),
        ("x'=x*(1-y)\ny'=y*(x-1)\ninit x=2,y=1", "conserved quantity"),
        ("x'=-sign(x)\ninit x=1", "did not converge"),
    ],
)
def test_no_cycle_is_said_in_words(text, words):
    with pytest.raises(NoAnswer, match=words):
        find_cycle(typed(text))


def test_the_printed_rose_hindmarsh_cell_rests():
    with pytest.raises(NoAnswer, match=r"rest at V = -69\.44 mV"):
        find_cycle(CELLS["rh"].with_parameters(B=1.26))


def test_an_unconverged_adjoint_is_not_returned():
    cycle = find_cycle(CELLS["hh"])
    wrong = replace(cycle.floquet, gradient=cycle.floquet.gradient * [1, 1, 2, 1])
    with pytest.raises(NoAnswer, match="did not converge"):
        adjoint(replace(cycle, floquet=wrong))


def test_following_keeps_to_firing_where_rest_coexists():
    model, values = CELLS["hh"].with_parameters(I=6), np.arange(6.0, 10.1, 0.5)
    rest = simulate(model.with_parameters(I=7).with_start([-60.8, 0.086, 0.447, 0.383]), 300).final
    found = dict(follow_cycle(model.with_start(rest), "I", values))
    # The stable cycle is born at I = 6.26, well below the loss of rest at 9.78.
    assert [isinstance(found[k], NoAnswer) for k in range(9)] == [True] + [False] * 8


def test_rest_is_followed_through_folds_and_hopf_points():
    model = typed("par p=0\nx'=p+x-x^3\ninit x=-1")
    (branch,) = follow_rest(model, "p", (-1, 1), [model.start], np.ones(1))
    folds = sorted((point.value, point.kind) for point in branch.bifurcations())
    edge = 2 / math.sqrt(27)
    assert folds == [(pytest.approx(sign * edge, abs=1e-5), "saddle-node") for sign in (-1, 1)]
    model = CELLS["fitzhugh-nagumo"]
    (branch,) = follow_rest(model, "I", (0, 1.8), [model.start], np.ones(2))
    v = math.sqrt(1 - 0.08 * 0.8) * np.array([-1, 1])
    points = sorted(branch.bifurcations(), key=lambda point: point.value)
    assert [point.value for point in points] == pytest.approx(
        (v + 0.7) / 0.8 - v + v**3 / 3, abs=2e-4
    )
    assert {point.kind for point in points} == {"Hopf"}


def test_peak_between_samples():
    x = np.arange(20) / 20
    assert peak(x, np.cos(2 * np.pi * (x - 0.98)), period=1) == pytest.approx((0.98, 1), abs=3e-4)
    assert peak([0, 1, 3], [-4, -1, -1]) == (2, 0)
    assert peak([0, 1, 2], [0, 1, 2]) == (2, 2)
    assert peak([0, 1, 2], [0, 1, np.nan]) == (1, 1)
    with pytest.raises(NoAnswer):
        peak([0, 1], [np.nan, np.nan])


@pytest.mark.parametrize("cutoff", [10, 40])
def test_an_exponential_cell_that_outruns_the_clock(cutoff):
    cycle = find_cycle(typed(f"v'=exp(v)-v-0.5\nglobal 1 v-{cutoff} {{v=-2}}"))
    v = cycle.states(PHASES)[:, 0]
    for response in (adjoint(cycle), next_spike_prc(cycle)):
        assert response.kick(PHASES) == pytest.approx(1 / (np.exp(v) - v - 0.5), abs=1e-5)


def test_the_cutoff_of_a_bursting_exponential_cell_does_not_matter():
    model = typed(
        "par cut=20\ninit v=-70\nv'=(60*exp((v+50.4)/2)-30*(v+70.6)-w+800)/281\n"
        "w'=(4*(v+70.6)-w)/40\nglobal 1 v-cut {v=-47.7; w=w+80}"
    )
    high, low = find_cycle(model), find_cycle(model.with_parameters(cut=-22))
    assert len(high.spikes) == 3
    assert adjoint(high).kick(PHASES) == pytest.approx(adjoint(low).kick(PHASES), abs=0.01)


def test_a_leaky_cell_at_its_rheobase_is_given_no_period():
    with pytest.raises(NoAnswer, match="rest"):
        find_cycle(typed("v'=1-v\nglobal 1 v-1 {v=0}"))

"""The exact rates, against printed-precision references, closed forms and SciPy's integrator."""

import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import minimize_scalar

from phasesync_core.analysis.if_firing import at_rate, firing_rate, period
from phasesync_core.analysis.step_response import step_response
from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.models.if_cell import EXPONENTIAL, LEAKY, WITH_DEAD_TIME, WITH_POTASSIUM

CELLS = [LEAKY, EXPONENTIAL, WITH_DEAD_TIME, WITH_POTASSIUM]
STEPS = [(20, 40), (40, 20), (1, 40), (40, 1), (0.1, 0.2), (0.3, 0.1), (100, 390), (390, 7)]
JUST = 1e-9


def response(cell, before=20, after=40):
    return step_response(at_rate(cell, before), at_rate(cell, after))


@pytest.mark.parametrize(
    ("cell", "rates"),
    [
        (LEAKY, {0: 89.8069, 5: 50.6793, 10: 37.8398, 20: 28.0093, 25 - JUST: 25.7301}),
        (EXPONENTIAL, {0: 20, 1: 23.1030, 5: 39.8494, 20: 36.3763, 25 - JUST: 30.9579}),
        (
            WITH_DEAD_TIME,
            {0.5: 20, 1 + JUST: 93.75, 23.5 - JUST: 26.8598, 23.6: 20, 25.9: 20, 26 + JUST: 93.75},
        ),
        (WITH_POTASSIUM, {0: 70.4769, 5: 51.7730, 10: 40.4445, 20: 28.4782, 25 - JUST: 25.4111}),
    ],
)
def test_rates_through_the_first_cycle(cell, rates):
    assert response(cell).rate_at(list(rates)) == pytest.approx(list(rates.values()), abs=1e-3)


@pytest.mark.parametrize("cell", [LEAKY, WITH_DEAD_TIME])
@pytest.mark.parametrize(("before", "after"), STEPS)
def test_leaky_extremes_match_arithmetic_with_300_digits(cell, before, after):
    with localcontext(prec=300):
        free = [1000 / Decimal(rate) - Decimal(cell.dead_time) for rate in (before, after)]
        decays = [(-time / 20).exp() for time in free]
        old, new = ((-50 + 65 * decay) / (1 - decay) for decay in decays)
        rates = [before * float((new - v) / (old - v)) for v in (-50, -65)]
    rates += [before] * (cell.dead_time > 0)
    found = response(cell, before, after).rate
    assert [found.min(), found.max()] == pytest.approx([min(rates), max(rates)], rel=1e-9, abs=0)


@pytest.mark.parametrize(("before", "after"), [*STEPS, (2000, 500)])
def test_exponential_extremes_match_adaptive_quadrature(before, after):
    currents = [at_rate(EXPONENTIAL, rate).current for rate in (before, after)]
    for rate, current in zip((before, after), currents, strict=True):

        def slowness(v, current=current):
            return 1 / (0.05 * (-70 - v) + 0.175 * math.exp((v + 50) / 3.5) + current)

        time = sum(quad(slowness, *ends, limit=200)[0] for ends in [(-65, -50), (-50, 100)])
        assert time == pytest.approx(1000 / rate, rel=1e-7)
    rates = sorted([before, before * (currents[1] - 0.825) / (currents[0] - 0.825)])
    found = response(EXPONENTIAL, before, after).rate
    assert [found.min(), found.max()] == pytest.approx(rates, rel=1e-9)


def potassium_spike(before, after, age):
    """The time from the step to the spike of one cell, by SciPy's integrator."""

    def slope(t, y, cell):
        return cell.speed(y, cell.u_reset * math.exp(-t / cell.tau_u))

    def fires(t, y, cell):
        return y[0]

    fires.terminal, fires.direction = True, 1
    exact = {"method": "DOP853", "rtol": 1e-12, "atol": 1e-16}
    y = solve_ivp(slope, (0, age), [before.y_reset], args=(before,), **exact).y[:, -1]
    run = solve_ivp(slope, (age, 1e4), y, args=(after,), events=fires, **exact)
    return run.t_events[0][0] - age


@pytest.mark.parametrize(("old", "new"), [(20, 40), (40, 20), (40, 35), (4, 9), (150, 300)])
def test_potassium_rate_is_the_spacing_of_neighbouring_cells(old, new):
    before, after = at_rate(WITH_POTASSIUM, old), at_rate(WITH_POTASSIUM, new)
    exact, apart = step_response(before, after), 0.1 / old
    for age in 1000 / old * np.array([0.01, 0.4, 0.99]):
        late, early = (potassium_spike(before, after, age + d) for d in (-apart, apart))
        spacing = old * 2 * apart / (late - early)
        assert exact.rate_at((late + early) / 2) == pytest.approx(spacing, rel=5e-4)


@pytest.mark.parametrize("rate", [0.1, 0.5, 1])
def test_the_potassium_peak_from_a_very_low_rate(rate):
    # Late in a long cycle the voltage trails the decaying potassium current, which fixes its speed.
    potassium = 0.0285 * 40 * math.exp(-1000 / rate / 35)
    old_speed = potassium / (0.05 * 35 - 1)
    expected = rate * (1.950079 - 1) / old_speed
    assert response(WITH_POTASSIUM, rate, 40).rate.max() == pytest.approx(expected, rel=1e-6)


def test_potassium_pulls_cells_back_from_threshold_after_a_step_down():
    before, after = at_rate(WITH_POTASSIUM, 40), at_rate(WITH_POTASSIUM, 20)
    exact, pause = step_response(before, after), potassium_spike(before, after, 25 - 1e-7)
    assert exact.rate.min() == 0
    assert exact.time[exact.rate > 0][0] == pytest.approx(pause, abs=1e-4)


def test_a_trough_inside_the_potassium_cycle_is_found():
    before, after = at_rate(WITH_POTASSIUM, 5), at_rate(WITH_POTASSIUM, 1000)

    def rate(age):
        late, early = (potassium_spike(before, after, age + d) for d in (-0.01, 0.01))
        return 5 * 0.02 / (late - early)

    trough = minimize_scalar(rate, bounds=(1, 100), options={"xatol": 0.01})
    assert 2 < trough.x < 99
    assert step_response(before, after).rate.min() == pytest.approx(trough.fun, rel=1e-5)


@pytest.mark.parametrize(("before", "after"), STEPS[:4])
def test_vanishing_potassium_gives_the_leaky_cell(before, after):
    weak = response(LEAKY._replace(u_reset=1e-40), before, after).rate
    plain = response(LEAKY, before, after).rate
    assert [weak.min(), weak.max()] == pytest.approx([plain.min(), plain.max()], rel=1e-6, abs=0)


@pytest.mark.parametrize("cell", CELLS)
@pytest.mark.parametrize(("before", "after"), STEPS)
def test_each_cell_fires_once_in_each_cycle(cell, before, after):
    exact = response(cell, before, after)
    assert exact.period == pytest.approx(1000 / after, rel=1e-10)
    assert exact.time[[0, -1]] == pytest.approx([0, exact.period])
    assert exact.mean_rate(exact.period * np.array([0.3, 1.3])) == pytest.approx([after])
    assert exact.rate.min() <= after <= exact.rate.max()


def test_exponential_cells_past_their_barrier_fire_once_more():
    before, after = at_rate(EXPONENTIAL, 20), EXPONENTIAL.with_current(0.7)
    exact = step_response(before, after)
    grid = np.linspace(0, 80, 400_001)
    past = after.speed(grid) > 0
    share = np.trapezoid(1 / before.speed(grid[past]), grid[past]) / 50
    assert exact.fired[-1] == pytest.approx(share, rel=1e-3)
    assert [exact.rate.min(), exact.rate.max()] == pytest.approx([0, 20])


def test_cells_that_overtake_one_another_have_no_bounded_rate():
    with pytest.raises(NoAnswer, match="overtake"):
        response(WITH_POTASSIUM._replace(u_reset=0.1), 10, 200)


def test_the_first_figures_currents_fire_the_other_cells_more_slowly():
    currents = [at_rate(LEAKY, rate).current for rate in (20, 40)]
    dead = [WITH_DEAD_TIME.with_current(current) for current in currents]
    assert [firing_rate(cell) for cell in dead] == pytest.approx([19.05, 36.36], abs=0.005)
    assert step_response(*dead).rate.max() == pytest.approx(85.53, abs=0.005)
    rates = [firing_rate(EXPONENTIAL.with_current(current)) for current in currents]
    assert rates == pytest.approx([17.2, 27.6], abs=0.05)


@pytest.mark.parametrize("cell", CELLS)
def test_rheobase_itself_is_silent(cell):
    assert period(cell.with_current(round(cell.rheobase, 3))) == math.inf


@pytest.mark.parametrize(
    ("cell", "rate"), [(WITH_DEAD_TIME, 400), (WITH_DEAD_TIME, 900), (LEAKY, 0.01)]
)
def test_a_rate_out_of_reach_is_refused(cell, rate):
    with pytest.raises(InputError, match=f"rate_after = {rate} Hz cannot be reached"):
        at_rate(cell, rate, "rate_after")

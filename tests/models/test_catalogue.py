"""What every built-in cell must do."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from phasesync_core.analysis.adjoint import adjoint, next_spike_prc
from phasesync_core.analysis.cycle import find_cycle
from phasesync_core.analysis.pulse_prc import Kick, Pulse, pulse_prc
from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.models.catalogue import CELLS
from phasesync_core.models.gating import ramp

PHASES = np.array([0.13, 0.4, 0.62, 0.81, 0.9])


@pytest.fixture(scope="module", params=list(CELLS))
def cycle(request):
    return find_cycle(CELLS[request.param])


def differenced(cycle, stimulus, size):
    """The next spike's and the lasting time advance per unit size, by central differences."""
    up, down = (
        pulse_prc(cycle, PHASES, stimulus(sign * size), lasting=True, tolerance=1e-11)
        for sign in (1, -1)
    )
    scale = cycle.period / (2 * size)
    return (up.orders[0] - down.orders[0]) * scale, (up.lasting - down.lasting) * scale


def test_it_is_described(cycle):
    model = cycle.model
    assert model.source
    assert model.bias in model.values
    for parameter in model.parameters:
        assert parameter.help
        assert parameter.span[0] <= parameter.value <= parameter.span[1]


def test_both_prcs_equal_small_kicks(cycle):
    first, lasting = differenced(cycle, Kick, 1e-5 * cycle.scales[0])
    close = 1e-4 * np.abs(lasting).max()
    assert adjoint(cycle).kick(PHASES) == pytest.approx(lasting, abs=close)
    assert next_spike_prc(cycle).kick(PHASES) == pytest.approx(first, abs=close)


def test_the_input_prc_equals_brief_pulses(cycle):
    width, z = 1e-4 * cycle.period, adjoint(cycle).input(PHASES + 5e-5)
    area = 1e-4 * cycle.period / np.abs(z).max()
    _, lasting = differenced(cycle, lambda area: Pulse(area / width, width), area)
    assert z == pytest.approx(lasting, abs=1e-3 * np.abs(z).max())


def test_scipy_follows_the_same_orbit(cycle):
    span = np.array([0.1, 0.9])
    solved = solve_ivp(
        lambda t, y: cycle.model.derivative(y),
        span * cycle.period,
        cycle.states(0.1),
        "LSODA",
        rtol=1e-10,
        atol=1e-12,
    )
    assert solved.y[:, -1] / cycle.scales == pytest.approx(
        cycle.states(0.9) / cycle.scales, abs=1e-6
    )


def test_any_parameters_give_a_checked_answer_or_words(cycle):
    random, model = np.random.default_rng(1), cycle.model
    for _ in range(4):
        chosen = random.choice(len(model.parameters), 2)
        changes = {
            model.parameters[k].name: random.uniform(*model.parameters[k].span) for k in chosen
        }
        try:
            found = find_cycle(model.with_parameters(changes), patient=False)
        except NoAnswer as reason:
            assert len(str(reason).split()) > 5
            continue
        assert found.contraction < 1
        assert adjoint(found).error < 1e-4


@pytest.mark.parametrize(
    ("name", "voltage"),
    [
        ("hh", -40),
        ("hh", -55),
        ("rh", -29.7),
        ("rh", -45.7),
        ("wang-buzsaki", -35),
        ("wang-buzsaki", -34),
        ("traub", -54),
        ("traub", -27),
        ("traub", -52),
    ],
)
def test_rates_are_continuous_where_they_read_zero_over_zero(name, voltage):
    states = np.tile(CELLS[name].start, (3, 1))
    states[:, 0] = voltage + np.array([-1e-6, 0, 1e-6])
    below, at, above = CELLS[name].derivative(states)
    assert at == pytest.approx((below + above) / 2, rel=1e-9)


def test_the_series_for_a_rate_joins_its_formula():
    for x in (-0.0501, -0.0499, 1e-9, 0.0499, 0.0501, 3.0):
        assert ramp(x) == pytest.approx(x / -np.expm1(-x), rel=1e-14)


def test_parameters_are_named_in_any_case_and_checked():
    model = CELLS["hh"]
    assert model.with_parameters(g_k=30).values["g_K"] == 30
    assert model.values["g_K"] == 36
    with pytest.raises(InputError, match=r"no parameter 'gx'.*g_Na"):
        model.with_parameters(gx=1)
    with pytest.raises(InputError, match="finite"):
        model.with_parameters(I=np.nan)


def test_a_second_process_compiles_nothing():
    script = """
from numba.core import event
with event.install_recorder("numba:compile") as compiled:
    from phasesync_core.analysis.adjoint import adjoint
    from phasesync_core.analysis.cycle import find_cycle
    from phasesync_core.models.catalogue import CELLS
    for name in ("hh", "izhikevich"):
        adjoint(find_cycle(CELLS[name]))
print(len(compiled.buffer))
"""
    for name in ("hh", "izhikevich"):
        adjoint(find_cycle(CELLS[name]))
    second = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert second.stdout.strip() == "0"

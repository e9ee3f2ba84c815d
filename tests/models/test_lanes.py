"""The vectorised cells against the plain `Model`s, whose equations are written separately."""

import numpy as np
import pytest

from phasesync_core.models.hodgkin_huxley import HODGKIN_HUXLEY
from phasesync_core.models.lanes import LANES, VOLTAGE_LIMIT
from phasesync_core.models.rose_hindmarsh import ROSE_HINDMARSH
from phasesync_core.simulation.lane_block import BLOCK, STEP, LaneCell, new_work, run_block

CELLS = pytest.mark.parametrize(
    ("model", "singular"),
    [(HODGKIN_HUXLEY, (-40, -55)), (ROSE_HINDMARSH, (-29.7, -45.7))],
    ids=["hh", "rh"],
)


def assert_steps_alike(model, voltages):
    rng = np.random.default_rng(0)
    states = np.c_[voltages, rng.uniform(0.05, 0.4, (len(voltages), len(model.variables) - 1))]
    work = new_work(model.start)
    rows = work.reshape(-1, LANES)[: states.shape[1], : len(states)]
    rows[:] = states.T
    run_block(LaneCell.of(model), work, len(states), 1, np.zeros((BLOCK, LANES), np.uint8), 0.0)
    expected = model.derivative(states + STEP / 2 * model.derivative(states))
    # The rate functions are good to 1e-7, and the half step feeds their error back once.
    assert (rows.T - states) / STEP == pytest.approx(expected, rel=1e-6, abs=1e-6)


@CELLS
def test_a_step_over_the_whole_range_of_voltage(model, singular):
    assert_steps_alike(model, np.linspace(-VOLTAGE_LIMIT, VOLTAGE_LIMIT, LANES))


@CELLS
def test_a_step_at_and_beside_the_zero_over_zero_points(model, singular):
    offsets = np.r_[0, np.logspace(-14, -1, 27), -np.logspace(-14, -1, 27), 0.0049, 0.0051]
    assert_steps_alike(model, np.add.outer(singular, offsets).ravel())


@CELLS
def test_every_parameter_comes_from_the_model(model, singular):
    changed = {name: value * (1.1 + k / 50) for k, (name, value) in enumerate(model.values.items())}
    assert_steps_alike(model.with_parameters(changed), np.linspace(-80, 40, 13))

import numpy as np
import pytest

from phasesync_core.errors import InputError
from phasesync_core.models.phase_model import PHASES, TURN, PhaseModel, prc_at


def test_samples_in_cycles_become_radians_and_close_round_the_cycle():
    phases = (np.arange(200) + 0.3) / 200
    model = PhaseModel.from_samples(phases, 0.01 * np.sin(TURN * phases), 25)
    assert model.prc == pytest.approx(TURN * 0.01 * np.sin(PHASES), abs=1e-5)


def test_a_prc_with_both_ends_may_jump_at_the_spike():
    model = PhaseModel.from_samples([0, 0.5, 1], [0, 0.1, 0.2], 1)
    assert model.prc == pytest.approx(0.2 * PHASES)
    for theta in (1.0, 1 + 3 * TURN, 1 - TURN):
        assert prc_at(model.prc, theta) == pytest.approx(0.2)


def test_the_limits_of_a_sinusoid():
    model = PhaseModel(10.0, 0.1 - 0.5 * np.cos(PHASES))
    assert model.folding_kick() == pytest.approx(2)
    assert model.stalling_input() == pytest.approx(model.omega / 0.4)
    assert model.stalling_input(-1) == pytest.approx(model.omega / 0.6)


@pytest.mark.parametrize(
    ("phases", "advance", "period", "cause"),
    [
        ([0.1], [1], 1, "two or more"),
        ([0.1, 0.2], [1, np.nan], 1, "finite"),
        ([0.2, 0.1], [1, 1], 1, "must rise"),
        ([0.2, 1.1], [1, 1], 1, "0 to 1"),
        ([0.1, 0.2], [1, 1], 0, "period"),
    ],
)
def test_bad_samples_are_refused(phases, advance, period, cause):
    with pytest.raises(InputError, match=cause):
        PhaseModel.from_samples(phases, advance, period)

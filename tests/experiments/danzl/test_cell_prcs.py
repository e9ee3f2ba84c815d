"""The two cells, their PRCs and the paper's fits, against independently computed values."""

import numpy as np
import pytest
from scipy.special import j1

from phasesync_core import NoAnswer, run
from phasesync_core.analysis.cycle import find_cycle
from phasesync_core.analysis.pulse_prc import Kick, pulse_prc
from phasesync_core.experiments.danzl import cells
from phasesync_core.models.phase_model import PHASES, TURN
from phasesync_core.models.rose_hindmarsh import ROSE_HINDMARSH

HH, RH = ("hh", 10.0), ("rh", 5.0)


@pytest.fixture(scope="module")
def scalars():
    return run("cell-prcs").scalars


def test_periods(scalars):
    assert scalars["hh_period"] == pytest.approx(14.63832, abs=0.005)
    assert scalars["rh_period"] == pytest.approx(312.471, abs=0.3)


@pytest.mark.parametrize(
    ("cell", "values", "places", "height", "angle"),
    [
        (HH, (0.21765, -0.10717, 0.01591), (4.889, 3.525), 0.001, 0.02),
        (RH, (0.36540, -0.00027, 0.19556), (3.230, 0.005), 0.002, 0.03),
    ],
)
def test_the_adjoints_extremes_and_mean(cell, values, places, height, angle):
    z = cells.phase_model(*cell, "adjoint").prc
    assert (z.max(), z.min(), z.mean()) == pytest.approx(values, abs=height)
    assert PHASES[[z.argmax(), z.argmin()]] == pytest.approx(places, abs=angle)


def test_the_hodgkin_huxley_zeros():
    z = cells.phase_model(*HH, "adjoint").prc
    assert PHASES[:-1][z[:-1] * z[1:] < 0] == pytest.approx([0.354, 4.117], abs=0.02)


@pytest.mark.parametrize("cell", [HH, RH, ("hh", 17.0), ("rh", 6.5)])
@pytest.mark.parametrize("size", [0.001, -0.001])
def test_direct_kicks_match_the_adjoint(cell, size):
    phases = (np.arange(7) + 0.5) / 7
    direct = pulse_prc(cells.cycle_of(*cell), phases, Kick(size), lasting=True).lasting
    expected = cells.phase_model(*cell, "adjoint")(TURN * phases)
    assert TURN * direct / size == pytest.approx(expected, abs=0.001)


def test_the_fits(scalars):
    assert scalars["best_k"] == pytest.approx(0.003783, abs=2e-5)
    assert scalars["rh_fit_rms"] == pytest.approx(0.103, abs=0.001)
    assert scalars["rh_fit_error"] == pytest.approx(0.046, abs=0.001)
    assert scalars["hh_fit_error"] == pytest.approx(3.4e-4, rel=0.03)
    assert run("cell-prcs", harmonics=20).scalars["hh_fit_error"] == pytest.approx(7.5e-5, rel=0.03)
    assert max(scalars["hh_kick_error"], scalars["rh_kick_error"]) < 0.001


def test_b_must_be_neither_as_printed_nor_rounded():
    with pytest.raises(NoAnswer, match=r"-69\.4"):
        find_cycle(ROSE_HINDMARSH.with_parameters(B=1.26))
    periods = [find_cycle(ROSE_HINDMARSH.with_parameters(B=b)).period for b in (0.5, 0.501)]
    assert periods == pytest.approx([250.3, 328.6], abs=0.3)


def test_a_silent_cell_is_said_and_the_other_is_kept():
    result = run("cell-prcs", rh_bias=4.9)
    assert "rest" in result.absent["rh"]
    assert result.scalars["rh_period"] is None
    assert "hh" in result.tables and not result.no_answer
    assert run("cell-prcs", rh_bias=4.9, hh_bias=3).no_answer


@pytest.mark.parametrize("strength", [0.1, 0.7, 1.9])
def test_one_kick_bunches_as_a_bessel_function_says(strength):
    result = run("kick-bunching", strength=strength, drift=1)
    assert result.scalars["order"] == pytest.approx(j1(strength))
    assert result.scalars["mean_phase"] == pytest.approx((1 + strength - np.pi / 2) % TURN)
    assert ("exact" in result.tables) == (strength < 1)
    assert result["kicked.phase"][0] == result["drifted.phase"][0]

"""The adaptive solver against a Fourier solution, closed forms and simulation."""

import numpy as np
import pytest

from phasesync_core.analysis.jump_process import steady_state
from phasesync_core.analysis.phase_density import PhaseDensity, phase_histogram
from phasesync_core.errors import InputError, NoAnswer
from phasesync_core.models.phase_model import PHASES, TURN, PhaseModel
from phasesync_core.simulation.phase_ensemble import Population, phase_snapshots

THETA = np.linspace(0, TURN, 301)
TYPE_TWO = PhaseModel(10.0, 0.1 * (0.3 - 0.3 * np.cos(PHASES) - np.sin(PHASES)))


def random_case(seed):
    rng = np.random.default_rng(seed)
    waves = np.cos(np.outer(PHASES, np.arange(4)) + rng.uniform(0, TURN, 4))
    model = PhaseModel(rng.uniform(5, 50), waves @ rng.uniform(0, 0.1, 4))
    return model, rng.uniform(0.1, 3) * model.omega, rng.uniform(-2, 2)


def fourier_matrix(model, rate, kick, modes=48):
    """The generator acting on the means of exp(-ikθ)."""
    k, theta = np.arange(-modes, modes + 1), PHASES[:-1:16]
    landed = np.exp(-1j * np.outer(k, theta + kick * model.prc[:-1:16]))
    kicked = landed @ np.exp(1j * np.outer(theta, k)) / theta.size
    return k, rate * kicked - np.diag(rate + 1j * k * model.omega)


@pytest.mark.parametrize("seed", range(12))
def test_density_and_eigenvalue_match_a_fourier_solution(seed):
    model, rate, kick = random_case(seed)
    k, matrix = fourier_matrix(model, rate, kick)
    values, vectors = np.linalg.eig(matrix)
    steady, slowest = np.argsort(-values.real)[:2]
    expected = np.exp(1j * np.outer(THETA, k)) @ (vectors[:, steady] / vectors[k == 0, steady])
    state = steady_state(model, rate, kick)
    assert state.density(THETA) == pytest.approx(
        expected.real / TURN, abs=3e-4 * np.ptp(expected.real)
    )
    found = state.slowest_mode().eigenvalue
    assert found.real == pytest.approx(values[slowest].real, rel=1e-3)
    assert found.imag == pytest.approx(abs(values[slowest].imag), rel=1e-4)


def test_the_slowest_mode_is_what_remains_of_a_uniform_start():
    k, matrix = fourier_matrix(TYPE_TWO, 1.0, 2.0)
    values, vectors = np.linalg.eig(matrix)
    weights = vectors[k == -1][0] * np.linalg.solve(vectors, k == 0)
    state = steady_state(TYPE_TWO, 1.0, 2.0)
    mode = state.slowest_mode()
    times = mode.decay_time * np.linspace(2, 3, 20)
    expected = np.exp(np.outer(times, values)) @ weights - state.density.moment
    assert mode(times) == pytest.approx(expected, abs=0.01 * abs(expected).max())


def test_a_flat_prc_keeps_the_density_uniform_and_has_a_known_eigenvalue():
    model = PhaseModel(10.0, np.full(PHASES.size, 0.3))
    state = steady_state(model, 0.5, 1.0)
    assert state.density(THETA) == pytest.approx(1 / TURN)
    assert np.isnan(state.density.theta_max)
    assert state.rate == pytest.approx((model.omega + 0.5 * 0.3) / TURN)
    expected = 1j * model.omega + 0.5 * (np.exp(0.3j) - 1)
    assert state.slowest_mode().eigenvalue == pytest.approx(expected)


def test_a_kick_that_resets_the_phase_gives_an_exponential():
    # Every cell lands on phase 1, and its distance from there is ω times an exponential wait.
    model, rate = PhaseModel(10.0, 1 - PHASES), 0.4
    slope = rate / model.omega
    expected = slope * np.exp(-slope * ((THETA - 1) % TURN)) / (1 - np.exp(-slope * TURN))
    density = steady_state(model, rate, 1.0).density
    assert density(THETA) == pytest.approx(expected, abs=1e-3)
    assert density.rho_max == pytest.approx(slope / (1 - np.exp(-slope * TURN)), rel=1e-3)


def test_without_input_nothing_decays():
    mode = steady_state(TYPE_TWO, 0.0, 1.0).slowest_mode()
    assert (mode.period, mode.decay_time) == (pytest.approx(10), np.inf)


@pytest.mark.parametrize(
    ("model", "kick"),
    [(TYPE_TWO, 20.0), (TYPE_TWO, -70.0), (PhaseModel(10.0, 0.05 * np.exp(PHASES / 3)), 2.0)],
    ids=["folded", "wrapped", "jumping"],
)
def test_awkward_kick_maps_match_a_simulation(model, kick):
    phases = phase_snapshots(model, Population(4000, 0.3), kick, np.linspace(400, 800, 100))
    counted = phase_histogram(phases, 32).mean(axis=0)
    # A bin's standard error is about 0.0015.
    assert steady_state(model, 0.3, kick).density.binned(32) == pytest.approx(counted, abs=0.008)


def test_mixtures_and_quantiles():
    first, second = (steady_state(TYPE_TWO, 1.0, kick).density for kick in (2.0, -5.0))
    mixed = PhaseDensity.mixture([first, second], [0.25, 0.75])
    inside = THETA[1:-1] + 1e-7
    assert mixed(inside) == pytest.approx(0.25 * first(inside) + 0.75 * second(inside))
    assert mixed.share_below(mixed.quantiles(4)) == pytest.approx(np.arange(1, 8, 2) / 8, abs=1e-4)


def test_a_histogram_leaves_out_missing_phases():
    counted = phase_histogram(np.array([[0.0, 1, np.nextafter(TURN, 0), np.nan], [np.nan] * 4]), 2)
    assert counted[0] * np.pi == pytest.approx([2 / 3, 1 / 3])
    assert np.isnan(counted[1]).all()


def test_senseless_input_is_refused():
    with pytest.raises(InputError, match="input rate"):
        steady_state(TYPE_TWO, -1.0, 1.0)
    with pytest.raises(NoAnswer, match="20 cycles"):
        steady_state(TYPE_TWO, 1.0, 1e5)

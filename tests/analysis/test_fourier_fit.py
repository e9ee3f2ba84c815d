import numpy as np
import pytest

from phasesync_core.analysis.fourier_fit import fit_fourier, harmonics

GRID = np.linspace(0.01, 0.99, 50)


def skewed(phases):
    return np.sin(np.pi * phases**1.8) ** 2


@pytest.mark.parametrize("order", [0, 1, 3, 6])
def test_an_exact_series_gives_back_its_order_and_coefficients(order):
    rng = np.random.default_rng(order)
    phases, coefficients = rng.random(80), rng.normal(size=2 * order + 1)
    fit = fit_fourier(phases, harmonics(phases, order) @ coefficients)
    assert fit.coefficients == pytest.approx(coefficients)


def test_the_peak_lies_between_the_points():
    phases = np.arange(7) / 7
    fit = fit_fourier(phases, 2 + 3 * np.cos(2 * np.pi * (phases - 0.9731)))
    assert fit.peak == pytest.approx((0.9731, 5), abs=1e-6)


def test_the_scores_are_those_of_really_leaving_each_point_out():
    rng = np.random.default_rng(0)
    phases = rng.random(25)
    values, basis = skewed(phases) + rng.normal(0, 0.1, 25), harmonics(phases, 2)
    misses = [
        values[k] - basis[k] @ np.linalg.lstsq(np.delete(basis, k, 0), np.delete(values, k))[0]
        for k in range(25)
    ]
    assert fit_fourier(phases, values).scores[2] == pytest.approx(
        np.sqrt(np.mean(np.square(misses)))
    )


def test_a_point_with_a_large_error_hardly_counts():
    values, errors = np.cos(2 * np.pi * GRID), np.ones(50)
    values[20], errors[20] = 5, 1e3
    assert fit_fourier(GRID, values, errors, order=1).coefficients == pytest.approx(
        [0, 1, 0], abs=1e-5
    )


def test_a_known_blur_of_the_phases_is_undone():
    rng = np.random.default_rng(0)
    phases = rng.random(20_000)
    values = np.sin(2 * np.pi * (phases + rng.normal(0, 0.1, phases.size)))
    assert fit_fourier(phases, values, order=1, blur=0.01).peak[1] == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(("count", "noise"), [(20, 0.2), (50, 0.1), (300, 0.3)])
def test_the_band_covers_the_truth_at_about_its_stated_rate(count, noise):
    covered = []
    for seed in range(80):
        rng = np.random.default_rng(seed)
        phases = rng.random(count)
        low, high = fit_fourier(phases, skewed(phases) + rng.normal(0, noise, count)).band(GRID)
        covered.append((low <= skewed(GRID)) & (skewed(GRID) <= high))
    assert np.mean(covered) == pytest.approx(0.95, abs=0.04)

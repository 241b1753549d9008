"""Problems on which a heuristic once failed, against their exact posteriors."""

import warnings

import numpy as np
import pytest
from scipy import stats

import capkg as ca
from capkg._inference.methods import goodness_of_fit, noise
from capkg._inference.methods.gaussian import GaussianFit
from capkg._support.grid import normalised

SCALES = np.linspace(0.4, 1.6, 25)


def quietly(call, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always"):  # the result keeps them
        return call(*arguments, **options)


def grey_noise(n, *, seed, scale):
    return np.random.default_rng(seed).normal(0, scale, (n, 8, 8))


def mean_and_spread(weights, values):
    mean = weights @ values
    return mean, np.sqrt(weights @ (values - mean) ** 2)


def scale_trial(seed, shares_noise):
    """Infer the scale of 24 means. Return the offset in sd, the relative width, and p."""
    rng = np.random.default_rng(seed)
    data = rng.normal(size=(50, 24))
    runs = rng.normal(size=(1 if shares_noise else len(SCALES), 1000, 24))
    fits = [GaussianFit(data, each, np.zeros(24)) for each in SCALES[:, None, None] * runs]
    found = normalised(noise.log_likelihoods(fits))
    law = stats.norm(0, SCALES[:, None] / np.sqrt(50))
    exact = normalised(law.logpdf(data.mean(axis=0)).sum(axis=1))
    mean, spread = mean_and_spread(found, SCALES)
    exact_mean, exact_spread = mean_and_spread(exact, SCALES)
    test = goodness_of_fit.among_candidates(fits, fits[found.argmax()], [], rng, 1)
    return (mean - exact_mean) / exact_spread, spread / exact_spread, test.pvalue


@pytest.mark.slow
@pytest.mark.parametrize(("shares_noise", "widest"), [(True, 1.25), (False, 2)])
def test_simulation_noise_favours_no_scale(shares_noise, widest):
    trials = 30
    offsets, widths, pvalues = np.transpose(
        [scale_trial(i, shares_noise) for i in range(trials)]
    )
    assert abs(offsets.mean()) < 0.1 + 4 * offsets.std() / np.sqrt(trials)
    assert 0.9 < np.median(widths) < widest
    assert np.sum(pvalues < 0.05) <= stats.binom(trials, 0.05).ppf(0.9999)


def test_distant_points_do_not_hide_a_misfit():
    data = grey_noise(10, seed=1, scale=1) + 1
    grid = {"scale": [0.01, 0.1, 1, 10, 1e3, 1e5]}
    result = quietly(ca.estimate, data, grid, simulator=grey_noise, simulations=300, seed=2)
    assert result.fit_pvalue < 0.01


def rare_label(n, *, seed, rate):
    rng = np.random.default_rng(seed)
    labels = rng.integers(2, size=(n, 20, 20))
    return np.where(rng.random(labels.shape) < rate, 2, labels)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_one_cell_of_a_rare_label_gives_its_rate(seed):
    data = rare_label(1, seed=seed, rate=0)
    data[0, 3, 3] = 2
    rates = np.array([0.0002, 0.0005, 0.001, 0.002, 0.004, 0.008])
    result = quietly(ca.estimate, data, {"rate": rates}, simulator=rare_label, seed=seed)
    exact = normalised(stats.binom(400, rates).logpmf(1))
    assert result.method == "abc"
    # ABC's tolerance adds an error that no standard error covers. So these limits are those
    # by which the benchmark of known posteriors calls an answer right.
    mean, spread = mean_and_spread(result.probabilities, np.log(rates))
    exact_mean, exact_spread = mean_and_spread(exact, np.log(rates))
    assert abs(mean - exact_mean) < exact_spread
    assert spread > 0.7 * exact_spread


def test_a_misfit_on_a_small_budget_names_the_budget():
    data = grey_noise(10, seed=1, scale=1) + 1
    prior = {"scale": stats.uniform(0.5, 1)}
    result = quietly(ca.sample, data, prior, simulator=grey_noise, simulations=400, seed=2)
    assert "does not fit" in result.warnings[-1]
    assert "The cause may be the budget" in result.warnings[-1]


def assert_right(draws, exact):
    """Apply the limits by which the benchmark calls a posterior right, and their mirror."""
    assert abs(draws.mean() - exact.mean()) < exact.std()
    assert 0.7 < draws.std() / exact.std() < 1 / 0.7


def solid_cells(n, *, seed, density):
    return np.random.default_rng(seed).random((n, 16, 16)) < density


def five_solid_cells():
    data = np.zeros((30, 16, 16), bool)
    data[range(5), range(5), 3] = True
    return data


def test_a_few_cells_give_their_rate_under_a_log_uniform_prior():
    data = five_solid_cells()
    prior = {"density": stats.loguniform(1e-6, 1)}
    result = quietly(ca.sample, data, prior, simulator=solid_cells, seed=1)
    exact = stats.beta(5, data.size - 4)
    assert_right(np.log(result.samples["density"]), np.log(exact.rvs(4000, random_state=0)))
    assert exact.ppf(0.05) < result.best["density"] < exact.ppf(0.95)
    assert not any("identical" in text for text in result.warnings)


def test_empty_patterns_are_not_blamed_on_the_simulator():
    data = np.zeros((5, 16, 16), bool)
    grid = {"density": [1e-9, 1e-3, 0.1]}
    result = quietly(ca.estimate, data, grid, simulator=solid_cells, seed=1)
    assert result.best == {"density": 1e-9}
    assert not any("identical" in text for text in result.warnings)


def test_both_modes_of_a_rare_count_have_their_width():
    def squared(n, *, seed, x):
        return solid_cells(n, seed=seed, density=x**2)

    data = five_solid_cells()
    result = quietly(
        ca.sample, data, {"x": stats.uniform(-1, 2)}, simulator=squared, seed=1
    )
    draws = result.samples["x"]
    exact = np.sqrt(stats.beta(5.5, data.size - 4).rvs(4000, random_state=0))
    assert_right(abs(draws), exact)
    assert abs(np.mean(draws > 0) - 0.5) < 4 * np.sqrt(0.25 / 100)  # of 100 accepted sets


@pytest.mark.slow
def test_each_sign_of_four_squares_gets_a_half():
    def squares(n, *, seed, **point):
        levels = np.square(list(point.values()))[:, None]
        return np.random.default_rng(seed).normal(levels, 0.02, (n, 4, 4))

    def rows(pattern):
        return dict(zip("abcd", pattern.mean(axis=1), strict=True))

    data = squares(5, seed=1, a=0.5, b=0.6, c=-0.7, d=0.4)
    prior = dict.fromkeys("abcd", stats.uniform(-1, 2))
    result = ca.sample(data, prior, simulator=squares, features=[rows], seed=2)
    for draws in result.samples.values():
        assert abs(np.mean(draws > 0) - 0.5) < 4 * np.sqrt(
            0.25 / 400
        )  # effective particles


def random_levels(n, *, seed, scatter):
    rng = np.random.default_rng(seed)
    return rng.normal(0, scatter, (n, 1, 1)) + rng.normal(size=(n, 4, 4))


@pytest.mark.slow
@pytest.mark.parametrize("solve", [ca.estimate, ca.sample])
def test_a_parameter_that_changes_only_the_scatter_is_found(solve):
    data = random_levels(20, seed=1, scatter=1)
    values = np.linspace(0.05, 2.95, 30)
    space = {"scatter": values if solve is ca.estimate else stats.uniform(0, 3)}
    result = solve(data, space, simulator=random_levels, features=[np.mean, np.std], seed=2)
    law = stats.norm(0, np.sqrt(values[:, None] ** 2 + 1 / 16))
    exact = normalised(law.logpdf(data.mean(axis=(1, 2))).sum(axis=1))
    mean, spread = mean_and_spread(exact, values)
    low, high = result.interval("scatter")
    assert abs(result.mean("scatter") - mean) < spread
    assert 0.7 < (high - low) / (3.29 * spread) < 1 / 0.7
    assert result.fit_pvalue > 0.01


def test_a_waiting_time_goes_to_abc():
    def waits(n, *, seed, wait):
        return np.random.default_rng(seed).exponential(wait, (n, 2, 2))

    data = waits(1, seed=1, wait=1)
    prior = {"wait": stats.loguniform(0.01, 100)}
    result = ca.sample(data, prior, simulator=waits, features=[np.mean], seed=2)
    exact = stats.invgamma(4, scale=data.sum()).rvs(4000, random_state=0)
    assert result.method == "abc"
    assert_right(np.log(result.samples["wait"]), np.log(exact))

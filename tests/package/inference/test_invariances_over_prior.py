"""What must not change an answer over a prior, beyond its Monte Carlo error."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import capkg as ca

PATTERNS = 4
SIMULATIONS = 2000
# In the posterior's standard deviations: the draws are worth 1000, and at least a third of
# the runs lie near the data. A difference has two such errors.
ERROR = np.sqrt(2 * (1 / 1000 + PATTERNS / (SIMULATIONS / 3)))
few_examples = settings(max_examples=2)


def grey_noise(n, *, seed, scale):
    return np.random.default_rng(seed).normal(0, scale, (n, 5, 5))


def contrast(pattern):
    return abs(pattern).sum()


DATA = grey_noise(PATTERNS, seed=1, scale=1)


def draws(data=DATA, prior=None, simulator=grey_noise, features=(contrast,)):
    prior = prior or {"scale": stats.loguniform(0.3, 3)}
    options = {"features": features, "simulations": SIMULATIONS, "seed": 2}
    [values] = ca.sample(data, prior, simulator=simulator, **options).samples.values()
    return values


@pytest.fixture(scope="module")
def expected():
    return draws()


def assert_alike(found, expected):
    assert abs(found.mean() - expected.mean()) < 4 * ERROR * expected.std()
    assert abs(np.log(found.std() / expected.std())) < 4 * ERROR / np.sqrt(2)


@few_examples
@given(st.floats(1, 3))
def test_distant_values_may_join_the_prior(expected, decades):
    prior = {"scale": stats.loguniform(0.3 / 10**decades, 3 * 10**decades)}
    assert_alike(draws(prior=prior), expected)


@few_examples
@given(st.floats(1.1, 100))
def test_a_parameter_may_give_way_to_its_logarithm(expected, base):
    def simulator(n, *, seed, exponent):
        return grey_noise(n, seed=seed, scale=base**exponent)

    low, high = np.log([0.3, 3]) / np.log(base)
    prior = {"exponent": stats.uniform(low, high - low)}
    assert_alike(base ** draws(prior=prior, simulator=simulator), expected)


@few_examples
@given(st.integers(-20, 20).filter(bool), st.sampled_from([-1, 1]))
def test_a_summary_may_be_rescaled(expected, exponent, sign):
    def rescaled(pattern):
        return sign * 10.0**exponent * contrast(pattern)

    assert_alike(draws(features=(rescaled,)), expected)


@few_examples
@given(st.permutations(range(PATTERNS)))
def test_the_patterns_may_be_reordered(expected, order):
    assert_alike(draws(data=DATA[order]), expected)

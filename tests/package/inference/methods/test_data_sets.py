"""ABC's data sets, and the clusters among those that it accepts."""

import numpy as np
import pytest
from scipy import stats

from capkg._inference.methods.abc.data_sets import Runs, data_sets
from capkg._inference.methods.modes import clusters
from capkg._inference.problem.prior import Prior

COUNT = 30


def sets_of(prior, level, rng):
    """Return data sets from 100 points, whose runs are unit noise around `level`."""
    quantiles = prior.whole.scattered(100, rng)
    points = [Runs(rng.normal(level(u), 1, (COUNT, 1)), u) for u in quantiles]
    return data_sets(points, COUNT, prior, prior.whole, rng)


def test_pooled_sets_scatter_like_fresh_ones_around_their_own_parameters():
    prior = Prior({"a": stats.uniform()})
    means, quantiles = sets_of(prior, lambda u: 1000 * u, np.random.default_rng(0))
    assert len(means) >= 600
    variance = np.mean((means - 1000 * quantiles) ** 2) * COUNT
    assert variance == pytest.approx(
        1, abs=4 * np.sqrt(2 / 100)
    )  # they are worth 100 or more


def test_no_set_mixes_the_values_of_a_discrete_parameter():
    prior = Prior({"a": ["low", "high"]})
    means, quantiles = sets_of(prior, lambda u: 100 * (u > 0.5), np.random.default_rng(0))
    assert len(means) >= 600
    assert abs(means - 100 * (quantiles > 0.5)).max() < 6 / np.sqrt(COUNT)


def test_points_without_neighbours_keep_their_own_sets():
    prior = Prior(dict.fromkeys("abcd", stats.uniform()))
    means, _ = sets_of(prior, np.sum, np.random.default_rng(0))
    assert len(means) == 100


def test_clusters_are_the_separate_modes():
    rng = np.random.default_rng(0)
    signs = rng.choice([-1, 1], (100, 2))
    found = clusters(signs + rng.normal(0, 0.1, (100, 2)), fewest=7)
    assert [len(np.unique(signs[rows], axis=0)) for rows in found] == [1, 1, 1, 1]


@pytest.mark.parametrize("law", ["uniform", "normal", "exponential"])
def test_one_mode_is_one_cluster(law):
    assert len(clusters(getattr(np.random.default_rng(0), law)(size=(100, 2)), 7)) == 1

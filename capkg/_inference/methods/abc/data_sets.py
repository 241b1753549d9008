"""Turns runs into simulated data sets, each of as many patterns as the data have.

Data of many patterns leave a budget few such sets. Too few of them then match the data, and
the posterior comes out wide. But any n runs at nearly the same parameters make a data set. So
further sets are drawn from the pooled runs of neighbouring points. Each stands for the mean of
its runs' parameters, which cancels their differences to first order.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...problem.parameters import Discrete
from ...problem.prior import Box, Prior

_ENOUGH = 600  # sets in a half of the reference table, of which a twelfth is accepted
_REACH = 0.05  # of the box's sides, within which points are neighbours


class Runs(NamedTuple):
    """The `summaries` at one point, with shape (repeats, k), and its place in the prior."""

    summaries: np.ndarray
    quantiles: np.ndarray


def data_sets(
    points: Sequence[Runs], count: int, prior: Prior, box: Box, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean summaries of sets of `count` runs, and the quantiles of each set."""
    own = [_own_sets(point.summaries, count) for point in points]
    quantiles = np.array([point.quantiles for point in points])
    if count > 1 and sum(map(len, own)) < _ENOUGH:
        repeats = [len(point.summaries) for point in points]
        pools = [np.repeat(row, repeats) for row in _neighbours(quantiles, prior, box)]
        # A pool of fewer than two sets would give much the same set each time.
        if np.median(np.sum(pools, axis=1)) >= 2 * count:
            summaries = np.vstack([point.summaries for point in points])
            runs = np.hstack([summaries, np.repeat(quantiles, repeats, axis=0)])
            means = _pooled_sets(runs, pools, count, rng)
            return means[:, : summaries.shape[1]], means[:, summaries.shape[1] :]
    return np.vstack(own), np.repeat(quantiles, list(map(len, own)), axis=0)


def count_sets(repeats: int, count: int) -> int:
    """Return how many sets that share no run a point gives. Short of one, its mean is one."""
    return max(1, repeats // count)


def _own_sets(summaries: np.ndarray, count: int) -> np.ndarray:
    size = min(count, len(summaries))
    sets = count_sets(len(summaries), count)
    # The runs may be sorted by porosity, so each set takes them at even intervals.
    return summaries[: sets * size].reshape(size, sets, -1).mean(axis=0)


def _neighbours(quantiles: np.ndarray, prior: Prior, box: Box) -> np.ndarray:
    """Mark the pairs of points that lie near each other, and share every discrete value."""
    are_near = np.ones((len(quantiles), len(quantiles)), bool)
    for column, side in zip(prior.columns(quantiles), box.high - box.low, strict=True):
        if isinstance(column.parameter, Discrete):
            levels = column.parameter.index(column.quantiles)
            are_near &= levels == levels[:, None]
        else:
            are_near &= abs(column.quantiles - column.quantiles[:, None]) <= _REACH * side
    return are_near


def _pooled_sets(
    runs: np.ndarray, pools: Sequence[np.ndarray], count: int, rng: np.random.Generator
) -> np.ndarray:
    """Return the means of equally many sets from each pool, which marks rows of `runs`.

    A set is drawn without replacement, so it scatters exactly as a fresh one would.
    """
    sets_from_a_pool = math.ceil(_ENOUGH / len(pools))
    means = []
    for pool in pools:
        rows = runs[pool]
        shuffled = rng.random((sets_from_a_pool, len(rows))).argsort(axis=1)
        means.append(rows[shuffled[:, :count]].mean(axis=1))
    return np.vstack(means)

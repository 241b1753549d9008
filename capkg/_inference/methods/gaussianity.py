"""Checks whether the mean summaries of as many patterns as the data have are near Gaussian.

Each figure is a Kolmogorov distance, the largest gap between two distribution functions,
minus its mean for Gaussian vectors. So it measures how large a departure is. A significance
test would only tell whether there is one, and with enough runs there always is.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..._measure.measurements import Measurements
from ..._support.seeds import Purpose, derive_seeds
from ..problem.bootstrap import resampled_means
from ..problem.budget import GAUSSIANITY_POINTS, runs_for_gaussianity
from ..problem.porosity import comparable
from ..problem.prior import Prior
from ..problem.problem import Problem
from ..problem.table import SummaryTable
from .whitening import whitening

POINTS = GAUSSIANITY_POINTS

_LIMIT = 0.1  # at any of those
_MEAN_LIMIT = 0.025  # over the prior, as when a quarter of it lies on the first limit
_LEADING = 3  # principal components
_DATA_SETS = 1000
_MOST_RUNS = 1000
_MOST_POINTS = 100


def holds_near_the_data(problem: Problem, runs: Sequence[Measurements]) -> bool:
    """Check those points, of some with many `runs` each, that lie nearest to the data."""
    observed, rows = comparable(problem, [each.thinned(_MOST_RUNS) for each in runs])
    rng = np.random.default_rng(derive_seeds(problem.seed, Purpose.GAUSSIANITY, 1))
    nearest = nearest_points(observed, rows)[:POINTS]
    return all(_is_gaussian(rows[i], problem.count, rng) for i in nearest)


def holds_over_prior(problem: Problem[Prior], first: SummaryTable) -> bool:
    """Check the first round as a whole, and then more runs at a few points near the data.

    The whole matters too, since the first round places all the others.
    """
    replicates = first.replicates()
    observed, rows = comparable(problem, list(replicates.runs))
    own_seed, *seeds = derive_seeds(problem.seed, Purpose.GAUSSIANITY, 1 + POINTS)
    some = rows[:: math.ceil(len(rows) / _MOST_POINTS)]
    if _mean_departure(some, problem.count, np.random.default_rng(own_seed)) > _MEAN_LIMIT:
        return False

    nearest = replicates.quantiles[nearest_points(observed, rows)[: 3 * POINTS]]
    points = problem.space.points(_far_apart(nearest, POINTS))
    count = runs_for_gaussianity(problem)
    table = problem.continuing(first).simulate(points, count, seeds, "Checking")
    # A point at which most runs fail is no evidence against the Gaussian.
    usable = [runs for runs in table.by_point() if 2 * len(runs) >= count]
    return all(holds_near_the_data(problem, [runs]) for runs in usable)


def _is_gaussian(rows: np.ndarray, count: int, rng: np.random.Generator) -> bool:
    """Tell whether the mean of `count` of these rows lies within the limit of a Gaussian."""
    white = _principal_components(_without_rare_counts(rows))
    if not white.size:
        return True
    for distance in _distance_in_shape, _distance_in_length:
        found = distance(white, count, rng)
        if found <= _LIMIT:
            continue  # whatever chance gives
        by_chance = [distance(_gaussian_like(white, rng), count, rng) for _ in range(3)]
        if found - np.mean(by_chance) > _LIMIT:
            return False
    return True


def _mean_departure(
    points: Sequence[np.ndarray], count: int, rng: np.random.Generator
) -> float:
    """Average the departure in shape over many points with few rows each."""
    total = 0.0
    for rows in points:
        white = _principal_components(_without_rare_counts(rows))
        if white.size:
            found = _distance_in_shape(white, count, rng)
            total += found - _distance_in_shape(_gaussian_like(white, rng), count, rng)
    return total / len(points)


def _distance_in_shape(white: np.ndarray, count: int, rng: np.random.Generator) -> float:
    """Compare the leading components with a normal law. This sees skewness, and modes."""
    from scipy.special import ndtr

    leading = white[:, :_LEADING]
    means = leading if count == 1 else resampled_means(leading, count, _DATA_SETS, rng)
    return max(map(_kolmogorov, ndtr(means.T * np.sqrt(count))))


def _distance_in_length(white: np.ndarray, count: int, rng: np.random.Generator) -> float:
    """Compare squared Mahalanobis distances with their law. This sees long tails."""
    from scipy.special import betainc, chdtr

    rows, rank = white.shape
    if count == 1:  # the rows have set the covariance, which makes their law a Beta
        shares = np.minimum(np.sum(white**2, axis=1) / (rows - 1), 1)
        return _kolmogorov(betainc(rank / 2, max(rows - rank - 1, 1) / 2, shares))
    means = resampled_means(white, count, _DATA_SETS, rng)
    return _kolmogorov(chdtr(rank, count * np.sum(means**2, axis=1)))


def _kolmogorov(levels: np.ndarray) -> float:
    """Return the distance of values of a CDF from uniform. Ties count half, as in counts."""
    values, counts = np.unique(levels.round(9), return_counts=True)
    empirical = (counts.cumsum() - counts / 2) / len(levels)
    return float(np.abs(empirical - values).max())


def _principal_components(rows: np.ndarray) -> np.ndarray:
    return (rows - rows.mean(axis=0)) @ whitening(rows)


def _gaussian_like(white: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return as many Gaussian rows, which have been whitened in the same way."""
    return _principal_components(rng.standard_normal(white.shape))


def is_rare(rows: np.ndarray) -> np.ndarray:
    """Mark the counts of rare things: summaries that have one value in over 40 % of rows."""
    return share_at_median(rows) > 0.4


def share_at_median(rows: np.ndarray) -> np.ndarray:
    """Return the share of rows in which each summary equals its lower median."""
    columns = np.ascontiguousarray(rows.T)
    median = np.sort(columns, axis=1)[:, (len(rows) - 1) // 2, None]
    return np.mean(columns == median, axis=1)


def _without_rare_counts(rows: np.ndarray) -> np.ndarray:
    """Leave out counts of rare things, if there are other summaries.

    Such a count is never Gaussian, but most say little. `rare_counts.py` looks for exceptions.
    """
    rare = is_rare(rows)
    return rows if rare.all() else rows[:, ~rare]


def nearest_points(observed: np.ndarray, points: Sequence[np.ndarray]) -> np.ndarray:
    """Order points by the share of their data sets that are among the 5 % nearest the data.

    Distances are between ranks, so that this assumes no distribution. Points with no such
    data set are left out.
    """
    count = min(len(observed), *map(len, points))
    data_sets = [
        rows[: len(rows) // count * count].reshape(count, -1, rows.shape[1]).mean(axis=0)
        for rows in points
    ]
    columns = np.vstack(data_sets).T
    squares = list(map(_squared_rank_gaps, columns, observed.mean(axis=0)))
    distances = np.sum(squares, axis=0)
    is_near = distances <= np.quantile(distances, 0.05, method="higher")
    point_of_set = np.repeat(np.arange(len(points)), [len(each) for each in data_sets])
    shares = np.bincount(point_of_set, is_near) / np.bincount(point_of_set)
    return np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]


def _squared_rank_gaps(sample: np.ndarray, value: float) -> np.ndarray:
    """Return (2 rank − 2 rank of `value`)² for each of a sample, with ties at their middle."""
    order = np.argsort(sample)
    ordered = sample[order]
    values = np.append(ordered, value)  # a search for sorted values is far quicker
    ranks = ordered.searchsorted(values) + ordered.searchsorted(values, "right")
    gaps = np.empty_like(order)
    gaps[order] = ranks[:-1] - ranks[-1]
    return gaps**2


def _far_apart(points: np.ndarray, count: int) -> np.ndarray:
    """Take the first point, and then each time the one furthest from those taken."""
    taken = [points[0]]
    while len(taken) < count:
        taken.append(max(points, key=lambda row: np.linalg.norm(row - taken, axis=1).min()))
    return np.array(taken)

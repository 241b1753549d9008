"""A posterior for each of many patterns on its own, from one table.

The methods are those of `estimate` and `sample` for data of one pattern, and each learns only
once. That is the synthetic likelihood on a grid whose summaries are Gaussian, and else ABC.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._measure.measurements import Measurements
from ..._support.grid import Grid
from ..._support.seeds import Purpose, derive_seeds
from ..problem.failures import fit_success
from ..problem.porosity import comparable
from ..problem.prior import Prior
from ..problem.problem import Problem
from ..problem.table import SummaryTable
from . import noise
from .abc import estimator as abc_over_prior
from .abc import on_grid as abc_on_grid
from .choice import choose_on_grid
from .gaussian import fit_grid, gaps_of_each
from .whitening import whitening

# Each group of patterns is judged by the runs that lie nearest to its porosities.
_POROSITY_GROUPS = 3
_DRAWS = 400
_MOST_RUNS = 3000  # that are the yardstick of the fit
_MOST_POINTS = 400


class Marginals(NamedTuple):
    """One parameter's values and their weights, each with shape (patterns, values)."""

    values: np.ndarray
    weights: np.ndarray


class Posteriors(NamedTuple):
    """The marginals by name, each pattern's fit p-value, and the method."""

    marginals: dict[str, Marginals]
    fit_pvalues: np.ndarray
    method: str


def infer(
    observed: Measurements, problem_of: Callable[[np.ndarray], Problem]
) -> Posteriors:
    """Treat each row of `observed` as data. ``problem_of(rows)`` poses some together."""
    order = np.argsort(observed.porosity, kind="stable")
    typical = problem_of(order[[len(order) // 2]])
    is_grid = isinstance(typical.space, Grid)
    method = "abc"
    if is_grid:
        method = choose_on_grid(typical, fit_grid(typical, _table(typical))).method
    count = 1 if typical.source.predicts_porosity else min(_POROSITY_GROUPS, len(order))
    problems = [problem_of(rows) for rows in np.array_split(order, count)]
    parts = [_on_grid(each, method) if is_grid else _over_prior(each) for each in problems]

    back = np.argsort(order)
    marginals = {
        name: Marginals(
            np.vstack([part[name].values for part in parts])[back],
            np.vstack([part[name].weights for part in parts])[back],
        )
        for name in parts[0]
    }
    return Posteriors(
        marginals, np.concatenate(list(map(_fit_pvalues, problems)))[back], method
    )


def _table(problem: Problem) -> SummaryTable:
    table = problem.source.trained_table()
    assert table is not None
    return table


def _as_single(problem: Problem) -> Problem:
    """Return the problem of one pattern, whose measurements are the mean of the data's."""
    mean = problem.observed.with_porosity.mean(axis=0, keepdims=True)
    return replace(problem, observed=Measurements(mean))


def _on_grid(problem: Problem[Grid], method: str) -> dict[str, Marginals]:
    from scipy.special import softmax

    grid = problem.space
    single = _as_single(problem)
    _, candidates, fits = fit_grid(single, _table(problem))
    if method == "abc":
        shares = abc_on_grid.accepted_shares(single, candidates, problem.observed)
        logs = np.log(shares, out=np.full(shares.shape, -np.inf), where=shares > 0)
    else:
        allowance = noise.allowance_for(fits)
        columns = [
            fit.log_likelihood(gaps_of_each(single, runs, problem.observed), allowance)
            for fit, runs in zip(fits, candidates.runs, strict=True)
        ]
        logs = np.transpose(columns)
    weights = np.zeros((problem.count, len(grid.points)))
    weights[:, candidates.indices] = softmax(logs + candidates.log_success, axis=1)
    by_pattern = [grid.marginals(row.reshape(grid.shape)) for row in weights]
    return {
        name: Marginals(
            np.tile(grid.array(name), (problem.count, 1)),
            np.array([each[name] for each in by_pattern]),
        )
        for name in grid.axes
    }


def _over_prior(problem: Problem[Prior]) -> dict[str, Marginals]:
    prior = problem.space
    table = _table(problem)
    rng = np.random.default_rng(derive_seeds(problem.seed, Purpose.SAMPLE, 1))
    learned = abc_over_prior.learn(
        _as_single(problem), [table.replicates()], prior.whole, rng
    )
    draws = []
    for i in range(problem.count):
        accepted = learned.accepted(problem.observed[[i]])
        draws.append(np.resize(rng.permutation(accepted), (_DRAWS, accepted.shape[1])))
    quantiles = np.vstack(draws)
    weights = np.exp(fit_success(prior, table).log_chance(quantiles)).reshape(-1, _DRAWS)
    weights /= weights.sum(axis=1, keepdims=True)
    return {
        name: Marginals(parameter.values(column).reshape(-1, _DRAWS), weights)
        for name, parameter, column in prior.columns(quantiles)
    }


def _fit_pvalues(problem: Problem) -> np.ndarray:
    """Return how often a run lies as far from the model as each pattern does.

    The distance is the least squared Mahalanobis distance from a point's mean, in the pooled
    covariance, and in units of that of the point's own runs.
    """
    points = [runs for runs in _table(problem).by_point() if len(runs) > 2]
    points = points[:: math.ceil(len(points) / _MOST_POINTS)]
    observed, rows = comparable(problem, points)
    means = np.array([each.mean(axis=0) for each in rows])
    residuals = [each - mean for each, mean in zip(rows, means, strict=True)]
    to_white = whitening(np.vstack(residuals))
    scales = np.array([np.mean((each @ to_white) ** 2) for each in residuals])
    scales = np.maximum(scales, np.median(scales) / 4) + 1e-12
    white_means = means @ to_white

    def distances(values: np.ndarray, without_own: np.ndarray | None = None) -> np.ndarray:
        white = values @ to_white
        squares = np.sum((white[:, None] - white_means) ** 2, axis=-1) / scales
        if without_own is not None:  # a run has drawn its own mean towards it
            sizes = np.array(list(map(len, rows)))[without_own]
            squares[np.arange(len(values)), without_own] *= (sizes / (sizes - 1)) ** 2
        return squares.min(axis=1)

    owners = np.repeat(np.arange(len(rows)), list(map(len, rows)))
    some = slice(None, None, math.ceil(len(owners) / _MOST_RUNS))
    by_chance = np.sort(distances(np.vstack(rows)[some], owners[some]))
    as_far = len(by_chance) - by_chance.searchsorted(distances(observed) - 1e-9)
    return (1 + as_far) / (1 + len(by_chance))

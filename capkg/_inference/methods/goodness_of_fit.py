"""The fit test: a parametric bootstrap of the data's distance from the model.

The statistic is the squared Mahalanobis distance of the data's mean summaries from the
model's. The p-value is the share of simulated data sets that lie at least as far. A series is
also tested for parameters that change in time, and the same sets allow for that second test.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._measure.measurements import Measurements
from ..problem.bootstrap import predictive_means, resampled_means
from ..problem.porosity import comparable
from ..problem.problem import Problem
from ..problem.rounding import predicted_floor
from . import spans
from .gaussian import GaussianFit
from .noise import allowance_for

MISFIT = 0.01  # below this p-value the model does not fit

_DATA_SETS = 1999  # of the bootstrap, so the least p-value is 0.0005
_TIE = 1e-12
_NEARLY_GAUSSIAN = 100  # the mean of this many residuals needs no resampling


class FitTest(NamedTuple):
    """A p-value, and each named summary's gap in standard errors, with their covariance."""

    pvalue: float
    names: list[str]
    scores: np.ndarray
    covariance: np.ndarray
    worst_span: str = ""  # of a series


class _Bootstrap(NamedTuple):
    """The data, and then each simulated set."""

    distances: np.ndarray  # from the point that suits each best
    gaps: np.ndarray  # from the mean of the model, with shape (sets, k)
    covariance: np.ndarray  # of one gap
    moves: np.ndarray  # of that mean, to other points


def among_candidates(
    fits: Sequence[GaussianFit],
    best: GaussianFit,
    names: list[str],
    rng: np.random.Generator,
    parameters: int,
) -> FitTest:
    """Test how often data from the best point of a grid fit no better than these data do.

    The best of many points fits better than the truth would, so each data set picks again.
    """
    allowance = allowance_for(fits)
    of_data, of_runs = _chance_errors(best, rng)
    shifts = of_data - best.gap  # from the data's mean to each set's
    # Each point's μ errs in proportion to its own spread.
    white_errors = best.whitened(of_runs)
    highest = np.full(_DATA_SETS, -np.inf)
    distances = np.zeros(_DATA_SETS)
    for fit in fits:
        white = fit.whitened(fit.gap + shifts) + white_errors
        squares = np.einsum("ij,ij->i", white, white)
        log_likelihoods = fit.log_likelihood_at(squares, allowance)
        distances = np.where(log_likelihoods > highest, squares, distances)
        highest = np.maximum(highest, log_likelihoods)
    bootstrap = _Bootstrap(
        distances=np.append(best.distance(best.gap), distances),
        gaps=np.vstack([best.gap, of_data + of_runs]),
        covariance=best.covariance * best.gap_variance,
        moves=np.array([best.gap - fit.gap for fit in fits]),
    )
    return _test(bootstrap, names, best.scores(), parameters)


def near_best(
    problem: Problem, best: GaussianFit, shifts: np.ndarray, rng: np.random.Generator
) -> FitTest:
    """Test at the best point of a prior, whose Gaussian comes from fresh runs.

    Each row of `shifts` says how another likely point moves that Gaussian's mean. The data
    and each simulated set pick the nearest of them.
    """
    all_gaps = np.vstack([best.gap, np.add(*_chance_errors(best, rng))])
    gaps = best.whitened(all_gaps)
    moves = best.whitened(shifts)
    # |g − m|² for all pairs, without an array of all their differences.
    gap_squares = np.sum(gaps**2, axis=1)[:, None]
    distances = gap_squares - 2 * gaps @ moves.T + np.sum(moves**2, axis=1)
    scores = best.scores(shifts[distances[0].argmin()])
    covariance = best.covariance * best.gap_variance
    bootstrap = _Bootstrap(distances.min(axis=1), all_gaps, covariance, shifts)
    return _test(bootstrap, problem.predicted_names, scores, problem.varied_count)


def over_posterior(
    problem: Problem, runs: Measurements, rng: np.random.Generator
) -> FitTest:
    """Test against data sets from draws of the posterior, which assumes no Gaussian.

    `runs` has the shape (draws, repeats).
    """
    floor = predicted_floor(problem, list(runs))
    observed, simulated = comparable(problem, list(runs))
    sets = predictive_means(np.array(simulated), problem.count, _DATA_SETS, rng)
    covariance = np.atleast_2d(np.cov(sets.T)) + np.diag(floor / problem.count)
    gaps = np.vstack([observed.mean(axis=0), sets]) - sets.mean(axis=0)
    scores = gaps[0] / np.sqrt(np.diag(covariance))
    # The runs set the covariance, so they look shorter in it than new data would.
    total = runs.porosity.size
    gaps[0] *= np.sqrt(max(total - len(floor) - 1, 0) / total)
    white = np.linalg.solve(np.linalg.cholesky(covariance), gaps.T)
    moves = np.mean(simulated, axis=1) - sets.mean(axis=0)
    bootstrap = _Bootstrap(np.sum(white**2, axis=0), gaps, covariance, moves)
    return _test(bootstrap, problem.predicted_names, scores, problem.varied_count)


def _test(
    bootstrap: _Bootstrap, names: list[str], scores: np.ndarray, parameters: int
) -> FitTest:
    """Rank the data among the sets. With two statistics, each set counts by its worse rank."""
    distances, gaps, covariance, moves = bootstrap
    if not spans.has_several(names):
        return FitTest(_pvalue(distances), names, scores, covariance)
    in_time = spans.Spans(names, gaps, covariance, moves, parameters)
    statistics = [distances, in_time.change_in_parameters()]
    ranks = [np.sort(each).searchsorted(each - _TIE) for each in statistics]
    pvalue = _pvalue(np.max(ranks, axis=0))
    return FitTest(pvalue, names, scores, covariance, in_time.worst())


def _chance_errors(
    fit: GaussianFit, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Draw the two parts of a gap s̄ − μ at this very point: the data's error, and the runs'."""
    root = np.linalg.qr(fit.residuals, mode="r") / np.sqrt(fit.freedom)  # rootᵀ root = Σ

    def normal(variance: float) -> np.ndarray:
        return rng.standard_normal((_DATA_SETS, len(root))) @ root * np.sqrt(variance)

    of_runs = normal(fit.mean_variance)
    if fit.count >= _NEARLY_GAUSSIAN:
        of_data = normal(1 / fit.count)
    else:
        of_data = resampled_means(fit.residuals, fit.count, _DATA_SETS, rng)
    # The residuals set Σ, so they look shorter in it than new data would. This is the factor
    # of Hartlap, Simon and Schneider (2007), doi:10.1051/0004-6361:20066170.
    factor = np.sqrt(fit.freedom / (fit.freedom - len(fit.gap) - 1))
    return of_data * factor, of_runs * factor


def _pvalue(statistics: np.ndarray) -> float:
    """Return a Monte Carlo p-value. The data come first, and count as one more set."""
    return float(np.mean(statistics >= statistics[0] - _TIE))

"""ABC over a prior.

1. Networks learn summaries from the runs so far, and the data sets nearest to the data are
   accepted (`rejection.py`).
2. The next round draws from the prior, cut to a box around those, and step 1 is repeated.
   Within the box the prior is unchanged, so the draws need no weights.
3. A regression moves the accepted parameters to the data. They are the posterior's draws.
4. Fresh runs at some of the draws test the fit.
"""

import math

import numpy as np

from ...problem.budget import (
    ABC_DATA_SETS,
    ABC_TEST_RUNS,
    abc_schedule,
    runs_for_fit_test,
    schedule,
)
from ...problem.failures import fit_success
from ...problem.prior import Box, Prior
from ...problem.problem import Problem
from ...problem.rounds import joined, next_round, regrouped
from ...problem.table import SummaryTable
from .. import evidence, goodness_of_fit
from ..evidence import Evidence
from ..goodness_of_fit import FitTest
from ..inference import Inference, of_draws
from ..synthetic import over_prior as synthetic
from .data_sets import count_sets
from .estimator import AbcEstimator, learn

_DRAWS = 4000


def infer(
    problem: Problem[Prior], first: SummaryTable, rng: np.random.Generator
) -> Inference:
    """Take the four steps above."""
    if problem.source.can_simulate:
        estimator, table = _narrow_in(problem, first, rng)
    else:
        table = first
        estimator = _zoom_in(problem, table, rng)
    draws = _draw(problem, table, estimator, rng)
    best = _densest(draws[:600], problem.space)
    return of_draws(
        problem.space,
        draws,
        best,
        table=table,
        fit_test=_test_fit(problem.continuing(table), best, draws, rng),
        evidence=_gaussian_evidence(problem, first, table, rng),
        shortage=_shortage(problem, table, estimator.box),
        estimator=estimator,
    )


def _narrow_in(
    problem: Problem[Prior], first: SummaryTable, rng: np.random.Generator
) -> tuple[AbcEstimator, SummaryTable]:
    """Simulate the rounds after the first. Return the last reference table, and all runs."""
    prior = problem.space
    points_by_round, repeats = abc_schedule(problem)

    table = first
    estimator = learn(problem, [first.replicates()], prior.whole, rng)
    has_whole_sets = problem.count <= schedule(problem).repeats
    rounds = [first.replicates()] if has_whole_sets else []
    for points in points_by_round:
        accepted = estimator.accepted(problem.observed)
        box = prior.box_around(accepted, margin=2).cut_to(estimator.box)
        latest = next_round(problem, table, box.scattered(points, rng), repeats)
        table = table.joined(latest)
        rounds.append(latest.replicates())
        estimator = learn(problem, rounds, box, rng)
    return estimator, table


def _zoom_in(
    problem: Problem[Prior], table: SummaryTable, rng: np.random.Generator
) -> AbcEstimator:
    """Without new runs, learn from all, and again from those near the data if they are many."""
    replicates = table.replicates()
    # A point must hold a whole data set.
    size = min(math.ceil(problem.count / replicates.repeats), max(1, len(replicates) // 10))
    replicates = joined(replicates, size)
    estimator = learn(problem, [replicates], problem.space.whole, rng)
    box = problem.space.box_around(estimator.accepted(problem.observed), margin=2)
    data_sets = len(replicates.within(box)) * replicates.repeats / problem.count
    if data_sets <= 5 * ABC_DATA_SETS:
        return estimator
    return learn(problem, [replicates], box, rng)


def _draw(
    problem: Problem[Prior],
    table: SummaryTable,
    estimator: AbcEstimator,
    rng: np.random.Generator,
) -> np.ndarray:
    """Resample the accepted points, by their chance that all the data's runs succeed."""
    accepted = estimator.accepted(problem.observed)
    log_weights = problem.count * fit_success(problem.space, table).log_chance(accepted)
    cumulative = np.cumsum(np.exp(log_weights - log_weights.max()))
    picks = (np.arange(_DRAWS) + rng.random()) / _DRAWS * cumulative[-1]
    return rng.permutation(accepted[cumulative.searchsorted(picks)])


def _densest(draws: np.ndarray, prior: Prior) -> np.ndarray:
    """Return the draw at which a kernel estimate of the posterior's density is highest.

    The kernel is Gaussian, with Scott's bandwidth, and is mirrored at both ends of the prior.
    """
    count, parameters = draws.shape
    kernel = np.ones((count, count))
    for column in draws.T:
        bandwidth = column.std() * count ** (-1 / (parameters + 4)) + 1e-12
        sums = column + column[:, None]
        distances = np.array([column - column[:, None], sums, sums - 2])
        kernel *= np.exp(-((distances / bandwidth) ** 2) / 2).sum(axis=0)
    log_density = np.log(kernel.sum(axis=1)) + prior.log_density(draws)
    return draws[log_density.argmax()]


def _test_fit(
    problem: Problem[Prior], best: np.ndarray, draws: np.ndarray, rng: np.random.Generator
) -> FitTest:
    count = runs_for_fit_test(problem) // ABC_TEST_RUNS
    points = problem.space.points(np.vstack([best, draws[: count - 1]]))
    runs = problem.runner.simulate_around(points, ABC_TEST_RUNS, rng)
    return goodness_of_fit.over_posterior(problem, runs, rng)


def _gaussian_evidence(
    problem: Problem[Prior],
    first: SummaryTable,
    table: SummaryTable,
    rng: np.random.Generator,
) -> Evidence:
    """Return the synthetic likelihood's evidence, since ABC gives none."""
    likelihood = synthetic.zoom_in(
        problem, table, regrouped(first.replicates()), rng, passes=1
    )
    sampler = likelihood.sampler(particles=400, power=1, rng=rng)
    return evidence.over_prior(problem, sampler.log_evidence, first)


def _shortage(problem: Problem[Prior], table: SummaryTable, box: Box) -> str:
    is_near = box.holds(table.quantiles) & table.mostly_successful()
    nearby_sets = sum(count_sets(runs, problem.count) for runs in table.run_counts[is_near])
    if nearby_sets < ABC_DATA_SETS * len(problem.space.parameters):
        return f"ABC has only {nearby_sets} data sets near the data"
    return ""

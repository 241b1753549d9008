"""ABC on a grid: a point's probability is its share of the accepted data sets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...._measure.measurements import Measurements, stacked
from ...._support.grid import Grid, normalised
from ...problem.bootstrap import resampled_means
from ...problem.candidates import Candidates
from ...problem.porosity import comparable
from ...problem.problem import Problem
from .. import evidence, goodness_of_fit
from ..gaussian import GridFits
from ..goodness_of_fit import FitTest
from ..inference import Inference, of_candidates, systematic_sample
from .rejection import DataSets, reference_table

_DATA_SETS = 1000  # for each point and half, if the data are several patterns
_TEST_DRAWS = 100  # of the posterior, for the fit test
_TEST_RUNS = 20  # at each of those


def infer(problem: Problem[Grid], fitted: GridFits, rng: np.random.Generator) -> Inference:
    """Accept the data sets nearest to the data, and count them by point."""
    table, candidates, _ = fitted
    [shares] = accepted_shares(problem, candidates)
    log_shares = np.log(shares, out=np.full(len(shares), -np.inf), where=shares > 0)
    probabilities = normalised(log_shares + candidates.log_success)
    return of_candidates(
        problem.space,
        table,
        candidates,
        probabilities,
        evidence=evidence.over_grid(problem, fitted),  # the Gaussian's: ABC gives none
        fit_test=_test_fit(problem, candidates, probabilities, rng),
    )


def accepted_shares(
    problem: Problem[Grid], candidates: Candidates, each_of: Measurements | None = None
) -> np.ndarray:
    """Return a row with each point's share: for the data, or for `each_of` some patterns."""
    if each_of is None:
        observed, rows = comparable(problem, candidates.runs)
        targets = observed.mean(axis=0, keepdims=True)
    else:
        targets, rows = comparable(replace(problem, observed=each_of), candidates.runs)
    coordinates = _coordinates(problem.space)[candidates.indices]
    halves = []
    for half in 0, 1:
        sets = _data_sets(problem, rows, half)
        point_of_set = np.repeat(np.arange(len(sets)), [len(each) for each in sets])
        halves.append(DataSets(np.vstack(sets), point_of_set, coordinates[point_of_set]))

    rates = np.zeros((len(targets), len(rows)))
    for learned in reference_table(halves, np.random.default_rng(problem.seed)):
        weights = 1 / np.bincount(learned.parameters)  # points may differ in their runs
        for rate, target in zip(rates, targets, strict=True):
            rate += weights * np.bincount(
                learned.accept(target).parameters, minlength=len(rows)
            )
    return rates / rates.sum(axis=1, keepdims=True)


def _data_sets(
    problem: Problem, points: Sequence[np.ndarray], half: int
) -> list[np.ndarray]:
    """Return the mean summaries of data sets from one half of each point's runs."""
    halved = [rows[half::2] for rows in points]
    if problem.count == 1:
        return halved
    # All points share their random numbers, so that equal models tie.
    seed = [problem.seed, half]
    return [
        resampled_means(rows, problem.count, _DATA_SETS, np.random.default_rng(seed))
        for rows in halved
    ]


def _coordinates(grid: Grid) -> np.ndarray:
    """Return a row for each point: the rank of a number, or else a column for each value."""
    columns: list[np.ndarray] = []
    places = np.indices(grid.shape).reshape(len(grid.shape), -1)
    for (name, values), place in zip(grid.axes.items(), places, strict=True):
        if name in grid.ordered():
            ranks = np.argsort(np.argsort(values))
            columns.append(ranks[place, None])
        else:
            columns.append(np.eye(len(values))[place])
    return np.hstack(columns).astype(float)


def _test_fit(
    problem: Problem,
    candidates: Candidates,
    probabilities: np.ndarray,
    rng: np.random.Generator,
) -> FitTest:
    """Test against runs that we have already, at points that follow the posterior."""
    count = min(_TEST_RUNS, *map(len, candidates.runs))
    drawn = []
    for i in systematic_sample(probabilities, _TEST_DRAWS):
        runs = candidates.runs[i]
        drawn.append(runs[rng.choice(len(runs), count, replace=False)])
    return goodness_of_fit.over_posterior(problem, stacked(drawn), rng)

"""Tests whether one value of the parameters describes all the patterns.

The methods see only the data's mean summaries, so a mixture of two values passes for a value
between them. But its patterns are *overdispersed*: they scatter more than simulations do,
in the directions in which the parameters move the summaries. With each pattern's whitened
summaries z, and those directions u, the statistic is::

    T = Σᵤ variance between the patterns of uᵀz

Its law under homogeneity comes from a permutation test, which assumes no Gaussian. The data
are pooled with the runs at a draw of the posterior, and T is computed for random subsets of
the data's size. The whitening and the directions come from the pool, so they favour neither
side. All runs are those of the table, and nothing is simulated.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyvander

from ..._support.grid import Grid
from ..._support.seeds import Purpose, derive_seeds
from ..methods.inference import Inference, systematic_sample
from ..methods.whitening import leading_directions, whitening
from ..problem.problem import Problem

HETEROGENEOUS = 0.002  # below this p-value the patterns differ

WARNING = (
    "The patterns differ from each other more than the model's own do (see "
    "`homogeneity_pvalue`), so the result is a compromise that may describe none of them. "
    "If they come from different samples or regions, fit each group on its own."
)
BESIDE_MISFIT = (
    "The patterns differ from each other more than those simulations do. If they come from "
    "different samples or regions, fit each group on its own."
)

_FEWEST_PATTERNS = 3
_DRAWS = 10  # of the posterior
_SUBSETS = 200  # at each draw, so the least p-value is 0.0005
_NEAR_SHARE = 0.05  # of the runs over a prior, that stand in for runs at one draw
_FEWEST_NEAR = 50
# More runs than the larger of these add no power, and their copies would fill the memory.
_MOST_NEAR = 5000
_MOST_FOR_A_PATTERN = 10


class _Reference(NamedTuple):
    """The runs that stand for one point, which was drawn so many times."""

    runs: np.ndarray  # their indices
    offsets: np.ndarray  # their parameters, less the point's
    draws: int
    weight: float


def homogeneity_pvalue(problem: Problem, inference: Inference) -> float | None:
    """Return how often patterns from one point scatter as much as the data do.

    It is None for fewer than three patterns, and if the patterns are not at hand.
    """
    if problem.count < _FEWEST_PATTERNS or not problem.patterns.size:
        return None
    rng = np.random.default_rng(derive_seeds(problem.seed, Purpose.HOMOGENEITY, 1))
    table = inference.table
    succeeded = np.flatnonzero(~table.failed)
    means = np.array([x.with_porosity.mean(axis=0) for x in table.by_point() if len(x)])

    count = problem.count
    most = max(_MOST_NEAR, _MOST_FOR_A_PATTERN * count)
    shares = []
    references = _references(problem, inference, table.point_of_run[succeeded])
    for near, offsets, draws, _ in references:
        if len(near) > most:
            kept = rng.choice(len(near), most, replace=False)
            near = near[kept]
            offsets = offsets[kept]
        runs = table.runs.with_porosity[succeeded[near]]
        scores = _scores(problem, runs, offsets, means)
        subsets = _subsets(len(scores), count, draws * _SUBSETS, rng)
        observed = scores[:count].var(axis=0).sum()
        by_chance = scores[subsets].var(axis=1).sum(axis=-1)
        shares.append(np.mean(by_chance >= observed - 1e-9))
    share = np.average(shares, weights=[each.weight for each in references])
    return float((1 + share * _DRAWS * _SUBSETS) / (1 + _DRAWS * _SUBSETS))


def _subsets(pool: int, size: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Return `count` rows, each of `size` different numbers below `pool`."""
    if size**2 > pool:
        return np.array(
            [rng.choice(pool, size, replace=False, shuffle=False) for _ in range(count)]
        )
    # Most rows then have no number twice, and drawing the others again is far quicker.
    rows = np.empty((0, size), int)
    while len(rows) < count:
        drawn = np.sort(rng.integers(pool, size=(count - len(rows), size)), axis=1)
        rows = np.vstack([rows, drawn[np.diff(drawn, axis=1).all(axis=1)]])
    return rows


def _references(
    problem: Problem, inference: Inference, point_of_run: np.ndarray
) -> list[_Reference]:
    """List the runs that stand for draws of the posterior.

    A grid has runs at the very draw. Its draws come from a posterior twice as wide, and are
    weighted back, since a point in the tail may be the one that explains the scatter. Over a
    prior the nearest runs are taken, in units of the posterior's width.
    """
    space = problem.space
    references = []
    if isinstance(space, Grid):
        assert inference.weights is not None
        widened = inference.weights**0.25
        drawn = Counter(systematic_sample(widened / widened.sum(), _DRAWS).tolist())
        for point, draws in drawn.items():
            near = np.flatnonzero(point_of_run == point)
            weight = draws * inference.weights[point] / widened[point]
            references.append(_Reference(near, np.empty((len(near), 0)), draws, weight))
        return references

    assert inference.quantiles is not None
    posterior = np.hstack(space.coordinates(inference.quantiles))
    simulated = np.hstack(space.coordinates(inference.table.quantiles))[point_of_run]
    width = np.maximum(posterior.std(axis=0), 1e-6)
    wanted = max(_FEWEST_NEAR, int(_NEAR_SHARE * len(simulated)))
    for draw in posterior[:_DRAWS]:
        distances = np.sum(((simulated - draw) / width) ** 2, axis=1)
        near = np.flatnonzero(distances <= np.sort(distances)[:wanted].max())
        references.append(_Reference(near, simulated[near] - draw, 1, 1))
    return references


def _scores(
    problem: Problem, runs: np.ndarray, offsets: np.ndarray, means: np.ndarray
) -> np.ndarray:
    """Return uᵀz for the data and then the runs, with shape (n + runs, directions).

    Two known causes of scatter are regressed out first: the `offsets` of the runs'
    parameters, and a cubic in the porosity if the source is told that. `means` has the mean
    at each point of the table. Like `runs`, it has the porosity before the summaries.
    """
    pool = np.vstack([problem.observed.with_porosity, runs])
    offsets = np.vstack([np.zeros((problem.count, offsets.shape[1])), offsets])
    centre = pool.mean(axis=0)
    moves = means - centre

    degree = 0 if problem.source.predicts_porosity else 3
    scale = max(pool[:, 0].std(), 1 / problem.cells)
    powers = polyvander((pool[:, 0] - centre[0]) / scale, degree)[:, 1:]
    covariates = np.hstack([powers, offsets])
    covariates -= covariates.mean(axis=0)
    slopes = np.linalg.lstsq(covariates, pool - centre, rcond=1e-6)[0]
    residuals = pool - centre - covariates @ slopes
    if degree:  # the points' mean porosities differ little, so the linear term will do
        moves -= moves[:, :1] / scale * slopes[0]

    # A column that the covariates determine is left with rounding errors.
    varies = residuals.std(axis=0) > 1e-9 * abs(pool).max(axis=0)
    if not varies.any():
        return np.zeros((len(pool), 1))
    to_white = whitening(residuals[:, varies])
    white = residuals[:, varies] @ to_white
    if len(means) == 1:  # no parameter varies, so all directions count
        return white
    return white @ leading_directions(moves[:, varies] @ to_white, problem.varied_count)

"""A reference table over a prior, which gives the posterior of any data within its box."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...._measure.measurements import Measurements
from ...problem.parameters import Circular, Discrete, Parameter, normal_scores
from ...problem.porosity import PorosityRegression, fit_porosity
from ...problem.prior import Box, Prior
from ...problem.problem import Problem
from ...problem.table import Replicates
from ..modes import clusters
from .data_sets import Runs, data_sets
from .rejection import Accepted, DataSets, Half, reference_table, regression_adjusted

_GOLDEN = (5**0.5 - 1) / 2  # its multiples fill an interval evenly


class AbcEstimator(NamedTuple):
    """The reference table. It has `adjust` if the source was told the data's porosity."""

    halves: list[Half]
    adjust: PorosityRegression | None
    prior: Prior
    box: Box

    def accepted(self, data: Measurements) -> np.ndarray:
        """Return the accepted quantiles of the prior, after the regression adjustment."""
        observed = _predicted(data, self.adjust).mean(axis=0)
        return np.vstack([self._adjusted(half.accept(observed)) for half in self.halves])

    def truths(self, count: int, seed: int) -> np.ndarray:
        """Draw from the prior, cut to the box."""
        return np.random.default_rng(seed).uniform(*self.box, (count, len(self.box.low)))

    def ranks(self, truths: np.ndarray, data_sets: Measurements) -> list[np.ndarray]:
        """Return, for each data set, the share of its accepted points below its truth."""
        pairs = zip(truths, data_sets, strict=True)
        return [np.mean(self.accepted(data) < truth, axis=0) for truth, data in pairs]

    def _adjusted(self, accepted: Accepted) -> np.ndarray:
        """Adjust values that have no edge to cross, and return their quantiles."""
        columns = self.prior.columns(accepted.parameters)
        starts = [_unbounded(each.parameter, each.quantiles) for each in columns]
        moved = np.hstack(starts)
        # Separate modes may move in opposite directions, which one regression would miss.
        places = np.column_stack(
            [_seamless(each.parameter, each.quantiles) for each in columns]
        )
        for group in clusters(places, fewest=accepted.gaps.shape[1] + 5):
            moved[group] = regression_adjusted(moved[group], accepted.gaps[group])
        ends = np.cumsum([block.shape[1] for block in starts])
        pairs = zip(columns, np.hsplit(moved, ends[:-1]), strict=True)
        return np.column_stack(
            [_as_quantiles(each.parameter, block, each.quantiles) for each, block in pairs]
        )


def _seamless(parameter: Parameter, quantiles: np.ndarray) -> np.ndarray:
    """Return coordinates in which one mode is one lump, even where an angle comes round."""
    return parameter.on_circle(quantiles) if isinstance(parameter, Circular) else quantiles


def _unbounded(parameter: Parameter, quantiles: np.ndarray) -> np.ndarray:
    """Return a column of normal scores, or two columns with an angle's direction."""
    if isinstance(parameter, Circular):
        return parameter.on_circle(quantiles)
    if isinstance(parameter, Discrete):  # it starts from the middle of its level's interval
        quantiles = parameter.within_level(quantiles, 0.5)
    return normal_scores(quantiles)[:, None]


def _as_quantiles(
    parameter: Parameter, moved: np.ndarray, before: np.ndarray
) -> np.ndarray:
    """Undo `_unbounded` for values that were moved from the quantiles `before`."""
    from scipy.special import ndtr

    if isinstance(parameter, Circular):
        return parameter.from_circle(moved)
    after = ndtr(moved[:, 0])
    if isinstance(parameter, Discrete):
        # It ends spread evenly over its new level. Values with no order keep their level.
        fractions = (np.arange(len(after)) * _GOLDEN) % 1
        return parameter.within_level(after if parameter.ordered else before, fractions)
    return after


def _targets(prior: Prior, quantiles: np.ndarray) -> np.ndarray:
    """Return the columns for a network to predict, with shape (points, columns)."""
    blocks = [
        parameter.on_circle(column)
        if isinstance(parameter, Circular)
        else parameter.coordinates(column)
        for _, parameter, column in prior.columns(quantiles)
    ]
    return np.hstack(blocks)


def learn(
    problem: Problem[Prior],
    rounds: Sequence[Replicates],
    box: Box,
    rng: np.random.Generator,
) -> AbcEstimator:
    """Build the reference table from the runs in a box."""
    inside = [each for each in (each.within(box) for each in rounds) if len(each)]
    adjust = None
    if not problem.source.predicts_porosity:
        adjust = fit_porosity(problem.observed, inside[-1].runs, keeps_porosity=False)

    points: list[Runs] = []
    sides = []
    for each in inside:
        points += map(Runs, _predicted(each.runs, adjust), each.quantiles)
        # All runs of a point go to the same half, which keeps the halves independent.
        sides += (rng.permutation(len(each)) % 2).tolist()

    halves = []
    for half in 0, 1:
        own = [point for point, side in zip(points, sides, strict=True) if side == half]
        means, quantiles = data_sets(own, problem.count, problem.space, box, rng)
        halves.append(DataSets(means, quantiles, _targets(problem.space, quantiles)))
    # No later round makes up for a network's errors on finished runs.
    table = reference_table(halves, rng, tries_projection=not problem.source.can_simulate)
    return AbcEstimator(table, adjust, problem.space, box)


def _predicted(measured: Measurements, adjust: PorosityRegression | None) -> np.ndarray:
    return adjust(measured) if adjust else measured.with_porosity

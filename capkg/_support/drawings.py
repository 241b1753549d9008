"""The plain data that results hand to `capkg.plots`.

So a figure needs to know no result class, and a result loads matplotlib only when it is drawn.
"""

from typing import Any, NamedTuple

import numpy as np


class Curves(NamedTuple):
    """One feature's eCDFs, with a row for each pair of subsets."""

    name: str
    dense_bins: np.ndarray  # the 50 preliminary radii
    dense_vectors: np.ndarray  # shape (pairs, 50)
    bins: np.ndarray  # the selected radii
    vectors: np.ndarray  # shape (pairs, bins)


class Costs(NamedTuple):
    """A scan. Arrays have an axis for the repeats, and then one for each parameter."""

    grid: dict[str, list[Any]]
    costs: np.ndarray
    probabilities: np.ndarray
    marginals: dict[str, np.ndarray]


class Course(NamedTuple):
    """A series in time. A curve has four rows: the data, and the model's 5, 50 and 95 %."""

    times: np.ndarray
    replicates: int
    shown: np.ndarray  # the times of the frames that are drawn
    curves: dict[str, np.ndarray]


class Belief(NamedTuple):
    """A posterior over a grid."""

    grid: dict[str, list[Any]]
    probabilities: np.ndarray
    marginals: dict[str, np.ndarray]
    best: dict[str, Any]
    fit_pvalue: float
    fault: str  # why the probabilities cannot be used, if they cannot
    detail: str
    discrepancies: dict[str, float]
    course: Course | None = None


class Marginal(NamedTuple):
    """One parameter's prior: probabilities if it is `discrete`, and else a density."""

    values: Any
    heights: np.ndarray
    discrete: bool


class Draws(NamedTuple):
    """A posterior, as samples. The fields from `best` on are as in `Belief`."""

    samples: dict[str, np.ndarray]
    priors: dict[str, Marginal]
    best: dict[str, Any]
    fit_pvalue: float
    fault: str
    detail: str
    discrepancies: dict[str, float]
    course: Course | None = None

"""The evidence: the density that a model, with its prior, gives to the data's summaries.

It is the likelihood, averaged over the prior (Kass and Raftery 1995,
doi:10.1080/01621459.1995.10476572)::

    p(s̄) = ∫ p(s̄ | θ) p(θ) dθ

A built-in model is told the data's porosity φ, and a simulator has to predict it. So a
simulator has two figures: p(s̄, φ), and p(s̄ | φ) = p(s̄, φ) / p(φ).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._measure.codes import labelled
from ..._measure.measurements import Measurements
from ..._storage import archive
from ..._support.fingerprint import of_array
from ..._support.grid import Grid
from ..problem.prior import Prior
from ..problem.problem import Problem
from ..problem.rounding import porosity_floor, summary_floors
from ..problem.rounds import regrouped
from ..problem.table import SummaryTable
from .gaussian import GaussianFit, GridFits


class Evidence(NamedTuple):
    """Log evidences, and what they are of."""

    given_porosity: float
    with_porosity: float | None  # None for a model that is told it
    patterns: str  # their fingerprint
    summaries: dict[str, float]  # their means in the data
    gaussian: bool = True  # False if the Gaussian that they rest on failed its check


archive.register_tuple("evidence", Evidence)


def log_mean(logs: np.ndarray) -> float:
    """Return the logarithm of the mean of some numbers, from their logarithms."""
    return float(np.logaddexp.reduce(logs) - np.log(len(logs)))


def over_grid(problem: Problem[Grid], fitted: GridFits) -> Evidence:
    """Average the synthetic likelihood over a grid. It is 0 at the impossible points."""
    _, candidates, fits = fitted
    if problem.source.predicts_porosity:
        observed = problem.observed.with_porosity
        of_porosity = porosity_floor(problem, candidates.runs)
        floors = summary_floors(problem.observed, candidates.runs)
        fits = [
            GaussianFit(observed, runs.with_porosity, np.r_[of_porosity, floor])
            for runs, floor in zip(candidates.runs, floors, strict=True)
        ]
    log_likelihoods = np.array([fit.log_density() for fit in fits]) + candidates.log_success
    possible_share = len(fits) / len(problem.space.points)
    value = log_mean(log_likelihoods) + float(np.log(possible_share))
    return _labelled(problem, value, candidates.runs, bandwidth=0)


def over_prior(problem: Problem[Prior], value: float, first: SummaryTable) -> Evidence:
    """Label the log evidence `value`, which a sampler found. `first` covers the prior."""
    points = list(regrouped(first.replicates()).runs)
    bandwidth = (4 / 3 / len(points)) ** 0.2 / 2  # half of Silverman's rule
    return _labelled(problem, value, points, bandwidth)


def _labelled(
    problem: Problem, value: float, points: Sequence[Measurements], bandwidth: float
) -> Evidence:
    means = problem.observed.summaries.mean(axis=0).tolist()
    summaries = dict(zip(problem.summary_names, means, strict=True))
    conditions = problem.source.conditions
    fingerprint = of_array(labelled(np.asarray(problem.patterns), conditions.kind))
    if conditions.masks is not None:
        fingerprint += of_array(conditions.masks)
    if conditions.times is not None:
        fingerprint += of_array(conditions.times.astype(float))
    if not problem.source.predicts_porosity:
        return Evidence(value, None, fingerprint, summaries)
    of_porosity = _log_density_of_porosity(problem, points, bandwidth)
    return Evidence(value - of_porosity, value, fingerprint, summaries)


def _log_density_of_porosity(
    problem: Problem, points: Sequence[Measurements], bandwidth: float
) -> float:
    """Return log p(φ), as a mixture of one Gaussian for each of some draws of the prior.

    `bandwidth` bridges the gaps between the draws, as a share of their spread. A model that
    cannot reach the data's porosity is judged at the nearest that it can, and so pays for the
    rest in p(s̄ | φ).
    """
    repeats = len(points[0])
    means = np.array([runs.porosity.mean() for runs in points])
    within = np.array([runs.porosity.var(ddof=1) for runs in points])
    within += porosity_floor(problem, points)
    between = max(0, means.var() - within.mean() / repeats)
    variances = within * (1 / problem.count + 1 / repeats) + bandwidth**2 * between

    reach = 2 * np.sqrt(variances)
    observed = problem.observed.porosity.mean()
    reachable = np.clip(observed, min(means - reach), max(means + reach))
    squares = (reachable - means) ** 2 / variances
    return log_mean(-(squares + np.log(2 * np.pi * variances)) / 2)

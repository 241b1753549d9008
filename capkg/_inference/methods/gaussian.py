"""A Gaussian fitted to the simulated summaries at one point: the synthetic likelihood.

With the simulations' mean μ and covariance Σ, the mean s̄ of n observed patterns is taken as::

    s̄ ~ Normal(μ, Σ / n)

The idea is that of Wood (2010), doi:10.1038/nature09319. Since μ and Σ are estimates, the
Gaussian becomes a Student t, as in Sellentin and Heavens (2016), doi:10.1093/mnrasl/slv190.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._measure.measurements import Measurements
from ..problem.candidates import Candidates, candidates_of
from ..problem.porosity import fit_porosity
from ..problem.problem import Problem
from ..problem.rounding import summary_floors
from ..problem.table import SummaryTable


class Allowance(NamedTuple):
    """How a likelihood allows for the noise of its simulations. `noise.py` chooses these."""

    times: float  # t: how often the variance of the simulated mean counts
    power: float  # γ: of the Gaussian's height


class GaussianFit:
    """How the data's mean summaries differ from those of the m runs at one point.

    Parameters
    ----------
    observed : numpy.ndarray, shape (n, k)
    simulated : numpy.ndarray, shape (m, k)
    floor : numpy.ndarray, shape (k,)
        It is added to each variance.
    slopes, leverage
        If the runs were adjusted by a regression: its number of slopes, and the variance that
        their error adds to μ.

    Attributes
    ----------
    gap : numpy.ndarray, shape (k,)
        s̄ − μ.
    residuals : numpy.ndarray, shape (m, k)
        Each run's summaries, minus μ.
    covariance : numpy.ndarray, shape (k, k)
        Σ, with `freedom` degrees of freedom.
    mean_variance : float
        The variance of μ, in units of Σ. Without a regression it is 1 / m.
    """

    def __init__(
        self,
        observed: np.ndarray,
        simulated: np.ndarray,
        floor: np.ndarray,
        *,
        slopes: int = 0,
        leverage: float = 0,
    ) -> None:
        mean = simulated.mean(axis=0)
        self.count = len(observed)
        self.gap = observed.mean(axis=0) - mean
        self.residuals = simulated - mean
        self.freedom = len(simulated) - slopes - 1
        self.mean_variance = 1 / len(simulated) + leverage
        self.covariance = self.residuals.T @ self.residuals / self.freedom + np.diag(floor)
        self._whitening = np.linalg.inv(np.linalg.cholesky(self.covariance))
        self._log_determinant = -2 * np.log(np.diag(self._whitening)).sum()  # of Σ

    @property
    def gap_variance(self) -> float:
        """The variance of the gap at the true parameters, in units of Σ."""
        return 1 / self.count + self.mean_variance

    def whitened(self, gaps: np.ndarray) -> np.ndarray:
        """Return gaps in coordinates where one pattern's summaries are standard normal."""
        return gaps @ self._whitening.T

    def distance(self, gaps: np.ndarray) -> np.ndarray:
        """Return the squared Mahalanobis length gᵀ Σ⁻¹ g of each gap g."""
        return np.sum(self.whitened(gaps) ** 2, axis=-1)

    def log_likelihood(self, gaps: np.ndarray, allowance: Allowance) -> np.ndarray:
        """Return the log likelihood of each gap, up to a constant that all points share."""
        return self.log_likelihood_at(self.distance(gaps), allowance)

    def log_likelihood_at(self, distances: np.ndarray, allowance: Allowance) -> np.ndarray:
        """Return that of gaps g whose `distance` is known.

        With ν degrees of freedom, and the t and the γ of the `allowance`, it is::

            −γ/2 · log det(c Σ) − (ν + 1) / 2 · log(1 + gᵀ Σ⁻¹ g / (c ν)),     c = 1/n + t/m
        """
        c = 1 / self.count + allowance.times * self.mean_variance
        log_height = -(self._log_determinant + len(self.gap) * np.log(c)) / 2
        tail = np.log1p(distances / c / self.freedom)
        return allowance.power * log_height - (self.freedom + 1) / 2 * tail

    def log_density(self) -> float:
        """Return the log likelihood of the data with its constant, as the evidence needs it.

        The density is a Student t with ν + 1 − k degrees of freedom. Rival models share no
        random numbers, so the noise of μ counts once for each summary.
        """
        size = len(self.gap)
        value = self.log_likelihood(self.gap, Allowance(times=size, power=1))
        constant = student_constant(self.freedom + 1 - size, size)
        rescaling = size / 2 * np.log1p((1 - size) / self.freedom)
        return float(value) + constant + rescaling

    def chi_squared(self) -> float:
        """Return the gap's squared length in standard errors. For a right model it is χ²."""
        return float(self.distance(self.gap) / self.gap_variance)

    def scores(self, shift: np.ndarray | float = 0) -> np.ndarray:
        """Return each summary's gap in standard errors, once μ has moved by `shift`."""
        return (self.gap - shift) / np.sqrt(np.diag(self.covariance) * self.gap_variance)


def fit_gaussian(
    observed: Measurements, runs: Measurements, floor: np.ndarray, *, at_data_porosity: bool
) -> GaussianFit:
    """Fit one point's summaries: as they are, or moved to the data's porosity."""
    if not at_data_porosity:
        return GaussianFit(observed.summaries, runs.summaries, floor)
    adjust = fit_porosity(observed, runs[None], keeps_porosity=False, extrapolate=True)
    return GaussianFit(
        observed.summaries,
        adjust(runs),
        floor,
        slopes=adjust.degree,
        leverage=adjust.leverage(runs),
    )


def fit_each(problem: Problem, points: Sequence[Measurements]) -> list[GaussianFit]:
    """Fit the runs at each of some points. A source that is told the porosity is held to it."""
    floors = summary_floors(problem.observed, points)
    is_told = not problem.source.predicts_porosity
    return [
        fit_gaussian(problem.observed, runs, floor, at_data_porosity=is_told)
        for runs, floor in zip(points, floors, strict=True)
    ]


class GridFits(NamedTuple):
    """A grid's runs, its candidates, and the Gaussian of each."""

    table: SummaryTable
    candidates: Candidates
    fits: list[GaussianFit]


def fit_grid(problem: Problem, table: SummaryTable) -> GridFits:
    """Fit each point of a grid at which enough runs succeed."""
    candidates = candidates_of(problem, table)
    return GridFits(table, candidates, fit_each(problem, candidates.runs))


def gaps_of_each(
    problem: Problem, runs: Measurements, patterns: Measurements
) -> np.ndarray:
    """Return the gap of each of some patterns from one point's mean, at its own porosity."""
    if problem.source.predicts_porosity:
        return patterns.summaries - runs.summaries.mean(axis=0)
    adjust = fit_porosity(
        problem.observed, runs[None], keeps_porosity=False, extrapolate=True
    )
    return adjust(patterns) - adjust(runs).mean(axis=0)


def student_constant(freedom: float, size: int) -> float:
    """Return the log density at the centre of a standard Student t in `size` dimensions."""
    gammas = math.lgamma((freedom + size) / 2) - math.lgamma(freedom / 2)
    return gammas - size / 2 * math.log(freedom * math.pi)

"""The synthetic likelihood at any parameters, from an emulator."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...._measure.measurements import Measurements
from ...._support.grid import normalised
from ...problem.failures import SuccessModel, fit_success
from ...problem.porosity import PorosityRegression, fit_porosity
from ...problem.prior import Box, Prior
from ...problem.problem import Problem
from ...problem.rounding import predicted_floor
from ...problem.table import Replicates, SummaryTable
from .emulator import Emulator, Prediction, fit_emulator
from .scatter import EmulatedScatter
from .smc import SmcSampler

_FAR_OFF = 5  # times the χ² that chance gives


@dataclass
class EmulatedLikelihood:
    """The likelihood of `target`, the mean summaries of `count` patterns.

    Attributes
    ----------
    target : numpy.ndarray, shape (k,)
        The data's mean summaries, in the emulator's directions.
    box : Box
        The part of the prior in which the emulator was trained, and holds.
    core_points : numpy.ndarray, shape (points, parameters)
        The simulated points that set the covariance.
    fixed_variances : Prediction, optional
        Variances that stand for those of every point. `sampler` sets them if nothing fits.
    scatter : EmulatedScatter, optional
        A further factor, for the scatter between the data's patterns.
    """

    emulator: Emulator
    adjust: PorosityRegression
    success: SuccessModel
    target: np.ndarray
    count: int
    box: Box
    core_points: np.ndarray
    fixed_variances: Prediction | None = None
    scatter: EmulatedScatter | None = None

    def __call__(
        self, quantiles: np.ndarray, count: int = 0, freedom: float = math.inf
    ) -> np.ndarray:
        """Return the log likelihood at each row.

        A smaller `count` pretends that the data are fewer, and a smaller `freedom` makes the
        tails heavier. Both widen the posterior.
        """
        predicted = self.emulator(quantiles)
        if self.fixed_variances is not None:
            predicted = self.fixed_variances._replace(mean=predicted.mean)
        freedom = min(freedom, self.emulator.freedom - len(self.target))
        value = predicted.log_likelihood(self.target, count or self.count, freedom)
        if self.scatter is not None:
            value += self.scatter(quantiles)
        log_success = self.count * self.success.log_chance(quantiles)
        return value + self.emulator.log_jacobian + log_success

    def sampler(
        self,
        particles: int,
        power: float,
        rng: np.random.Generator,
        count: int = 0,
        freedom: float = math.inf,
    ) -> SmcSampler:
        """Return a sampler whose particles follow the likelihood to this power."""
        log_likelihood = partial(self, count=count, freedom=freedom)
        sampler = SmcSampler(log_likelihood, self.box, particles, rng)
        sampler.advance(power)
        if self.fixed_variances is None and self._is_far_off(sampler.particles):
            # The particles have fled to where the model is vaguest, not to where it is nearest.
            usual = self.emulator(self.core_points)
            self.fixed_variances = Prediction(*np.median(usual, axis=1))
            return self.sampler(particles, power, rng, count, freedom)
        return sampler

    def shifts(self, origin: np.ndarray, quantiles: np.ndarray) -> np.ndarray:
        """Return how far the mean summaries at `origin` and at each row lie from the first."""
        means = self.emulator(np.vstack([origin, quantiles])).mean
        return (means - means[0]) @ np.linalg.inv(self.emulator.transform)

    def _is_far_off(self, quantiles: np.ndarray) -> bool:
        predicted = self.emulator(quantiles)
        squares = (self.target - predicted.mean) ** 2 / predicted.gap_variance(self.count)
        return bool(squares.sum(axis=1).min() > _FAR_OFF * (len(self.target) + 6))


def emulate(
    problem: Problem[Prior],
    table: SummaryTable,
    replicates: Replicates,
    *,
    box: Box,
    core: Box,
) -> EmulatedLikelihood:
    """Train an emulator on the `replicates` in `box`. Those in `core` set its covariance.

    `table` has all runs so far, and tells where they fail.
    """
    inside = replicates.within(box)
    in_core = core.holds(inside.quantiles)
    if in_core.sum() < 2:  # as when the runs there fail
        in_core[:] = True
    adjust = fit_porosity(
        problem.observed, inside.runs, keeps_porosity=problem.source.predicts_porosity
    )
    emulator = fit_emulator(
        problem.space,
        inside.quantiles,
        adjust.with_steady_scatter(inside.runs),
        in_core,
        floor=predicted_floor(problem, list(inside.runs)),
    )
    return EmulatedLikelihood(
        emulator=emulator,
        adjust=adjust,
        success=fit_success(problem.space, table),
        target=emulator.in_directions(adjust(problem.observed).mean(axis=0)),
        count=problem.count,
        box=box,
        core_points=inside.quantiles[in_core],
    )


@dataclass(frozen=True)
class EmulatorEstimator:
    """Infers the parameters of other data with the same emulator.

    The `wide` draws serve as the prior. Each truth is one of them, and its posterior weights
    the others by the likelihood.
    """

    emulator: Emulator
    adjust: PorosityRegression
    wide: np.ndarray

    def truths(self, count: int, seed: int) -> np.ndarray:
        """Return some of the wide draws, which are in random order already."""
        return self.wide[:count]

    def ranks(self, truths: np.ndarray, data_sets: Measurements) -> list[np.ndarray]:
        """Return, for each data set, the posterior probability below its truth."""
        predicted = self.emulator(self.wide)
        ranks = []
        for truth, data in zip(truths, data_sets, strict=True):
            target = self.emulator.in_directions(self.adjust(data).mean(axis=0))
            freedom = self.emulator.freedom - len(target)
            log_likelihoods = predicted.log_likelihood(target, len(data), freedom)
            others = np.any(self.wide != truth, axis=1)
            ranks.append(normalised(log_likelihoods[others]) @ (self.wide[others] < truth))
        return ranks

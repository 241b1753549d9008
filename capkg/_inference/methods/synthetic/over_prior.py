"""The synthetic likelihood over a prior.

A Gaussian at every point that a sampler visits would take millions of runs. So:

1. An emulator learns the summaries' mean and variance from the runs so far (`emulator.py`).
2. The next round is simulated where that emulator's posterior lies, and step 1 is repeated.
3. Sequential Monte Carlo draws from the last emulator's posterior (`smc.py`). If that leaves
   a variance open, it draws again, with the scatter between the patterns (`scatter.py`).
4. Fresh runs at the best draw test the fit.

An emulator is trained on the runs in a *box* around the widened posterior, and the sampler
stays in that box. The *core* is a tighter box, whose runs set the covariance.

If the source has only finished runs, step 2 picks among those, and the nearest of them stand
in for the fresh runs of step 4.
"""

import math
from typing import NamedTuple

import numpy as np

from ...._support.seeds import Purpose, derive_seeds
from ...problem import failures
from ...problem.budget import runs_for_fit_test, schedule
from ...problem.prior import Box, Prior
from ...problem.problem import Problem
from ...problem.rounding import predicted_floor
from ...problem.rounds import next_round
from ...problem.table import Replicates, SummaryTable
from .. import evidence, goodness_of_fit
from ..gaussian import GaussianFit
from ..goodness_of_fit import FitTest
from ..inference import Inference, of_draws
from ..modes import presses_against
from . import scatter
from .emulated import EmulatedLikelihood, EmulatorEstimator, emulate

# A round is placed by the likelihood to this power, which makes the posterior √3 times as
# wide, and with heavy tails, which forgive an early emulator.
_PLACING_POWER = 1 / 3
_PLACING_FREEDOM = 50
_PLACING_PARTICLES = 400
# One of this many points lies anywhere in the box, in case the last round erred.
_EXPLORING = 8
# The posterior of so few patterns is wide enough to show the summaries' slopes.
_FEW_PATTERNS = 4

_FINAL_PARTICLES = 800
_DRAWS_OF_A_PARTICLE = 5
_WIDE_POWER = 1 / 4  # it gives twice the posterior's width

# The points of finished runs on which one emulator is trained.
_FEWEST_POINTS = 20
_MOST_POINTS = 400


class Draws(NamedTuple):
    """Draws of the `posterior`, of one twice as `wide`, and the `best` of the first.

    Like every point here, each is given by its quantiles in the prior (see `prior.py`).
    """

    posterior: np.ndarray
    wide: np.ndarray
    best: np.ndarray
    log_evidence: float


class _Placement(NamedTuple):
    """The next round's `quantiles`, a `box` around them, and the `core` with the posterior."""

    quantiles: np.ndarray
    box: Box
    core: Box


def infer(
    problem: Problem[Prior], first: SummaryTable, rng: np.random.Generator
) -> Inference:
    """Take the four steps above."""
    if problem.source.can_simulate:
        likelihood, table = narrow_in(problem, first, rng)
    else:
        table = first
        likelihood = zoom_in(problem, table, table.replicates(), rng, passes=3)
    draws = draw(likelihood, problem.space, rng)
    log_evidence = draws.log_evidence  # of the means alone, as that of every rival model
    trained_on = table.replicates().within(likelihood.box)
    likelihood.scatter = scatter.over_prior(
        problem, trained_on, likelihood.emulator, draws.posterior
    )
    wide = draws.wide
    if likelihood.scatter is not None:
        draws = draw(likelihood, problem.space, rng)
    return of_draws(
        problem.space,
        draws.posterior,
        draws.best,
        table=table,
        fit_test=_test_fit(problem, table, likelihood, draws, rng),
        evidence=evidence.over_prior(problem, log_evidence, first),
        shortage=shortage(likelihood, problem.space, draws.posterior),
        estimator=EmulatorEstimator(likelihood.emulator, likelihood.adjust, wide),
    )


def narrow_in(
    problem: Problem[Prior], table: SummaryTable, rng: np.random.Generator
) -> tuple[EmulatedLikelihood, SummaryTable]:
    """Simulate the rounds after the first. Return the last likelihood, and all runs."""
    plan = schedule(problem)
    whole = problem.space.whole
    likelihood = emulate(problem, table, table.replicates(), core=whole, box=whole)
    for _ in range(plan.rounds - 1):
        quantiles, box, core = _place(problem, likelihood, rng)
        table = table.joined(next_round(problem, table, quantiles, plan.repeats))
        likelihood = emulate(problem, table, table.replicates(), core=core, box=box)
    return likelihood, table


def zoom_in(
    problem: Problem[Prior],
    table: SummaryTable,
    replicates: Replicates,
    rng: np.random.Generator,
    passes: int,
) -> EmulatedLikelihood:
    """Without new runs, train the emulator on all, and again on those near its posterior."""

    def trained(box: Box, core: Box) -> EmulatedLikelihood:
        inside = replicates.within(box)
        step = math.ceil(len(inside) / _MOST_POINTS)
        return emulate(problem, table, inside[::step], core=core, box=box)

    likelihood = trained(problem.space.whole, problem.space.whole)
    for _ in range(passes - 1):
        _, box, core = _place(problem, likelihood, rng)
        if len(replicates.within(box)) < _FEWEST_POINTS:
            box = likelihood.box
        if len(replicates.within(core)) < _FEWEST_POINTS:
            core = box
        likelihood = trained(box, core)
    return likelihood


def draw(likelihood: EmulatedLikelihood, prior: Prior, rng: np.random.Generator) -> Draws:
    """Sample the posterior. The result's means and intervals come from these draws."""
    sampler = likelihood.sampler(_FINAL_PARTICLES, _WIDE_POWER, rng)
    wide = sampler.draw(_DRAWS_OF_A_PARTICLE)
    sampler.advance(power=1)
    posterior = sampler.draw(_DRAWS_OF_A_PARTICLE)
    log_posterior = likelihood(posterior) + prior.log_density(posterior)
    return Draws(posterior, wide, posterior[log_posterior.argmax()], sampler.log_evidence)


def shortage(likelihood: EmulatedLikelihood, prior: Prior, draws: np.ndarray) -> str:
    """Say how the emulator lacks simulations, if it does."""
    predicted = likelihood.emulator(draws[:500])
    ratios = likelihood.count * predicted.mean_variance / predicted.variance
    # Only those directions set the width in which the draws move the mean.
    moves = predicted.mean.var(axis=0) / np.median(
        predicted.gap_variance(likelihood.count), axis=0
    )
    if np.median(ratios, axis=0)[moves >= moves.max() / 10].max() > 2:
        return "their noise, more than that of the data, sets the posterior's width"
    if likelihood.emulator.freedom < 30 * len(likelihood.target):
        return "too few of them lie near the data to give the summaries' covariance"
    for column, low, high in zip(prior.columns(draws), *likelihood.box, strict=True):
        if column.parameter.discrete:
            continue
        at_low, at_high = presses_against(column.quantiles, low, high)
        # An end of the box that is no end of the prior was drawn by the round before.
        if (at_low and low != 0) or (at_high and high != 1):
            return f"the last round still moved the posterior of {column.name!r}"
    return ""


def fit_at_best(
    problem: Problem[Prior],
    table: SummaryTable,
    likelihood: EmulatedLikelihood,
    draws: Draws,
) -> GaussianFit:
    """Fit a Gaussian to fresh runs at the best draw, free of the emulator's errors."""
    best = problem.space.point_at(draws.best)
    seeds = derive_seeds(problem.seed, Purpose.FIT, 1)
    fresh = problem.continuing(table).simulate(
        [best], runs_for_fit_test(problem), seeds, "Checking"
    )
    [runs] = fresh.by_point()
    if len(runs) < 2 * len(problem.predicted_names) + 6:
        raise failures.near_the_data(table)
    observed = likelihood.adjust(problem.observed)
    return GaussianFit(observed, likelihood.adjust(runs), predicted_floor(problem, [runs]))


def _test_fit(
    problem: Problem[Prior],
    table: SummaryTable,
    likelihood: EmulatedLikelihood,
    draws: Draws,
    rng: np.random.Generator,
) -> FitTest:
    best = fit_at_best(problem, table, likelihood, draws)
    shifts = likelihood.shifts(draws.best, draws.wide[:1000])
    return goodness_of_fit.near_best(problem, best, shifts, rng)


def _place(
    problem: Problem[Prior], likelihood: EmulatedLikelihood, rng: np.random.Generator
) -> _Placement:
    """Choose the next round's points: mostly from a widened posterior, and a few around it."""
    prior = problem.space

    def widened(count: int) -> np.ndarray:
        sampler = likelihood.sampler(
            _PLACING_PARTICLES, _PLACING_POWER, rng, count=count, freedom=_PLACING_FREEDOM
        )
        return sampler.draw(2)

    draws = widened(likelihood.count)
    core = prior.box_around(draws, margin=0)
    if likelihood.count > 3 * _FEW_PATTERNS:
        # Across so narrow a posterior, noise would swamp the summaries' slopes.
        draws = rng.permutation(np.vstack([draws, widened(_FEW_PATTERNS)]))
    box = prior.box_around(draws, margin=1)
    points = schedule(problem).points
    exploring = points // _EXPLORING
    quantiles = np.vstack([box.scattered(exploring, rng), draws[: points - exploring]])
    return _Placement(quantiles, box, core)

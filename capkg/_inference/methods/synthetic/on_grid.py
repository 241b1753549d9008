"""The synthetic likelihood on a grid: a Gaussian at each point, and Bayes' rule."""

import numpy as np

from ...._support.grid import Grid, normalised
from ...problem.candidates import candidates_of
from ...problem.problem import Problem
from ...problem.table import SummaryTable
from .. import evidence, goodness_of_fit, noise
from ..gaussian import fit_each
from ..inference import Inference, of_candidates
from . import scatter


def infer(
    problem: Problem[Grid], table: SummaryTable, rng: np.random.Generator
) -> Inference:
    """Weight each point by its likelihood, since all were equally likely beforehand."""
    candidates = candidates_of(problem, table)
    fits = fit_each(problem, candidates.runs)
    of_means = noise.log_likelihoods(fits) + candidates.log_success
    of_scatter = scatter.on_grid(problem, candidates.runs, normalised(of_means))
    probabilities = normalised(of_means + of_scatter)
    best = fits[probabilities.argmax()]
    return of_candidates(
        problem.space,
        table,
        candidates,
        probabilities,
        evidence=evidence.over_grid(problem, candidates),
        fit_test=goodness_of_fit.among_candidates(fits, best, problem.summary_names, rng),
    )

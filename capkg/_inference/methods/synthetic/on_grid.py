"""The synthetic likelihood on a grid: a Gaussian at each point, and Bayes' rule."""

import numpy as np

from ...._support.grid import Grid, normalised
from ...problem.problem import Problem
from .. import evidence, goodness_of_fit, noise
from ..gaussian import GridFits
from ..inference import Inference, of_candidates
from . import scatter


def infer(problem: Problem[Grid], fitted: GridFits, rng: np.random.Generator) -> Inference:
    """Weight each point by its likelihood, since all were equally likely beforehand."""
    table, candidates, fits = fitted
    of_means = noise.log_likelihoods(fits) + candidates.log_success
    of_scatter = scatter.on_grid(problem, candidates.runs, normalised(of_means))
    probabilities = normalised(of_means + of_scatter)
    best = fits[probabilities.argmax()]
    return of_candidates(
        problem.space,
        table,
        candidates,
        probabilities,
        evidence=evidence.over_grid(problem, fitted),
        fit_test=goodness_of_fit.among_candidates(
            fits, best, problem.summary_names, rng, problem.varied_count
        ),
    )

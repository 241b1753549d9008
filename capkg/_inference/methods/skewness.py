"""Checks whether a posterior over a prior would rest on a skewed summary.

A count of rare events or a waiting time has a variance that grows with its mean. An emulator
smooths that variance, and a Gaussian's tails then misplace the posterior's. The check of
`gaussianity.py` passes such a summary, or leaves it out, since most of them say little. So
this one asks whether a skewed summary says far more than any other.
"""

import numpy as np

from ..problem.porosity import comparable
from ..problem.problem import Problem
from ..problem.rounds import regrouped
from ..problem.table import SummaryTable
from .gaussianity import nearest_points
from .rare_counts import is_rare_in_data

_SKEWED = 0.45  # as is the mean of 20 waiting times
_MANY_EVENTS = 20  # from which an emulator does well on a count
_NEAREST = 8  # points, or a twentieth of them, whose runs stand for the data
_FAR_MORE = 2  # a summary that only equals another may merely repeat it
_RULED_OUT = 4  # standard errors


def matters(problem: Problem, first: SummaryTable) -> bool:
    """Judge by the first round, which covers the prior.

    Only those points count that the other summaries allow. Among them, a summary says as much
    as its mean varies, in units of the variance of the data's mean.
    """
    observed, rows = comparable(problem, list(regrouped(first.replicates()).runs))
    runs = np.array(rows)
    nearest = nearest_points(observed, rows)[: max(_NEAREST, len(rows) // 20)]
    skewed = _are_skewed(runs[nearest], problem.count)
    if not skewed.any():
        return False

    means = runs.mean(axis=1)
    variances = runs.var(axis=1, ddof=1)
    repeats = runs.shape[1]
    errors = np.sqrt(variances * (1 / problem.count + 1 / repeats))
    is_off = abs(means - observed.mean(axis=0)) > _RULED_OUT * errors + 1e-9 * abs(means)
    allowed = ~is_off[:, ~skewed].any(axis=1)
    if allowed.sum() < _NEAREST:
        return False
    within = variances[allowed].mean(axis=0)
    # Noise alone makes the means vary. Take that off, and two of its standard errors besides.
    by_chance = within / repeats * (1 + 2 * np.sqrt(2 / allowed.sum()))
    between = means[allowed].var(axis=0, ddof=1) - by_chance
    varies = np.ptp(runs[allowed], axis=1).any(axis=0)
    signal = np.divide(between * problem.count, within, where=varies, out=0 * within)
    return bool(signal[skewed].max() > max(1, _FAR_MORE * signal[~skewed].max(initial=0)))


def _are_skewed(runs: np.ndarray, count: int) -> np.ndarray:
    """Mark the summaries whose mean over `count` patterns is skewed, or counts few events.

    `runs` has the shape (points, repeats, k). A mean's skewness is one run's, over √count.
    """
    residuals = np.concatenate(runs - runs.mean(axis=1, keepdims=True))
    spread = residuals.std(axis=0)
    scores = residuals / np.where(
        spread > 1e-9 * abs(runs).max(axis=(0, 1)), spread, np.inf
    )
    by_chance = np.sqrt(6 / len(scores))  # the standard error for a Gaussian
    skewness = (abs(np.mean(scores**3, axis=0)) - by_chance) / np.sqrt(count)
    return (skewness > _SKEWED) | is_rare_in_data(np.concatenate(runs), count, _MANY_EVENTS)

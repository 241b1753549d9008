"""The least variance that a summary can be said to have.

A count that happens not to vary at some point would claim infinite precision there. So each
variance gains that of rounding to the summary's step h, which is h² / 12.
"""

from collections.abc import Sequence

import numpy as np

from ..._measure.measurements import Measurements, concatenated
from .problem import Problem


def summary_floors(
    observed: Measurements, points: Sequence[Measurements]
) -> list[np.ndarray]:
    """Return each summary's rounding variance, for each of some points on its own.

    Only the step comes from all the points, so a distant one cannot blur the others.
    """
    steps = _steps(observed, points)
    return [_variances(steps, runs.summaries) for runs in points]


def pooled_floor(observed: Measurements, points: Sequence[Measurements]) -> np.ndarray:
    """Return each summary's rounding variance, for points that share one covariance."""
    return _variances(_steps(observed, points), concatenated([observed, *points]).summaries)


def _steps(observed: Measurements, points: Sequence[Measurements]) -> np.ndarray:
    """Return the least gap between two values of each summary, or NaN if it never varies."""
    columns = np.hstack([each.summaries.T for each in (observed, *points)])
    columns = np.ascontiguousarray(columns)
    columns.sort(axis=1)  # in place, since the table may be large
    gaps = np.diff(columns, axis=1)
    least = gaps.min(axis=1, where=gaps > 0, initial=np.inf)
    return np.where(least < np.inf, least, np.nan)


def _variances(steps: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return h² / 12. A summary that never varies gets 1, and so counts the same everywhere.

    No step may be lost in the rounding errors of a covariance of these `rows`. Otherwise
    summaries that determine each other would leave it singular.
    """
    columns = np.ascontiguousarray(rows.T)
    low = columns.min(axis=1)
    high = columns.max(axis=1)
    least = np.maximum(1e-4 * (high - low), 1e-9 * np.maximum(high, -low))
    return np.where(
        np.isnan(steps), 1, np.maximum(steps, np.maximum(least, 1e-100)) ** 2 / 12
    )


def porosity_floor(problem: Problem, runs: Sequence[Measurements]) -> float:
    """Return the porosity's rounding variance. Its step is one cell.

    If a simulator sets the porosity, all patterns round alike, and no mean averages that out.
    """
    varies = any(np.ptp(each.porosity) for each in runs)
    factor = 1 if varies else problem.count
    return factor * problem.source.conditions.kind.scale**2 / problem.cells**2 / 12


def predicted_floor(problem: Problem, runs: Sequence[Measurements]) -> np.ndarray:
    """Return the variance to add to each of the problem's `predicted_names`.

    It is that of rounding, plus any that the observed summaries have of their own.
    """
    floor = pooled_floor(problem.observed, runs) + problem.observed_variance
    if not problem.source.predicts_porosity:
        return floor
    return np.r_[porosity_floor(problem, runs), floor]

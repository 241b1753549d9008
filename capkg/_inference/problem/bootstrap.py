"""The mean summaries of simulated data sets, by resampling the runs that we have."""

from functools import reduce

import numpy as np


def resampled_means(
    rows: np.ndarray, count: int, sets: int, rng: np.random.Generator
) -> np.ndarray:
    """Return the means of `sets` samples of `count` rows, drawn with replacement.

    `rows` has the shape (runs, k), and the result (sets, k).
    """
    if count > len(rows):  # then it is quicker to draw how often each row is taken
        times_taken = rng.multinomial(count, np.full(len(rows), 1 / len(rows)), sets)
        return times_taken @ rows / count
    picks = rng.integers(len(rows), size=(count, sets))
    return reduce(np.add, (rows.take(each, axis=0) for each in picks)) / count


def predictive_means(
    runs: np.ndarray, count: int, sets: int, rng: np.random.Generator
) -> np.ndarray:
    """Return the means of data sets whose `count` patterns all come from one of some points.

    `runs` has the shape (points, repeats, k). A set's mean is a point's mean, plus the mean
    of `count` resampled residuals. The result has the shape (sets, k), except that for sets
    of one pattern it is the runs themselves.
    """
    points, repeats, _ = runs.shape
    rows = np.concatenate(runs)
    if count == 1:
        return rows
    centre = rows.mean(axis=0)
    means = runs.mean(axis=1)
    # Residuals about a fitted mean are too small, by Bessel's factor.
    residuals = np.concatenate(runs - means[:, None]) * np.sqrt(repeats / (repeats - 1))
    offsets = _without_noise(means - centre, residuals, rows.std(axis=0) + 1e-100)
    # The centre has an error of its own, of 1 / len(rows) beside the set's 1 / count.
    noise = resampled_means(residuals, count, sets, rng) * np.sqrt(1 + count / len(rows))
    return centre + offsets[rng.integers(points, size=sets)] + noise


def _without_noise(
    offsets: np.ndarray, residuals: np.ndarray, scale: np.ndarray
) -> np.ndarray:
    """Shrink the points' means to the spread that they would have with endless repeats.

    Where the residuals have the variance 1, the mean of r repeats gains 1 / r by noise. So a
    principal direction with the variance v is multiplied by √(1 − 1 / (r v)).
    """
    points = len(offsets)
    repeats = len(residuals) // points
    within = np.atleast_2d(np.cov((residuals / scale).T)) + 1e-9 * np.eye(len(scale))
    root = np.linalg.cholesky(within)
    white = np.linalg.solve(root, (offsets / scale).T).T
    variances, axes = np.linalg.eigh(white.T @ white / (points - 1))
    factors = np.sqrt(np.clip(1 - 1 / (repeats * variances.clip(1e-12)), 0, 1))
    return (white @ axes * factors) @ axes.T @ root.T * scale

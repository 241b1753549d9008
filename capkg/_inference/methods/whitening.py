"""Coordinates in which summaries are uncorrelated, and have the variance 1."""

import numpy as np


def whitening(rows: np.ndarray) -> np.ndarray:
    """Return the matrix that maps centred rows to their standardised principal components.

    `rows` has the shape (n, k), and the result (k, rank). Columns that are constant, or that
    others determine, add nothing to the rank.
    """
    spread = np.where(np.ptp(rows, axis=0), rows.std(axis=0), np.inf)
    standardised = (rows - rows.mean(axis=0)) / spread
    _, singular, axes = np.linalg.svd(standardised, full_matrices=False)
    kept = singular > 1e-6 * singular[0]
    return axes[kept].T / singular[kept] * np.sqrt(len(rows)) / spread[:, None]


def leading_directions(moves: np.ndarray, count: int) -> np.ndarray:
    """Return the `count` principal axes of the moves to other points, as columns.

    `moves` has the shape (points, k), in whitened coordinates. Each is divided by
    1 + |move|² / k. So those count most that are as long as the noise, √k,
    and distant points change nothing.
    """
    squared_lengths = np.sum(moves**2, axis=1, keepdims=True)
    damped = moves / (1 + squared_lengths / moves.shape[1])
    _, _, axes = np.linalg.svd(damped, full_matrices=False)
    return axes[:count].T

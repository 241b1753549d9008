"""Empirical CDFs, and the choice of the radii at which they are read."""

from typing import Self

import numpy as np

DENSE = 50  # the paper's preliminary bins
FINEST = 1000  # the most candidates for the selected bins


class Ecdf:
    """The empirical CDF of ascending `values`, each of which occurs `counts` times."""

    def __init__(self, values: np.ndarray, counts: np.ndarray) -> None:
        self.values = values
        self._below = np.zeros(len(counts) + 1, np.int64)
        counts.cumsum(out=self._below[1:])

    @classmethod
    def of(cls, scalars: np.ndarray) -> Self:
        """Count a sample. Whole numbers in a narrow range need no sorting."""
        if scalars.dtype.kind in "iu" and scalars.max() < 16 * len(scalars):
            counts = np.bincount(scalars)
            values = counts.nonzero()[0]
            return cls(values, counts[values])
        return cls(*np.unique(scalars, return_counts=True))

    def __call__(self, radii: np.ndarray) -> np.ndarray:
        """Return the fraction of the sample that lies strictly below each radius."""
        return self._below[self.values.searchsorted(radii)] / self._below[-1]

    def thinned(self) -> np.ndarray:
        """Return at most `FINEST` of the sample's values, evenly spaced in rank."""
        ranks = np.arange(0, self._below[-1], -(-self._below[-1] // FINEST))
        return self.values[self._below[1:].searchsorted(ranks, "right")].astype(float)


def candidates(pilot: np.ndarray) -> np.ndarray:
    """Return one radius in each gap between the distinct values of a pilot sample.

    Two radii in one gap would give the same count, and so a singular covariance.
    """
    values = np.unique(pilot)
    if len(values) > FINEST:
        values = np.unique(Ecdf.of(pilot).thinned())
    real = np.diff(values) > 1e-12 * np.abs(values[1:])  # not just rounding error
    return ((values[:-1] + values[1:]) / 2)[real]


def select(mean: np.ndarray, count: int, cutoff: float) -> np.ndarray:
    """Return the indices of up to `count` distinct candidates, by the inverse CDF.

    `mean` is the mean eCDF at the candidates. The chosen ones are evenly spaced in it, from
    `cutoff` to ``1 - cutoff``, as far as its steps allow.
    """
    allowed = np.flatnonzero((cutoff <= mean) & (mean <= 1 - cutoff))
    if len(allowed) <= count:
        return allowed
    levels = np.linspace(cutoff, 1 - cutoff, count) if count > 1 else np.array([0.5])
    nearest = np.abs(mean[allowed] - levels[:, None]).argmin(axis=1)
    # Where several levels fall on one step, the later ones move on to the next steps.
    rank = np.arange(count)
    return allowed[
        np.minimum(np.maximum.accumulate(nearest - rank), len(allowed) - count) + rank
    ]

"""Checks whether counts of rare things, which are never Gaussian, matter on a grid.

`gaussianity.py` leaves them out, since most say little. But one may be all that the data tell,
as when the parameter is the rate of a rare label. So each is tried both ways: by its Gaussian,
and by its own simulated distribution. It matters if that changes the posterior.
"""

import numpy as np

from ..._support.grid import normalised
from ..._support.seeds import Purpose, derive_seeds
from ..problem.bootstrap import resampled_means
from ..problem.problem import Problem
from .gaussian import GridFits
from .gaussianity import is_rare, share_at_median
from .noise import log_likelihoods

_LIMIT = 0.1  # the probability that may move from some points to others
_NEGLIGIBLE = 1e-4  # a posterior probability under which a point is not tried
_DATA_SETS = 2000
_MANY_EVENTS = 10  # from which a Poisson count is commonly taken as Gaussian


def matter(problem: Problem, fitted: GridFits) -> bool:
    """Tell whether the exact likelihood of some rare count would move the posterior."""
    points = fitted.candidates.runs
    probabilities = normalised(log_likelihoods(fitted.fits))
    tried = np.flatnonzero(probabilities > _NEGLIGIBLE * probabilities.max()).tolist()
    if len(tried) == 1:
        return False
    gaussian = probabilities[tried] / probabilities[tried].sum()
    rare = np.any(
        [is_rare_in_data(points[i].summaries, problem.count) for i in tried], axis=0
    )
    _, seed = derive_seeds(problem.seed, Purpose.GAUSSIANITY, 2)

    for k in np.flatnonzero(rare):
        observed = problem.observed.summaries[:, k]
        columns = [points[i].summaries[:, k] for i in tried]
        gaps = np.diff(np.unique(np.concatenate([observed, *columns])))
        if not len(gaps):
            continue  # it is the same everywhere
        ratios = [_log_ratio(observed, column, gaps.min(), seed) for column in columns]
        exact = normalised(np.log(gaussian) + ratios)
        if abs(exact - gaussian).sum() / 2 > _LIMIT:  # the total variation distance
            return True
    return False


def is_rare_in_data(rows: np.ndarray, count: int, many: int = _MANY_EVENTS) -> np.ndarray:
    """Mark the rare counts whose total over `count` patterns is not yet `many`."""
    expected_events = count * (1 - share_at_median(rows))
    return is_rare(rows) & (expected_events < many)


def _log_ratio(
    observed: np.ndarray, simulated: np.ndarray, step: float, seed: int
) -> float:
    """Return the log of the bootstrap's density of the data's mean, over the Gaussian's.

    The bootstrap counts the data sets whose total lies within half a `step` of the data's,
    or within a tenth of a standard deviation if that is more.
    """
    count = len(observed)
    variance = (simulated.var() + step**2 / 12) / count
    rng = np.random.default_rng(seed)  # equal models must tie
    means = resampled_means(simulated[:, None], count, _DATA_SETS, rng)
    steps_each_side = np.floor(0.1 * np.sqrt(variance) * count / step)
    reach = (steps_each_side + 0.5) * step / count
    hits = np.count_nonzero(abs(means - observed.mean()) < reach)
    bootstrap = (hits + 0.5) / _DATA_SETS / (2 * reach)
    squares = (observed.mean() - simulated.mean()) ** 2 / variance
    return float(np.log(bootstrap) + (squares + np.log(2 * np.pi * variance)) / 2)

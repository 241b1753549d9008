"""The checks of a map: whether its tiles fit the model, and whether they differ.

Regions show as tiles whose estimates resemble their neighbours'. With z the centred posterior
means, the statistic is the numerator of Moran's I (Moran 1950, doi:10.1093/biomet/37.1-2.17)::

    I = Σ zᵢ zⱼ,     over the pairs of tiles that share a face

In a uniform image the tiles may be shuffled, which gives the law of I with no simulation.
"""

import numpy as np

from ..._support import checks
from ..._support.seeds import Purpose, derive_seeds
from ..methods.each_pattern import Marginals, Posteriors
from ..methods.goodness_of_fit import MISFIT

_SHUFFLES = 1999
_AT_ONCE = 2**21  # numbers in a batch of shuffles
_MANY = 0.1  # of the tiles
_UNLIKELY = 0.001


def homogeneity_pvalue(found: Posteriors, is_mapped: np.ndarray, seed: int) -> float:
    """Return how often shuffled tiles resemble their neighbours as much as these do."""
    scores = np.hstack([_scores(each) for each in found.marginals.values()])
    first, second = _neighbours(is_mapped)

    def moran(orders: np.ndarray) -> np.ndarray:
        return np.sum(
            scores[orders[..., first]] * scores[orders[..., second]], axis=(-2, -1)
        )

    rng = np.random.default_rng(derive_seeds(seed, Purpose.HOMOGENEITY, 1))
    tiles = np.arange(len(scores))
    observed = moran(tiles)
    batch = max(1, _AT_ONCE // scores.size)
    as_alike = 0
    for done in range(0, _SHUFFLES, batch):
        orders = rng.permuted(np.tile(tiles, (min(batch, _SHUFFLES - done), 1)), axis=1)
        as_alike += int(np.sum(moran(orders) >= observed - 1e-9))
    return (1 + as_alike) / (1 + _SHUFFLES)


def warn_of_misfit(found: Posteriors) -> None:
    """Warn if far more tiles fail their fit test than would by chance."""
    from scipy.special import bdtrc

    count = len(found.fit_pvalues)
    failed = np.count_nonzero(found.fit_pvalues < MISFIT)
    if failed > _MANY * count and bdtrc(failed - 1, count, MISFIT) < _UNLIKELY:
        checks.warn(
            f"The model does not fit {failed} of the {count} tiles, so their posteriors mean "
            "nothing. `fit_pvalues` tells which they are. For the cause, pass some of them to "
            "`posterior`."
        )


def _scores(marginals: Marginals) -> np.ndarray:
    """Return standardised columns: a number's posterior mean, or each name's probability."""
    values, weights = marginals
    if values.dtype.kind in "iuf" and np.isfinite(values).all():
        columns = np.sum(values * weights, axis=1, keepdims=True)
    else:
        _, levels = np.unique([str(each) for each in values.flat], return_inverse=True)
        levels = levels.reshape(values.shape)
        sums = [np.sum(weights * (levels == k), axis=1) for k in range(levels.max() + 1)]
        columns = np.transpose(sums)
    spread = columns.std(axis=0)
    varies = spread > 1e-9 * abs(columns).max(axis=0)
    return (columns - columns.mean(axis=0)) / np.where(varies, spread, np.inf)


def _neighbours(is_mapped: np.ndarray) -> np.ndarray:
    """Return the two numbers, among the mapped tiles, of each pair that shares a face."""
    numbers = np.where(is_mapped, is_mapped.cumsum().reshape(is_mapped.shape) - 1, -1)
    pairs = []
    for axis in range(numbers.ndim):
        along = np.moveaxis(numbers, axis, 0)
        pairs.append([along[:-1].ravel(), along[1:].ravel()])
    both = np.hstack(pairs)
    return both[:, (both >= 0).all(axis=0)]

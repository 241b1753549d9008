"""Decides whether a cost is as low as that of a right model.

A scan always has a best point, even if every point is wrong. The paper does not test for that.
"""

from contextlib import suppress

import numpy as np

from .likelihood import EcdfLikelihood, cost_function

_LEAST_PVALUE = 0.0005  # as for the fit test of `estimate`
_FOLDS = 40  # the most subsets that are held out


def usual_limit(likelihood: EcdfLikelihood, level: float) -> float:
    """Return the cost that a right model stays under, with the probability `level`.

    For Gaussian vectors with a known covariance, that is a quantile of χ² with m degrees of
    freedom. This is too strict where the covariance is rough or the vectors are not
    Gaussian. So the limit is the larger of it and a cross-validated quantile.
    """
    from scipy.special import chdtri  # the value that χ² passes with a given probability

    chi_squared_limit = chdtri(len(likelihood.mean), 1 - level)
    return max(chi_squared_limit, _cross_validated_limit(likelihood, level))


def level_for(repeats: int) -> float:
    """Return the level of the limit for the median of so many costs.

    Either way, the median of a right model passes the limit once in some thousand scans.
    """
    return 0.99 if repeats > 2 else 0.9999


def fits(likelihood: EcdfLikelihood, costs: np.ndarray) -> bool:
    """Tell whether the median of one point's costs stays under `usual_limit`."""
    level = level_for(len(costs))
    median = np.median(costs)
    # This bound nearly always settles a fit, and spares the slow import of SciPy.
    if median <= _cross_validated_limit(likelihood, level):
        return True
    return bool(median <= usual_limit(likelihood, level))


def pvalue(likelihood: EcdfLikelihood, cost: float) -> float:
    """Return how often a right model costs this much, by the two rules of `usual_limit`."""
    from scipy.special import chdtrc  # the probability that χ² passes a value

    usual = _cross_validated_costs(likelihood)
    share = np.mean(usual >= cost) if len(usual) else 1
    return float(max(share, chdtrc(len(likelihood.mean), cost), _LEAST_PVALUE))


def _cross_validated_limit(likelihood: EcdfLikelihood, level: float) -> float:
    """Return a quantile of the cross-validated costs, or infinity if there are none."""
    costs = _cross_validated_costs(likelihood)
    return np.quantile(costs, level) if len(costs) else np.inf


def _cross_validated_costs(likelihood: EcdfLikelihood) -> np.ndarray:
    """Return the costs that training subsets have as if they were new data.

    Each subset in turn is held out, with all the pairs that it is part of. There are no costs
    if too few pairs remain for a covariance.
    """
    pairs, bins = likelihood.vectors.shape
    if pairs - likelihood.subsets < bins:
        return np.empty(0)
    whitening = cost_function(likelihood).whitening
    whitened = (likelihood.vectors - likelihood.mean) @ whitening.T
    first, second = np.triu_indices(likelihood.subsets, 1)  # the two subsets of each pair
    costs = []
    for subset in range(min(_FOLDS, likelihood.subsets)):
        held_out = whitened[(first == subset) | (second == subset)]
        with suppress(np.linalg.LinAlgError):  # the other pairs' covariance is singular
            costs.append(_held_out_costs(held_out, pairs))
    return np.concatenate(costs) if costs else np.empty(0)


def _held_out_costs(held_out: np.ndarray, pairs: int) -> np.ndarray:
    """Score h whitened vectors H, shape (h, m), by a Gaussian fitted to the other r.

    All p = h + r whitened vectors z have Σ z = 0 and Σ z zᵀ = (p - 1) I. So the mean and the
    scatter matrix of the others follow from H alone::

        a = -(Σ of the rows of H) / r
        S = (p - 1) I - Hᵀ H - r a aᵀ

    Their covariance is S / (r - 1), and so z costs (r - 1) (z - a)ᵀ S⁻¹ (z - a).
    """
    rest = pairs - len(held_out)
    mean = -held_out.sum(axis=0) / rest
    total_scatter = (pairs - 1) * np.eye(len(mean))
    scatter = total_scatter - held_out.T @ held_out - rest * np.outer(mean, mean)
    deviations = np.linalg.solve(np.linalg.cholesky(scatter), (held_out - mean).T)
    return (rest - 1) * np.sum(deviations**2, axis=0)

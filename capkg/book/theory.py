"""The formulas of chapters 5 and 6, with which later chapters predict their results.

A wrong σ changes the power spectrum of the patterns (`spectra`). That widens the distribution
of L¹ distances (`stretch`), which the bins detect (`information`), and so the cost rises
(`excess`). The numbers in brackets are those of the book's equations.
"""

from functools import lru_cache

import numpy as np
from scipy.special import chdtr, ndtri

from .._ecdf.likelihood import EcdfLikelihood, cost_function
from .._models.automaton import Automaton, changed
from ._quick import batch

__all__ = ["excess", "imitate", "information", "spectra", "stretch"]

_PILOT = 400  # patterns, from which a spectrum is estimated


@lru_cache(32)
def spectra(model: Automaton) -> np.ndarray:
    """Simulate 400 patterns, and return their power spectra.

    The spectrum of a pattern ``a`` is its periodogram, ``|FFT(a − mean)(ω)|² / cells``.
    The mean of many estimates W(ω) of equation (6.2).

    Parameters
    ----------
    model : Automaton
        The automaton. Every model gets the same seed, which steadies their differences.

    Returns
    -------
    numpy.ndarray, shape (400, *model.shape)
        The squared Fourier coefficients over the number of cells, and 0 for the mean.
    """
    patterns = batch(model, _PILOT, 7)
    # All patterns have the same number of solid cells, and so the same mean.
    centred = patterns - patterns[0].mean(dtype=np.float32)
    amplitudes = np.fft.fftn(centred, axes=range(1, patterns.ndim))
    power = np.abs(amplitudes) ** 2 / patterns[0].size
    power.flags.writeable = False  # all callers get this one array
    return power


def stretch(truth: Automaton, sigma: int) -> float:
    """Return ε, the share by which a candidate widens the L¹ distances to the data.

    By equation (6.2), the variance of the distance between patterns of two models is
    proportional to the overlap of their mean spectra. So::

        1 + ε = sqrt(Σ W_data(ω) W_candidate(ω) / Σ W_data(ω)²)

    Parameters
    ----------
    truth : Automaton
        The model of the data.
    sigma : int
        The candidate.

    Returns
    -------
    float
    """
    data = spectra(truth).mean(axis=0)
    candidate = spectra(changed(truth, sigma=sigma)).mean(axis=0)
    variance_ratio = np.sum(data * candidate) / np.sum(data * data)
    return float(np.sqrt(variance_ratio) - 1)


def information(bins: int, cutoff: float = 0.1) -> float:
    """Return I, what one distance tells of a normal law's width through these bins.

    This is the Fisher information of equation (6.3)::

        I = Σ (γ_j − γ_{j−1})² / p_j,    γ_j = −t_j Φ′(t_j)

    Bin j lies t_j standard deviations from the mean, and p_j is the probability of the class
    between bins j − 1 and j. Beyond the outermost bins, γ is 0.

    Parameters
    ----------
    bins : int
        The number of bins, evenly spaced in the CDF.
    cutoff : float
        The level of the outermost ones.

    Returns
    -------
    float
        Between 0 and 2.
    """
    levels = np.linspace(cutoff, 1 - cutoff, bins) if bins > 1 else np.array([0.5])
    t = ndtri(levels)  # the quantiles of the standard normal law
    gamma = -t * np.exp(-(t**2) / 2) / np.sqrt(2 * np.pi)
    class_changes = np.diff(gamma, prepend=0, append=0)
    class_probabilities = np.diff(levels, prepend=0, append=1)
    return float(np.sum(class_changes**2 / class_probabilities))


def excess(truth: Automaton, sigma: int, *, bins: int = 20, size: int = 100) -> float:
    """Predict by how much a candidate's mean L¹ cost exceeds the truth's.

    This is the noncentrality parameter of equation (6.4)::

        Δ = ε² / (1 / (N² I) + 2 v / N)

    Here ε is the `stretch`, I the `information`, N the `size`, and v the variance of the
    stretch from one pattern to the next.

    Parameters
    ----------
    truth : Automaton
        The model of the data.
    sigma : int
        The candidate.
    bins, size : int
        The number of bins, and of patterns in a subset.

    Returns
    -------
    float
    """
    power = spectra(truth).reshape(_PILOT, -1)
    widths = np.sqrt(power @ power.mean(axis=0))  # of each pattern's own distances
    v = np.var(widths / widths.mean())
    precision = size**2 * information(bins)  # N² I
    epsilon = stretch(truth, sigma)
    return float(epsilon**2 * precision / (1 + 2 * v * precision / size))


def _square_root(covariance: np.ndarray) -> np.ndarray:
    """Return the symmetric R with R R = `covariance`, counting negative eigenvalues as 0."""
    values, vectors = np.linalg.eigh(covariance)
    return (vectors * np.sqrt(values.clip(0))) @ vectors.T


def _hoeffding_roots(vectors: np.ndarray, subsets: int) -> tuple[np.ndarray, np.ndarray]:
    """Estimate the square roots of the covariances of u and e in y_ij = u_i + u_j + e_ij.

    `vectors` has the mean 0 and the shape (pairs, bins). Each root has the shape (bins, bins).
    """
    first, second = np.triu_indices(subsets, 1)
    # With K subsets, and u that add up to 0, the vectors of subset k add up to (K − 2) u_k.
    sums = [vectors[(first == k) | (second == k)].sum(axis=0) for k in range(subsets)]
    subset_terms = np.array(sums) / (subsets - 2)
    pair_terms = vectors - subset_terms[first] - subset_terms[second]
    pair_covariance = pair_terms.T @ pair_terms / max(1, len(vectors) - subsets)
    # The estimates of u hold some of the pair terms, whose share is taken out again.
    subset_covariance = subset_terms.T @ subset_terms / (subsets - 1)
    subset_covariance -= pair_covariance / (subsets - 2)
    return _square_root(subset_covariance), _square_root(pair_covariance)


def _kolmogorov_distance(costs: np.ndarray, degrees_of_freedom: int) -> float:
    """Return the largest gap between the eCDF of the costs and the CDF of χ²."""
    levels = chdtr(degrees_of_freedom, np.sort(costs))
    # At the cost of rank i, the eCDF jumps from i / n to (i + 1) / n. The larger gap is that
    # to the middle of the jump, plus half the jump.
    gaps = abs(levels * len(costs) - np.arange(len(costs)) - 0.5)
    return (gaps.max() + 0.5) / len(costs)


def imitate(likelihood: EcdfLikelihood, trials: int = 200) -> tuple[np.ndarray, np.ndarray]:
    """Rerun the fit on exactly Gaussian vectors that depend on each other as the real ones do.

    This is a parametric bootstrap. By the decomposition of Hoeffding (1948), the vector of
    subsets i and j is ``μ + u_i + u_j + e_ij``: a term for either subset, and a term for the
    pair. The covariances of u and e are estimated from the likelihood's own vectors.

    Parameters
    ----------
    likelihood : EcdfLikelihood
        The likelihood to imitate.
    trials : int
        The number of imitated training sets.

    Returns
    -------
    distances : numpy.ndarray, shape (trials,)
        The Kolmogorov-Smirnov distance from χ² that the Gaussianity check finds in each.
    costs : numpy.ndarray, shape (trials,)
        The mean cost of the true parameter under each.
    """
    subsets = likelihood.subsets
    bins = len(likelihood.mean)
    first, second = np.triu_indices(subsets, 1)
    whitened = (likelihood.vectors - likelihood.mean) @ cost_function(
        likelihood
    ).whitening.T
    subset_root, pair_root = _hoeffding_roots(whitened, subsets)

    rng = np.random.default_rng(1)
    outcomes = []
    for _ in range(trials):
        subset_terms = rng.standard_normal((subsets, bins)) @ subset_root
        pair_terms = rng.standard_normal(whitened.shape) @ pair_root
        vectors = subset_terms[first] + subset_terms[second] + pair_terms

        mean = vectors.mean(axis=0)
        residuals = vectors - mean
        precision = np.linalg.inv(residuals.T @ residuals / (len(residuals) - 1))
        training_costs = np.sum(residuals @ precision * residuals, axis=1)

        # A new vector has a fresh term for one subset and for the pair, and a training
        # subset's. If its second moment about the mean is S, its mean cost is tr(Σ⁻¹ S).
        offsets = subset_terms - mean
        fresh = subset_root @ subset_root + pair_root @ pair_root
        second_moment = fresh + offsets.T @ offsets / subsets
        mean_cost = np.sum(precision * second_moment)
        outcomes.append((_kolmogorov_distance(training_costs, bins), mean_cost))
    distances, costs = np.transpose(outcomes)
    return distances, costs

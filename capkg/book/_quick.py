"""A whole inference at the pace of a slider: few repeats, and nothing simulated twice.

A slider that moves the true σ, or the features, asks for the same batches of each candidate
again. So the patterns are cached, and only their distances are computed anew.
"""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from .._ecdf.likelihood import EcdfLikelihood
from .._ecdf.scan import ScanResult, scan
from .._models.automaton import Automaton, changed
from ._store import once

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _packed_patterns(model: Automaton, n: int, seed: int) -> np.ndarray:
    """Simulate patterns, and pack eight cells into a byte. The result has a row for each."""
    patterns = model.simulate(n, seed=seed)
    return np.packbits(patterns.reshape(n, -1), axis=1)


# The two are counted apart, so that the many small batches of a scan never push a training
# set out of memory. A scan of 11 candidates with 100 repeats has 1100 batches.
_training = once(_packed_patterns, keep=8)
_batch = once(_packed_patterns, keep=1100)


def _unpacked(bits: np.ndarray, model: Automaton) -> np.ndarray:
    """Return packed patterns as a new array of shape (n, *model.shape)."""
    cells = np.unpackbits(bits, axis=1, count=int(np.prod(model.shape)))
    return cells.reshape(-1, *model.shape)


def batch(model: Automaton, n: int, seed: int) -> np.ndarray:
    """Return ``model.simulate(n, seed=seed)`` for a scan, from the cache if it can."""
    return _unpacked(_batch(model, n, seed), model)


def _simulate(model: Automaton, n: int, *, seed: int, sigma: int) -> np.ndarray:
    return batch(changed(model, sigma=sigma), n, seed)


def training_set(model: Automaton, seed: int, n: int = 4000) -> np.ndarray:
    """Return ``model.simulate(n, seed=seed)``, from the cache if it was asked for lately.

    Parameters
    ----------
    model : Automaton
        The automaton.
    seed, n : int
        The seed, and the number of patterns.

    Returns
    -------
    numpy.ndarray of uint8, shape (n, *model.shape)
    """
    return _unpacked(_training(model, n, seed), model)


def quick_scan(
    model: Automaton,
    seed: int,
    *,
    features: Mapping[str, int] | None = None,
    size: int = 100,
    sigmas: Iterable[int] = range(1, 11),
    repeats: int = 2,
) -> ScanResult:
    """Simulate training patterns, build their likelihood, and scan σ.

    Parameters
    ----------
    model : Automaton
        The truth. The scan keeps all its fields but `sigma`.
    seed : int
        The seed of both the training set and the scan.
    features : dict, optional
        As for `capkg.EcdfLikelihood`.
    size : int
        The number of patterns in each of the 40 subsets.
    sigmas : iterable of int
        The candidates.
    repeats : int
        The number of evaluations of each candidate.

    Returns
    -------
    ScanResult
    """
    likelihood = EcdfLikelihood(training_set(model, seed, 40 * size), features)
    simulator = partial(_simulate, model)
    return scan(likelihood, simulator, {"sigma": sigmas}, repeats=repeats, seed=seed)


def quick_figure(result: ScanResult, sigma: int) -> "Figure":
    """Draw only the costs and the probabilities of a scan.

    Parameters
    ----------
    result : ScanResult
        A scan over σ.
    sigma : int
        The true value.

    Returns
    -------
    matplotlib.figure.Figure
    """
    from ..plots import subplots
    from ..plots._scan import costs_and_probabilities

    figure, (left, right) = subplots(1, 2, height=3.2)
    costs_and_probabilities(left, right, result._costs(), {"sigma": sigma})
    # The two can differ, so each plot names its own.
    likeliest = result.grid["sigma"][result.marginals["sigma"].argmax()]
    left.set_title(f"least mean cost at σ = {result.best['sigma']}", fontsize=10, pad=20)
    right.set_title(f"highest mean probability at σ = {likeliest}", fontsize=10, pad=20)
    # Fixed margins save the second drawing pass that a computed layout needs.
    figure.set_layout_engine(None)
    figure.subplots_adjust(left=0.09, right=0.99, bottom=0.15, top=0.84, wspace=0.22)
    return figure

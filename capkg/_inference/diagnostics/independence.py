"""Notices patterns that are not independent, such as the frames of one run.

Such patterns agree cell by cell. So each is paired with the one that it correlates with most,
whatever their order, and the statistic is::

    likeness = mean over the patterns i of  max over j ≠ i of  corr(pattern i, pattern j)

Frames that drift, and tiles that overlap, agree only after a shift. So the statistic is also
taken with the highest correlation over all shifts of a torus.

Independent patterns agree too if the model gives them a fixed structure, such as a seed in the
middle, or if they are tiny. So the yardstick is the likeness of the model's own patterns.
"""

import math

import numpy as np

from ..._support.seeds import Purpose, derive_seeds
from ..methods.inference import Inference
from ..problem.problem import Problem
from ..problem.runner import Request
from .misfit import Fault

DEPENDENT = Fault(
    "The patterns are not independent",
    "The patterns are not independent: cell by cell they resemble each other far more than "
    "the model's own do, like frames of one run, neighbouring slices or overlapping tiles. "
    "Intervals then come out too narrow, and a right model may be rejected. Pass one pattern "
    "from each run. If they do come from separate runs, they share a structure that the model "
    "lacks.",
    "Pass one pattern from each run.",
)

_MOST_PATTERNS = 32  # of the data
_PROBES = 8  # patterns that look for the distance between neighbouring slices
_MOST_SEARCHED = 1024  # patterns among which they look
_MOST_RUNS = 64
_MOST_CELLS = 4096  # of a pattern
_SUBSETS = 1999
_UNLIKELY = 0.002
# The best point is not quite the truth, so a small excess of likeness may be its fault. The
# data must close this share of the gap between the simulations' likeness and that of copies.
_EXCESS = 1 / 3


def are_dependent(problem: Problem, inference: Inference) -> bool:
    """Tell whether the data are much more alike than runs at the best point, beyond chance.

    Chance is judged by a permutation test on the pool of both. The runs are made only for
    data that are alike enough, and take at most a tenth of what has been simulated.
    """
    wanted = min(_MOST_RUNS, len(inference.table) // 10)
    count = min(len(problem.patterns), _MOST_PATTERNS, wanted)
    if count < 2 or not problem.patterns.size:
        return False
    data = _standardised(problem.patterns[_chosen(problem.patterns, count)])
    # The highest of N correlations between independent cells is about √(2 ln N / cells).
    by_chance = math.sqrt(2 * math.log(count * data[0].size) / data[0].size)
    suspects = [
        correlate
        for correlate, usual in ((_correlations, 0), (_shifted_correlations, by_chance))
        if _is_excessive(_likeness(correlate(data), np.arange(count)), usual)
    ]
    if not suspects:
        return False

    run_seed, own_seed = derive_seeds(problem.seed, Purpose.INDEPENDENCE, 2)
    request = Request(inference.best, wanted, run_seed)
    [runs] = problem.continuing(inference.table).runner.inspect(_standardised, [request])
    if runs is None or len(runs) < 2:
        return False
    count = min(count, len(runs))
    pool = np.concatenate([data[:count], runs])
    rng = np.random.default_rng(own_seed)
    return any(_stand_out(correlate(pool), count, rng) for correlate in suspects)


def _chosen(patterns: np.ndarray, count: int) -> np.ndarray:
    """Return the indices of `count` patterns to judge: the first ones, or pairs far apart.

    The tiles of neighbouring slices lie a whole slice apart in a stack. Other patterns than
    the judged ones find that lag, so the search does not make those seem more alike.
    """
    half = count // 2
    probed = half + _PROBES
    lags = np.arange(probed, min(len(patterns), _MOST_SEARCHED) - probed + 1)
    if not len(lags):
        return np.arange(count)
    rows = _standardised(patterns[:_MOST_SEARCHED]).reshape(lags[-1] + probed, -1)
    correlations = rows[half:probed] @ rows.T
    at_lags = np.mean([row[half + i + lags] for i, row in enumerate(correlations)], axis=0)
    if not _is_excessive(at_lags.max(), np.median(correlations)):
        return np.arange(count)
    return np.r_[np.arange(half), lags[at_lags.argmax()] + np.arange(count - half)]


def _is_excessive(likeness: float | np.ndarray, usual: float) -> bool:
    return bool(usual < 1 and likeness >= usual + _EXCESS * (1 - usual))


def _stand_out(correlations: np.ndarray, count: int, rng: np.random.Generator) -> bool:
    """Tell whether the first `count` patterns of a pool are more alike than its others."""

    def of_subsets(first: int) -> np.ndarray:
        """Return the likeness of random sets like the data, from row `first` of the pool on."""
        rows = np.tile(np.arange(first, len(correlations)), (_SUBSETS, 1))
        return _likeness(correlations, rng.permuted(rows, axis=1)[:, :count])

    observed = _likeness(correlations, np.arange(count))
    if not _is_excessive(observed, of_subsets(count).mean()):
        return False
    as_alike = np.sum(of_subsets(0) >= observed - 1e-9)
    return bool((1 + as_alike) / (1 + _SUBSETS) < _UNLIKELY)


def explains_misfit(problem: Problem, inference: Inference) -> bool:
    """Tell whether dependence can account for the data's distance from the model.

    Dependence makes patterns alike, but leaves each a pattern of the model. So it is no
    excuse if, in some summary, all of them lie beyond all the runs.
    """
    observed = problem.observed.summaries
    simulated = inference.table.runs.summaries[~inference.table.failed]
    too_high = observed.min(axis=0) > simulated.max(axis=0)
    too_low = observed.max(axis=0) < simulated.min(axis=0)
    return not np.any(too_high | too_low)


def _standardised(patterns: np.ndarray) -> np.ndarray:
    """Return patterns of mean 0 and length 1, whose products are correlations.

    Large patterns are thinned along each axis. Hidden cells and constant patterns give zeros.
    """
    dims = patterns.ndim - 1
    stride = math.ceil((patterns[0].size / _MOST_CELLS) ** (1 / dims))
    thinned = patterns[:, *[slice(None, None, stride)] * dims]
    rows = thinned.reshape(len(thinned), -1).astype(float)
    varies = np.asarray(rows.max(axis=1) > rows.min(axis=1))[:, None]
    rows = np.ma.filled(rows - rows.mean(axis=1, keepdims=True), 0)
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    rows = np.divide(rows, lengths, out=np.zeros_like(rows), where=varies & (lengths > 0))
    return rows.reshape(thinned.shape)


def _correlations(patterns: np.ndarray) -> np.ndarray:
    rows = patterns.reshape(len(patterns), -1)
    return rows @ rows.T


def _shifted_correlations(patterns: np.ndarray) -> np.ndarray:
    """Return each pair's highest correlation over all shifts, by the convolution theorem."""
    axes = tuple(range(1, patterns.ndim))
    spectra = np.fft.rfftn(patterns, axes=axes)
    highest = np.zeros((len(patterns), len(patterns)))
    for i, spectrum in enumerate(spectra[:-1]):
        products = spectra[i + 1 :] * spectrum.conj()
        highest[i, i + 1 :] = np.fft.irfftn(products, patterns.shape[1:], axes).max(axes)
    return highest + highest.T


def _likeness(correlations: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """Return the likeness of each set. `sets` holds rows' indices, with shape (..., size)."""
    with_others = correlations.copy()
    np.fill_diagonal(with_others, -1)
    within = with_others[sets[..., :, None], sets[..., None, :]]
    return within.max(axis=-1).mean(axis=-1)

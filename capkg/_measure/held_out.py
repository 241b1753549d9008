"""Features for predictive checks, which the default summaries leave out.

A model that was fitted to some summaries tends to reproduce them, even if it is wrong. So a
check needs others. Each function here returns named numbers, as those of `descriptors` do.
"""

from itertools import combinations

import numpy as np

from . import descriptors
from .descriptors import Named, Offset, long_axes
from .kinds import BINARY, Kind

_LAGS = 1, 2, 4, 8
_LONG_LAGS = 12, 16, 24, 32  # beyond those of the default summaries


def held_out(patterns: np.ndarray, periodic: bool, kind: Kind) -> Named:
    """Measure directions, long lags, openings, chords and trends."""
    if kind.name == "grey":
        patterns = patterns.astype(float)
    named = {}
    for measure in _anisotropy, _long_range, descriptors.openings, _chords, _trends:
        named.update(measure(patterns, periodic, kind))
    return named


def _sign(kind: Kind) -> int:
    """Return the factor that makes `pairs` grow with likeness. A variogram falls with it."""
    return -1 if kind.name == "grey" else 1


def _anisotropy(patterns: np.ndarray, periodic: bool, kind: Kind) -> Named:
    """Return differences of the two-point correlation between the directions of each plane."""

    def likeness(offset: Offset) -> np.ndarray:
        return _sign(kind) * descriptors.pairs(patterns, offset, periodic, kind)

    named = {}
    for lag in _LAGS:
        for a, b in combinations(long_axes(patterns, lag), 2):
            along_a = likeness({a: lag})
            along_b = likeness({b: lag})
            diagonal = likeness({a: lag, b: lag})
            antidiagonal = likeness({a: lag, b: -lag})
            axes = f"axis {a - 1}, not {b - 1}"
            where = f"{descriptors.plane_name(patterns, a, b)}, at lag {lag}"
            named[f"anisotropy along {axes}, at lag {lag}"] = along_a - along_b
            named[f"anisotropy along the diagonal{where}"] = diagonal - antidiagonal
            named[f"correlation along both diagonals{where}"] = diagonal + antidiagonal
    return named


def _long_range(patterns: np.ndarray, periodic: bool, kind: Kind) -> Named:
    """Return the two-point correlation at the long lags that fit into the patterns."""
    named = {}
    for lag in _LONG_LAGS:
        if long_axes(patterns, lag):
            pairs = descriptors.along_axes(patterns, lag, periodic, kind)
            named[f"correlation at lag {lag}"] = _sign(kind) * pairs
    return named


def _chords(patterns: np.ndarray, periodic: bool, kind: Kind) -> Named:
    """Return the mean and the standard deviation of the logarithms of the chord lengths."""
    is_void = {"solid": False, "void": True}
    if kind.name == "grey":  # which has chords once it is cut at its median
        medians = np.median(patterns.reshape(len(patterns), -1), axis=1)
        patterns = descriptors.above_levels(patterns, medians)
        kind = BINARY
        is_void = {"bright": False, "dark": True}
    named = {}
    for phase, void in is_void.items():
        counts, lengths = descriptors.chords(patterns, periodic, kind, void)
        mean = _mean_by_pattern(np.log(lengths), counts)
        mean_square = _mean_by_pattern(np.log(lengths) ** 2, counts)
        variance = np.maximum(mean_square - mean**2, 0)
        named[f"length of {phase} chords"] = mean
        named[f"scatter of {phase} chord lengths"] = np.sqrt(variance)
    return named


def _mean_by_pattern(values: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Average joined samples, of which pattern i has ``counts[i]`` values. None gives 0."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return np.bincount(owners, values, len(counts)) / np.maximum(counts, 1)


def _trends(patterns: np.ndarray, periodic: bool, kind: Kind) -> Named:
    """Return how each phase varies across a pattern, which it does not in a stationary model.

    The profile p(t) is the mean of each slice across an axis, for t from -1 to 1. Two
    contrasts are taken of it::

        slope = Σ p(t) (t - mean of t)
        bulge = Σ p(t) (mean of t² - t²)
    """
    named = {}
    for name, field in _fields(patterns, kind).items():
        slopes = []
        bulges = []
        for axis, side in enumerate(patterns.shape[1:], 1):
            slices = np.moveaxis(field, axis, 1).reshape(len(field), side, -1)
            profile = slices.mean(axis=2)
            t = np.linspace(-1, 1, side)
            slopes.append(profile @ (t - t.mean()))
            bulges.append(profile @ (np.mean(t**2) - t**2))
            named[f"rise of {name} along axis {axis - 1}"] = slopes[-1]
        named[f"trend of {name}, in any direction"] = np.linalg.norm(slopes, axis=0)
        named[f"{name} in the middle, against the edges"] = np.sum(bulges, axis=0)
    return named


def _fields(patterns: np.ndarray, kind: Kind) -> Named:
    """Return the stacks whose trends are measured. In a binary one, the void adds nothing."""
    if kind.name == "grey":
        return {"brightness": patterns}
    if kind.name == "binary":
        return {"solid": patterns == 1}
    return {f"label {kind.code(k)}": patterns == k for k in reversed(kind.labels)}

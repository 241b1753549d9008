"""Finds the separate modes of a posterior, from its draws."""

from itertools import pairwise

import numpy as np

_BINS = 60
_VALLEY = 0.1  # of the lower peak's height
_LIGHTEST = 0.04  # the share of the draws under which a mode is passed over
_APART = 5  # standard deviations between two clusters; the halves of a uniform law have 3.5
_PRESSED = 2  # standard deviations from an edge; a half-normal's mean lies at 1.3


def modes(draws: np.ndarray) -> list[np.ndarray]:
    """Mark one parameter's draws by mode. Two are separate if little lies between them."""
    from scipy import ndimage, signal

    one_mode = [np.ones(len(draws), bool)]
    if draws.dtype.kind not in "iuf" or len(levels := np.unique(draws)) < 2:
        return one_mode
    if not np.isfinite(levels).all():  # no histogram holds them
        return one_mode
    counts, edges = np.histogram(draws, _BINS)
    # Smooth over the steps of a discrete parameter too.
    blur = max(1, 0.4 * np.diff(levels).min() / (edges[1] - edges[0]))
    density = ndimage.gaussian_filter1d(np.pad(counts, 1) * 1.0, blur, mode="constant")

    # A further zero at each end lets a peak lie at the very edge.
    peaks, found = signal.find_peaks(np.pad(density, 1), prominence=0)
    peaks -= 1
    peaks = peaks[found["prominences"] > (1 - _VALLEY) * density[peaks] - 1e-9]
    valleys = [edges[a + density[a:b].argmin() - 1] for a, b in pairwise(peaks)]
    mode_of_draw = np.searchsorted(valleys, draws)
    parts = [mode_of_draw == k for k in range(len(valleys) + 1)]
    parts = [part for part in parts if part.mean() >= _LIGHTEST]
    return parts if len(parts) > 1 else one_mode


def clusters(draws: np.ndarray, fewest: int) -> list[np.ndarray]:
    """List the rows of each cluster, for draws that are too few for a histogram.

    `draws` has the shape (n, parameters). They are cut in two, again and again, wherever the
    parts have `fewest` rows each, and their means in some parameter lie far apart.
    """
    for column in draws.T:
        is_low = _lower_cluster(column, fewest)
        if is_low.any():
            parts = np.flatnonzero(is_low), np.flatnonzero(~is_low)
            return [part[rows] for part in parts for rows in clusters(draws[part], fewest)]
    return [np.arange(len(draws))]


def _lower_cluster(values: np.ndarray, fewest: int) -> np.ndarray:
    """Mark the values below the widest gap, if the two sides are clusters. Else mark none."""
    ordered = np.sort(values)
    gaps = np.diff(ordered[fewest - 1 : len(values) - fewest + 1])
    if not gaps.any():
        return np.zeros(len(values), bool)
    is_low = values <= ordered[fewest - 1 + gaps.argmax()]
    low = values[is_low]
    high = values[~is_low]
    spread = np.sqrt((low.var() + high.var()) / 2)
    return is_low & (high.mean() - low.mean() > _APART * spread)


def presses_against(draws: np.ndarray, low: float, high: float) -> tuple[bool, bool]:
    """Tell whether the lowest mode presses against `low`, and the highest against `high`."""

    def presses(mode: np.ndarray, end: float) -> bool:
        return bool(abs(mode.mean() - end) < _PRESSED * mode.std())

    parts = modes(draws)
    return presses(draws[parts[0]], low), presses(draws[parts[-1]], high)

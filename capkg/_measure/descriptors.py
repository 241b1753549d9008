"""Measurements that give several named numbers, or a sample, for each pattern.

Each takes a checked stack of patterns, whether it wraps around, and its kind. A named
number is an array of shape (n,). Names count a pattern's axes from 0, as users do, but axis 0
of a stack counts the patterns.

Torquato (2002), *Random Heterogeneous Materials*, treats the two-point correlation and the
chord lengths. `features` finds these functions by their names.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from . import measures
from .kinds import Kind

Named = dict[str, np.ndarray]
Offset = dict[int, int]  # cells along some of the axes of a stack

_DIRECTION_LAGS = 1, 2
_OPENINGS = 2, 3, 5, 9  # sides of cubes
_QUANTILES = 5, 25, 50, 75, 95  # per cent
_LEVELS = 25, 50, 75  # per cent
_BANDS = 12  # of the power spectrum


def _total(values: np.ndarray) -> np.ndarray:
    """Add up each pattern's cells."""
    if values.dtype == bool:
        return measures.count(values)
    return values.reshape(len(values), -1).sum(axis=1, dtype=float)


def _shifted(patterns: np.ndarray, offset: Offset, periodic: bool) -> list[np.ndarray]:
    """Return two arrays whose entries lie `offset` apart."""
    if periodic:
        shifts = [-step for step in offset.values()]
        return [patterns, np.roll(patterns, shifts, axis=list(offset))]
    here = [slice(None)] * patterns.ndim
    there = [slice(None)] * patterns.ndim
    for axis, step in offset.items():
        if step > 0:
            here[axis] = slice(None, -step)
            there[axis] = slice(step, None)
        else:
            here[axis] = slice(-step, None)
            there[axis] = slice(None, step)
    return [patterns[*here], patterns[*there]]


def pairs(patterns: np.ndarray, offset: Offset, periodic: bool, kind: Kind) -> np.ndarray:
    """Return the two-point statistic of each pattern s at the offset h.

    It is a sum over the cells x::

        binary:  Σ s(x) s(x + h)          the solid pairs
        labels:  Σ [s(x) = s(x + h)]      the equal pairs
        grey:    Σ (s(x) - s(x + h))²     the variogram, up to a factor
    """
    here, there = _shifted(patterns, offset, periodic)
    if kind.name == "grey":
        return _total(np.square(here - there))
    if kind.name == "labels":
        return measures.count(here == there)
    return measures.count(here & there)


def _pair_name(kind: Kind) -> str:
    return {"binary": "pairs", "labels": "equal pairs", "grey": "variogram"}[kind.name]


def long_axes(patterns: np.ndarray, lag: int) -> list[int]:
    """List the axes along which a torus does not yet repeat this lag."""
    return [axis for axis in range(1, patterns.ndim) if lag <= patterns.shape[axis] // 2]


def along_axes(patterns: np.ndarray, lag: int, periodic: bool, kind: Kind) -> np.ndarray:
    """Add up `pairs` at one lag over the axes."""
    axes = long_axes(patterns, lag)
    return np.sum([pairs(patterns, {axis: lag}, periodic, kind) for axis in axes], axis=0)


def correlation(patterns: np.ndarray, periodic: bool, kind: Kind) -> Named:
    """Return the pairs along all axes together, at each lag to 8."""
    if kind.name == "binary":
        columns = list(measures.correlation(patterns, periodic).T)  # on packed bits
    else:
        lags = [lag for lag in range(1, measures.MAX_LAG + 1) if long_axes(patterns, lag)]
        columns = [along_axes(patterns, lag, periodic, kind) for lag in lags]
    return {f"{_pair_name(kind)} at lag {i}": each for i, each in enumerate(columns, 1)}


def plane_name(patterns: np.ndarray, a: int, b: int) -> str:
    """Name the plane of two axes of a stack, unless the patterns are 2-D and have only one."""
    return f" of axes {a - 1} and {b - 1}" if patterns.ndim > 3 else ""


def _directions(patterns: np.ndarray, lag: int) -> Iterator[tuple[str, Offset]]:
    """Yield the name and the offset of each axis, and of both diagonals of each plane."""
    axes = long_axes(patterns, lag)
    for axis in axes:
        yield f"axis {axis - 1}", {axis: lag}
    for a, b in combinations(axes, 2):
        plane = plane_name(patterns, a, b)
        yield f"the diagonal{plane}", {a: lag, b: lag}
        yield f"the antidiagonal{plane}", {a: lag, b: -lag}


def directions(patterns: np.ndarray, periodic: bool, kind: Kind) -> Named:
    """Return the pairs along each axis and each diagonal of two, at the lags 1 and 2."""
    named = {}
    for lag in _DIRECTION_LAGS:
        for direction, offset in _directions(patterns, lag):
            name = f"{_pair_name(kind)} along {direction}, lag {lag}"
            named[name] = pairs(patterns, offset, periodic, kind)
    return named


def shares(patterns: np.ndarray, periodic: bool, kind: Kind) -> Named:
    """Return the share of each label but 0, which is the porosity."""
    cells = patterns[0].size
    return {
        f"share of {kind.code(k)}": _total(patterns == k) / cells for k in kind.labels if k
    }


def contacts(patterns: np.ndarray, periodic: bool, kind: Kind) -> Named:
    """Return the number of faces between each two labels."""
    size = max(int(patterns.max()), *kind.labels) + 1
    # counts[i, a, b] is how often label a is followed by label b in pattern i.
    counts = np.zeros((len(patterns), size, size), np.int64)
    for axis in range(1, patterns.ndim):
        here, there = _shifted(patterns, {axis: 1}, periodic)
        codes = here.astype(np.uint16) * size + there  # one number for each pair of labels
        for table, row in zip(counts, codes.reshape(len(patterns), -1), strict=True):
            table += np.bincount(row, minlength=size**2).reshape(size, size)
    return {
        f"contacts of {kind.code(a)} and {kind.code(b)}": counts[:, a, b] + counts[:, b, a]
        for a, b in combinations(kind.labels, 2)
    }


def clusters(patterns: np.ndarray, periodic: bool, kind: Kind) -> Named:
    """Return the number of face-connected groups of each label."""
    return {
        f"clusters of {kind.code(k)}": measures.particles(
            (patterns == k).view(np.uint8), periodic
        )
        for k in kind.labels
    }


def _quantiles(patterns: np.ndarray, percentages: tuple[int, ...]) -> np.ndarray:
    """Return order statistics of each pattern's values, shape (percentages, n)."""
    ordered = np.sort(patterns.reshape(len(patterns), -1), axis=1)
    ranks = np.array(percentages) * ordered.shape[1] // 100
    return ordered[:, ranks].T


def quantiles(patterns: np.ndarray, periodic: bool, kind: Kind) -> Named:
    """Return five quantiles of each pattern's values."""
    columns = _quantiles(patterns, _QUANTILES)
    return {f"{q} % quantile": each for q, each in zip(_QUANTILES, columns, strict=True)}


def spectrum(patterns: np.ndarray, periodic: bool, kind: Kind) -> Named:
    """Return the logarithm of the mean power in up to twelve bands of wavelengths.

    The power at the wave vector k is the periodogram::

        P(k) = |Σ_x s(x) exp(-2πi k·x)|² / cells

    A band holds the k of similar length, in all directions. The mean, k = 0, is in none.
    """
    from scipy import fft

    # A real pattern's spectrum is symmetric, so `rfftn` gives half of the last axis.
    *sides, last_side = patterns.shape[1:]
    components = np.ix_(*map(fft.fftfreq, sides), fft.rfftfreq(last_side))
    frequency = np.sqrt(sum(component**2 for component in components)).ravel()
    # The bands widen with the frequency, as the features of a spectrum tend to.
    relative_frequency = frequency / (frequency.max() or 1)
    band = np.ceil(_BANDS * relative_frequency ** (2 / 3))

    waves = fft.rfftn(patterns, axes=range(1, patterns.ndim)).reshape(len(patterns), -1)
    power = (waves.real**2 + waves.imag**2) / patterns[0].size
    # The rounding error of single precision keeps the logarithm of an empty band finite.
    floor = (1e-7 * kind.scale) ** 2
    named = {}
    for number in np.unique(band[band > 0]):
        inside = band == number
        name = f"power near wavelength {1 / frequency[inside].mean():.3g}"
        named[name] = np.log(power[:, inside].mean(axis=1) + floor)
    return named


def above_levels(patterns: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Mark the cells that exceed their pattern's level. `levels` has the shape (n,)."""
    return (levels < patterns.T).T  # transposed, the axis of the patterns broadcasts


def level_sets(patterns: np.ndarray, periodic: bool, kind: Kind) -> Named:
    """Return the surface and the Euler characteristic of the cells above each quartile.

    With the volume, which the quartile fixes, these are the Minkowski functionals of a 2-D
    excursion set. Armstrong et al. (2019) review them.
    """
    named = {}
    for q, levels in zip(_LEVELS, _quantiles(patterns, _LEVELS), strict=True):
        above = above_levels(patterns, levels).astype(np.uint8, order="C")
        named[f"surface at {q} %"] = measures.surface(above, periodic)
        named[f"euler at {q} %"] = measures.euler(above, periodic)
    return named


def _phases(patterns: np.ndarray, kind: Kind) -> Named:
    """Return a stack for each phase: a mask of each label, or a grey field and its negative."""
    if kind.name == "grey":
        return {"bright": patterns, "dark": -patterns}
    if kind.name == "binary":
        return {"void": patterns == 0, "solid": patterns == 1}
    return {f"label {kind.code(k)}": patterns == k for k in kind.labels}


def openings(patterns: np.ndarray, periodic: bool, kind: Kind) -> Named:
    """Return how much of each phase no cube of side 2, 3, 5 or 9 within that phase covers.

    A morphological opening keeps the union of all cubes that fit into a phase. The loss, as
    the cubes grow, is a granulometry: it shows how much of the phase is thin.
    """
    from scipy import ndimage

    sides = [side for side in _OPENINGS if side <= min(patterns.shape[1:])]
    mode = "wrap" if periodic else "constant"
    named = {}
    for name, phase in _phases(patterns, kind).items():
        # In a window a cube must lie inside, since beyond the edge nothing fits.
        beyond = 0 if phase.dtype == bool else -np.inf
        for side in sides:
            cube = (1,) + (side,) * (phase.ndim - 1)  # within one pattern of the stack
            kept = ndimage.grey_opening(phase, cube, mode=mode, cval=beyond)
            named[f"{name} lost to an opening of {side}"] = _total(phase) - _total(kept)
    return named


def chords(
    patterns: np.ndarray, periodic: bool, kind: Kind, void: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Return the lengths of the runs of one solid label, or of void, along every axis.

    A run needs two ends, so one that touches a window's edge or circles a torus is left out.

    Returns
    -------
    counts : numpy.ndarray, shape (n,)
        Each pattern's number of chords.
    lengths : numpy.ndarray, shape (counts.sum(),)
        Their lengths, pattern by pattern.
    """
    owners = []  # for each axis, the number of each chord's pattern
    lengths = []
    for axis, side in enumerate(patterns.shape[1:], 1):
        lines = np.moveaxis(patterns, axis, -1).reshape(-1, side)
        lines_per_pattern = len(lines) // len(patterns)

        # A run starts where a cell differs from the one before it.
        is_start = lines != np.roll(lines, 1, axis=1)
        is_start[:, 0] &= periodic
        line, start = np.nonzero(is_start)  # of each run, line by line
        is_first = np.diff(line, prepend=-1) > 0
        is_last = np.diff(line, append=len(lines)) > 0

        # It ends where the next one starts. A line's last run wraps around to its first.
        end = np.roll(start, -1)
        end[is_last] = start[is_first] + side

        is_void = lines[line, start] == 0
        has_two_ends = periodic | ~is_last
        kept = (is_void == void) & has_two_ends
        owners.append(line[kept] // lines_per_pattern)
        lengths.append((end - start)[kept])
    owner = np.concatenate(owners)
    counts = np.bincount(owner, minlength=len(patterns))
    return counts, np.concatenate(lengths)[np.argsort(owner, kind="stable")]


def pore_chords(
    patterns: np.ndarray, periodic: bool, kind: Kind
) -> tuple[np.ndarray, np.ndarray]:
    """Return the `chords` of the void."""
    return chords(patterns, periodic, kind, void=True)

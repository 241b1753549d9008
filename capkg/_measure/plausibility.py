"""Notices arrays that are valid, but probably not what the user meant.

An array does not say whether its first axis counts patterns, or whether its edges wrap
around. Its structure often does. These are rules of thumb, so they lead only to warnings.
"""

import math

import numpy as np

from .._support.checks import warn

_CELLS = 2**20  # about as many as are looked at
_SEAM_LIMIT = 4.5  # standard deviations, from which opposite edges do not match


def _likeness(array: np.ndarray) -> tuple[float, float]:
    """Return by how much neighbouring slices of axis 0 outdo distant ones in correlation.

    For up to 64 slices i of the n, the gain is::

        corr(slice i, slice i + 1) - corr(slice i, slice i + n / 2)

    The result is the mean gain, and its standard error. It is near 0 for a stack of
    independent patterns, and large for the slices of one image or volume.
    """
    chosen = np.unique(np.linspace(0, len(array) - 2, 64).astype(int))
    dims = array.ndim - 1  # of a slice
    cells = array[0].size * 3 * len(chosen)
    stride = max(1, round((cells / _CELLS) ** (1 / dims)))
    thinned = array[:, *[slice(None, None, stride)] * dims]

    def standardised(indices: np.ndarray) -> np.ndarray:
        """Return slices as rows of mean 0 and length 1, whose products are correlations."""
        rows = thinned[indices % len(array)].reshape(len(indices), -1).astype(float)
        rows -= rows.mean(axis=1, keepdims=True)
        return rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-9)

    near = standardised(chosen + 1)
    far = standardised(chosen + len(array) // 2)
    gains = np.sum(standardised(chosen) * (near - far), axis=1)
    return gains.mean(), gains.std() / np.sqrt(len(gains))


def _continues(array: np.ndarray, axis: int) -> bool:
    """Tell whether structure runs on from one entry to the next along `axis`."""
    if array.shape[axis] < 8:
        return False
    gain, error = _likeness(np.moveaxis(array, axis, 0))
    return gain > max(0.2, 6 * error)


def is_stack(array: np.ndarray, along: int = -1) -> bool:
    """Tell whether structure runs along one axis, and clearly not along the first."""
    if len(array) < 4:
        return False
    gain, _ = _likeness(array)
    return gain < 0.1 and _continues(array, along)


def _has_empty_rim(slices: np.ndarray) -> bool:
    """Tell whether 2-D slices, shape (n, rows, columns), have no structure outside a circle."""
    some = slices[:: math.ceil(len(slices) / 8)]
    some = some[: max(1, 8 * _CELLS // some[0].size)]

    # Structure is where neighbours differ. Count such faces at each place, over the slices.
    faces = (some[:, 1:, 1:] != some[:, :-1, 1:]).sum(axis=0, dtype=np.uint8)
    faces += (some[:, 1:, 1:] != some[:, 1:, :-1]).sum(axis=0, dtype=np.uint8)
    rows, columns = np.nonzero(faces)
    if len(rows) < 100:
        return False

    # Draw the circle about their centre that holds nearly all. The rim is the share outside.
    weights = faces[rows, columns]
    y, x = np.ogrid[: len(faces), : faces.shape[1]]
    y = y - np.average(rows, weights=weights)
    x = x - np.average(columns, weights=weights)
    squared_radius = np.quantile(y[rows, 0] ** 2 + x[0, columns] ** 2, 0.998)
    rim = np.mean(y.astype(np.float32) ** 2 + x.astype(np.float32) ** 2 > squared_radius)

    # A coarse pattern may have empty corners by chance. A grain is about 1 / density wide, so
    # count how many the rim would show if it were part of the sample.
    density = weights.sum() / (2 * some.size * (1 - rim))
    independent_slices = min(len(some), 1 + (len(slices) - 1) * density)
    grains = rim * faces.size * density**2 * independent_slices
    return bool(rim > 0.04 and grains > 15)


def is_disc(slices: np.ndarray) -> bool:
    """Tell whether all structure lies in a disc, or in a cylinder along any of three axes."""
    turned = (np.moveaxis(slices, axis, 0) for axis in range(3))
    return any(_has_empty_rim(each) for each in turned if min(each.shape[1:]) >= 16)


def warn_if_one_image(patterns: np.ndarray, name: str) -> None:
    """Warn if a stack of patterns looks like one image or one volume."""
    has_masks = isinstance(patterns, np.ma.MaskedArray)  # which may leave a disc
    patterns = np.asarray(patterns)
    if patterns.ndim == 2 and not is_stack(patterns):
        warn(
            f"`{name}` is read as {len(patterns)} one-dimensional patterns. For a single "
            "image, pass `image[None]`, or cut it up with `load_patterns(image, tile=...)`.",
        )
    elif patterns.ndim == 3 and _continues(patterns, 0):
        warn(
            f"`{name}` is read as {len(patterns)} independent patterns, but each resembles the "
            "next, like the slices of a volume or the frames of one run. For a single volume, "
            "pass `volume[None]`, or cut it up with `load_patterns(volume, ndim=3, tile=...)`. "
            "Of a run, pass one frame.",
        )
    elif patterns.ndim == 3 and not has_masks and is_disc(patterns):
        warn(
            f"`{name}` looks like a disc in an empty frame, as a round core does. To leave out "
            "the corners, use `load_patterns` with `tile` and `outside`."
        )


def warn_if_several_patterns(pattern: np.ndarray, name: str) -> None:
    """Warn if one pattern looks like a stack of them."""
    if pattern.ndim > 2 and is_stack(pattern):
        warn(
            f"`{name}` is read as one {pattern.ndim}-D pattern, but its slices are unrelated, "
            "like a stack of patterns. If it is one, pass them one at a time.",
        )


def are_crops(patterns: np.ndarray, grey: bool = False) -> bool:
    """Tell whether opposite edges differ more than chance allows on a torus.

    There the seam is a cut like any other, so its count of unlike faces is a random one
    of the counts of all the cuts along that axis. Summed over the patterns and the axes::

        z = Σ (count at the seam - mean count) / √Σ variance of the counts

    is then roughly standard normal. For grey fields, absolute differences are summed.
    Under a mask, a cut's mean and variance are in proportion to its visible faces.
    """
    some = patterns[:: math.ceil(patterns.size / (4 * _CELLS))]
    hidden = np.ma.getmaskarray(some)
    some = np.asarray(some)
    excess = 0.0
    variance = 0.0
    for axis in range(1, some.ndim):
        other_axes = tuple(a for a in range(1, some.ndim) if a != axis)
        before = np.roll(some, 1, axis)
        unlike = np.abs(np.subtract(some, before, dtype=float)) if grey else some != before
        visible = ~(hidden | np.roll(hidden, 1, axis))
        # These have the shape (patterns, cuts). Cut 0 is the seam.
        counts = unlike.sum(axis=other_axes, where=visible)
        faces = visible.sum(axis=other_axes)
        all_faces = np.maximum(faces.sum(axis=1), 1)
        deviations = counts - faces * (counts.sum(axis=1) / all_faces)[:, None]
        excess += deviations[:, 0].sum()
        variance += np.sum(faces[:, 0] * np.sum(deviations**2, axis=1) / all_faces)
    return bool(excess > _SEAM_LIMIT * np.sqrt(variance))

"""Notices maps of ids, in which each grain or cell has a number of its own.

Such numbers are names. Read as grey values, they give summaries that depend on the order in
which the grains happened to be numbered.
"""

import math
import re

import numpy as np

_FEWEST_IDS = 17  # fewer values can be labels
_PATTERNS = 8  # a look at so many is enough
_CELLS = 2**16  # and at so many cells of each


def ids_advice(name: str) -> str:
    """Say that the array `name` seems to hold ids, and how to make binary patterns of it."""
    array = name if re.fullmatch(r"[a-z_]\w*(\[\w+\])*", name) else "ids"
    return (
        f"The values of `{name}` look like ids of grains or cells, whose order means nothing. "
        f"For a mask, use `{array} != 0`, where 0 is the background. For the boundaries, use "
        f"`np.array([scipy.ndimage.morphological_gradient(p, 3) != 0 for p in {array}])`."
    )


def look_like_ids(patterns: np.ndarray) -> bool:
    """Tell whether a stack with the shape (n, ...) seems to hold ids of grains or cells.

    Ids are many whole numbers, each of which fills one region. Photographs and counts have no
    such regions, a class has many of them, and a rounded smooth field passes from each value
    to the next in order.
    """
    some = np.asarray(patterns[:: max(1, math.ceil(len(patterns) / _PATTERNS))])
    if some.dtype.kind not in "iuf" or some.ndim < 2 or not some.size:
        return False
    # Small grains show in a window at the centre, and large ones on a coarse grid.
    side = round(_CELLS ** (1 / (some.ndim - 1)))
    starts = [max(0, (length - side) // 2) for length in some.shape[1:]]
    window = some[:, *(slice(start, start + side) for start in starts)]
    if _are_ids(window):
        return True
    steps = [math.ceil(length / side) for length in some.shape[1:]]
    return max(steps) > 1 and _are_ids(some[:, *(slice(None, None, s) for s in steps)])


def _are_ids(patterns: np.ndarray) -> bool:
    """Judge a few small patterns. Most of those that show several values must agree."""
    if not np.isfinite(patterns).all() or np.any(patterns != np.round(patterns)):
        return False
    counts = [len(np.unique(pattern)) for pattern in patterns]
    total = len(np.unique(patterns))
    # A small tile has few ids. But unlike classes, they do not recur in the other tiles.
    recur = max(counts) < _FEWEST_IDS and total < sum(counts) / 2
    if total < _FEWEST_IDS or recur:
        return False
    varied = [pattern for pattern, count in zip(patterns, counts, strict=True) if count > 3]
    return sum(map(_has_a_region_for_each_value, varied)) > len(varied) / 2


def _has_a_region_for_each_value(pattern: np.ndarray) -> bool:
    """Tell whether the values fill one patch each, and lie side by side in no order."""
    _, ranks, areas = np.unique(pattern, return_inverse=True, return_counts=True)
    ranks = ranks.reshape(pattern.shape)
    background = areas.argmax()
    along = [np.moveaxis(ranks, axis, 0) for axis in range(ranks.ndim)]
    first = np.concatenate([each[:-1].ravel() for each in along])
    second = np.concatenate([each[1:].ravel() for each in along])
    steps = np.abs(first - second)
    in_foreground = (first != background) | (second != background)
    is_patchy = np.mean(steps[in_foreground] == 0) > 0.35
    is_smooth = np.mean(steps[steps > 0] == 1) > 0.7
    return is_patchy and not is_smooth and _share_in_one_piece(ranks) > 0.8


def _share_in_one_piece(ranks: np.ndarray) -> float:
    """Return the mean share of a value's cells that lie in its largest connected piece."""
    from scipy import ndimage

    boxes = list(enumerate(ndimage.find_objects(ranks + 1)))
    with_diagonals = np.ones((3,) * ranks.ndim)
    shares = []
    for rank, box in boxes[:: math.ceil(len(boxes) / 64)]:
        pieces, _ = ndimage.label(ranks[box] == rank, with_diagonals)
        areas = np.bincount(pieces.ravel())[1:]
        shares.append(areas.max() / areas.sum())
    return float(np.mean(shares))

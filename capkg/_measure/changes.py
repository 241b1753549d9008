"""The default summaries of a series: what changed between two frames, and where.

Each function takes the `earlier` and the `later` frames of some runs, with shape (n, ...), and
returns sums over the cells. Only the cells count that are `visible` in both. Nothing assumes
that a pattern is homogeneous.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .descriptors import Named
from .kinds import Kind


class Interval(NamedTuple):
    """Two frames of each of some runs, and the cells that are seen in both."""

    earlier: np.ndarray
    later: np.ndarray
    visible: np.ndarray | bool

    def total(self, values: np.ndarray, where: np.ndarray | bool = True) -> np.ndarray:
        """Add up each run's values over its visible cells."""
        if self.visible is not True:
            where = where & self.visible
        if where is not True:
            values = values * where
        return values.reshape(len(values), -1).sum(axis=1, dtype=_wide(values))


def _wide(values: np.ndarray) -> type:
    return float if values.dtype.kind == "f" else np.int64


def neighbour_sum(values: np.ndarray, periodic: bool) -> np.ndarray:
    """Add up the values behind each cell's faces. Beyond the edge of a window they are 0."""
    total = np.zeros_like(values)
    for axis in range(1, values.ndim):
        here = np.moveaxis(total, axis, 0)
        there = np.moveaxis(values, axis, 0)
        here[1:] += there[:-1]
        here[:-1] += there[1:]
        if periodic:
            here[0] += there[-1]
            here[-1] += there[0]
    return total


def depths(region: np.ndarray) -> np.ndarray:
    """Return each cell's distance from a region of one pattern, or 0 if that is empty."""
    from scipy import ndimage

    if not region.any():
        return np.zeros(region.shape, np.float32)
    return ndimage.distance_transform_edt(~region).astype(np.float32)


def of_labels(
    interval: Interval,
    moves: Sequence[tuple[int, int]],
    distances: dict[int, np.ndarray],
    periodic: bool,
    kind: Kind,
) -> Named:
    """Describe the changes between binary patterns, or between labels.

    Parameters
    ----------
    interval : Interval
    moves : list of (int, int)
        The changes from one label to another that are counted each on its own.
    distances : dict
        For each label that cells change to, every cell's distance from it in the first frame.
    periodic : bool
    kind : Kind
    """
    earlier, later, _ = interval
    changed = earlier != later
    named = {
        f"changes from {kind.code(a)} to {kind.code(b)}": interval.total(
            (earlier == a) & (later == b)
        )
        for a, b in moves
    }
    named["other changes"] = interval.total(changed) - sum(named.values())
    for label, distance in distances.items():
        had = earlier == label
        has = later == label
        code = kind.code(label)
        before = neighbour_sum(had.view(np.uint8), periodic)
        is_new = has & ~had
        # If a cell changes by its neighbours, these three and the count are nearly sufficient.
        named[f"new {code}s with none beside"] = interval.total(is_new & (before == 0))
        named[f"{code}s beside new {code}s"] = interval.total(before, is_new)
        named[f"{code}s beside the rest"] = interval.total(before, ~has & ~had)
        named[f"pairs of {code} afterwards"] = interval.total(
            neighbour_sum(has.view(np.uint8), periodic), has
        )
        # These two follow a front.
        named[f"advance of {code}"] = interval.total(distance * has)
        named[f"squared advance of {code}"] = interval.total(distance**2 * has)
    return named


def of_grey(interval: Interval, distance: np.ndarray, periodic: bool) -> Named:
    """Describe the change d of a grey field u. `distance` is from the start's brighter part.

    The sums of d, d u, d u² and d Δu give the terms of a reaction–diffusion equation, and
    that of d² its noise.
    """
    earlier, later, _ = interval
    change = later - earlier
    faces = neighbour_sum(np.ones_like(earlier[:1]), periodic)
    laplacian = neighbour_sum(earlier, periodic) - faces * earlier
    afterwards = neighbour_sum(later, periodic) - faces * later
    return {
        "change": interval.total(change),
        "squared change": interval.total(change**2),
        "change by value": interval.total(change * earlier),
        "change by squared value": interval.total(change * earlier**2),
        "change by curvature": interval.total(change * laplacian),
        "roughness afterwards": -interval.total(later * afterwards),
        "advance": interval.total(change * distance),
    }

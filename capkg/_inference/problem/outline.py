"""A grid or a prior, as the checks before the work see it."""

from typing import Any, NamedTuple

import numpy as np

from ..._support.grid import Grid, Point
from .prior import Prior

_TRIED_QUANTILES = np.array([0.001, 0.1234, 0.5678, 0.999])


class Outline(NamedTuple):
    """What the checks need of a grid or a prior."""

    name: str  # of the argument
    values: dict[str, list[Any]]  # of each parameter, which the source must accept
    points: list[Point]  # at which to try the source
    identity: Any  # by which a store knows it


def outline_of(space: Grid | Prior) -> Outline:
    """Return all of a grid, or some fixed quantiles of a prior."""
    if isinstance(space, Grid):
        return Outline("grid", space.axes, space.points, space.axes)
    quantiles = np.repeat(_TRIED_QUANTILES[:, None], len(space.parameters), axis=1)
    points = space.points(space.whole.scattered(32, np.random.default_rng(0)))
    return Outline("prior", space.listed(quantiles), points, points)


def check_varied_once(outline: Outline, fixed: Point) -> None:
    """Raise ValueError for a parameter that is both varied and fixed."""
    for name in fixed.keys() & outline.values.keys():
        raise ValueError(f"{name!r} is both in `{outline.name}` and fixed. Give it once.")

"""Where finished runs lie in a grid or a prior.

A *position* is a value's quantile in a continuous prior, and otherwise its place among the
listed values. Unlike the value, it stays the same if a parameter is replaced by its logarithm.
So do the runs that count as near a point.
"""

from numbers import Real
from typing import Any

import numpy as np

from ..._support.grid import Grid, Point, label
from .parameters import Circular, Continuous
from .prior import Prior
from .simulations import Runs, distances

Columns = dict[str, np.ndarray]  # each parameter's value in each run


def allowed(space: Grid | Prior, columns: Columns) -> np.ndarray:
    """Mark the runs that lie on a grid, or within a prior."""
    if isinstance(space, Grid):
        marks = [_on_axis(axis, columns[name]) for name, axis in space.axes.items()]
    else:
        marks = [each.allows(columns[name]) for name, each in space.parameters.items()]
    return np.all(marks, axis=0)


def positions(space: Grid | Prior, columns: Columns) -> Columns:
    """Return the positions of allowed runs. Those of values with no order are names."""
    return {name: _positions(space, name, values) for name, values in columns.items()}


def position_of(space: Grid | Prior, point: Point) -> Point:
    """Return the position of one point of the grid or the prior."""
    columns = {name: np.fromiter([value], object) for name, value in point.items()}
    return {name: each.item() for name, each in positions(space, columns).items()}


def nearest(
    space: Grid | Prior, runs: Runs, point: Point, count: int, seed: int
) -> np.ndarray:
    """Return the patterns of the `count` runs whose positions lie nearest to a point's."""
    places, there = _around(space, runs.parameters, point)
    return runs._replace(parameters=places).nearest(there, count, seed)


def distances_from(space: Grid | Prior, columns: Columns, point: Point) -> np.ndarray:
    """Return how far the position of each row of `columns` lies from a point's."""
    return distances(*_around(space, columns, point))


def _around(space: Grid | Prior, columns: Columns, point: Point) -> tuple[Columns, Point]:
    there = position_of(space, point)
    places = positions(space, columns)
    if isinstance(space, Prior):
        for name, parameter in space.parameters.items():
            if isinstance(parameter, Circular):  # the shorter way round counts
                places[name] -= np.round(places[name] - there[name])
    return places, there


def _positions(space: Grid | Prior, name: str, values: np.ndarray) -> np.ndarray:
    if isinstance(space, Grid):
        axis = space.axes[name]
        if _are_numbers(axis):
            return _nearest_places(np.sort(axis), values.astype(float))
        return _names(values)
    parameter = space.parameters[name]
    if isinstance(parameter, Continuous):
        return parameter.cdf(values.astype(float))
    return parameter.places(values) if parameter.ordered else _names(values)


def _on_axis(axis: list[Any], values: np.ndarray) -> np.ndarray:
    """Mark the values that equal one of the axis, but for rounding.

    Rounding, as in a text file, leaves the leading digits of a value as they are, and is
    tiny beside the spread of the runs. A zero has no leading digits, but arithmetic misses it
    only by a tiny share of the step to the next value.
    """
    if not _are_numbers(axis) or values.dtype.kind not in "iuf":
        return np.isin(_names(values), [label(value) for value in axis])
    ordered = np.sort(np.array(axis, float))
    places = _nearest_places(ordered, values)
    errors = abs(values - ordered[places])
    steps = np.diff(ordered, prepend=-np.inf, append=np.inf)
    least_steps = np.minimum(steps[:-1], steps[1:]) if len(axis) > 1 else np.zeros(1)
    keeps_digits = errors <= (1e-3 * abs(ordered) + 1e-12 * least_steps)[places]
    return keeps_digits & (errors < 1e-5 * (values.std() or 1))


def _nearest_places(ordered: np.ndarray, values: np.ndarray) -> np.ndarray:
    midpoints = (ordered[:-1] + ordered[1:]) / 2
    return midpoints.searchsorted(values)


def _are_numbers(axis: list[Any]) -> bool:
    return all(isinstance(value, Real) and np.isfinite(float(value)) for value in axis)


def _names(values: np.ndarray) -> np.ndarray:
    return np.array([label(value) for value in values.tolist()], str)

"""Brings data into the form that an estimator was trained for, or says why it cannot."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._measure import codes
from ..._measure.kinds import PLURALS, Kind, kind_name
from ..._measure.patterns import as_numbers, tiles
from ..._support import checks
from .conditions import Conditions

_FAR_TAIL = 0.002  # of the training's porosities, at each end


class Tiles(NamedTuple):
    """The whole tiles of an image that have no hidden cell.

    `is_kept` has an entry for each place in the image, and `cells` counts its visible cells.
    """

    patterns: np.ndarray
    is_kept: np.ndarray
    cells: int


def patterns_for(data: Any, conditions: Conditions) -> tuple[np.ndarray, float]:
    """Return a stack in the trained shape and kind, and the share of the data that it holds."""
    dims = len(conditions.shape)
    is_list = isinstance(data, list | tuple) and len(data) and np.ndim(data[0]) >= dims
    parts = [cut(each, "patterns", conditions) for each in (data if is_list else [data])]
    patterns = np.concatenate([part.patterns for part in parts])
    if not len(patterns):
        raise ValueError(
            "Every tile of `patterns` has masked cells, and an estimator is trained without "
            "masks. Use `estimate` or `sample`, which give their simulations the same ones."
        )
    used = patterns.size / sum(part.cells for part in parts)
    return in_trained_kind(patterns, "patterns", conditions.kind), used


def cut(images: Any, name: str, conditions: Conditions) -> Tiles:
    """Cut an image, or a stack of them, into tiles of the trained shape."""
    is_masked = isinstance(images, np.ma.MaskedArray)
    array = as_numbers(images.data if is_masked else images, name)
    shape = conditions.shape
    if array.ndim not in (len(shape), len(shape) + 1):
        raise ValueError(
            f"`{name}` has the shape {array.shape}, but the estimator was trained for "
            f"{len(shape)}-D patterns, of shape {shape}."
        )
    sides = array.shape[-len(shape) :]
    if conditions.periodic and sides != shape:
        raise ValueError(
            f"`{name}` has patterns of shape {sides}, but the estimator was trained for "
            f"{shape}. Train for that shape, or with `periodic=False`, which cuts larger "
            "images into tiles."
        )
    if any(np.less(sides, shape)):
        raise ValueError(
            f"`{name}` has the shape {sides}, too small for a tile of the trained shape "
            f"{shape}. Train for a smaller `shape`."
        )
    patterns = tiles(array.reshape(-1, *sides), shape)
    places = (*array.shape[: -len(shape)], *np.floor_divide(sides, shape))
    if not is_masked:
        return Tiles(patterns, np.ones(places, bool), array.size)
    hidden = tiles(np.ma.getmaskarray(images).reshape(-1, *sides), shape)
    is_kept = ~hidden.reshape(-1, math.prod(shape)).any(axis=1)
    return Tiles(patterns[is_kept], is_kept.reshape(places), int(images.count()))


def in_trained_kind(patterns: np.ndarray, name: str, kind: Kind) -> np.ndarray:
    """Return patterns in the values that the training's had."""
    if kind_name(patterns, name) == "binary" and kind == Kind("binary"):
        return codes.like_the_data(patterns, name, kind)
    levels = codes.levels_of(patterns)
    found = codes.name_of(levels)
    trained = np.array(kind.codes or kind.labels, float)
    if kind.name == "grey":
        if found != "binary":
            return np.ascontiguousarray(patterns, float)
    elif np.isin(levels, trained).all():
        return codes.like_the_data(patterns, name, kind)
    elif codes.are_renumbered(levels, trained):
        return codes.like_the_data(trained[levels.searchsorted(patterns)], name, kind)
    with_values = f" of the values {codes.listed(trained)}" if len(trained) else ""
    raise ValueError(
        f"`{name}` holds {PLURALS[found]}, with values such as {codes.listed(levels)}. But the "
        f"estimator was trained for {PLURALS[kind.name]}{with_values}."
    )


def trained_range(simulated: np.ndarray, cells: int) -> tuple[float, float]:
    """Return the porosities that a training covers, give or take the rounding to a cell."""
    low, high = np.nanquantile(simulated, [_FAR_TAIL, 1 - _FAR_TAIL])
    return low - 1 / cells, high + 1 / cells


def check_porosities(observed: np.ndarray, trained: tuple[float, float]) -> None:
    """Raise unless the training covers the mean porosity, and warn unless it covers each."""
    low, high = trained
    covered = f"the training covers only {low:.3g} to {high:.3g}"
    if not low <= observed.mean() <= high:
        raise ValueError(
            f"The data have the porosity {observed.mean():.3g}, but {covered}. Train with "
            "a `porosity` that holds it, and check which phase of the images is solid."
        )
    if outside := np.count_nonzero((observed < low) | (observed > high)):
        checks.warn(
            f"The porosity of {outside} of the {len(observed)} patterns is extrapolated, since "
            f"{covered}. Train with a wider `porosity`."
        )


def tiles_within(observed: np.ndarray, trained: tuple[float, float]) -> np.ndarray:
    """Mark the tiles whose porosity the training covers, and warn of the others."""
    low, high = trained
    inside = (low <= observed) & (observed <= high)
    outside = (
        f"The porosity of {np.sum(~inside)} of the {len(inside)} tiles lies outside the "
        f"training's {low:.3g} to {high:.3g}"
    )
    if inside.sum() < 2:
        raise ValueError(
            f"{outside}. Train with a wider `porosity`, and check what is solid."
        )
    if not inside.all():
        checks.warn(f"{outside}, so they get no posterior. Train with a wider `porosity`.")
    return inside

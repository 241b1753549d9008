"""Checks arrays of patterns, and brings them into the one layout that the rest expects.

A pattern is an array of cells, in any dimension. A stack has one more axis in front, which
counts patterns. Binary patterns are C-ordered uint8 arrays: 1 is solid and 0 is void.
In every check, `name` is the argument that an error message blames.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._running import memory
from .._support import checks

WHITES = 255, 65535  # as image files store them. They count as 1


def check_shape(shape: tuple[int, ...], name: str) -> None:
    """Raise ValueError if one pattern of this shape is past the core's limits."""
    if not 1 <= len(shape) <= _core.MAX_DIMS:
        raise ValueError(
            f"`{name}` must have 1 to {_core.MAX_DIMS} axes, not {len(shape)}."
        )
    if max(shape) > _core.MAX_SIDE or math.prod(shape) > _core.MAX_CELLS:
        raise ValueError(
            f"`{name}` is too large: a pattern holds at most {_core.MAX_CELLS:,} cells, "
            f"and {_core.MAX_SIDE:,} along a side. Use a smaller domain."
        )


def has_masked_cells(values: object) -> bool:
    """Tell whether an array, or one in a list, is masked. `np.asarray` would drop that."""
    parts = values if isinstance(values, list | tuple) else [values]
    return any(isinstance(each, np.ma.MaskedArray) and each.mask.any() for each in parts)


def as_numbers(values: ArrayLike, name: str) -> np.ndarray:
    """Return `values` as an array of numbers that is not empty."""
    if has_masked_cells(values):
        raise ValueError(
            f"`{name}` has masked cells, which only the data of `estimate` and `sample` may. "
            "`load_patterns(array, tile=...)` keeps the tiles that have none."
        )
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(
            f"The arrays in `{name}` differ in shape. Crop them to one shape."
        ) from error
    if array.dtype.kind not in "biuf":
        raise TypeError(
            f"`{name}` must be an array of numbers, not {checks.shown(values)}."
        )
    if array.size == 0:
        raise ValueError(f"`{name}` is empty: its shape is {array.shape}.")
    return array


def _as_bytes(array: np.ndarray, name: str) -> np.ndarray:
    """Return a binary array as 0 and 1, without a copy if it is in that layout already."""
    if array.dtype == np.uint8 and array.flags.c_contiguous and array.max() <= 1:
        return array
    memory.require(3 * array.size, f"A copy of `{name}`", "Pass fewer patterns.")
    top = array.max().item()
    solid_value = top if top in WHITES else 1
    solid = np.equal(array, solid_value, order="C")
    if np.count_nonzero(solid) != np.count_nonzero(array):
        example = array.flat[np.argmax(~solid & (array != 0))]
        raise ValueError(
            f"`{name}` must be binary, 0 for void and 1 (or 255) for solid, but it holds "
            f"{example}. Segment it first, for example with `image > threshold`."
        )
    return solid.view(np.uint8)


def as_pattern(values: ArrayLike, name: str) -> np.ndarray:
    """Return one binary pattern as a C-ordered uint8 array."""
    array = as_numbers(values, name)
    check_shape(array.shape, name)
    return _as_bytes(array, name)


def as_stack(values: ArrayLike, name: str) -> np.ndarray:
    """Return an array of numbers whose first axis counts patterns."""
    array = as_numbers(values, name)
    if array.ndim < 2:
        raise ValueError(
            f"`{name}` has shape {array.shape}, but its first axis must count patterns. "
            "For a single pattern, pass `pattern[None]`."
        )
    check_shape(array.shape[1:], name)
    return array


def pack(rows: np.ndarray) -> np.ndarray:
    """Pack the last axis into 64-bit words, one bit a cell, padded with zeros.

    The shape (..., cells) becomes (..., ⌈cells / 64⌉). One bitwise operation then treats 64
    cells, and counting the set bits of a word adds them up. The padding adds nothing.
    """
    packed = np.packbits(rows, axis=-1)
    *leading, byte_count = packed.shape
    words = np.zeros((*leading, math.ceil(byte_count / 8)), np.uint64)
    words.view(np.uint8)[..., :byte_count] = packed
    return words


def tiles(patterns: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Cut each pattern into whole tiles, in row-major order, from its first corner on.

    The result has the shape (tiles, *shape). Cells that fill no whole tile are left out.
    """
    kept = []  # the part of each axis that whole tiles cover
    split_shape = []  # each axis as two: which tile, and where in the tile
    for side, tile_side in zip(patterns.shape[1:], shape, strict=True):
        count = side // tile_side
        kept.append(slice(count * tile_side))
        split_shape += [count, tile_side]
    split = patterns[:, *kept].reshape(len(patterns), *split_shape)
    which_tile = range(1, split.ndim, 2)
    within_tile = range(2, split.ndim, 2)
    ordered = split.transpose(0, *which_tile, *within_tile)
    return np.ascontiguousarray(ordered).reshape(-1, *shape)

"""Joins slices into volumes, and cuts patterns into tiles.

A stack of slices has the axes (slices, y, x), and a stack of volumes (volumes, z, y, x).
"""

import math
from collections.abc import Sequence
from itertools import groupby
from pathlib import PurePath

import numpy as np

from .._measure.patterns import tiles
from .._measure.plausibility import is_disc, is_stack
from .._support.checks import warn
from . import names
from .masks import OUTSIDE
from .picture import Picture

Stack = tuple[PurePath, np.ndarray]  # patterns of one shape, and where they came from


def is_single_slice(stack: np.ndarray) -> bool:
    """Tell whether a stack holds one 2-D image and no more."""
    return stack.ndim == 3 and len(stack) == 1


def of(picture: Picture, mask: np.ndarray, ndim: int) -> Stack:
    """Return a picture's mask as a stack of slices, or of volumes if `ndim` is 3.

    `mask` is the picture's values as phases, labels or grey values. With `ndim` 2, volumes
    become their slices, but only if the format declares its axes. With `ndim` 3, slices stay
    slices, for `volumes` to join.
    """
    while mask.ndim > ndim + 1 and len(mask) == 1:
        mask = mask[0]
    has_unwanted_volumes = mask.ndim == 4 and ndim == 2
    if has_unwanted_volumes and picture.declared:
        mask = mask.reshape(-1, *mask.shape[2:])
    if not (2 <= mask.ndim <= ndim + 1 and mask.size):
        advice = ""
        if has_unwanted_volumes and not picture.declared:
            advice = " For volumes, pass `ndim=3`."
        raise ValueError(
            f"{picture.name} has shape {mask.shape}, which is no {ndim}-D pattern or stack "
            f"of them.{advice}"
        )
    order_is_guessed = not picture.declared and mask.ndim > ndim
    if order_is_guessed and is_stack(np.moveaxis(mask, -1, 0), along=1):
        warn(
            f"The first axis of {picture.name} is taken to count patterns, but the last one "
            "seems to, as is usual in MATLAB. Pass `np.moveaxis(array, -1, 0)`."
        )
    return picture.name, mask if mask.ndim > 2 else mask[None]


def joined(stacks: Sequence[Stack], remedy: str) -> np.ndarray:
    """Put stacks end to end. If their patterns differ in shape, the error gives `remedy`."""
    first_name, first = stacks[0]
    for name, stack in stacks:
        if stack.shape[1:] != first.shape[1:]:
            raise ValueError(
                f"The images differ in size: {name} has {stack.shape[1:]}, but {first_name} "
                f"has {first.shape[1:]}. {remedy}"
            )
    return first if len(stacks) == 1 else np.concatenate([stack for _, stack in stacks])


def volumes(stacks: Sequence[Stack]) -> list[Stack]:
    """Make one volume of each file with several slices, and of each folder of single ones."""
    same_size = "The slices of a volume need one size."
    # A file may have been decoded page by page, so first make one stack of each file.
    whole: list[Stack] = []
    for (name, ndim), parts in groupby(stacks, lambda s: (s[0], s[1].ndim)):
        listed = list(parts)
        whole += listed if ndim == 4 else [(name, joined(listed, same_size))]
    found: list[Stack] = []
    for (single, name), parts in groupby(whole, _volume_of):
        listed = list(parts)
        if not single:
            found += [(name, each if each.ndim == 4 else each[None]) for _, each in listed]
            continue
        if len(listed) == 1:
            raise ValueError(
                f"{listed[0][0]} is a single slice, not a volume. Pass `ndim=2`."
            )
        names.warn_of_several_samples([each for each, _ in listed])
        found.append((name, joined(listed, same_size)[None]))
    return found


def _volume_of(stack: Stack) -> tuple[bool, PurePath]:
    """Return whether a stack is a single slice, and the folder or file that is its volume."""
    name, values = stack
    if is_single_slice(values):
        return True, name.parent
    return False, name


def _is_inside(largest: np.ndarray) -> np.ndarray:
    """Tell from its largest value whether a pattern lies wholly within the sample.

    The outside is `OUTSIDE` or NaN, and either one is the maximum of whatever holds it.
    """
    return largest != OUTSIDE if largest.dtype == np.uint8 else ~np.isnan(largest)


def warn_of_discs(stacks: Sequence[Stack]) -> None:
    """Warn if a round core has its corners counted as pore or as solid.

    A CT scan of a cylinder is a disc in a square image. The corners are 1 − π/4 of it, or
    21 %, which would distort the porosity and every other summary.
    """
    every = math.ceil(len(stacks) / 8)  # a look at eight of them is enough
    for name, stack in stacks[::every]:
        if _is_inside(stack.max()) and is_disc(stack if stack.ndim == 3 else stack[0]):
            return warn(
                f"{name} looks like a disc in an empty frame, as a round core does, and the "
                "corners count as part of the sample. Pass `tile`, and `outside`: their label, "
                "or an array of bool that marks them."
            )


def tiled(stacks: Sequence[Stack], sides: tuple[int, ...]) -> list[Stack]:
    """Cut every pattern into tiles.

    Tiles do not overlap, and start at the first corner. Each stack of (patterns, ...) becomes
    one of (tiles, *sides).
    """
    for name, stack in stacks:
        if any(tile > side for tile, side in zip(sides, stack.shape[1:], strict=True)):
            raise ValueError(
                f"`tile` {sides} does not fit into {name}, of size {stack.shape[1:]}. Lower it."
            )
    cut = [(name, tiles(stack, sides)) for name, stack in stacks]
    used = sum(each.size for _, each in cut) / sum(each.size for _, each in stacks)
    if used < 0.75:
        warn(
            f"Tiles of {sides} leave {1 - used:.0%} of the pixels unused. Choose a `tile` "
            "that divides the sides."
        )
    return cut


def _outside(patterns: np.ndarray) -> np.ndarray:
    """Mark the cells that lie outside the sample."""
    return patterns == OUTSIDE if patterns.dtype == np.uint8 else np.isnan(patterns)


def inside(patterns: np.ndarray, are_tiles: bool, cause: str) -> np.ndarray:
    """Drop the patterns that touch the outside. Messages end with `cause`."""
    kept = _is_inside(patterns.reshape(len(patterns), -1).max(axis=1))
    if kept.all():
        return patterns
    noun = "tile" if are_tiles else "pattern"
    smaller = "Lower `tile`" if are_tiles else "Pass `tile`"
    remedy = f"{smaller}, or pass `masked=True` to keep what lies inside.{cause}"
    if not kept.any():
        raise ValueError(f"Every {noun} touches the outside. {remedy}")
    sample = patterns.size - np.count_nonzero(_outside(patterns))
    lost = 1 - kept.sum() * patterns[0].size / sample
    if lost > 0.5 or (cause and not are_tiles):  # nobody asked to lose a whole image
        warn(
            f"{np.sum(~kept)} of {len(kept)} {noun}s touch the outside and are dropped, "
            f"with {lost:.0%} of the sample. {remedy}"
        )
    return patterns[kept]


def masked(patterns: np.ndarray, cause: str) -> np.ma.MaskedArray:
    """Mask the outside, with 0 beneath, and drop the patterns that lie wholly in it."""
    outside = _outside(patterns)
    kept = ~outside.reshape(len(patterns), -1).all(axis=1)
    if not kept.any():
        raise ValueError(f"Every cell lies outside the sample. Check `outside`.{cause}")
    mask = outside[kept]
    return np.ma.MaskedArray(np.where(mask, 0, patterns[kept]), mask, shrink=False)

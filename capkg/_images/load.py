"""Patterns from files."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import DTypeLike

from .._measure.kinds import PLURALS
from .._running import memory
from .._support import checks
from . import masks, names, sources, stacks
from .files import Hints
from .missing import declared_missing, equal_to, hiding
from .picture import Picture
from .values import grey, labels


def load_patterns(
    source: Any,
    *,
    solid: str | float | Sequence[float] | None = None,
    tile: int | Sequence[int] | None = None,
    ndim: int = 2,
    outside: float | Sequence[float] | np.ndarray | None = None,
    shape: Sequence[int] | None = None,
    dtype: DTypeLike | None = None,
    key: str | None = None,
    values: Literal["binary", "labels", "grey"] = "binary",
    masked: bool = False,
) -> np.ndarray:
    """Read images as patterns.

    Parameters
    ----------
    source : path, open file, array or image, or an iterable of them
        A path may name a file, a folder or a zip, or be a glob string. An array may be
        masked, or be a DataFrame or an h5py dataset.
    solid : "white", "black", number or list of numbers, optional
        The solid phase as a viewer shows it, or as the file stores it. Image files need it.
        Numbers may also choose from a map of many classes or ids. In arrays, all that is not
        zero is solid by default.
    tile : int or tuple of int, optional
        Cut each pattern into tiles with these sides. What is left at the far edges is unused.
    ndim : {2, 3}
        With 2, each slice is a pattern. With 3, each stack, and each folder of single
        slices, is one volume.
    outside : number, list of numbers or array of bool, optional
        What is not part of the sample: its values, or a mask of one slice or of the whole.
        What a file declares as missing is outside too. Tiles that touch the outside are
        dropped, unless `masked`.
    shape : tuple of int, optional
        The sides (z, y, x) or (y, x) of a raw file, or of an image that is stored as one
        column or list of numbers.
    dtype : data-type, optional
        The type of a raw file's pixels, "uint8" by default. Big-endian is like ">u2".
    key : str, optional
        The array to read, if an HDF5, MATLAB or .npz file holds several, or the column of
        a table that has a row for each cell.
    values : {"binary", "labels", "grey"}
        What to make of the pixels: solid and void, up to 16 labels, or grey values as they
        are stored. Colours become their brightness.
    masked : bool
        Keep the patterns that lie partly outside, and return a masked array. NaN and the
        empty cells of a table are then outside as well.

    Returns
    -------
    numpy.ndarray, shape (n, ...)
        Floats for grey values, and else uint8. In binary patterns 1 is solid and 0 is void.
        With `masked`, it is a numpy.ma.MaskedArray, whose mask is true outside the sample.

    Warns
    -----
    UserWarning
        If labels are merged, slices are missing or out of order, an image looks like a
        round core with its corners, most of the sample is dropped, or an argument has no
        effect.
    """
    checks.known([values], PLURALS, "kind of `values`:")
    if solid is not None and values != "binary":
        raise ValueError(
            f'`solid` makes binary patterns. With `values="{values}"`, leave it out.'
        )
    if not isinstance(masked, bool | np.bool_):
        raise TypeError(
            f"`masked` must be True or False, not {checks.shown(masked)}. Pass a mask as "
            "`outside`."
        )
    phase = masks.as_solid(solid)
    excluded = masks.as_outside(outside, phase)
    ndim = checks.whole_number(ndim, "ndim", 2, 3)
    sides = None if tile is None else _sides(tile, ndim)
    has_gaps = masked or (isinstance(excluded, list) and masks.has_nan(excluded))
    hints = _hints(shape, dtype, key, values, has_gaps)

    pictures = sources.pictures(source, hints)
    _warn_of_unused(hints, pictures)
    if masked:
        pictures = [hiding(each, equal_to(each.values, np.nan)) for each in pictures]
    pixels = sum(picture.values.size for picture in pictures)
    bytes_per_pixel = 24 if values == "grey" else 4  # with the copies of the steps below
    memory.require(
        bytes_per_pixel * pixels, "Loading these images", "Load fewer at a time."
    )

    if values == "binary":
        arrays = masks.masks(pictures, phase, excluded)
    elif values == "grey":
        arrays = grey(pictures, excluded)
    else:
        arrays = labels(pictures, excluded)

    parts = [
        stacks.of(picture, array, ndim)
        for picture, array in zip(pictures, arrays, strict=True)
    ]
    single_slices = [name for name, part in parts if stacks.is_single_slice(part)]
    names.warn_of_numbering(list(dict.fromkeys(single_slices)))
    if ndim == 3:
        parts = stacks.volumes(parts)
    stacks.warn_of_discs(parts)
    if sides:
        parts = stacks.tiled(parts, sides)
    patterns = stacks.joined(parts, "Crop them to one size, or pass `tile`.")
    patterns = np.ascontiguousarray(patterns)
    cause = declared_missing(pictures)
    if masked:
        patterns = stacks.masked(patterns, cause)
    else:
        patterns = stacks.inside(patterns, bool(sides), cause)
    if values == "binary" and patterns.min() == patterns.max():
        checks.warn(
            f"Every cell is {'solid' if patterns.max() else 'void'}. Check the images, and "
            f"`solid`.{cause}"
        )
    return patterns


def _warn_of_unused(hints: Hints, pictures: Sequence[Picture]) -> None:
    """Warn of `shape`, `dtype` or `key`, if no file needs it and the files do not match it."""
    name = pictures[0].name
    stored = pictures[0].values
    if hints.shape is not None and "shape" not in hints.used:
        sides = [side for side in stored.shape if side > 1]
        given = [side for side in hints.shape if side > 1]
        if given not in (sides, [len(pictures), *sides]):
            checks.warn(
                f"`shape={hints.shape}` has no effect, since {name} has the shape "
                f"{tuple(sides)} of its own. Leave it out. To cut patterns up, pass `tile`."
            )
    if (
        hints.dtype is not None
        and "dtype" not in hints.used
        and hints.dtype != stored.dtype
    ):
        checks.warn(
            f'`dtype="{hints.dtype}"` has no effect, since {name} is no raw file. Leave it out.'
        )
    if hints.key is not None and "key" not in hints.used:
        checks.warn(
            f"`key={hints.key!r}` has no effect, since {name} has no named arrays or columns "
            "to choose from. Leave it out."
        )


def _sides(tile: int | Sequence[int], ndim: int) -> tuple[int, ...]:
    """Return `tile` as one side for each axis."""
    sides = tile if isinstance(tile, tuple | list) else [tile] * ndim
    if len(sides) != ndim:
        raise ValueError(
            f"`tile` must be one side, or {ndim} of them, not {checks.shown(tile)}."
        )
    return tuple(checks.whole_number(side, "tile", 3) for side in sides)


def _hints(shape: Any, dtype: Any, key: object, values: str, has_gaps: bool) -> Hints:
    """Check the arguments that describe a file."""
    if shape is not None:
        is_sequence = isinstance(shape, tuple | list) or np.ndim(shape) == 1
        if not is_sequence or not 2 <= len(shape) <= 4:
            raise TypeError(f"`shape` must be like (z, y, x), not {checks.shown(shape)}.")
        shape = tuple(checks.whole_number(side, "shape", 1, 2**32) for side in shape)
    if dtype is not None:
        wrong = (
            f'`dtype` must be a type of number, like "uint8", not {checks.shown(dtype)}.'
        )
        try:
            dtype = np.dtype(dtype)
        except (TypeError, ValueError, SyntaxError):
            raise TypeError(wrong) from None
        if dtype.kind not in "biuf":
            raise TypeError(wrong)
    if not isinstance(key, str | None):
        raise TypeError(f"`key` must be the name of an array, not {checks.shown(key)}.")
    return Hints(shape, dtype, key, values, has_gaps)

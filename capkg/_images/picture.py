"""What every format is decoded to, and the meaning of its axes.

Formats that label their axes get one letter for each, as in tifffile: X for columns, Y for
rows, Z for slices, T for time, C for channels, S for the samples of a colour (red, green, blue
and alpha), and Q for an axis of unknown meaning.
"""

from collections.abc import Sequence
from pathlib import PurePath
from typing import Literal, NamedTuple

import numpy as np

from .._support.checks import warn
from .files import Hints
from .limits import Refused

LUMA = (
    0.299,
    0.587,
    0.114,
)  # the weights of red, green and blue in brightness (ITU-R BT.601)

_MOST_CHANNELS = 8  # a longer lone axis of that name is a mislabelled stack


class Picture(NamedTuple):
    """Stored numbers, and how a viewer shows them.

    The two can differ: a stored 0 is black in most files, white in some, and any colour in one
    with a palette. ``solid="white"`` asks about the look, and ``solid=255`` about the number.

    Attributes
    ----------
    name : PurePath
        The file, for messages.
    values : numpy.ndarray
        The last axes are volumes, slices, rows and columns, as far as it has them.
    kind : str
        How to show a value. "grey" is brighter the higher it is, and "inverted" darker.
        "palette" is a row of `palette`, and "colour" is 0xRRGGBB. "array" is plain numbers,
        which no viewer has a convention for.
    palette : numpy.ndarray, shape (colours, 3), optional
        Red, green and blue, from 0 to 255.
    white : int
        If colours that were all grey became one channel, the value of 0xFFFFFF. Else 0.
    declared : bool
        Whether the format says what the axes are.
    missing : str
        How the file declares the masked cells of `values` as missing, if it does. It follows
        the file's name in messages.
    """

    name: PurePath
    values: np.ndarray
    kind: Literal["array", "grey", "inverted", "palette", "colour"]
    palette: np.ndarray | None = None
    white: int = 0
    declared: bool = True
    missing: str = ""


def equal_to(values: np.ndarray, number: float) -> np.ndarray:
    """Mark the values that equal a number, at their own precision. NaN equals NaN."""
    values = np.asarray(values)
    if number != number:
        return np.isnan(values)
    with np.errstate(over="ignore"):  # the number may be too large for their type
        return values == number


def hiding(picture: Picture, hidden: np.ndarray, missing: str = "") -> Picture:
    """Mask the `hidden` cells too. `missing` says how the file declares them."""
    if not hidden.any():
        return picture
    values = np.ma.array(picture.values, mask=hidden, keep_mask=True)
    return picture._replace(values=values, missing=picture.missing or missing)


def declared_missing(pictures: Sequence[Picture]) -> str:
    """Return a note to end a message with, if a file has put some of its own cells outside."""
    for picture in pictures:
        if picture.missing:
            return f" Note that {picture.name} {picture.missing}"
    return ""


def without_no_data(
    picture: Picture, number: float, stored: np.ndarray | None = None
) -> Picture:
    """Mask the cells that hold a file's no-data value.

    `stored` has the picture's channels on its last axis. All of them must hold the value.
    """
    if stored is None:
        hidden = equal_to(picture.values, number)
    else:
        hidden = np.logical_and.reduce(equal_to(stored, number), axis=-1)
    missing = (
        f"declares {number:g} as missing. If such cells belong to the sample, pass its pixels "
        "as a plain array."
    )
    return hiding(picture, hidden, missing)


def without_transparent(picture: Picture, alpha: np.ndarray) -> Picture:
    """Mask the transparent pixels, unless the transparency is itself the drawing."""
    opaque = alpha.max()
    stored = np.asarray(picture.values)
    # Some writers leave all of alpha at 0. Then the colours show that there is an image.
    if alpha.min() == opaque and (opaque or stored.min() != stored.max()):
        return picture
    visible = stored[alpha != 0]
    has_one_colour = visible.size and visible.min() == visible.max()
    if has_one_colour or np.any((alpha != 0) & (alpha != opaque)):
        raise Refused(
            f"{picture.name} is partly transparent, so its look depends on the "
            "viewer. Flatten it onto a background."
        )
    missing = (
        "is partly transparent, and those pixels are outside. If they belong to the sample, "
        "flatten it onto a background."
    )
    return hiding(picture, alpha == 0, missing)


def from_channels(
    name: PurePath, channels: np.ndarray, hints: Hints, has_alpha: bool = False
) -> Picture:
    """Read grey or RGB from the last axis, perhaps with one more channel.

    `channels` has the shape (..., rows, columns, 1 to 4). The picture lacks the last axis.
    Many programs save a black and white mask as RGB, so three equal channels become one.
    `has_alpha` says whether the format declares a second or fourth channel to be opacity.
    """
    count = channels.shape[-1]
    if count in (2, 4):
        last = channels[..., -1]
        if has_alpha:
            return without_transparent(from_channels(name, channels[..., :-1], hints), last)
        if last.min() == last.max():
            return from_channels(name, channels[..., :-1], hints)
    if count not in (1, 3):
        raise Refused(
            f"{name} has {count} channels, or is partly transparent. Export one channel alone."
        )
    first, *others = np.moveaxis(channels, -1, 0)
    if all(
        np.array_equal(first, other, equal_nan=first.dtype.kind == "f") for other in others
    ):
        white = np.iinfo(first.dtype).max if first.dtype.kind in "iu" else 1
        return Picture(name, first, "grey", white=white if others else 0)
    if channels.dtype != np.uint8:
        if hints.values == "grey":  # on the scale that is stored
            precision = np.promote_types(channels.dtype, np.float32)
            return Picture(name, channels @ np.array(LUMA, precision), "grey")
        channels = _as_bytes(name, channels, hints)
    red, green, blue = np.moveaxis(channels, -1, 0)
    packed = red.astype(np.uint32) << 16 | green.astype(np.uint32) << 8 | blue
    return Picture(name, packed, "colour")


def full_scale(values: np.ndarray) -> float:
    """Return the value of a full channel: 1 for fractions, or that of 8 or 16 bits."""
    top = values.max()
    if values.dtype.kind in "fb" and top <= 1:
        return 1
    return 255 if top <= 255 else max(top.item(), 65535)


def _as_bytes(name: PurePath, channels: np.ndarray, hints: Hints) -> np.ndarray:
    """Reduce colours to 8 bits a channel.

    A mask is stretched, since only its contrast matters. A label must keep its colour from one
    image to the next, and stay apart from all others.
    """
    if not np.isfinite(channels).all():
        raise Refused(f"{name} has colours that hold NaN. Export one channel alone.")
    if hints.values == "binary":
        return (channels * (255 / channels.max())).clip(0, 255).astype(np.uint8)
    reduced = (
        np.round(channels * (255 / full_scale(channels))).clip(0, 255).astype(np.uint8)
    )
    for i in range(3):
        if len(np.unique(reduced[..., i])) < len(np.unique(channels[..., i])):
            raise Refused(
                f"{name} has colours that are too alike for labels. Export the labels as "
                'one channel, or pass `values="grey"`.'
            )
    return reduced


def two_colours(channels: np.ndarray) -> bool:
    """Tell whether the last axis takes two values at most, as the colours of a mask do."""
    pixels = channels.reshape(-1, channels.shape[-1])
    rest = pixels[np.any(pixels != pixels[0], axis=1)]
    return not np.any(rest != rest[:1])


def arranged(picture: Picture, axes: str) -> Picture:
    """Order axes that are labelled as in TZCYX. All but the spatial ones count volumes.

    `axes` has a letter for each axis of the values. Axes of length 1 are dropped, except rows
    and columns. The result is (y, x), (slices, y, x) or (volumes, z, y, x).
    """
    kept = [i for i, side in enumerate(picture.values.shape) if side > 1 or axes[i] in "YX"]
    values = picture.values.reshape([picture.values.shape[i] for i in kept])
    axes = "".join(axes[i] for i in kept)
    if axes.count("X") != 1 or axes.count("Y") != 1:
        return picture._replace(declared=False)
    # Writers label a lone stack axis at random, so it counts as slices whatever its name.
    if "Z" in axes:
        depth = "Z"
    elif sorted(axes) == list("CTXY"):
        depth = "T"
    else:
        depth = ""
    # `find` gives −1 for all other axes, which therefore come first and keep their order.
    order = sorted(range(len(axes)), key=lambda i: f"{depth}YX".find(axes[i]))
    values = values.transpose(order)
    channels = picture.values.shape[kept[axes.index("C")]] if "C" in axes else 0
    if channels and (values.ndim > 3 or channels <= _MOST_CHANNELS):
        warn(
            f"{picture.name} has {channels} channels. Each is read as a sample of its own, "
            "one after another. To use one, export it alone."
        )
    if values.ndim > 3 or depth == "Z":
        values = values.reshape(-1, *values.shape[-3:])
    return picture._replace(values=values)


def from_array(name: PurePath, values: np.ndarray, hints: Hints, axes: str = "") -> Picture:
    """Read an array. Without labels for its axes, a short last axis may hold channels.

    An array of shape (50, 50, 3) may be one RGB image, or 50 patterns of 50×3. It counts as an
    image if its rows and columns number 8 or more, and its colours look like a mask's.
    """
    if values.dtype.kind not in "biuf":
        raise Refused(f"{name} holds {values.dtype} values, not real numbers.")
    if hints.shape and hints.fills(values.shape):
        hints.used.add("shape")
        return Picture(name, values.reshape(hints.shape), "array")
    plain = Picture(name, values, "array", declared=False)
    if not values.size or values.ndim < 2:
        return plain
    if len(axes) == values.ndim:
        if axes[-1] == "C" and values.shape[-1] in (3, 4) and _is_colour(values):
            plain = _perhaps_colour(plain, hints)
            axes = axes[:-1]
        elif "S" in axes:  # the samples of a colour
            plain = from_channels(name, np.moveaxis(values, axes.index("S"), -1), hints)
        return arranged(plain._replace(declared=True), axes.replace("S", ""))
    if values.ndim > 2 and values.shape[-1] == 1:
        return from_array(name, values[..., 0], hints)
    if values.ndim > 2 and values.shape[-1] in (3, 4) and min(values.shape[-3:-1]) >= 8:
        return _perhaps_colour(plain, hints)
    return plain


def is_grey(channels: np.ndarray) -> bool:
    """Tell whether red, green and blue, along the last axis, are equal everywhere."""
    return all(np.array_equal(channels[..., 0], channels[..., i]) for i in (1, 2))


def _is_colour(channels: np.ndarray) -> bool:
    """Tell whether the last axis looks like the colours of a mask, not like a short side."""
    return is_grey(channels) or two_colours(channels)


def _perhaps_colour(array: Picture, hints: Hints) -> Picture:
    """Read the last axis as colours if it looks like them, and else warn that it is a side."""
    name = array.name
    values = np.ma.getdata(array.values)
    if not _is_colour(values):
        warn(
            f"{name} has shape {values.shape}, and its last axis is read as a side. If that "
            "holds colours, pass one channel, or `PIL.Image.fromarray(array)`."
        )
        return array
    picture = from_channels(name, values, hints)
    if np.ma.is_masked(array.values):
        hidden = np.ma.getmaskarray(array.values).any(axis=-1)
        picture = picture._replace(values=np.ma.array(picture.values, mask=hidden))
    return picture._replace(kind="array") if is_grey(values) else picture

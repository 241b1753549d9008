"""What every format is decoded to, and the meaning of its axes.

Formats that label their axes get one letter for each, as in tifffile: X for columns, Y for
rows, Z for slices, T for time, C for channels, S for the samples of a colour (red, green, blue
and alpha), and Q for an axis of unknown meaning.
"""

from pathlib import PurePath
from typing import Literal, NamedTuple

import numpy as np

from .._support.checks import warn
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


def check_opaque(name: PurePath, alpha: np.ndarray) -> None:
    """Refuse an alpha channel that varies."""
    if alpha.min() != alpha.max():
        raise Refused(
            f"{name} is partly transparent, so its look depends on the viewer. "
            "Flatten it onto a background."
        )


def from_channels(name: PurePath, channels: np.ndarray) -> Picture:
    """Read grey or RGB, perhaps with alpha, from the last axis.

    `channels` has the shape (..., rows, columns, 1 to 4). The picture lacks the last axis.
    Many programs save a black and white mask as RGB, so three equal channels become one.
    """
    if channels.shape[-1] > 4:
        raise Refused(f"{name} has {channels.shape[-1]} channels. Export the mask alone.")
    if channels.shape[-1] in (2, 4):
        check_opaque(name, channels[..., -1])
        channels = channels[..., :-1]
    first, *others = np.moveaxis(channels, -1, 0)
    if all(np.array_equal(first, other) for other in others):
        white = np.iinfo(first.dtype).max if first.dtype.kind in "iu" else 1
        return Picture(name, first, "grey", white=white if others else 0)
    if channels.dtype != np.uint8:
        channels = (channels * (255 / channels.max())).clip(0, 255).astype(np.uint8)
    red, green, blue = np.moveaxis(channels, -1, 0)
    packed = red.astype(np.uint32) << 16 | green.astype(np.uint32) << 8 | blue
    return Picture(name, packed, "colour")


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


def from_array(name: PurePath, values: np.ndarray, axes: str = "") -> Picture:
    """Read an array. Without labels for its axes, a short last axis may hold channels.

    An array of shape (50, 50, 3) may be one RGB image, or 50 patterns of 50×3. It counts as an
    image if its rows and columns number 8 or more, and its colours look like a mask's.
    """
    if values.dtype.kind not in "biuf":
        raise Refused(f"{name} holds {values.dtype} values, not real numbers.")
    plain = Picture(name, values, "array", declared=False)
    if not values.size or values.ndim < 2:
        return plain
    if len(axes) == values.ndim:
        if axes[-1] == "C" and values.shape[-1] in (3, 4) and _is_colour(values):
            plain = _perhaps_colour(plain)
            axes = axes[:-1]
        elif "S" in axes:  # the samples of a colour
            plain = from_channels(name, np.moveaxis(values, axes.index("S"), -1))
        return arranged(plain._replace(declared=True), axes.replace("S", ""))
    if values.ndim > 2 and values.shape[-1] == 1:
        return from_array(name, values[..., 0])
    if values.ndim > 2 and values.shape[-1] in (3, 4) and min(values.shape[-3:-1]) >= 8:
        return _perhaps_colour(plain)
    return plain


def _is_grey(channels: np.ndarray) -> bool:
    """Tell whether red, green and blue, along the last axis, are equal everywhere."""
    return all(np.array_equal(channels[..., 0], channels[..., i]) for i in (1, 2))


def _is_colour(channels: np.ndarray) -> bool:
    """Tell whether the last axis looks like the colours of a mask, not like a short side."""
    return _is_grey(channels) or two_colours(channels)


def _perhaps_colour(array: Picture) -> Picture:
    """Read the last axis as colours if it looks like them, and else warn that it is a side."""
    name = array.name
    values = np.ma.getdata(array.values)
    if not _is_colour(values):
        warn(
            f"{name} has shape {values.shape}, and its last axis is read as a side. If that "
            "holds colours, pass one channel, or `PIL.Image.fromarray(array)`."
        )
        return array
    picture = from_channels(name, values)
    if np.ma.is_masked(array.values):
        hidden = np.ma.getmaskarray(array.values).any(axis=-1)
        picture = picture._replace(values=np.ma.array(picture.values, mask=hidden))
    return picture._replace(kind="array" if _is_grey(values) else "colour")

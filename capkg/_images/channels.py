"""Makes pictures of arrays that have, or may have, an axis of colour channels."""

from pathlib import PurePath

import numpy as np

from .._support.checks import warn
from .files import Hints
from .limits import Refused
from .missing import without_transparent
from .picture import LUMA, Picture, arranged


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

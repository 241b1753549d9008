"""Masks the cells that a file declares as missing, and notes how it does so."""

from collections.abc import Sequence

import numpy as np

from .limits import Refused
from .picture import Picture


def equal_to(values: np.ndarray, number: float) -> np.ndarray:
    """Mark the values that equal a number, at their own precision. NaN equals NaN."""
    values = np.asarray(values)
    if number != number:
        return np.isnan(values)
    if values.dtype.kind in "iu":
        limits = np.iinfo(values.dtype)
        if not limits.min <= number <= limits.max:  # on this, NumPy 2.0 can crash
            return np.zeros(values.shape, bool)
    with np.errstate(over="ignore"):  # the number may be too large for a short float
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

"""What every format is decoded to, and the meaning of its axes.

Formats that label their axes get one letter for each, as in tifffile: X for columns, Y for
rows, Z for slices, T for time, C for channels, S for the samples of a colour (red, green, blue
and alpha), and Q for an axis of unknown meaning.
"""

from pathlib import PurePath
from typing import Literal, NamedTuple

import numpy as np

from .._support.checks import warn

LUMA = 0.299, 0.587, 0.114  # the weights of red, green and blue (ITU-R BT.601)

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

"""Pictures of patterns. Solid is black, labels have colours, and high values are bright."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .._measure.kinds import kind_name
from .._measure.patterns import as_numbers, check_shape
from .._measure.plausibility import warn_if_one_image
from .._support import checks
from ._style import COLOURS, WIDTH, figure, literal

_MOST = 100  # patterns in a gallery
# One for each of the labels 1 to 15. Label 0 is white.
_LABEL_COLOURS: tuple[str, ...] = (
    *COLOURS,
    "#F0E442",
    "#000000",
    "#999999",
    "#332288",
    "#882255",
    "#117733",
    "#DDCC77",
    "#AA4499",
    "#88CCEE",
)

_HIDDEN = "#F4B6B6"  # a pale red, which no label and no grey has

Shading = Literal["binary", "labels"] | tuple[float, float]  # or the range of grey values


def coloured(labels: np.ndarray) -> np.ndarray:
    """Return the colour of each cell: white for void, and the book's colours for the kinds.

    The result has one more axis than `labels`, for red, green, blue and opacity.
    """
    colours = to_rgba_array([*_LABEL_COLOURS, "white"])
    rows = (labels.astype(int) - 1) % len(_LABEL_COLOURS)
    return colours[np.where(labels, rows, -1)]


def shading(patterns: Iterable[np.ndarray]) -> Shading:
    """Return one way to draw all these patterns, so that equal values look alike.

    If any is a grey field, it is the range of all grey values. Otherwise it is "labels" if any
    has labels, and else "binary".
    """
    listed = [np.ma.compressed(each) for each in patterns if np.ma.count(each)]
    names = {kind_name(each, "patterns") for each in listed}
    if "grey" not in names:
        return "labels" if "labels" in names else "binary"
    grey = [each for each in listed if kind_name(each, "patterns") == "grey"]
    return min(each.min() for each in grey), max(each.max() for each in grey)


def _as_labels(pattern: ArrayLike) -> np.ndarray:
    """Return a pattern as an array, if it holds whole numbers from 0."""
    labels = np.asarray(pattern)
    if (
        labels.dtype.kind not in "biu"
        or not labels.ndim
        or not labels.size
        or labels.min() < 0
    ):
        raise ValueError("With `labels=True`, each pattern must hold whole numbers from 0.")
    return labels


def _as_array(pattern: Any, labels: bool) -> np.ndarray:
    if isinstance(pattern, np.ma.MaskedArray):
        return np.ma.MaskedArray(_as_array(pattern.filled(0), labels), pattern.mask)
    return _as_labels(pattern) if labels else as_numbers(pattern, "patterns")


def show(axes: Axes, pattern: np.ndarray, shades: Shading = "binary") -> None:
    """Draw a pattern, or the middle slice of a volume."""
    if not isinstance(shades, str) and isinstance(own := shading([pattern]), str):
        shades = own  # a segmentation beside the field that it came from
    while pattern.ndim > 2:
        pattern = pattern[len(pattern) // 2]
    hidden = np.atleast_2d(np.ma.getmaskarray(pattern))
    picture = np.atleast_2d(np.ma.filled(pattern, 0))
    # A small pattern shows each cell as a sharp square. A large one would show moiré that way.
    is_small = max(pattern.shape) <= 128
    low, high = (0, 1) if isinstance(shades, str) else shades
    style: Any = {
        "interpolation": "nearest" if is_small else "antialiased",
        "aspect": "equal" if pattern.ndim == 2 else "auto",
    }
    axes.imshow(
        coloured(picture) if shades == "labels" else picture,
        cmap="gray_r" if isinstance(shades, str) else "gray",
        vmin=low,
        vmax=high,
        **style,
    )
    if hidden.any():
        axes.imshow(hidden[..., None] * to_rgba_array(_HIDDEN), **style)
    axes.set(xticks=[], yticks=[])
    axes.spines[:].set_visible(True)


def gallery(
    patterns: Iterable[ArrayLike],
    titles: Sequence[object] = (),
    *,
    columns: int | None = None,
    row_titles: Sequence[object] = (),
    labels: bool = False,
) -> Figure:
    """Draw up to 100 patterns side by side. A volume shows its middle slice.

    Parameters
    ----------
    patterns : iterable of array_like
        The patterns, row by row. They may differ in shape. Masked cells are pale red.
    titles : sequence, optional
        Labels above the first patterns.
    columns : int, optional
        The patterns in a row. By default, up to six.
    row_titles : sequence, optional
        A label to the left of each row.
    labels : bool
        Whether to colour cells by their number. By default the values tell binary patterns,
        labels and grey fields apart.

    Returns
    -------
    matplotlib.figure.Figure
    """
    listed = list(patterns)
    may_be_one_image = not labels and len(listed) <= _MOST
    if may_be_one_image and isinstance(patterns, np.ndarray) and patterns.ndim == 2:
        warn_if_one_image(patterns, "patterns")
    if not 1 <= len(listed) <= _MOST:
        raise ValueError(
            f"A gallery shows 1 to {_MOST} patterns, not {len(listed)}. "
            "Try `patterns[:6]`, or `[image]` for a single image."
        )
    arrays = [_as_array(pattern, labels) for pattern in listed]
    for each in arrays:
        check_shape(each.shape, "patterns")
    shades = "labels" if labels else shading(arrays)
    columns = min(len(arrays), 6) if columns is None else columns
    columns = checks.whole_number(columns, "columns", 1, _MOST)

    rows = math.ceil(len(arrays) / columns)
    side = min(WIDTH / columns, 3.6)  # of one picture, in inches
    title_rows = math.ceil(len(titles) / columns)
    fig = figure(rows * side + 0.25 * title_rows, columns * side)
    for i, pattern in enumerate(arrays):
        axes = fig.add_subplot(rows, columns, i + 1)
        show(axes, pattern, shades)
        if i < len(titles):
            axes.set_title(literal(titles[i]), fontsize=10)
        row, column = divmod(i, columns)
        if column == 0 and row < len(row_titles):
            axes.set_ylabel(literal(row_titles[row]))
    return fig

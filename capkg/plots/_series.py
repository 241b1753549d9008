"""Figures of patterns in time: a series beside its model, and the probability of each cell."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure, SubFigure
from numpy.typing import ArrayLike

from .._measure.patterns import as_numbers
from .._support import checks
from .._support.drawings import Course
from ._style import BLUE, SKY, WIDTH, figure, literal, styled

HEIGHT = 2.1  # inches, of the row of curves

_MOST_PANELS = 36
_WORST = 12  # summaries that are shown, of a series' many


def curves(part: SubFigure, course: Course) -> None:
    """Draw each summary against time, over the model's 90 % predictive band."""
    panels = part.subplots(1, len(course.curves), squeeze=False)[0]
    for axes, (name, rows) in zip(map(styled, panels), course.curves.items(), strict=True):
        observed, low, median, high = rows
        axes.fill_between(
            course.times, low, high, color=SKY, alpha=0.5, label="model, 90 %"
        )
        axes.plot(course.times, median, color=BLUE, linewidth=1)
        axes.plot(course.times, observed, "o", color="black", markersize=3, label="data")
        axes.set_title(literal(name), fontsize=9)
        axes.set_xlabel("time")
    entries = panels[0].get_legend_handles_labels()
    part.legend(*entries, loc="outside upper center", ncols=2, frameon=False, fontsize=9)


def shown_scores(scores: dict[str, float], course: Course | None) -> dict[str, float]:
    """Return all of a still fit's discrepancies, and the worst of a series', in their order."""
    if course is None:
        return scores
    worst = sorted(scores, key=lambda name: -abs(scores[name]))[:_WORST]
    return {
        name.replace(", from time", ","): score
        for name, score in scores.items()
        if name in worst
    }


def probabilities(
    draws: ArrayLike, value: Any = 1, *, times: Sequence[object] = ()
) -> Figure:
    """Draw each cell's probability of holding a value, from `forecast` or `predict`.

    There is a row for each replicate, and a column for each time. A volume shows its middle
    slice.

    Parameters
    ----------
    draws : array_like, shape (n, replicates, times, ...)
        The forecasts of a series. For grey fields, pass a condition such as ``draws > 0.5``.
    value : number
        The state whose probability is drawn.
    times : sequence, optional
        The titles of the columns.

    Returns
    -------
    matplotlib.figure.Figure
    """
    array = as_numbers(
        np.ma.getdata(draws) if np.ma.isMaskedArray(draws) else draws, "draws"
    )
    if array.ndim < 4 or array.shape[1] * array.shape[2] > _MOST_PANELS:
        raise ValueError(
            "`draws` must have the axes (n, replicates, times, ...), with at most "
            f"{_MOST_PANELS} frames in a draw, but has the shape {array.shape}."
        )
    _, rows, columns, *_ = array.shape
    if len(times) not in (0, columns):
        raise ValueError(f"`times` must name {columns} times, not {len(times)}.")
    holds = array == value
    if not holds.any():
        checks.warn(f"No cell of `draws` has the value {checks.shown(value)}.")
    shares = np.ma.MaskedArray(holds, np.ma.getmaskarray(draws)).mean(axis=0)  # type: ignore[arg-type]
    while shares.ndim > 4:
        shares = shares[:, :, shares.shape[2] // 2]
    shares = shares if shares.ndim == 4 else shares[:, :, None]

    side = min((WIDTH - 1) / columns, 5)
    aspect = np.clip(shares.shape[2] / shares.shape[3], 0.2, 1)
    fig = figure(rows * side * aspect + 0.6, columns * side + 1)
    panels = fig.subplots(rows, columns, squeeze=False)
    for (row, column), axes in np.ndenumerate(panels):
        image = axes.imshow(
            shares[row, column], vmin=0, vmax=1, cmap="Blues", interpolation="nearest"
        )
        axes.set(xticks=[], yticks=[], aspect="equal" if shares.shape[2] > 1 else "auto")
        if row == 0 and len(times):
            axes.set_title(f"time {literal(times[column])}", fontsize=10)
        if column == 0 and rows > 1:
            axes.set_ylabel(f"replicate {row + 1}")
    fig.colorbar(image, ax=panels, label=f"probability of {literal(value)}")
    return fig

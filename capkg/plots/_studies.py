"""Figures of many posteriors: a forest plot of samples, and a map of tiles."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .._measure import codes, masks
from .._support import checks
from . import _grid
from ._patterns import shading, show
from ._style import BLUE, RED, WIDTH, figure, literal, styled


def intervals(results: Mapping[Any, Any], name: str, level: float = 0.9) -> Figure:
    """Draw a forest plot: each result's posterior mean and credible interval, a row each.

    Parameters
    ----------
    results : dict
        Results of `estimate`, `sample` or `Estimator.posterior`, by the name of their sample.
        One that prints no estimate, as after a misfit, gets the reason and no interval.
    name : str
        The parameter.
    level : float
        The probability that an interval holds.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if not isinstance(results, Mapping) or not all(
        hasattr(each, "fit_pvalue") and hasattr(each, "interval")
        for each in results.values()
    ):
        raise TypeError(
            '`results` must be like {"A1": first, "A2": second}, with a posterior for each '
            f"sample, not {checks.shown(results)}."
        )
    if not results:
        raise ValueError("`results` is empty.")
    estimates = [(each.mean(name), each.interval(name, level)) for each in results.values()]
    fig = figure(0.9 + 0.2 * len(results))
    axes = styled(fig.subplots())
    for row, (result, (mean, ends)) in enumerate(
        zip(results.values(), estimates, strict=True)
    ):
        fault, _ = result._verdict()
        if fault:
            where = axes.get_yaxis_transform()
            axes.text(0.02, row, fault, color=RED, va="center", transform=where)
        else:
            axes.plot(ends, [row, row], color=BLUE, marker="|")
            axes.plot(mean, row, "o", color=BLUE, markersize=4)
    axes.set_yticks(range(len(results)), [literal(each) for each in results])
    axes.set(
        ylim=(len(results) - 0.5, -0.5),
        xlabel=f"{_grid.symbol(name)}: posterior mean and {100 * level:g} % interval",
    )
    axes.grid(axis="x", color="0.9")
    return fig


def parameter_maps(
    image: np.ndarray,
    tile: tuple[int, ...],
    means: dict[str, np.ndarray],
    is_misfit: np.ndarray,
) -> Figure:
    """Draw an image, and beside it each parameter's `means` over it. They have a tile each."""
    # A volume is cut through the middle of its middle layer of tiles.
    layer = tuple(count // 2 for count in is_misfit.shape[:-2])
    picture = image[*(i * side + side // 2 for i, side in zip(layer, tile, strict=False))]
    data, hidden = masks.split(picture[None], "image")
    data, kind = codes.settle(data, None)
    picture = np.ma.MaskedArray(
        codes.labelled(data, kind), False if hidden is None else hidden
    )[0]

    panels = 1 + len(means)
    columns = 2 if panels in (2, 4) else 3
    rows = math.ceil(panels / columns)
    fig = figure(rows * WIDTH / columns * 0.88)
    grid = [fig.add_subplot(rows, columns, i + 1) for i in range(panels)]
    for axes in grid:
        show(axes, picture, shading([picture]))
    grid[0].set_title("image", fontsize=10)

    crossed = np.atleast_2d(is_misfit[layer])
    sides = np.array([1, *tile][-2:])
    bottom, right = sides * crossed.shape - 0.5
    y, x = ((np.argwhere(crossed) + 0.5) * sides - 0.5).T
    for axes, (name, values) in zip(grid[1:], means.items(), strict=True):
        limits = {
            "xlim": axes.get_xlim(),
            "ylim": axes.get_ylim(),
            "aspect": axes.get_aspect(),
        }
        overlay = axes.imshow(
            np.atleast_2d(values[layer]), extent=(-0.5, right, bottom, -0.5), alpha=0.8
        )
        axes.plot(x, y, "x", color=RED)
        axes.set(**limits)
        axes.set_title("posterior mean of each tile", fontsize=10)
        fig.colorbar(overlay, ax=axes, label=_grid.symbol(name), shrink=0.8)
    return fig

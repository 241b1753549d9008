"""The figures of a sampled posterior: marginals and pairs, and the coverage."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._support.drawings import Draws, Marginal
from .._support.grid import label
from . import _grid, _series
from ._posterior import Examples, beside, discrepancies, headline
from ._screens import MATRIX
from ._style import BLUE, GREY, figure, literal, styled

_DOTS = 600  # draws in a scatter plot
_DASHES = ["-", "--", "-.", ":"]


class _Axis:
    """Where one parameter's draws, prior and true value lie.

    Attributes
    ----------
    names : list of str
        The values as text, if they are not numbers. Each then lies at its index.
    draws, places : numpy.ndarray
        The positions of the posterior's draws, and of the prior's values.
    true : float or None
        The position of the true value.
    gap : float
        The least distance between the values of a discrete prior. For a continuous one, 0.
    view : tuple of float
        The limits of the axis.
    """

    def __init__(self, name: str, draws: np.ndarray, prior: Marginal, true: Any) -> None:
        self.name = name
        self.prior = prior
        if draws.dtype.kind in "iuf" and np.isfinite(np.array(prior.values, float)).all():
            self.names = []
            self.draws = draws
            self.places = np.array(prior.values, float)
            self.true = true
        else:
            self.names = [label(value) for value in prior.values]
            place = {text: i for i, text in enumerate(self.names)}
            self.draws = np.array([place[label(value)] for value in draws.tolist()])
            self.places = np.arange(len(place))
            self.true = place.get(label(true))
        self.gap = 0.0
        if prior.discrete:
            span = np.ptp(self.places) or 1
            self.gap = np.diff(self.places).min(initial=span)
        self.view = self._limits()

    def _limits(self) -> tuple[float, float]:
        """Show the whole prior, unless that would squeeze the posterior into a line."""
        needed = list(np.quantile(self.draws, [0.001, 0.999]))
        if self.true is not None:
            needed.append(self.true)
        low = min(needed)
        high = max(needed)
        # Widen by `room` on either side, but not past the ends of the prior.
        room = max(high - low, 8 * self.gap)
        left = max(low - room, min(low, self.places[0]))
        right = min(high + room, max(high, self.places[-1]))
        half_bar = 0.6 * self.gap
        return left - half_bar, right + half_bar

    def ticks(self, axis: Any) -> None:
        """Put the parameter's name and its ticks on an x-axis or a y-axis."""
        axis.set_label_text(_grid.symbol(self.name))
        if self.names:
            axis.set_ticks(self.places, _grid.tick_labels(self.names))
        else:
            axis.set_major_locator(MaxNLocator(4, integer=self.gap >= 1))

    def dots(self, rng: np.random.Generator) -> np.ndarray:
        """Return draws for a scatter plot. Discrete ones are jittered, so that all show."""
        return self.draws[:_DOTS] + self.gap * rng.uniform(-0.3, 0.3, _DOTS)


def _marginal(axes: Axes, x: _Axis, colour: str) -> None:
    """Draw one parameter's posterior as bars or as a histogram, and its prior over it."""
    if x.prior.discrete:
        values, counts = np.unique(x.draws, return_counts=True)
        axes.bar(
            values, counts / counts.sum(), 0.8 * x.gap, color=colour, label="posterior"
        )
        axes.plot(x.places, x.prior.heights, "_", color="0.3", label="prior")
    else:
        span = np.quantile(x.draws, [0.001, 0.999])
        axes.hist(
            x.draws, 24, range=tuple(span), density=True, color=colour, label="posterior"
        )
        axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
        axes.plot(x.places, x.prior.heights, color="0.3", linewidth=1, label="prior")
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)


def _pair(axes: Axes, x: _Axis, y: _Axis, colour: str) -> None:
    """Draw a scatter plot of two parameters, on a grey box that shows the prior's range."""
    rng = np.random.default_rng(0)
    axes.fill_between(
        x.places[[0, -1]] + [-x.gap / 2, x.gap / 2],
        y.places[0] - y.gap / 2,
        y.places[-1] + y.gap / 2,
        color="0.94",
    )
    axes.plot(x.dots(rng), y.dots(rng), ".", color=colour, markersize=2.5, alpha=0.4)
    axes.set_ylim(y.view)
    y.ticks(axes.yaxis)
    if y.true is not None:
        axes.axhline(y.true, color="black", linestyle=":", linewidth=1)


def corner(posterior: Draws, examples: Examples | None, truth: _grid.Truth) -> Figure:
    """Draw patterns and discrepancies above a corner plot of the posterior.

    The corner plot has each parameter's marginal on its diagonal, and each pair below it.
    Without `examples`, the discrepancies take the whole width.
    """
    truth = _grid.checked(truth, posterior.samples)
    size = len(posterior.samples)
    colour = GREY if posterior.fault else BLUE
    course = posterior.course
    scores = _series.shown_scores(posterior.discrepancies, course)
    heights = [max(2.4, 0.17 * len(scores)), min(7, 0.8 + 1.5 * size)]
    if course:  # whose frames and curves each take the whole width
        heights = [2.6, _series.HEIGHT, *heights]
    fig = figure(sum(heights) + 0.3)
    headline(fig, posterior)
    *in_time, chart, bottom = fig.subfigures(
        len(heights), height_ratios=heights, squeeze=False
    )[:, 0]
    if course and examples:
        beside(in_time[0], examples, not posterior.fault, course)
        _series.curves(in_time[1], course)
    elif examples:
        pictures, chart = chart.subfigures(1, 2, width_ratios=[1.2, 1])
        beside(pictures, examples, fits=not posterior.fault)
    discrepancies(styled(chart.subplots()), scores)

    parameters = [
        _Axis(name, draws, posterior.priors[name], truth.get(name))
        for name, draws in posterior.samples.items()
    ]
    bottom.set_label(MATRIX)
    panels = bottom.subplots(size, size, squeeze=False)
    for (row, column), axes in np.ndenumerate(panels):
        if column > row:
            axes.remove()
            continue
        x = parameters[column]
        if row == column:
            _marginal(styled(axes), x, colour)
        else:
            _pair(styled(axes), x, parameters[row], colour)
        if x.true is not None:
            axes.axvline(x.true, color="black", linestyle=":", linewidth=1, label="true")
        axes.set_xlim(x.view)
        x.ticks(axes.xaxis)
        axes.tick_params(labelsize=9 if size < 4 else 7)
        # Only the outer panels keep their labels.
        if row < size - 1:
            axes.tick_params(labelbottom=False)
            axes.set_xlabel("")
        if 0 < column < row:
            axes.tick_params(labelleft=False)
            axes.set_ylabel("")
    entries = panels[-1, -1].get_legend_handles_labels()
    bottom.legend(*entries, loc="upper right", frameon=False, fontsize=9)
    return fig


def coverage(
    levels: np.ndarray,
    curves: dict[str, list[float]],
    chance: tuple[np.ndarray, np.ndarray],
    verdict: str,
) -> Figure:
    """Draw how often each parameter's intervals hold the truth.

    A calibrated posterior follows the diagonal. Below it, the intervals are too narrow.

    Parameters
    ----------
    levels : numpy.ndarray, shape (levels,)
        The nominal levels of the central intervals.
    curves : dict
        For each parameter, the share of trials that cover at each level.
    chance : tuple of numpy.ndarray
        The lower and the upper edge of the band in which a calibrated curve may lie.
    verdict : str
        The title.
    """
    fig = figure(3.8, 5.6)
    axes = styled(fig.subplots())
    axes.fill_between(levels, *chance, color="0.9", label="chance")
    axes.plot([0, 1], [0, 1], color="black", linewidth=0.6)
    for i, (name, curve) in enumerate(curves.items()):
        axes.plot(levels, curve, _DASHES[i % len(_DASHES)], label=_grid.symbol(name))
    axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="level of the central interval")
    axes.set_ylabel("share of trials that cover")
    axes.set_title(literal(textwrap.fill(verdict.replace("`", ""), 64)), fontsize=10)
    axes.legend(loc="upper left", frameon=False, fontsize=9)
    return fig

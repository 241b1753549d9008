"""The figure of an estimate: the patterns, the probabilities, and what does not fit."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from .._measure.series import time_names
from .._support.drawings import Belief, Course, Draws
from .._support.grid import credible, label
from . import _grid, _series
from ._patterns import shading, show
from ._style import BLUE, GREY, RED, SKY, figure, literal, styled

Examples = tuple[np.ndarray, np.ndarray]  # some of the data, and as many simulations


def probabilities(axes: Axes, posterior: Belief, name: str, truth: _grid.Truth) -> None:
    """Draw one parameter's marginal, with its 90 % credible set in the darker colour."""
    heights = posterior.marginals[name]
    colours = np.where(credible(heights, 0.9), BLUE, SKY)
    if posterior.fault:  # such probabilities would mislead, so the axes stay empty
        heights = np.zeros_like(heights)
    _grid.bars(axes, name, posterior.grid[name], heights, truth or {}, colour=colours)
    if posterior.fault:
        axes.text(
            0.5, 0.5, "no estimate", color=GREY, ha="center", transform=axes.transAxes
        )


def beside(
    part: SubFigure, rows: Examples, fits: bool, course: Course | None = None
) -> None:
    """Draw a row of the data above a row of simulations, in the same shades."""
    panels = part.subplots(2, len(rows[0]), squeeze=False)
    shades = shading(rows)
    names = ["data", "best fit" if fits else "nearest"]
    for row, patterns, name in zip(panels, rows, names, strict=True):
        for axes, pattern in zip(row, patterns, strict=True):
            show(axes, pattern, shades)
        row[0].set_ylabel(name)
    times = time_names(course.shown) if course else []
    for axes, time in zip(panels[0], times, strict=False):
        axes.set_title(f"time {time}", fontsize=9)


def discrepancies(axes: Axes, scores: dict[str, float], usual: float = 2) -> None:
    """Draw a bar for each summary's z-score: the data less the model, in standard errors.

    The grey band reaches to ±`usual`. A bar is red if it passes both the band and ±3.
    """
    values = np.array(list(scores.values()))
    axes.axvspan(-usual, usual, color="0.92")
    axes.barh(
        [literal(name) for name in scores],
        values,
        color=np.where(abs(values) > max(3, usual), RED, BLUE),
    )
    reach = 1.1 * max(3.5, usual, abs(values).max())
    axes.set(xlim=(-reach, reach), xlabel="data − model, in standard errors")
    axes.invert_yaxis()
    axes.tick_params(axis="y", labelsize=8, length=0)


def headline(fig: Figure, posterior: Belief | Draws) -> None:
    """Write the best values above a figure, or why there are none."""
    short = {k: textwrap.shorten(label(v), 40) for k, v in posterior.best.items()}
    best = ", ".join(f"{_grid.symbol(k)} = {literal(v)}" for k, v in short.items())
    verdict = textwrap.fill(posterior.fault or f"Most probable: {best}", 64)
    colour = RED if posterior.fault else "black"
    fig.suptitle(f"{verdict}  (fit p = {posterior.fit_pvalue:.2g})", color=colour)
    if posterior.detail:
        fig.supxlabel(literal(textwrap.fill(posterior.detail, 95)), fontsize=10, color=RED)


def overview(posterior: Belief, examples: Examples, truth: _grid.Truth) -> Figure:
    """Draw patterns above probabilities and discrepancies, with marginals below if any.

    Parameters
    ----------
    posterior : Belief
        The probabilities over the grid. With several parameters, a heat map shows the joint
        marginal of the first two.
    examples : tuple of numpy.ndarray
        Some of the data, and as many simulations. Each has the shape (patterns, ...).
    truth : dict, optional
        The true values to mark.
    """
    truth = _grid.checked(truth, posterior.grid)
    several = len(posterior.grid) > 1
    fits = not posterior.fault
    course = posterior.course
    scores = _series.shown_scores(posterior.discrepancies, course)
    heights = [3.2, max(2.5, 0.16 * len(scores))]  # in inches
    if several:
        heights.append(1.8)
    if course:
        heights.append(_series.HEIGHT)
    fig = figure(sum(heights) + 0.3)
    headline(fig, posterior)
    parts = fig.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    beside(parts[0], examples, fits, course)
    if course:
        _series.curves(parts[-1], course)

    left, right = map(styled, parts[1].subplots(1, 2))
    discrepancies(right, scores)
    marginals = [left]
    if several:
        joint = _grid.joint(posterior.probabilities)
        if not fits:
            joint = np.zeros_like(joint)
        top = joint.max() or 1
        _grid.heat_map(
            left,
            posterior.grid,
            joint,
            truth,
            "probability",
            vmin=0,
            vmax=top,
            cmap="Blues",
        )
        marginals = [styled(axes) for axes in parts[2].subplots(1, len(posterior.grid))]
    for axes, name in zip(marginals, posterior.grid, strict=True):
        probabilities(axes, posterior, name, truth)
    return fig


def predictive(
    verdict: str, rejected: bool, examples: Examples, scores: dict[str, float], usual: float
) -> Figure:
    """Draw a posterior predictive check: patterns above the features' z-scores.

    Parameters
    ----------
    verdict : str
        The title. It is red if the model is `rejected`.
    rejected : bool
        Whether the check fails.
    examples : tuple of numpy.ndarray
        Some of the data, and as many simulations. Each has the shape (patterns, ...).
    scores : dict
        For each feature, the data less the model, in standard errors.
    usual : float
        How far a right model's worst score reaches. The more features, the further that is.
    """
    heights = [3.2, 0.7 + 0.19 * len(scores)]
    fig = figure(sum(heights) + 0.5)
    fig.suptitle(literal(textwrap.fill(verdict, 76)), color=RED if rejected else "black")
    top, bottom = fig.subfigures(2, height_ratios=heights, squeeze=False)[:, 0]
    beside(top, examples, fits=True)
    discrepancies(styled(bottom.subplots()), scores, usual)
    return fig

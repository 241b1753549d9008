"""The left half of the paper's figure: eCDF curves, and the χ² check."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy import stats

from .._support.drawings import Curves
from ._style import BLUE, PINK, SKY, literal

_CURVES = 100  # more would only darken the band


def curves(axes: Axes, feature: Curves) -> None:
    """Draw one feature's eCDFs at the dense bins, and at the selected ones.

    The dense bins trace a whole eCDF. Its values at the selected bins form the eCDF vector.
    """
    every = math.ceil(len(feature.vectors) / _CURVES)
    dense = feature.dense_vectors[::every]
    # The axes of the lines are (curves, bins, 2).
    lines = np.stack(np.broadcast_arrays(feature.dense_bins, dense), axis=-1)
    axes.add_collection(LineCollection(list(lines), colors=PINK, linewidths=0.5, alpha=0.4))
    axes.plot([], [], color=PINK, label="dense")

    radii = feature.bins
    selected = feature.vectors[::every]
    axes.plot(np.tile(radii, len(selected)), selected.ravel(), ".", color=SKY, markersize=2)
    axes.plot(radii, feature.vectors.mean(axis=0), "o", color=BLUE, ms=3, label="selected")
    axes.set(xlabel=f"radius ({literal(feature.name)})", ylim=(-0.02, 1.02))


def chi_squared(axes: Axes, costs: np.ndarray, degrees_of_freedom: int) -> None:
    """Draw the training vectors' costs against the density that Gaussian vectors give.

    For Gaussian y with m entries, the cost (y − μ)ᵀ Σ⁻¹ (y − μ) is χ² with m degrees of
    freedom. That is equation (5.1) of the book. `costs` has one for each pair of subsets.
    """
    distribution = stats.chi2(degrees_of_freedom)
    top = max(distribution.ppf(0.9995), np.quantile(costs, 0.99))
    counts, edges = np.histogram(costs, 30, (0, top))
    width = edges[1]
    density = counts / (len(costs) * width)  # costs beyond `top` count in the total too
    axes.stairs(density, edges, fill=True, color=SKY, label="training pairs")
    x = np.linspace(width / 4, top, 200)  # with one degree, the density is infinite at 0
    axes.plot(
        x, distribution.pdf(x), color="black", label=f"χ², {degrees_of_freedom} degrees"
    )
    axes.set(xlabel="cost", ylabel="density")
    axes.set_ylim(0, 1.35 * axes.get_ylim()[1])  # room for the legend
    axes.legend(frameon=False, fontsize=9, loc="upper right")

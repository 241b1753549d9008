"""The left half of the paper's figure: eCDF curves, and the χ² check."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy import stats

from .._features import Key
from .._gaussianity import Check
from .._likelihood import EcdfLikelihood
from ._style import BLUE, PINK, SKY, literal

_CURVES = 100  # more would only darken the band


def curves(axes: Axes, likelihood: EcdfLikelihood, key: Key) -> None:
    """Draw one feature's eCDFs at the dense bins, and at the selected ones."""
    every = -(-len(likelihood.vectors) // _CURVES)
    dense = likelihood.dense_vectors[key][::every]
    lines = np.stack(np.broadcast_arrays(likelihood.dense_bins[key], dense), axis=-1)
    axes.add_collection(LineCollection(list(lines), colors=PINK, linewidths=0.5, alpha=0.4))
    axes.plot([], [], color=PINK, label="dense")

    radii, first = likelihood.bins[key], 0
    for other in list(likelihood.bins)[: list(likelihood.bins).index(key)]:
        first += len(likelihood.bins[other])
    part = slice(first, first + len(radii))
    selected = likelihood.vectors[::every, part]
    axes.plot(np.tile(radii, len(selected)), selected.ravel(), ".", color=SKY, markersize=2)
    axes.plot(radii, likelihood.mean[part], "o", color=BLUE, markersize=3, label="selected")
    name = literal(likelihood._features[key].name)
    axes.set(
        xlabel=name if len(likelihood.bins) > 1 else f"radius ({name})", ylim=(-0.02, 1.02)
    )


def chi_squared(axes: Axes, check: Check) -> None:
    """Draw the training vectors' costs against the density that Gaussian vectors give."""
    law = stats.chi2(check.degrees_of_freedom)
    top = max(law.ppf(0.9995), np.quantile(check.statistics, 0.99))
    counts, edges = np.histogram(check.statistics, 30, (0, top))
    density = counts / (len(check.statistics) * edges[1])
    axes.stairs(density, edges, fill=True, color=SKY, label="training pairs")
    x = np.linspace(edges[1] / 4, top, 200)
    axes.plot(x, law.pdf(x), color="black", label=f"χ², {check.degrees_of_freedom} degrees")
    axes.set(xlabel="cost", ylabel="density")
    axes.set_ylim(0, 1.35 * axes.get_ylim()[1])
    axes.legend(frameon=False, fontsize=9, loc="upper right")

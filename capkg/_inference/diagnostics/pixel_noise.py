"""When nothing fits, asks whether noise in the data's cells would explain that.

The idea is that of simulation-extrapolation (Cook and Stefanski 1994,
doi:10.1080/01621459.1994.10476871). More noise is added to the data, which shows the directions
in which it moves their summaries. If going back along those leads to a point of the model, the
data may have come from there. No new run is needed.
"""

from collections.abc import Iterator

import numpy as np

from ..._measure.kinds import Kind
from ..._support.seeds import Purpose, derive_seeds
from ..methods.inference import Inference
from ..methods.whitening import whitening
from ..problem.porosity import comparable
from ..problem.problem import Problem

REMARK = (
    "Noise in the data is a likely cause: the misfit has the form that scattered wrong cells "
    "give. Model the noise with `observe`, and infer its rate with the other parameters."
)

_RATE = 0.01  # the share of cells that are changed, or of a grey field's variance
_CELLS = 2**20  # about as many are made noisy
_LEFT = 0.1  # the share of χ² that may be left


def explains_misfit(problem: Problem, inference: Inference) -> bool:
    """Tell whether some amount of noise removes nine tenths of the least χ²."""
    from scipy.optimize import nnls

    points = [runs for runs in inference.table.by_point() if len(runs) > 1]
    if problem.source.observer is not None or not problem.patterns.size or not points:
        return False
    observed, rows = comparable(problem, points)
    to_white = whitening(np.vstack([each - each.mean(axis=0) for each in rows]))
    if to_white.shape[1] < 5:  # any misfit of so few summaries could pass for noise
        return False
    directions = _directions(problem)[:, -observed.shape[1] :] @ to_white
    gaps = [(observed.mean(axis=0) - each.mean(axis=0)) @ to_white for each in rows]
    without_noise = min(gap @ gap for gap in gaps)
    with_noise = min(nnls(directions.T, gap)[1] ** 2 for gap in gaps)
    return bool(with_noise < _LEFT * without_noise)


def _directions(problem: Problem) -> np.ndarray:
    """Return how each sort of noise moves the mean porosity and summaries, a row for each."""
    rng = np.random.default_rng(derive_seeds(problem.seed, Purpose.NOISE, 1))
    count = np.clip(_CELLS // problem.cells, 1, 200)
    data = problem.patterns[np.arange(count) % problem.count]
    measure = problem.runner.summaries
    before = measure(data).with_porosity.mean(axis=0)
    return np.array(
        [
            measure(noisy).with_porosity.mean(axis=0) - before
            for noisy in _noisy_copies(data, problem.source.conditions.kind, rng)
        ]
    )


def _noisy_copies(
    data: np.ndarray, kind: Kind, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """Add Gaussian noise to grey fields. In other patterns, scatter each value in turn."""
    if kind.name == "grey":
        yield data + rng.normal(0, kind.scale * _RATE**0.5, data.shape)
        return
    for label in kind.labels:
        noisy = data.copy()
        is_hit = (rng.random(data.shape) < _RATE) & ~np.ma.getmaskarray(data)
        noisy[is_hit] = kind.codes[label] if kind.codes else label
        yield noisy

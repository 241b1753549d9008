"""What a fit to a series adds: its course beside the model's, and when a misfit arises."""

from functools import partial

import numpy as np

from ..._measure.changes import neighbour_sum
from ..._measure.kinds import Kind
from ..._measure.masks import as_shown
from ..._storage import archive
from ..._support.drawings import Course
from ..._support.grid import Point
from ..._support.seeds import Purpose, derive_seeds
from ..methods.goodness_of_fit import FitTest
from ..methods.inference import Inference
from ..problem.budget import COURSE_DRAWS, COURSE_RUNS
from ..problem.problem import Problem
from ..problem.runner import Examples, Request
from ..problem.source import Source

_SHOWN_FRAMES = 5
_MOST_LABELS = 3  # whose shares are followed
_TRIES = 30  # for an example, where runs may fail

archive.register_tuple("course", Course)


def course(problem: Problem, inference: Inference) -> Course | None:
    """Follow a few summaries through time, in the data and in runs from the posterior."""
    conditions = problem.source.conditions
    if conditions.times is None:
        return None
    follow = partial(_followed, kind=conditions.kind, periodic=conditions.periodic)
    points = inference.typical_points(COURSE_DRAWS)
    seeds = derive_seeds(problem.seed, Purpose.COURSE, len(points))
    requests = [
        Request(p, COURSE_RUNS, seed) for p, seed in zip(points, seeds, strict=True)
    ]
    batches = list(filter(None, problem.runner.inspect(follow, requests)))
    curves = {}
    for name, [observed] in follow(problem.patterns).items():
        runs = np.vstack([batch[name] for batch in batches] or [observed * np.nan])
        curves[name] = np.vstack([observed, np.quantile(runs, [0.05, 0.5, 0.95], axis=0)])
    shown = conditions.times[_shown(len(conditions.times))]
    return Course(conditions.times, conditions.shape[0], shown, curves)


def examples(data: np.ndarray, source: Source, seed: int, point: Point) -> Examples:
    """Return some frames of the first replicate, and the same of a simulation."""
    seeds = derive_seeds(seed, Purpose.FIT, _TRIES)
    batches = (source.first_batch(point, 1, each) for each in seeds)
    simulated = next((batch for batch in batches if len(batch)), np.zeros_like(data))
    frames = _shown(data.shape[2])
    kind = source.conditions.kind
    return as_shown(data[0, 0, frames], kind), as_shown(simulated[0, 0, frames], kind)


def misfit_remark(test: FitTest) -> str:
    """Name the span of time in which the misfit arises, if there are several."""
    return f"The misfit arises mostly {test.worst_span}." if test.worst_span else ""


def _shown(frames: int) -> np.ndarray:
    return np.unique(np.linspace(0, frames - 1, _SHOWN_FRAMES).round().astype(int))


def _followed(runs: np.ndarray, kind: Kind, periodic: bool) -> dict[str, np.ndarray]:
    """Return means over the replicates and the visible cells, each with shape (runs, times)."""
    frames = as_shown(runs, kind)
    cells = np.asarray(frames)
    visible = ~np.ma.getmaskarray(frames)
    axes = 1, *range(3, cells.ndim)

    def mean(values: np.ndarray, where: np.ndarray = visible) -> np.ndarray:
        return np.sum(values * where, axis=axes) / np.maximum(where.sum(axis=axes), 1)

    def around(values: np.ndarray) -> np.ndarray:
        flat = values.reshape(-1, *values.shape[3:])
        return neighbour_sum(flat, periodic).reshape(values.shape)

    since_start = visible & visible[:, :, :1]
    if kind.name == "grey":
        change = cells - cells[:, :, :1].astype(float)
        spread = np.sqrt(np.maximum(mean(cells**2.0) - mean(cells) ** 2, 0))
        return {
            "mean": mean(cells),
            "standard deviation": spread,
            "mean absolute change": mean(abs(change), since_start),
        }
    labels = kind.labels[1:][-_MOST_LABELS:] or kind.labels
    curves = {f"share of {kind.code(label)}": mean(cells == label) for label in labels}
    curves["share changed since the start"] = mean(cells != cells[:, :, :1], since_start)
    if kind.name == "binary":
        curves[f"like neighbours of a {kind.code(1)}"] = mean(
            around(cells), visible & (cells == 1)
        )
    return curves

"""The posterior predictive distribution: a simulation for each draw of the posterior."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..._measure.series import rising, time_names
from ..._running import memory
from ..._running.tasks import evaluate
from ..._support.grid import Point
from ..._support.seeds import Purpose, derive_seeds
from ..problem.series_source import SeriesSource
from ..problem.source import Source

_TRIES = 30  # at a draw, where runs may fail

# It simulates at a point and with a seed, and returns None if that fails.
Draw = Callable[[Point, int], np.ndarray | None]


def like_the_data(source: Source, count: int) -> Draw:
    """Return what simulates a data set of `count` patterns, or a series."""
    return partial(_data_set, source, count)


def onward(source: Source, times: ArrayLike) -> Draw:
    """Return what simulates a series on, from its last frames to later times."""
    if not isinstance(source, SeriesSource):
        raise ValueError(
            "A forecast needs a fit to a `Series`. For still patterns, use `predict`."
        )
    later = rising(np.atleast_1d(times), "times")
    if later[0] <= source.times[-1]:
        last = time_names(source.times)[-1]
        raise ValueError(
            f"`times` must come after the last frame, at {last}. For the times of the data, "
            "use `predict`."
        )
    return partial(source.onward, times=later)


def drawn(
    draw: Draw, points: Sequence[Point], seed: int, executor: Executor | None
) -> np.ndarray:
    """Stack a simulation for each of some points."""
    seeds = derive_seeds(seed, Purpose.PREDICT, len(points))
    tasks = list(zip(points, seeds, strict=True))
    simulate = partial(_successful, draw)
    [first] = evaluate(simulate, tasks[:1], executor, "Predicting")
    memory.require(2 * len(points) * first.nbytes, "So many predictions", "Lower `n`.")
    stack = np.ma.stack if np.ma.isMaskedArray(first) else np.stack
    return stack([first, *evaluate(simulate, tasks[1:], executor, "Predicting")])


def _successful(draw: Draw, point: Point, seed: int) -> np.ndarray:
    for own_seed in derive_seeds(seed, Purpose.PREDICT, _TRIES):
        if (result := draw(point, own_seed)) is not None:
            return result
    raise ValueError(
        f"The simulator failed {_TRIES} times in a row at a draw of the posterior."
    )


def _data_set(source: Source, count: int, point: Point, seed: int) -> np.ndarray | None:
    conditions = source.conditions
    # Several jobs would each begin with a mask of their own choice.
    plain = source.under(replace(conditions, masks=None))
    batches = [plain.patterns(point, job) for job in plain.jobs(point, count, seed)]
    patterns = np.concatenate(batches)
    if not len(patterns):
        return None
    if len(patterns) < count:  # some runs failed
        rest = _successful(
            partial(_data_set, plain, count - len(patterns)), point, seed + 1
        )
        patterns = np.concatenate([patterns, rest])
    chosen = patterns[np.arange(count) * len(patterns) // count]  # crops may be more
    masked = conditions.masked(chosen, seed=0)
    return masked if conditions.times is None else masked[0]

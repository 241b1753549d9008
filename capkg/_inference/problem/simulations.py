"""Runs that were made elsewhere, as the user hands them over."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._measure.simulators import successes
from ..._storage.upgradable import Upgradable
from ..._support import checks
from ..._support.grid import Point, label


def distances(parameters: dict[str, np.ndarray], point: Point) -> np.ndarray:
    """Return how far each run's parameters lie from a point.

    Numbers count in units of their standard deviation. Another name counts as 10.
    """
    squares = []
    for name, values in parameters.items():
        if values.dtype.kind in "iuf" and not isinstance(point[name], str):
            squares.append(((values - float(point[name])) / (values.std() or 1)) ** 2)
        else:
            squares.append(100 * (values.astype(str) != label(point[name])))
    return np.sqrt(np.sum(squares, axis=0))


class Runs(NamedTuple):
    """Each run's `parameters`, whether it `succeeded`, and if so its pattern."""

    parameters: dict[str, np.ndarray]
    succeeded: np.ndarray
    patterns: np.ndarray

    def nearest(self, point: Point, count: int, seed: int) -> np.ndarray:
        """Return the patterns of the `count` successful runs that lie nearest to a point."""
        shuffled = np.random.default_rng(seed).permutation(len(self.patterns))  # for ties
        lengths = distances(self.parameters, point)[self.succeeded][shuffled]
        nearest_first = shuffled[np.argsort(lengths, kind="stable")]
        return self.patterns[np.resize(nearest_first, count)]

    def only(self, kept: np.ndarray) -> "Runs":
        """Return the runs that are marked."""
        if kept.all():
            return self  # with no copy of the patterns
        parameters = {name: values[kept] for name, values in self.parameters.items()}
        return Runs(parameters, self.succeeded[kept], self.patterns[kept[self.succeeded]])


class Simulations(Upgradable):
    """Finished runs, for `estimate` or `sample` to use in place of a simulator.

    For `sample`, draw each run's parameters from the prior. For `estimate`, make some hundred
    runs at each point of the grid. Runs outside the prior or off the grid are left out.

    Parameters
    ----------
    parameters : dict of array_like
        For each parameter, its value in each run. A DataFrame will do.
    patterns : array_like, shape (runs, ...)
        The pattern of each run. One that is None, or holds NaN, has failed.
    """

    def __init__(self, parameters: Mapping[str, ArrayLike], patterns: ArrayLike) -> None:
        if not hasattr(parameters, "keys") or not len(parameters.keys()):
            raise TypeError(
                f'`parameters` must be like {{"beta": betas}}, not {checks.shown(parameters)}.'
            )
        successful, succeeded = successes(patterns, "patterns")
        if not succeeded.any():
            raise ValueError(
                "Every run in `patterns` has failed: each is None, or holds NaN."
            )
        columns = {str(name): np.array(parameters[name]) for name in [*parameters.keys()]}
        for name, values in columns.items():
            is_nan = values.dtype.kind == "f" and not np.isfinite(values).all()
            if values.shape != succeeded.shape or is_nan:
                raise ValueError(
                    f"`parameters[{name!r}]` has shape {values.shape}, but must hold one "
                    f"finite value for each of the {len(succeeded)} runs."
                )
        self._runs = Runs(columns, succeeded, successful)

    def __repr__(self) -> str:
        names = ", ".join(self._runs.parameters)
        return f"<Simulations: {len(self._runs.succeeded)} runs, over {names}>"

    def __call__(self, n: int, /, *, seed: int, **point: Any) -> np.ndarray:
        """Return the `n` successful runs whose parameters lie nearest to these."""
        return self._runs.nearest(point, n, seed)


def runs_of(simulations: Simulations) -> Runs:
    """Return what `simulations` hold, which is no part of the public interface."""
    return simulations._runs

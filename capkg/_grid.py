"""A grid of parameter values, and the evaluation of tasks on it, here or on an executor."""

import inspect
import itertools
import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, TypeVar

import numpy as np

from . import _checks, _patterns, _progress

Point = dict[str, Any]
Simulator = Callable[..., Any]  # (n, *, seed, **parameters) -> patterns
T = TypeVar("T")

MAX_POINTS = 100_000
_IN_FLIGHT = 2000  # tasks handed to an executor at a time


class Grid:
    """Every combination of the values of some parameters, in row-major order."""

    def __init__(self, axes: object) -> None:
        if not isinstance(axes, Mapping) or not all(isinstance(name, str) for name in axes):
            raise TypeError(
                '`grid` must give each parameter\'s values, as in {"sigma": range(11)}, '
                f"not {_checks.shown(axes)}."
            )
        if not 1 <= len(axes) <= 16:
            raise ValueError(
                '`grid` must name 1 to 16 parameters, as in {"sigma": range(11)}.'
            )
        self.axes = {name: _values(name, values) for name, values in axes.items()}
        self.shape = tuple(map(len, self.axes.values()))
        if math.prod(self.shape) > MAX_POINTS:
            raise ValueError(f"`grid` has over {MAX_POINTS:,} points. Use fewer values.")
        self.points: list[Point] = [
            dict(zip(self.axes, values, strict=True))
            for values in itertools.product(*self.axes.values())
        ]

    def marginals(self, probabilities: np.ndarray) -> dict[str, np.ndarray]:
        """Sum an array shaped like the grid over all other parameters, for each one."""
        return {
            name: np.moveaxis(probabilities, axis, 0).reshape(len(values), -1).sum(axis=1)
            for axis, (name, values) in enumerate(self.axes.items())
        }


def _values(name: str, values: Any) -> list[Any]:
    if name in ("n", "seed"):
        raise ValueError(f"`grid` cannot vary {name!r}, which is set for each simulation.")
    if isinstance(values, str | bytes) or not np.iterable(values):
        raise TypeError(
            f"`grid[{name!r}]` must be a list or range of values, not {_checks.shown(values)}."
        )
    listed = [
        value.item() if isinstance(value, np.generic) else value
        for value in itertools.islice(values, MAX_POINTS + 1)
    ]
    if not listed:
        raise ValueError(f"`grid[{name!r}]` is empty. Give at least one value.")
    plain = [value for value in listed if isinstance(value, numbers.Real | str)]
    if len(set(plain)) < len(plain):
        raise ValueError(f"`grid[{name!r}]` repeats a value. List each one once.")
    return listed


def describe(point: Point) -> str:
    """Return a point as text, such as ``sigma = 5, steps = 2``."""
    return ", ".join(f"{name} = {label(value)}" for name, value in point.items())


def label(value: object) -> str:
    """Return a parameter's value as text, without a float's rounding error."""
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def normalised(log_weights: np.ndarray) -> np.ndarray:
    """Turn each row of logarithms into probabilities."""
    weights = np.exp(log_weights - log_weights.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def check_simulator(simulator: object, point: Point) -> None:
    """Raise unless `simulator` can be called with a count, a seed and this point."""
    form = "`simulator` must be a function like `simulate(n, *, seed, **parameters)`"
    if not callable(simulator):
        raise TypeError(
            f"{form}, such as `model.simulate`, not {_checks.shown(simulator)}."
        )
    try:
        signature = inspect.signature(simulator)
    except ValueError:  # a compiled function may not tell
        return
    if all(p.kind != p.VAR_KEYWORD for p in signature.parameters.values()):
        _checks.known(point, signature.parameters, "parameter")
    try:
        signature.bind(1, seed=0, **point)
    except TypeError as error:
        raise TypeError(f"{form}, but the call fails: {error}.") from None


def simulated(simulator: Simulator, n: int, seed: int, point: Point) -> np.ndarray:
    """Call a simulator, and check what it returns."""
    patterns = _patterns.as_patterns(simulator(n, seed=seed, **point), "simulator(...)")
    if len(patterns) != n:
        raise ValueError(
            f"`simulator` was asked for {n} patterns and returned shape {patterns.shape}. "
            "The first axis must count the patterns."
        )
    return patterns


def _quietly(function: Callable[..., T], *arguments: Any) -> T:
    with _progress.reporting_to(_progress.ignore):
        return function(*arguments)


def evaluate(
    function: Callable[..., T],
    tasks: Sequence[Iterable],
    executor: Executor | None,
    label: str,
) -> list[T]:
    """Return ``function(*task)`` for each task. Tasks carry their seeds, so order is free."""
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"`executor` must be a concurrent.futures.Executor, not {_checks.shown(executor)}. "
            "For a Dask client, pass `client.get_executor()`."
        )
    results: dict[int, T] = {}
    waiting = enumerate(tasks)
    running: dict[Future[T], int] = {}
    with _progress.progress(label, len(tasks)) as show:
        try:
            while len(results) < len(tasks):
                if executor is None:
                    i, task = next(waiting)
                    results[i] = function(*task)
                else:
                    for i, task in itertools.islice(waiting, _IN_FLIGHT - len(running)):
                        running[executor.submit(_quietly, function, *task)] = i
                    for future in wait(running, 0.1, FIRST_COMPLETED).done:
                        results[running.pop(future)] = future.result()
                show(len(results))
        finally:
            for future in running:
                future.cancel()
    return [results[i] for i in range(len(tasks))]

"""Applies a user's function as a feature, and checks what it returns.

A function of one pattern returns a number, a dict of numbers, or a 1-D sample. A function of
two patterns is a distance. In all that follows, `name` is the feature's name, for messages.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .._support import checks

_SHORT = 8  # entries; an array that always has so few is hardly a sample
_F_LIMIT = 10  # the F ratio from which the positions of an array differ in their means


def _numbers(result: Any, name: str, most_axes: int) -> np.ndarray:
    """Return a result as an array of finite floats."""
    try:
        value = np.asarray(result)
    except ValueError:  # rows of unequal length, which the next check refuses
        value = np.asarray(None)
    if value.dtype.kind not in "biuf" or value.ndim > most_axes:
        raise TypeError(
            f"The feature {name!r} must return a number or a 1-D sample of numbers, or a "
            f"dict with one number for each name, not {checks.shown(result)}."
        )
    value = value.astype(float)
    if not (np.abs(value) < 1e100).all():  # NaN fails this too, and squares stay finite
        raise ValueError(
            f"The feature {name!r} returned {checks.shown(result)}. "
            "Its values must be finite, and under 1e100 in size."
        )
    return value


def takes_two(function: Callable) -> bool:
    """Tell whether a function needs two patterns, and so is a distance."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # a compiled function may not tell
        return False
    required = [
        parameter
        for parameter in parameters
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)
        and parameter.default is parameter.empty
    ]
    return len(required) == 2


def widened(patterns: np.ndarray, grey: bool) -> np.ndarray:
    """Return a copy for a user's function, in a type whose differences cannot wrap."""
    return np.asarray(patterns).astype(float if grey else np.int64)


def distances(
    function: Callable, name: str, grey: bool, a: np.ndarray, b: np.ndarray
) -> np.ndarray:
    """Return what a function gives for each pattern of `a` with each of `b`, all joined."""
    a = widened(a, grey)
    b = widened(b, grey)
    # Each pattern serves many calls, so none of them may change it.
    a.flags.writeable = False
    b.flags.writeable = False
    results = [function(first, second) for first in a for second in b]
    if all(isinstance(each, float | int | np.number) for each in results):
        return _numbers(results, name, 1)
    return np.concatenate([_numbers(each, name, 1).ravel() for each in results])


def _has_names(result: Any) -> bool:
    """Tell a dict, or a pandas Series with names, from a Series that is a plain sample."""
    if not hasattr(result, "keys"):
        return False
    first_key = next(iter(result.keys()), None)
    return isinstance(first_key, str)


def call(function: Callable, name: str, pattern: np.ndarray) -> Any:
    """Return a function's result as an array, or as a dict."""
    result = function(pattern)
    if not _has_names(result):
        return _numbers(result, name, 1)
    return {str(key): _numbers(value, name, 0) for key, value in result.items()}


class _InOrder:
    """A function whose array, of any shape, becomes a dict with a name for each entry."""

    def __init__(self, function: Callable) -> None:
        self.__wrapped__ = function
        self.__name__ = str(getattr(function, "__name__", type(function).__name__))

    def __call__(self, pattern: np.ndarray) -> Any:
        result = self.__wrapped__(pattern)
        if _has_names(result):
            return result
        values = _numbers(result, self.__name__, most_axes=pattern.ndim)
        if not values.ndim:
            return values
        places = np.ndindex(values.shape)
        return {f"{self.__name__}{list(place)}": values[place] for place in places}


def in_order(function: Callable) -> Callable:
    """Return a function whose array keeps its order, and does not count as a sample."""
    return _InOrder(function)


def form(value: np.ndarray | Mapping) -> int | frozenset[str]:
    """Return what every result of a function must share: its axes, or its names."""
    return frozenset(value) if isinstance(value, Mapping) else value.ndim


def measure(
    function: Callable,
    name: str,
    like: int | Sequence[str],
    patterns: np.ndarray,
    grey: bool = False,
) -> Any:
    """Measure a stack of n patterns. `like` says what the function must return for each.

    ==============  ========  ==============================================
    `like`          Form      Result
    ==============  ========  ==============================================
    0               number    an array of shape (n,)
    1               sample    the n lengths, and all the samples joined
    some names      named     a dict with an array of shape (n,) for each
    ==============  ========  ==============================================
    """
    values = [call(function, name, widened(pattern, grey)) for pattern in patterns]
    expected = like if isinstance(like, int) else frozenset(like)
    if any(form(value) != expected for value in values):
        raise TypeError(
            f"The feature {name!r} returns a number for some patterns and a sample for "
            "others, or a dict or a profile whose entries change. Make it return one kind."
        )
    if not isinstance(like, int):
        return {column: np.array([value[column] for value in values]) for column in like}
    if like == 0:
        return np.array(values)
    lengths = np.array([len(value) for value in values])
    return lengths, np.concatenate(values)


def order_warning(name: str, groups: Sequence[tuple[np.ndarray, np.ndarray]]) -> str:
    """Say that a sample looks like a vector, or return "" if it does not.

    Each group is what `measure` returned for one model's patterns. A vector always has the
    same length, and either it is short, or its positions have different means.
    """
    lengths = np.concatenate([counts for counts, _ in groups])
    if np.ptp(lengths) or lengths[0] < 2:
        return ""
    tables = [values.reshape(len(counts), -1) for counts, values in groups]
    if lengths[0] > _SHORT and not any(map(_positions_differ, tables)):
        return ""
    return (
        f"The feature {name!r} always returns {lengths[0]} numbers, whose order seems to "
        "matter. An array counts as an unordered sample, so that order is lost. To keep "
        'them apart, return a dict, as in {"vertical": ..., "horizontal": ...}.'
    )


def _positions_differ(table: np.ndarray) -> bool:
    """Tell whether the columns of a table, shape (patterns, positions), differ in mean.

    This is an analysis of variance. With each pattern's mean taken out::

        F = patterns · variance of the column means / mean variance within a column

    F is near 1 if the order within a row means nothing.
    """
    if len(table) < 4:
        return False
    centred = table - table.mean(axis=1, keepdims=True)
    between = len(centred) * centred.mean(axis=0).var()
    within = centred.var(axis=0).mean()
    return between > _F_LIMIT * within

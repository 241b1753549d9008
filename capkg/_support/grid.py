"""A grid of parameter values, the text of its points, and probabilities over them."""

import itertools
import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import checks

Point = dict[str, Any]  # a value for each parameter

MAX_POINTS = 100_000

_PRINTED_CELLS = 9  # the largest array that a message prints: a 3 × 3 kernel
_PRINTED_LENGTH = 80  # the longest text of any other value


class Grid:
    """Every combination of the values of some parameters, in row-major order.

    Attributes
    ----------
    axes : dict of list
        The values of each parameter, in the order in which they were given.
    shape : tuple of int
        The number of values of each parameter.
    points : list of dict
        All combinations. An array with an entry for each can be reshaped to `shape`.
    """

    def __init__(self, axes: object) -> None:
        if not isinstance(axes, Mapping) or not all(isinstance(name, str) for name in axes):
            raise TypeError(
                '`grid` must give each parameter\'s values, as in {"sigma": range(11)}, '
                f"not {checks.shown(axes)}."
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

    def array(self, name: str) -> np.ndarray:
        """Return one parameter's values: as numbers if they all are, and else as objects."""
        values = self.axes[name]
        are_numbers = all(type(value) in (int, float) for value in values)
        return np.array(values) if are_numbers else np.fromiter(values, object)

    def marginals(self, probabilities: np.ndarray) -> dict[str, np.ndarray]:
        """Sum an array shaped like the grid over all other parameters, for each one."""
        return {
            name: np.moveaxis(probabilities, axis, 0).reshape(len(values), -1).sum(axis=1)
            for axis, (name, values) in enumerate(self.axes.items())
        }

    def ordered(self) -> dict[str, list[Any]]:
        """Return the values of each parameter that has several numbers, in ascending order."""
        return {
            name: sorted(values)
            for name, values in self.axes.items()
            if len(values) > 1 and all(map(_is_number, values))
        }

    def edges(self, point: Point) -> list[str]:
        """List the parameters in which `point` lies on the edge of the grid."""
        return [
            name
            for name, values in self.ordered().items()
            if point[name] in (values[0], values[-1])
        ]

    def edge_warnings(self, best: Point) -> list[str]:
        """Say for which parameters a better value may lie outside the grid."""
        return [
            f"The best value of {name!r}, {label(best[name])}, lies on the edge of the grid. "
            + edge_advice("grid", self.ordered()[name], best[name])
            for name in self.edges(best)
        ]


def edge_advice(space: str, values: list[float], edge: float) -> str:
    """Say what to do about an answer at one `edge` of the ascending `values` of a `space`.

    Whoever starts at 0 has a rate, a count or a size, which cannot be less. An end at 1 may
    be as final, or may be a round number.
    """
    if edge == values[0] == 0:
        return "As that edge is 0, the data give only an upper bound."
    if abs(edge) == math.inf:
        return "No value lies beyond it."
    if edge == values[-1] == 1 and values[0] >= 0:
        return f"Widen the {space}, unless 1 is the most that it can be."
    return f"Widen the {space} if you can."


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _values(name: str, values: Any) -> list[Any]:
    """Return one parameter's values as a checked list, with NumPy's scalars as Python's."""
    if name in ("n", "seed"):
        raise ValueError(f"`grid` cannot vary {name!r}, which is set for each simulation.")
    if isinstance(values, str | bytes) or not np.iterable(values):
        raise TypeError(
            f"`grid[{name!r}]` must be a list or range of values, not {checks.shown(values)}."
        )
    first_values = itertools.islice(values, MAX_POINTS + 1)  # an iterator may be endless
    listed = [
        value.item() if isinstance(value, np.generic) else value
        for value in map(checks.snapped, first_values)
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
    """Return a parameter's value as short text, without a float's rounding error.

    Tables and figures tell values apart by this text. So one that is cut short ends in a
    few digits of its fingerprint.
    """
    if isinstance(value, str):
        return str(value)
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, np.ndarray) and value.size > _PRINTED_CELLS:
        return f"<array of shape {value.shape}, #{_digits(value)}>"
    text = " ".join(str(value).split())
    if isinstance(value, np.ndarray) or len(text) <= _PRINTED_LENGTH:
        return text
    return f"{text[: _PRINTED_LENGTH // 2]}... #{_digits(value)}"


def _digits(value: object) -> str:
    from .fingerprint import hashed, of_value  # few calls need it

    # Text leaves out the middle of a large array, and a fingerprint an object's attributes.
    is_numeric = isinstance(value, np.ndarray) and not value.dtype.hasobject
    return hashed("" if is_numeric else str(value), of_value(value))[:8]


def rounded(value: float, draws: np.ndarray) -> float:
    """Round a value to the second significant digit of the standard deviation of its draws."""
    digits = 1 - int(np.floor(np.log10(draws.std() or 1)))
    return round(value, digits) + 0.0  # never −0


def place(values: list[Any], value: Any) -> int | None:
    """Return the index of a value, which may be an array or hold some, or else None."""
    from .fingerprint import of_value  # only figures need it

    wanted = of_value(value)
    for i, each in enumerate(values):
        if isinstance(each, np.ndarray) or isinstance(value, np.ndarray):
            if np.array_equal(each, value):
                return i
            continue
        try:
            if each == value:
                return i
        except ValueError:  # `==` has no single answer for a tuple or a dict of arrays
            if of_value(each) == wanted:
                return i
    return None


def normalised(log_weights: np.ndarray) -> np.ndarray:
    """Turn each row of logarithms into probabilities: exp(w) / Σ exp(w), the softmax.

    The largest w is subtracted first. That cancels in the ratio, and keeps `exp` in range.
    """
    weights = np.exp(log_weights - log_weights.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


def credible(probabilities: np.ndarray, level: float) -> np.ndarray:
    """Mark the most probable entries, as few as hold `level` in all.

    This is the highest posterior density set. Entries that tie with its least one, up to
    rounding error, are in it too. The result has the shape of `probabilities`.
    """
    descending = np.sort(probabilities, axis=None)[::-1]
    last = int(descending.cumsum().searchsorted(level - 1e-12))
    least = descending[min(last, descending.size - 1)]
    return probabilities >= least * (1 - 1e-9)


def spread(points: list[Any], most: int) -> list[Any]:
    """Return evenly spaced items of a list, `most` at most."""
    return points[:: math.ceil(len(points) / most)]

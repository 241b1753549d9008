"""Chooses among the variables of an HDF5 or a MATLAB file."""

import math
from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from ..._support.checks import warn
from ..channels import from_array
from ..files import Hints
from ..limits import Refused
from ..picture import Picture


def _is_image(shape: Sequence[int], hints: Hints) -> bool:
    """Tell whether two axes are longer than 1, or `shape=` makes them so.

    MATLAB gives a number the shape (1, 1).
    """
    return sum(side > 1 for side in shape) > 1 or hints.fills(shape)


def from_matlab(name: PurePath, values: np.ndarray, hints: Hints) -> Picture:
    """Read a MATLAB array. One column fills `shape` as in `reshape`, first index fastest."""
    if hints.shape and hints.fills(values.shape):
        hints.used.add("shape")
        return Picture(name, values.reshape(hints.shape, order="F"), "array")
    if not _is_image(values.shape, hints):
        wrong_shape = (
            f"{name} holds a list of {values.size:,} numbers. If that is an image, pass a "
            "`shape` of as many cells."
        )
        if hints.shape:
            raise Refused(wrong_shape)
        warn(wrong_shape)
    return from_array(name, values, hints)


class Variable(NamedTuple):
    """The shapes of its arrays. One that is `nested` lies in a cell array or a struct."""

    shapes: list[tuple[int, ...]]
    nested: bool

    def size(self, hints: Hints) -> int:
        """Return the number of values in its images."""
        return sum(math.prod(shape) for shape in self.shapes if _is_image(shape, hints))

    def counts(self, shape: Sequence[int], hints: Hints) -> bool:
        """Tell whether to read one of its arrays. Numbers and vectors in cells are notes."""
        return _is_image(shape, hints) or not self.nested

    def __str__(self) -> str:
        largest = max(self.shapes, key=math.prod)
        if len(self.shapes) > 1:
            return f"{len(self.shapes)} of {largest}"
        return str(largest)


def chosen(name: PurePath, variables: dict[str, Variable], hints: Hints) -> str:
    """Return the key of the variable to read. Numbers and vectors beside it do not count.

    A `key` decides if there is one. Otherwise the file must hold a single image, or one that
    is plainly the data. Any other case is refused, with a list to choose from.
    """
    key = hints.key
    hints.used.add("key")
    images = {k: each for k, each in variables.items() if each.size(hints)}
    listed = ", ".join(f"{k!r} {each}" for k, each in list(images.items())[:12])
    if key is not None and key.strip("/") in variables:
        return key.strip("/")
    if not images:
        lists = ", ".join(f"{k!r} {each}" for k, each in list(variables.items())[:12])
        advice = f" If one of {lists} is an image, pass a `shape` of as many cells."
        raise Refused(
            f"{name} itself holds no numeric array with two or more axes."
            f"{advice if lists else ''}"
        )
    if key is None and len(images) == 1:
        return next(iter(images))
    # One array that outweighs all those in cells and structs is the data, and they are notes.
    plain = [k for k, each in images.items() if not each.nested]
    if key is None and len(plain) == 1:
        others = sum(each.size(hints) for each in images.values() if each.nested)
        if images[plain[0]].size(hints) > others:
            warn(
                f"{plain[0]!r} is read from {name}. For another, choose `key` from {listed}."
            )
            return plain[0]
    problem = "holds several arrays" if key is None else f"has no array {key!r}"
    raise Refused(f"{name} {problem}. Choose `key` from {listed}.")

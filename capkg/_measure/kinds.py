"""The three kinds of pattern: binary, labels, and grey fields.

The values decide the kind. Binary patterns hold 0 and 1, or 0 and an image's white. Labels
are whole numbers up to `MAX_LABEL`, of which 0 is void. Anything else is a grey field. The
kind then decides which features apply. The paper's patterns are binary.

`estimate` and `sample` also take spins and class codes for what they are: see `codes.py`.
"""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._running import memory
from .._storage import archive
from .patterns import WHITES, as_stack

MAX_LABEL = 15
MAX_VALUE = 1e100  # of a grey cell, in size. Its square is still finite

PLURALS = {"binary": "binary patterns", "labels": "labels", "grey": "grey fields"}


class Kind(NamedTuple):
    """What cells hold.

    Attributes
    ----------
    name : str
        Which of the three kinds this is.
    labels : tuple of int
        The values that occur in the data. A grey field has none.
    scale : float
        The standard deviation of grey values, by which rounding error is judged.
    codes : tuple
        The value that stands for each label, if the cells do not hold the labels themselves.
    """

    name: Literal["binary", "labels", "grey"]
    labels: tuple[int, ...] = (0, 1)
    scale: float = 1
    codes: tuple[float, ...] = ()

    def code(self, label: int) -> str:
        """Return a label as the user knows it."""
        return f"{self.codes[label]:.10g}" if self.codes else str(label)

    @property
    def rank(self) -> int:
        """The place of this kind among the three, each of which can hold the one before."""
        return rank_of(self.name)


BINARY = Kind("binary")

archive.register_tuple("kind", Kind)


def rank_of(name: str) -> int:
    """Return the place of a kind in the order binary, labels, grey."""
    return list(PLURALS).index(name)


def _are_labels(array: np.ndarray, low: float, top: float) -> bool:
    if low < 0 or top > MAX_LABEL:
        return False
    return array.dtype.kind != "f" or np.array_equal(array, array.astype(np.uint8))


def kind_name(array: np.ndarray, name: str) -> str:
    """Tell which kind an array of numbers is."""
    if not array.flags.c_contiguous:  # a view can be too large even to read through
        memory.require(array.nbytes, f"A copy of `{name}`", "Pass fewer patterns.")
    low = array.min().item()
    top = array.max().item()
    if not -MAX_VALUE < low <= top < MAX_VALUE:  # NaN fails this too
        raise ValueError(
            f"`{name}` holds NaN or an infinite value, or one past 1e100. `estimate` and "
            "`sample` take such data as `np.ma.masked_invalid(array)`. Or fill those cells, "
            "or keep the tiles that have none, with "
            "`load_patterns(array, tile=..., outside=np.nan)`."
        )
    if _are_labels(array, low, top):
        return "binary" if top <= 1 else "labels"
    is_mask = top in WHITES and np.count_nonzero(array == top) == np.count_nonzero(array)
    return "binary" if is_mask else "grey"


def described(patterns: np.ndarray, name: str) -> Kind:
    """Return the kind of this name, for patterns that are already in its layout."""
    if name == "labels":
        found = [k for k in range(int(patterns.max()) + 1) if np.any(patterns == k)]
        return Kind("labels", tuple(found))
    if name == "grey":
        spread = float(patterns[:64].std(dtype=float))
        return Kind("grey", labels=(), scale=spread or 1)
    return BINARY


def converted(array: np.ndarray, kind: str, name: str) -> np.ndarray:
    """Return grey values as they are, and all else as bytes."""
    is_bytes = array.dtype == np.uint8 and (kind == "labels" or array.max() <= 1)
    if array.flags.c_contiguous and (kind == "grey" or is_bytes):
        return array
    memory.require(array.nbytes, f"A copy of `{name}`", "Pass fewer patterns.")
    if kind == "binary":
        return np.not_equal(array, 0, order="C").view(np.uint8)
    return np.ascontiguousarray(array, np.uint8 if kind == "labels" else None)


def as_data(values: ArrayLike, name: str) -> tuple[np.ndarray, Kind]:
    """Return a stack of patterns of any kind in C order, and that kind."""
    array = as_stack(values, name)
    kind = kind_name(array, name)
    patterns = converted(array, kind, name)
    return patterns, described(patterns, kind)


def as_kind(values: ArrayLike, name: str, kind: Kind) -> np.ndarray:
    """Return a stack that is to be compared with data of this kind. Labels may be absent.

    Simulations may be of a narrower kind than the data: a run of a model with labels can
    happen to hold only 0 and 1. A wider kind is refused.
    """
    array = as_stack(values, name)
    found = kind_name(array, name)
    if found == "binary" and kind.name == "labels" and array.max() > 1:
        found = "grey"  # a mask of 0 and 255, where 255 is no label
    if rank_of(found) > kind.rank:
        raise other_kind(name, found, kind)
    return converted(array, kind.name, name)


def other_kind(name: str, found: str, kind: Kind) -> ValueError:
    """Return the error for patterns that are not of the data's kind."""
    if "grey" in (found, kind.name):
        remedy = "Segment the grey ones, for example with `image > threshold`"
    else:
        remedy = "Merge the labels, for example with `labels > 0`"
    return ValueError(
        f"`{name}` holds {PLURALS[found]}, but the data are {PLURALS[kind.name]}. {remedy}, "
        "or have both give the same kind."
    )

"""Settles the kind of some data, whose values may be spins or class codes.

The *levels* of an array are its distinct values. Two levels are binary, and the lower is void.
Up to 16 whole numbers are labels, unless they run on like counts. Patterns keep their own
values, which a user's feature sees. Built-in features see them `labelled`, from 0 up.
"""

from collections.abc import Sequence

import numpy as np

from .._support import checks
from .ids import ids_advice, look_like_ids
from .kinds import (
    MAX_LABEL,
    PLURALS,
    Kind,
    converted,
    described,
    kind_name,
    other_kind,
    rank_of,
)

_MOST_LEVELS = MAX_LABEL + 1
_FEW_CLASSES = 5  # so many consecutive numbers may be codes, such as 41, 42 and 43
_FIRST_CELLS = 4096


class UnforeseenValuesError(ValueError):
    """Simulations hold `levels` for which the kind of the data has no place."""

    def __init__(self, message: str, levels: Sequence[float] = ()) -> None:
        super().__init__(message)
        self.levels = list(levels)


def levels_of(array: np.ndarray) -> np.ndarray:
    """Return the distinct values, in order. Of many, only some are returned, but over 16."""
    cells = array.ravel()
    levels = np.unique(cells[:_FIRST_CELLS])
    # Whole numbers that run from the least to the greatest leave no room for another.
    is_complete = (
        cells.dtype.kind != "f" and len(levels) == int(cells.max()) - int(cells.min()) + 1
    )
    if len(levels) <= _MOST_LEVELS and not is_complete:
        levels = np.union1d(levels, cells[~np.isin(cells, levels)])
    ends = np.unique(np.r_[levels[:_MOST_LEVELS], levels[-1]])
    return ends.astype(float)


def name_of(levels: np.ndarray) -> str:
    """Guess the kind of the patterns that have these levels."""
    if len(levels) > _MOST_LEVELS:
        return "grey"
    if _are_plain(levels) or len(levels) == 1:
        return kind_name(levels, "patterns")
    if len(levels) == 2:
        return "binary"
    run_on = len(levels) > _FEW_CLASSES and np.median(np.diff(levels)) == 1
    return "labels" if _are_whole(levels) and not run_on else "grey"


def settle(
    data: np.ndarray,
    declared: str | None,
    simulated: Sequence[np.ndarray] = (),
    maker: str = "",
) -> tuple[np.ndarray, Kind]:
    """Return the data in the simulations' values, and their kind.

    Parameters
    ----------
    data : numpy.ndarray
        The cells of the data, in any shape.
    declared : str or None
        The argument `values`.
    simulated : list of numpy.ndarray
        The levels of each of some simulated patterns.
    maker : str
        What a message calls their source.
    """
    plain_name = kind_name(data, "patterns")  # which also refuses NaN
    own = levels_of(data)
    theirs = np.unique(np.concatenate([[], *simulated]))
    if declared != "grey" and are_renumbered(own, theirs):
        data = theirs[own.searchsorted(data)]
        own = theirs
    name = declared or _shared_name(own, plain_name, simulated, maker)
    if name == "grey":
        data = converted(
            data if plain_name == "grey" else data.astype(float), name, "patterns"
        )
        return data, described(data, name)

    _check_few_enough(data, own, name)
    if name == "binary" and _is_mask(own):
        return converted(data, name, "patterns"), Kind("binary")
    if name == "labels" and _are_labels(own):
        data = converted(data, name, "patterns")
        return data, described(data, name)
    if len(theirs) and not np.isin(theirs, own).any():
        raise ValueError(
            f"The data hold the values {listed(own)}, but the simulations {listed(theirs)}. "
            "Give both the same codes."
        )
    kind = Kind(name, tuple(range(len(own))), codes=tuple(own.tolist()))  # type: ignore[arg-type]
    return np.ascontiguousarray(data, float), kind


def like_the_data(patterns: np.ndarray, name: str, kind: Kind) -> np.ndarray:
    """Return simulations in the layout of the data. They may lack labels, or have others."""
    found = kind_name(patterns, name)
    if kind.name == "grey":
        return converted(patterns, "grey", name)
    if not kind.codes and (
        found == "binary" if kind.name == "binary" else _are_labels(patterns)
    ):
        return converted(patterns, kind.name, name)
    levels = levels_of(patterns)
    are_known = np.isin(levels, kind.codes).all()
    if are_known or (kind.name == "labels" and _are_whole(patterns)):
        return np.ascontiguousarray(patterns, float)
    error = other_kind(name, "labels" if name_of(levels) != "grey" else "grey", kind)
    raise UnforeseenValuesError(str(error), levels.tolist())


def labelled(patterns: np.ndarray, kind: Kind) -> np.ndarray:
    """Return patterns as labels from 0. Values that the data lack share one more label."""
    if kind.name == "grey" or (not kind.codes and patterns.dtype == np.uint8):
        return patterns
    other = min(set(range(_MOST_LEVELS + 1)) - set(kind.labels))
    labels = np.full(patterns.shape, other, np.uint8)
    for label, code in enumerate(kind.codes or range(_MOST_LEVELS)):
        labels[patterns == code] = label
    return labels


def _shared_name(
    own: np.ndarray, plain_name: str, simulated: Sequence[np.ndarray], maker: str
) -> str:
    """Name the kind that holds both sides, or raise if no simulation is of the data's kind.

    One pattern of labels may happen to hold only two, and a few counts may look like codes.
    """
    name = name_of(own)
    found = {name_of(levels) for levels in simulated}
    if found and not found & {name, plain_name}:
        raise other_kind(maker, max(found, key=rank_of), Kind(name))  # type: ignore[arg-type]
    # A mask's white stands for 1.
    sides = [each > 0 if _is_mask(each) else each for each in (own, *simulated)]
    return max(name, name_of(np.unique(np.concatenate(sides)).astype(float)), key=rank_of)


def are_renumbered(own: np.ndarray, theirs: np.ndarray) -> bool:
    """Tell whether the data's levels stand for the simulations', in their order.

    So spins stand for 0 and 1, and the labels of `load_patterns` for a simulator's codes.
    """
    if len(own) != len(theirs) or len(own) < 2 or np.array_equal(own, theirs):
        return False
    if name_of(own) == name_of(theirs) == "binary":
        return not (_are_plain(own) and _are_plain(theirs))
    are_codes = name_of(theirs) == "labels" and not _are_plain(theirs)
    return are_codes and np.array_equal(own, np.arange(len(own)))


def _check_few_enough(data: np.ndarray, levels: np.ndarray, name: str) -> None:
    most = 2 if name == "binary" else _MOST_LEVELS
    if name == "binary" and len(levels) == 1 and not _is_mask(levels):
        raise ValueError(f"Every cell of `patterns` is {listed(levels)}. Pass 0 and 1.")
    if len(levels) > most:
        remedy = 'Segment them, merge some, or pass `values="grey"`.'
        raise ValueError(
            f"`patterns` holds over {most} different values, too many for {PLURALS[name]}. "
            f"{ids_advice('patterns') if look_like_ids(data) else remedy}"
        )


def _are_plain(levels: np.ndarray) -> bool:
    """Tell whether these values are binary or labels as they stand."""
    return kind_name(levels, "patterns") != "grey"


def _is_mask(levels: np.ndarray) -> bool:
    return kind_name(levels, "patterns") == "binary"


def _are_labels(patterns: np.ndarray) -> bool:
    return _are_whole(patterns) and 0 <= patterns.min() <= patterns.max() <= MAX_LABEL


def _are_whole(values: np.ndarray) -> bool:
    return values.dtype.kind != "f" or np.array_equal(values, values.round())


def listed(levels: np.ndarray) -> str:
    """Return some levels as text, for a message."""
    return checks.shown([int(x) if x.is_integer() else x for x in levels.tolist()])

"""Decides which pixels are solid, and which lie outside the sample.

A segmented image holds only a few distinct values, which are called its levels here. So the
decision is made for each level, and only then applied to the pixels. The levels are passed
around as a list for each picture.
"""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._support import checks
from .levels import FEW, listed, of_mask, shown, spellings
from .missing import declared_missing, equal_to
from .picture import LUMA, Picture

OUTSIDE = 255  # in a mask or among labels. Among grey values it is NaN

Solid = str | list[float] | None  # "white" or "black", stored values, or all but 0
Outside = list[float] | np.ndarray  # stored values, or a mask


def _values(given: Any, message: str) -> list[Any]:
    """Return a number, or 1 to 256 of them, as a list. Otherwise raise with `message`."""
    is_vector = isinstance(given, np.ndarray) and given.ndim == 1
    several = is_vector or isinstance(given, list | tuple | set | range)
    if several:
        # The length of a huge range would overflow.
        count = len(given[:257] if isinstance(given, range) else given)
        if not 0 < count <= 256:
            raise ValueError(message)
    values = list(given) if several else [given]
    if not all(isinstance(value, numbers.Real | np.bool_) for value in values):
        raise TypeError(message)
    return values


def has_nan(values: list[float]) -> bool:
    """Tell whether NaN is among the values. It is the one number that differs from itself."""
    return any(value != value for value in values)


def as_solid(solid: object) -> Solid:
    """Return `solid` as a shade or a list of values."""
    message = (
        '`solid` must be "white", "black" or a pixel value, or a list of values, '
        f"not {checks.shown(solid)}."
    )
    if isinstance(solid, str) and solid not in ("white", "black"):
        raise ValueError(message)
    return solid if solid is None or isinstance(solid, str) else _values(solid, message)


def as_outside(outside: object, solid: Solid) -> Outside:
    """Return `outside` as a list of values, or as a mask."""
    if isinstance(outside, np.ndarray) and outside.dtype == bool and outside.ndim > 1:
        return outside
    message = (
        "`outside` must be a pixel value, a list of them or an array of bool, "
        f"not {checks.shown(outside)}."
    )
    values = [] if outside is None else _values(outside, message)
    if isinstance(solid, list) and set(solid) & set(values):
        raise ValueError(
            "`solid` and `outside` share a value. If the two look alike, pass `outside` "
            "as an array of bool."
        )
    return values


def hidden_in(picture: Picture, outside: Outside) -> np.ndarray | None:
    """Mark the pixels that are masked, or that `outside` marks by place or as NaN.

    The result has the picture's shape. It is None if none of these three applies.
    """
    hidden = np.ma.getmaskarray(picture.values) if np.ma.is_masked(picture.values) else None
    if isinstance(outside, np.ndarray):
        if outside.shape != picture.values.shape[-outside.ndim :]:
            raise ValueError(
                f"`outside` has shape {outside.shape}, but {picture.name} has "
                f"{picture.values.shape}. Give a mask of one slice, or of the whole."
            )
        marked = np.broadcast_to(outside, picture.values.shape)
    elif has_nan(outside):
        marked = np.isnan(np.asarray(picture.values))
    else:
        return hidden
    return marked if hidden is None else marked | hidden


def holding(picture: Picture, value: float) -> np.ndarray:
    """Mark the pixels that a user means by a number, also if they are hidden."""
    marked = equal_to(picture.values, value)
    if picture.white and 0 < value <= 0xFFFFFF and value % 0x010101 == 0:  # a grey colour
        marked |= equal_to(picture.values, value // 0x010101 * picture.white / 255)
    if picture.palette is not None and value > 255:
        indices = _among(picture, list(range(len(picture.palette))), [value])
        marked |= np.isin(picture.values, indices)
    return marked


def warn_if_nowhere(pictures: Sequence[Picture], outside: Outside) -> None:
    """Warn if `outside` lists values, and no pixel has any of them."""
    if isinstance(outside, np.ndarray) or not outside:
        return
    for picture in pictures:
        means_the_mask = has_nan(outside) and np.ma.is_masked(picture.values)
        if means_the_mask or any(holding(picture, value).any() for value in outside):
            return
    first = pictures[0]
    present = np.unique(np.asarray(first.values))[:256].tolist()
    checks.warn(
        f"No pixel has the value `outside={checks.shown(outside)}`. {first.name} holds "
        f"{listed(first, present)}."
    )


def _among(picture: Picture, levels: list[float], wanted: list[float]) -> list[float]:
    """Return the levels that a user means by these numbers."""
    meant = set(wanted)
    return [level for level in levels if not meant.isdisjoint(spellings(picture, level))]


def _shade(picture: Picture, level: float) -> float:
    """Return a number that grows with the brightness. On its own, above 0 is white.

    For a colour it is the luma, 0.299 red + 0.587 green + 0.114 blue, less mid-grey.
    """
    if picture.kind == "inverted":
        return 1e-9 - level  # a stored 0 is white
    if picture.palette is not None:
        colour = picture.palette[min(int(level), len(picture.palette) - 1)]
    elif picture.kind == "colour":
        colour = list(int(level).to_bytes(3))
    else:
        return level
    return float(np.dot(colour, LUMA)) - 127


def _by_shade(
    pictures: Sequence[Picture], levels: list[list[float]], solid: str
) -> list[list[float]]:
    """Return each picture's solid levels, where `solid` is "white" or "black".

    Of two shades the brighter is white, so a mask of 0 and 1 reads like one of 0 and 255.
    """
    shades = [
        {level: _shade(p, level) for level in each}
        for p, each in zip(pictures, levels, strict=True)
    ]
    # A slice in one shade takes its meaning from the slices that have both.
    white: dict[float, bool] = {}
    for picture, each in zip(pictures, shades, strict=True):
        distinct = sorted(set(each.values()))
        if len(distinct) > 2:
            raise ValueError(
                f"{picture.name} is not segmented into black and white: it has the values "
                f"{listed(picture, list(each))}. Threshold it, or name values as `solid` and "
                "`outside`."
            )
        if len(distinct) == 2:
            white |= {distinct[0]: False, distinct[1]: True}
    chosen = []
    for each in shades:
        if len(set(each.values())) == 2:
            darkest = min(each.values())
            is_white = {level: shade > darkest for level, shade in each.items()}
        else:
            is_white = {level: white.get(shade, shade > 0) for level, shade in each.items()}
        chosen.append([level for level in each if is_white[level] == (solid == "white")])
    return chosen


def _by_value(
    pictures: Sequence[Picture], levels: list[list[float]], solid: list[float]
) -> list[list[float]]:
    """Return each picture's solid levels, where `solid` lists stored values.

    A value that no pixel has is an error if nothing else is solid, and otherwise a warning.
    """
    chosen = [_among(*each, solid) for each in zip(pictures, levels, strict=True)]
    for value in solid:
        if not any(_among(*each, [value]) for each in zip(pictures, chosen, strict=True)):
            lacking = (
                f"No pixel has the value `solid={checks.shown(value)}`. "
                f"{pictures[0].name} holds {listed(pictures[0], levels[0])}."
            )
            if not any(chosen):
                cause = declared_missing(pictures)
                raise ValueError(
                    f'{lacking} Pass one of these, or "white" or "black".{cause}'
                )
            checks.warn(lacking)
    # The levels of all pictures that have some solid.
    usual = {
        level for each, some in zip(levels, chosen, strict=True) if some for level in each
    }
    for picture, each in zip(pictures, levels, strict=True):
        if 1 < len(each) <= FEW and not usual.issuperset(each):
            checks.warn(
                f"{picture.name} holds {listed(picture, each)}, unlike the other images, "
                'and so comes out all void. If it was saved another way, pass "white" or '
                '"black" as `solid`.'
            )
            break
    return chosen


def _not_zero(pictures: Sequence[Picture], levels: list[list[float]]) -> list[list[float]]:
    """Return each picture's solid levels, without a `solid`. Only arrays allow that."""
    for picture in pictures:
        if picture.kind != "array":
            raise ValueError(
                f"`solid` is required for images such as {picture.name}, since conventions "
                'differ. Pass "white" or "black" as a viewer shows it, or a pixel value.'
            )
    chosen = [[level for level in each if level != 0] for each in levels]
    for picture, each in zip(pictures, chosen, strict=True):
        if len(each) > 1:
            checks.warn(
                f"{picture.name} has the labels {listed(picture, each)}, which are merged into "
                f"one solid. Say which are solid, as in `solid={listed(picture, each)}` or "
                f"`solid={shown(picture, each[0])}`."
            )
            break
    return chosen


def masks(pictures: Sequence[Picture], solid: Solid, outside: Outside) -> list[np.ndarray]:
    """Return 1 for solid, 0 for void and `OUTSIDE` for neither, for each picture.

    Parameters
    ----------
    pictures : sequence of Picture
        All that is loaded in one call. They are judged together, since a slice that holds one
        phase alone does not show which one that is.
    solid, outside
        As `as_solid` and `as_outside` return them.

    Returns
    -------
    list of numpy.ndarray of uint8
        Each has its picture's shape.
    """
    hidden = [hidden_in(picture, outside) for picture in pictures]
    named = len(solid) if isinstance(solid, list) else 0
    levels = [of_mask(*each, named) for each in zip(pictures, hidden, strict=True)]
    labels = outside if isinstance(outside, list) else []
    excluded = [_among(*each, labels) for each in zip(pictures, levels, strict=True)]
    warn_if_nowhere(pictures, outside)
    levels = [
        [level for level in present if level not in dropped]
        for present, dropped in zip(levels, excluded, strict=True)
    ]
    if solid is None:
        chosen = _not_zero(pictures, levels)
    elif isinstance(solid, str):
        chosen = _by_shade(pictures, levels, solid)
    else:
        chosen = _by_value(pictures, levels, solid)

    result = []
    for picture, solids, others, marked in zip(
        pictures, chosen, excluded, hidden, strict=True
    ):
        values = np.asarray(picture.values)
        mask = np.zeros_like(values, np.uint8)
        if len(solids) > FEW:
            mask |= np.isin(values, solids)
        else:
            for level in solids:
                mask |= equal_to(values, level)
        for level in others:
            mask[equal_to(values, level)] = OUTSIDE
        if marked is not None:
            mask[marked] = OUTSIDE
        result.append(mask)
    return result

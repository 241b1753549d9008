"""Lists the distinct values of a picture, its levels, and judges a picture that has many."""

import re

import numpy as np

from .._measure.ids import ids_advice, look_like_ids
from .._measure.kinds import MAX_LABEL
from .._support import checks
from .picture import Picture

FEW = 8  # an image with more values is a mask only if `solid` names some of them
_MOST_CLASSES = 64  # an image with more is probably a photograph


def palette_colour(picture: Picture, index: float) -> int:
    """Return the colour of a palette's index, as 0xRRGGBB."""
    assert picture.palette is not None
    channels = np.take(picture.palette, int(index), axis=0, mode="clip")
    return int(np.round(channels) @ [0x10000, 0x100, 1])


def spellings(picture: Picture, level: float) -> list[float]:
    """Return the numbers by which a user may mean a level."""
    found = [level]
    if picture.white:  # a grey that was stored as a colour also answers to 0xRRGGBB
        byte = 255 * level / picture.white
        if byte % 1 == 0:
            found.append(byte * 0x010101)
    if picture.palette is not None and (colour := palette_colour(picture, level)) > 255:
        found.append(colour)  # a smaller number would be an index
    if level % 1:  # a single-precision 0.1 is not quite the 0.1 that a user types
        found.append(float(f"{level:.7g}"))
    return found


def shown(picture: Picture, level: float) -> str:
    """Return a level for a message. A colour is written as a user passes it."""
    return f"0x{int(level):06X}" if picture.kind == "colour" else str(level)


def listed(picture: Picture, levels: list[float]) -> str:
    """Return levels for a message, and no more of them than there can be labels."""
    words = [shown(picture, level) for level in levels[: MAX_LABEL + 1]]
    if len(levels) > len(words):
        words.append("...")
    return f"[{', '.join(words)}]"


def _slices(picture: Picture, hidden: np.ndarray | None) -> np.ndarray:
    """Return a few slices, shape (n, y, x), with one value in all their hidden cells."""
    values = np.asarray(picture.values)
    if values.ndim < 2 or not values.size:
        return np.zeros((1, 1, 1))
    places = list(np.ndindex(values.shape[:-2]))
    places = places[:: 1 + len(places) // 8]
    slices = np.array([values[place] for place in places])
    if hidden is not None:
        slices[np.array([hidden[place] for place in places])] = 0
    return slices


def advice_if_ids(picture: Picture, hidden: np.ndarray | None) -> str:
    """Return what to do with a map of grain or cell ids, or "" if this is none."""
    if not look_like_ids(_slices(picture, hidden)):
        return ""
    shortcut = "With binary patterns, `solid=0` gives the background as the solid."
    if in_memory := re.fullmatch("`(.*)`", str(picture.name)):
        stack = in_memory[1] + ("[None]" if picture.values.ndim == 2 else "")
        return f"{ids_advice(stack)} {shortcut}"
    return (
        f"{ids_advice(str(picture.name))} Here `ids` is the stack of its slices. {shortcut}"
    )


def _has_patches(picture: Picture, hidden: np.ndarray | None) -> bool:
    """Tell whether the values form patches, as classes do, and not slopes or blurred edges."""
    slices = _slices(picture, hidden)
    _, ranks, areas = np.unique(slices, return_inverse=True, return_counts=True)
    ranks = ranks.reshape(slices.shape)
    steps = np.abs(np.diff(ranks))
    # A blurred mask has patches too, but only of its two commonest values.
    is_rarer = ~np.isin(ranks[..., 1:], np.argsort(areas)[-2:])
    is_patchy = np.sum(steps[is_rarer] == 0) > 0.35 * is_rarer.sum()
    is_smooth = np.sum(steps == 1) > 0.7 * np.count_nonzero(steps)
    return bool(is_patchy and not is_smooth)


def _few(picture: Picture, values: np.ndarray) -> list[float] | None:
    """List the values that occur, or return None as soon as there are more than `FEW`.

    Each pass over the pixels finds one more value. For so few, that is quicker than sorting.
    """
    levels: list[float] = []
    unseen = np.ones(values.size, bool)
    while unseen.any():
        if len(levels) == FEW:
            return None
        level = values[unseen.argmax()]
        _check_not_nan(picture, level)
        levels.append(level.item())
        unseen &= values != level
    return sorted(levels)


def _check_not_nan(picture: Picture, level: float) -> None:
    if np.isnan(level):
        raise ValueError(
            f"{picture.name} holds NaN, or lacks some cells. Give every pixel a phase, "
            "or pass `outside=np.nan`."
        )


def of_mask(picture: Picture, hidden: np.ndarray | None, named: int) -> list[float]:
    """List the levels of a picture that is to become a mask, and refuse a grey one.

    `named` counts the values that `solid` names. With some, it may be a map of classes or ids.
    """
    values = np.asarray(picture.values)
    values = values.ravel("K") if hidden is None else values[~hidden]
    if (levels := _few(picture, values)) is not None:
        return levels
    distinct = np.unique(values)
    _check_not_nan(picture, distinct[-1])
    could_be_labels = len(distinct) <= MAX_LABEL + 1
    if named and could_be_labels:
        return distinct.tolist()
    advice = advice_if_ids(picture, hidden)
    if advice and not named:
        raise ValueError(f"{picture.name} has {len(distinct):,} different values. {advice}")
    could_be_classes = len(distinct) <= _MOST_CLASSES
    # An enlarged photograph has patches too.
    is_patchy = bool(named) and _has_patches(picture, hidden)
    if advice or (could_be_classes and is_patchy):
        return distinct.tolist()
    if named > 1 or is_patchy or (named and could_be_classes):
        checks.warn(
            f"{picture.name} has {len(distinct):,} values, and may not be segmented. Only "
            "those in `solid` are solid. If it is blurred or grey, threshold it."
        )
        return distinct.tolist()
    if could_be_labels:
        present = listed(picture, distinct.tolist())
        raise ValueError(
            f"{picture.name} is not segmented into two phases: it has the values "
            f"{present}. List the solid ones as `solid`, or keep them all "
            'with `values="labels"`. If it is blurred or grey, threshold it.'
        )
    raise ValueError(
        f"{picture.name} is not segmented: it has {len(distinct):,} grey levels or colours. "
        "Threshold it into solid and void, and save it without smoothing. To keep its "
        'values, pass `values="grey"`. If they are classes, list the solid ones as `solid`.'
    )

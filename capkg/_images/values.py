"""Keeps the values of pixels, as labels or as grey fields."""

from collections.abc import Sequence

import numpy as np

from .._measure.kinds import MAX_LABEL
from .._support import checks
from .channels import full_scale
from .levels import advice_if_ids, palette_colour
from .masks import OUTSIDE, Outside, hidden_in, holding, warn_if_nowhere
from .picture import LUMA, Picture

Codes = dict[float, float]  # for each level of a picture, what it stands for


def _outside(pictures: Sequence[Picture], outside: Outside) -> list[np.ndarray]:
    """Mark each picture's pixels that lie outside the sample. All others must be finite."""
    marks = []
    for picture in pictures:
        values = np.asarray(picture.values)
        hidden = hidden_in(picture, outside)
        marked = np.zeros(values.shape, bool) if hidden is None else hidden.copy()
        for value in outside if isinstance(outside, list) else ():
            marked |= holding(picture, value)
        if not (np.isfinite(values) | marked).all():
            raise ValueError(
                f"{picture.name} holds NaN or an infinite value, or lacks some cells. Give "
                "every pixel a value, or pass that one as `outside`, such as `outside=np.nan`."
            )
        marks.append(marked)
    warn_if_nowhere(pictures, outside)
    return marks


def _too_many(picture: Picture, marked: np.ndarray) -> ValueError:
    advice = advice_if_ids(picture, marked) or (
        'Merge some, choose some with `solid` for binary patterns, or pass `values="grey"`.'
    )
    return ValueError(
        f"With {picture.name} there are over {MAX_LABEL + 1} different values, too many for "
        f"labels. {advice}"
    )


def _colours(picture: Picture, levels: list[float]) -> Codes:
    """Return the colour in which a viewer shows each level, as 0xRRGGBB."""
    if picture.kind == "colour" or not levels:
        return {level: level for level in levels}
    if picture.palette is not None:
        return {level: palette_colour(picture, level) for level in levels}
    white = full_scale(np.array(levels, picture.values.dtype))
    greys = {level: round(255 * level / white) for level in levels}
    if picture.kind == "inverted":
        greys = {level: 255 - byte for level, byte in greys.items()}
    return {level: byte * 0x010101 for level, byte in greys.items()}


def _codes_by_colour(
    pictures: Sequence[Picture], levels: list[list[float]]
) -> list[Codes] | None:
    """Return each picture's colours, unless the stored values mean the same in all of them.

    Programs make a new palette for each slice, and save a slice without colours as grey.
    """
    kinds = {picture.kind for picture in pictures}
    if kinds.isdisjoint(["colour", "palette"]):
        return None
    colours = list(map(_colours, pictures, levels))
    if "colour" in kinds:
        return colours
    viewed = [c for p, c in zip(pictures, colours, strict=True) if p.kind != "array"]
    pairs = {pair for each in viewed for pair in each.items()}
    value_changes_colour = len(pairs) > len({level for level, _ in pairs})
    # A palette may show two labels alike. Then the file itself says that they differ.
    twins = {
        pair for each in viewed for pair in each.items() if _is_repeated(each, pair[1])
    }
    others = pairs - twins
    colour_changes_value = len(others) > len({colour for _, colour in others})
    return colours if value_changes_colour or colour_changes_value else None


def _is_repeated(colours: Codes, colour: float) -> bool:
    return list(colours.values()).count(colour) > 1


def labels(pictures: Sequence[Picture], outside: Outside) -> list[np.ndarray]:
    """Return each picture's labels, and `OUTSIDE` for none.

    Values from 0 to `MAX_LABEL` are kept. If there are others, all are numbered by rank.
    """
    marks = _outside(pictures, outside)
    levels = []
    for picture, marked in zip(pictures, marks, strict=True):
        distinct = np.unique(np.asarray(picture.values)[~marked])
        if len(distinct) > MAX_LABEL + 1:
            raise _too_many(picture, marked)
        levels.append(distinct.tolist())
    colours = _codes_by_colour(pictures, levels)
    codes = colours or [{level: level for level in each} for each in levels]
    seen: set[float] = set()
    for picture, marked, each in zip(pictures, marks, codes, strict=True):
        seen.update(each.values())
        if len(seen) > MAX_LABEL + 1:
            raise _too_many(picture, marked)

    numbers = {code: int(code) for code in sorted(seen)}
    if not seen <= set(range(MAX_LABEL + 1)):
        numbers = {code: i for i, code in enumerate(numbers)}
        what = f"the stored values get new ones: {numbers}"
        if colours:
            pairs = ", ".join(f"0x{int(code):06X}: {i}" for code, i in numbers.items())
            what = f"the colours get numbers: {{{pairs}}}"
        checks.warn(f"Labels run from 0 to {MAX_LABEL}, so {what}.")
    found = []
    for picture, marked, each in zip(pictures, marks, codes, strict=True):
        values = np.asarray(picture.values)
        labelled = np.full(marked.shape, OUTSIDE, np.uint8)
        for level, code in each.items():
            labelled[(values == level) & ~marked] = numbers[code]
        found.append(labelled)
    return found


def _brightness(picture: Picture) -> np.ndarray:
    """Return grey values as floats, and colours as their luma, from 0 to 255."""
    values = np.asarray(picture.values)
    if picture.palette is not None:
        return np.take(picture.palette @ LUMA, values, mode="clip").astype(np.float32)
    if picture.kind == "colour":
        channels = [values >> shift & 0xFF for shift in (16, 8, 0)]
        return np.tensordot(LUMA, channels, 1).astype(np.float32)
    return values.astype(np.promote_types(values.dtype, np.float32))


def _warn_of_palettes(pictures: Sequence[Picture]) -> None:
    """Warn of a palette with colours, which may be a photograph's or only a way to display."""
    for picture in pictures:
        if picture.palette is not None and np.ptp(picture.palette, axis=1).any():
            return checks.warn(
                f"{picture.name} has a palette, and is read as the brightness of its colours. "
                "If the palette only displays measured values, pass these as an array, such "
                "as `np.asarray(PIL.Image.open(path))`."
            )


def grey(pictures: Sequence[Picture], outside: Outside) -> list[np.ndarray]:
    """Return each picture's grey values, or its colours' brightness, and NaN for none."""
    fields = list(map(_brightness, pictures))
    marks = _outside(pictures, outside)
    for field, marked in zip(fields, marks, strict=True):
        field[marked] = np.nan
    _warn_of_palettes(pictures)
    middle = len(pictures) // 2  # the slices at the ends may be empty
    if advice := advice_if_ids(pictures[middle], marks[middle]):
        checks.warn(advice)
    return fields

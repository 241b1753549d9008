"""Patterns of which some cells are hidden, as NumPy's masked arrays.

The hidden cells are filled, in the data and in simulations alike, so that every feature can
measure them. Both sides then have the same bias, which drops out of their comparison.
"""

from typing import Any

import numpy as np

from .codes import labelled
from .kinds import Kind
from .patterns import as_stack, has_masked_cells

_PATCHES = 24  # tries to fill a hidden cell from a visible one


def split(values: Any, name: str) -> tuple[np.ndarray, np.ndarray | None]:
    """Return a stack, and its masks if any cell is hidden. Those cells get a visible value."""
    if not has_masked_cells(values):
        return as_stack(values, name), None
    if np.ma.isMaskedArray(values):
        array = as_stack(values.data, name)
        masks = np.ma.getmaskarray(values).copy()
    else:
        array = as_stack([np.ma.getdata(each) for each in values], name)
        masks = np.array([np.ma.getmaskarray(each) for each in values])
    is_blank = masks.reshape(len(masks), -1).all(axis=1)
    if is_blank.any():
        raise ValueError(
            f"Every cell of `{name}[{is_blank.argmax()}]` is masked. Leave that pattern out. "
            "A mask is True where a cell is hidden."
        )
    return np.where(masks, array.flat[masks.argmin()], array), masks


def hide(patterns: np.ndarray, masks: np.ndarray, kind: Kind) -> np.ma.MaskedArray:
    """Mask patterns. The hidden cells become void, or a grey field's visible mean."""
    fill: Any = kind.codes[0] if kind.codes else 0
    if kind.name == "grey":
        axes = tuple(range(1, patterns.ndim))
        fill = patterns.mean(axis=axes, where=~masks, keepdims=True, dtype=float)
    return np.ma.MaskedArray(np.where(masks, fill, patterns), masks)


def as_shown(patterns: np.ndarray, kind: Kind) -> np.ndarray:
    """Return patterns as labels from 0, with their masks if they have any."""
    labels = labelled(np.asarray(patterns), kind)
    if not isinstance(patterns, np.ma.MaskedArray):
        return labels
    return np.ma.MaskedArray(labels, patterns.mask)


def visible_porosities(patterns: np.ma.MaskedArray, kind: Kind) -> np.ndarray:
    """Return the porosity φ of each pattern's visible cells, or a grey field's mean.

    A pattern of which little is visible says little. So with the visible areas a, each is
    drawn towards the pooled value::

        pooled + (φ − pooled) · a / mean of a
    """
    shown = as_shown(patterns, kind).reshape(len(patterns), -1)
    own = np.asarray((shown if kind.name == "grey" else shown == 0).mean(axis=1))
    areas = np.ma.count(shown, axis=1)
    pooled = np.average(own, weights=areas)
    return pooled + (own - pooled) * areas / areas.mean()


def patched(patterns: np.ma.MaskedArray, count: int) -> np.ndarray:
    """Return whole patterns that look like the first `count` of these.

    Their hidden cells are taken from the same place in other patterns, or else from elsewhere.
    """
    rng = np.random.default_rng(0)
    whole = patterns.data[:count].copy()
    holes = np.ma.getmaskarray(patterns)[:count].copy()
    axes = tuple(range(1, patterns.ndim))
    for step in range(1, _PATCHES + 1):
        others = patterns[(np.arange(count) + step) % len(patterns)]
        if step >= min(len(patterns), _PATCHES // 2):
            others = np.roll(others, rng.integers(patterns.shape[1:]), axes)
        filled = holes & ~others.mask
        whole[filled] = others.data[filled]
        holes &= ~filled
    return whole

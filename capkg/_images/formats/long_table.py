"""Tables with a row for each cell, which gives its coordinates and its value.

This is the long format of R and pandas. Coordinates need not be whole numbers, as long as they
are evenly spaced. All text arrives here in lower case.
"""

import math
import re
from pathlib import PurePath

import numpy as np

from ..._support.checks import shown, warn
from ..files import Hints
from ..limits import Refused, check_pixels
from ..missing import hiding
from ..names import suffix
from ..picture import Picture

WIDEST = 16  # columns
HAS_NA = "has cells that are NA, and so outside."

# The names by which a column is known as the slices, the rows or the columns of the image.
_AXES = (
    {"z", "k", "slice", "layer", "depth", "t", "time", "step", "frame"},
    {"y", "i", "row", "rows", "line", "lat", "latitude", "northing"},
    {"x", "j", "col", "cols", "column", "lon", "longitude", "easting"},
)
# The names that pandas, xarray and R give to an array's axes, in their order.
_NUMBERED_AXIS = re.compile(r"(level_|dim_|var)\d")
_WORDS = {"y": 1, "yes": 1, "t": 1, "n": 0, "no": 0, "f": 0, "na": math.nan, "": math.nan}


def _number(cell: str) -> float | None:
    try:
        return _WORDS[cell] if cell in _WORDS else float(cell)
    except ValueError:
        return None


def _numbers(cells: np.ndarray) -> np.ndarray | None:
    """Return a column as floats, or None if some cell is no number."""
    words, places = np.unique(cells, return_inverse=True)
    numbers = [_number(word) for word in words.tolist()]
    return None if None in numbers else np.array(numbers, float)[places]


def _indices(cells: np.ndarray) -> np.ndarray | None:
    """Return each coordinate's index on an even lattice, or None if they lie on none.

    The least gap between two coordinates counts as one step. Each coordinate may be off by a
    tenth of a step, since files hold rounded numbers.
    """
    values = _numbers(cells)
    if values is None:  # R names the columns of a matrix V1, V2 and so on
        values = _numbers(np.char.lstrip(cells, "vx"))
    if values is None or not np.isfinite(values).all():
        return None
    gaps = np.diff(np.unique(values))
    steps = np.round(gaps / gaps.min(initial=math.inf))
    places = (values - values.min()) * steps.sum() / (np.ptp(values) or 1)
    even = np.abs(places - np.round(places)).max() < 0.1 and places.max() < 2**20
    return np.round(places).astype(int) if even else None


def _are_distinct(indices: list[np.ndarray]) -> bool:
    """Tell whether no two rows name the same place. `indices` has an array for each axis."""
    return np.unique(indices, axis=1).shape[1] == len(indices[0])


def _unnamed_axes(columns: list[np.ndarray]) -> list[int]:
    """Return the first two or three columns, if they fill most of a grid, each place once."""
    if len(columns[0]) < 9:  # fewer rows fill no grid of 3×3
        return []
    indices = []
    candidates = columns[:-1][:3]  # one column must be left for the values
    for column in candidates:
        index = _indices(column)
        if index is None:
            break
        indices.append(index)
        if len(indices) > 1 and _are_distinct(indices):
            places = math.prod(int(each.max()) + 1 for each in indices)
            mostly_full = 2 * len(index) > places
            return list(range(len(indices))) if mostly_full else []
    return []


def _axes_named_in(row: list[str]) -> int:
    numbered = sum(bool(_NUMBERED_AXIS.fullmatch(cell)) for cell in row)
    return numbered + sum(not spellings.isdisjoint(row) for spellings in _AXES)


def _is_header(rows: list[list[str]], i: int) -> bool:
    """Tell whether a row holds names, though they end in digits."""
    row = rows[i]
    model = rows[len(rows) // 2]
    counted = [cell for cell in row if cell]
    is_first = i == 0 or sum(map(bool, rows[i - 1])) < len(counted)
    if is_first and counted == list(map(str, range(len(counted)))):  # as pandas names them
        return True
    pairs = zip(row[:-1], model[:-1], strict=True)
    return any(
        _number(cell) is None and _number(usual) is not None for cell, usual in pairs
    )


def _split(rows: list[list[str]]) -> tuple[list[str], list[np.ndarray]]:
    """Return the names and the columns, without titles, notes or the numbers of the rows."""
    width = len(rows[len(rows) // 2])
    # The rows of data are as wide as the middle one, and hold two numbers or more.
    body = [
        i
        for i, row in enumerate(rows)
        if len(row) == width and sum(cell[-1:].isdigit() for cell in row) > 1
    ]
    while body and _is_header(rows, body[0]):
        del body[0]
    if not body:
        return [], []
    inner = rows[body[0] : body[-1] + 1]
    columns = list(np.array([(row + [""] * width)[:width] for row in inner]).T)
    above = [[], *rows[: body[0]]]  # the names may have a line of units under them
    header = max(reversed(above), key=_axes_named_in)
    names = ([""] * width + header)[-width:]  # R gives its column of row numbers no name
    while not any(columns[-1]) and len(columns) > 1:
        del names[-1], columns[-1]
    first = _numbers(columns[0])
    counts_rows = first is not None and np.all(np.diff(first) == 1)
    if counts_rows or (not names[0] and _axes_named_in(names) > 1):
        return names[1:], columns[1:]
    return names, columns


def _named_axes(names: list[str], columns: list[np.ndarray]) -> list[int]:
    """Return the columns whose names make them the axes, slowest first, or else none."""
    depth, row, column = (
        next((k for k, name in enumerate(names) if name in axis), None) for axis in _AXES
    )
    if row is None or column is None:
        numbered = [k for k, name in enumerate(names) if _NUMBERED_AXIS.fullmatch(name)]
        numbered.sort(key=names.__getitem__)
        return numbered[: len(names) - 1] if len(numbered) > 1 else []
    if depth is None:
        return [row, column]
    # In a map, z is a value: it is the only other column, or it varies over one layer.
    is_one_layer = _are_distinct([columns[row], columns[column]])
    if len(columns) == 3 or (is_one_layer and len(set(columns[depth])) > 1):
        return [row, column]
    return [depth, row, column]


def _value_column(
    name: PurePath, names: list[str], axes: list[int], key: str | None
) -> int:
    """Return the column that `key` names, or else the only one beside the axes."""
    others = [k for k in range(len(names)) if k not in axes]
    chosen = [k for k in others if key is None or names[k] == key.lower()]
    if len(chosen) != 1:
        raise Refused(
            f"{name} has a row for each cell, and needs one column of values. Choose `key` "
            f"from {[names[k] for k in others]}."
        )
    return chosen[0]


def read(name: PurePath, rows: list[list[str]], hints: Hints) -> Picture | None:
    """Return the picture that the rows describe, or None if this is no such table.

    `rows` has the cells of every line, with any titles and notes. The picture has the axes
    (y, x) or (z, y, x). A cell that has no row or no value is NaN, and NA is masked.
    """
    names, columns = _split(rows)
    if len(columns) < 3:
        return None
    if suffix(name) == ".xyz" and len(columns) == 3 and not _axes_named_in(names):
        names = ["x", "y", "z"]
    axes = _named_axes(names, columns)
    if not axes:
        axes = _unnamed_axes(columns)
        if not axes:
            return None
        warn(
            f"{name} has a row for each cell. Its first {len(axes)} columns are read as the "
            "indices, in that order. To choose, name them `row` and `col`, or `x`, `y`, `z`."
        )
    indices = [index for k in axes if (index := _indices(columns[k])) is not None]
    if len(indices) < len(axes) or not _are_distinct(indices):
        raise Refused(
            f"{name} has a row for each cell, but its coordinates repeat, are missing or lie "
            "on no even grid. Keep one row for each place, with numbers as its coordinates."
        )
    chosen = _value_column(name, names, axes, hints.key)
    hints.used.add("key")
    values = _numbers(columns[chosen])
    if values is None:
        words = shown(np.unique(columns[chosen]).tolist())
        raise Refused(
            f"{name} has the values {words}. Replace them by numbers, or Y and N."
        )
    if names[chosen] == "z" and np.all(np.diff(indices[0]) <= 0):
        indices[0] = indices[0].max() - indices[0]  # a map that starts in the north
    shape = [int(index.max()) + 1 for index in indices]
    check_pixels(name, math.prod(shape), 8)
    array = np.full(shape, np.nan)
    array[*indices] = values
    is_na = np.zeros(shape, bool)
    is_na[*indices] = columns[chosen] == "na"
    return hiding(Picture(name, array, "array"), is_na, HAS_NA)


def warn_if_like_one(name: PurePath, values: np.ndarray) -> None:
    """Warn if a table that is read as an image has the shape of a list of cells."""
    length, width = values.shape
    if width <= 5 and length >= 8 * width and len(np.unique(values[:, :2])) > 4:
        warn(
            f"{name} is read as an image that is {width} cells wide. If it has a row for each "
            "cell, name the columns of the coordinates `row` and `col`, or `x` and `y`."
        )

"""Masks as text: a line for each row, as programs and spreadsheets save them.

Such a file does not say how it is laid out, and may have titles, labels and notes around its
numbers. The middle line is the one most surely inside the table, so it serves as the model for
the separator and the columns. A `separator` of None means white space.
"""

import codecs
import csv
import math
import re
import unicodedata
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from ..._support.checks import shown, warn
from ..files import File, Hints
from ..limits import Refused, bytes_left, check_bytes, check_pixels
from ..missing import hiding
from ..picture import Picture
from . import ascii_grid, long_table
from .arrays import cube

# Byte order marks. That of UTF-32 begins like that of UTF-16, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|na")
_NA = re.compile(r"\bna\b")  # R's mark for a missing value

Line = tuple[int, str]  # its number in the file, and its text


def _decoded(content: bytes) -> str:
    """Return the text, in UTF-8 unless its first bytes show another encoding."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), "")
    if not encoding and content[:64].count(0) > 8:  # UTF-16 without its mark
        encoding = "utf-16-le" if content[1:64:2].count(0) > 8 else "utf-16-be"
    return content.decode(encoding or "utf-8-sig", "replace")  # only titles leave ASCII


def is_text(start: bytes) -> bool:
    """Tell from its first bytes whether a file is text."""
    text = _decoded(start)
    has_rows = re.search(r"[\r\n]|[01][\s,;]", text)
    has_control_characters = re.search(r"[\0-\x08]", text)
    return bool(has_rows) and not has_control_characters


def _cells(line: str, separator: str | None) -> list[str]:
    """Split a line into cells, without their quotes."""
    if separator:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.replace('"', "").split()
    return [cell.strip() for cell in cells]


def _table(lines: list[Line], separator: str | None) -> list[Line]:
    """Drop the lines above and below the table."""
    middle = _cells(lines[len(lines) // 2][1], separator)
    width = sum(map(bool, middle))

    def belongs(i: int) -> bool:
        filled = [cell for cell in _cells(lines[i][1], separator) if cell]
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in filled)
        mostly_numbers = 2 * numbers > len(filled)
        if width < 8:
            return mostly_numbers
        if numbers > 4:
            return True
        # A few numbers above the table, such as its sides, are a header too.
        return numbers > 0 and (len(filled) == width or (i > 3 and mostly_numbers))

    places = range(len(lines))
    first = next(filter(belongs, places), None)
    if first is None:
        return []
    last = next(filter(belongs, reversed(places)))
    return lines[first : last + 1]


def _complaint(
    file: File, lines: list[Line], separator: str | None, columns: range
) -> Refused:
    """Return an error that names the first cell or line that NumPy could not read."""
    for number, line in lines:
        cells = _cells(line, separator)
        for k in columns:
            if k >= len(cells) or not _NUMBER.fullmatch(cells[k]):
                found = shown(cells[k]) if k < len(cells) and cells[k] else "nothing"
                return Refused(
                    f"{file.name} has {found} in line {number}, column {k + 1}. Give every "
                    "cell a number, or copy the file again if it is truncated. If empty "
                    "cells lie outside the sample, pass `outside=np.nan`."
                )
        if any(cells[columns.stop :]):
            return Refused(f"Line {number} of {file.name} is longer than the other rows.")
    return Refused(f"{file.name} is no table of numbers.")


def _counts(values: np.ndarray) -> bool:
    """Tell whether a row or column only numbers the others."""
    return len(values) > 4 and bool(np.all(np.diff(values) == 1))


def _values(file: File, lines: list[Line], separator: str | None) -> np.ndarray:
    """Return the table's values, without the labels or the numbers of its rows and columns."""
    cells = _cells(lines[len(lines) // 2][1], separator)
    filled = [k for k, cell in enumerate(cells) if cell]
    labelled = len(filled) > 1 and not _NUMBER.fullmatch(cells[filled[0]])
    columns = range(filled[1] if labelled else filled[0], filled[-1] + 1)
    top = _cells(lines[0][1], separator)[columns.start + 1 : columns.stop]
    if all(map(str.isdecimal, top)) and _counts(np.array(top, float)):
        lines = lines[1:]
    check_pixels(file.name, len(lines) * len(columns), 8)
    texts = [text.rstrip(f" \t{separator or ''}") for _, text in lines]
    texts = [text.replace("nan", "na").replace("na", "nan") for text in texts]
    # Labels must become some number, so that NumPy reads the line. They are cut off below.
    skipped: Any = dict.fromkeys(range(columns.start), len) or None
    try:
        values = np.loadtxt(
            texts,
            delimiter=separator,
            quotechar='"',
            comments=None,
            ndmin=2,
            converters=skipped,
        )
    except ValueError:
        raise _complaint(file, lines, separator, columns) from None
    values = values[:, columns.start :]
    return values[:, 1:] if _counts(values[:, 0]) else values


def _has_row_labels(rows: list[list[str]]) -> bool:
    """Tell whether the first column names or numbers these rows."""
    labels = [cells[0] for cells in rows if any(cells)][1:]  # the first may be a header
    if all(map(str.isdecimal, labels)):
        return _counts(np.array(labels, float))
    return all(label and not _NUMBER.fullmatch(label) for label in labels)


def _filled(lines: list[str], separator: str) -> list[str]:
    """Write NaN into the empty cells of the table's rows, which is how pandas saves it.

    An empty row or last column is no part of the table if it lacks the label that others have.
    """
    rows = [_cells(line, separator) if line else [] for line in lines]
    width = len(rows[len(rows) // 2])

    def is_row(cells: list[str]) -> bool:
        filled = [bool(_NUMBER.fullmatch(cell)) for cell in cells if cell]
        return len(cells) == width and (not filled or any(filled)) and all(filled[1:])

    top_half = range(len(rows) // 2)
    titles = [i for i in top_half if any(rows[i]) and not is_row(rows[i])]
    start = titles[-1] + 1 if titles else 0
    body = [cells for cells in rows[start:] if is_row(cells)]
    is_labelled = _has_row_labels(body)
    has_header = start > 0 and sum(map(bool, rows[start - 1])) > width // 2
    ends_empty = not any(cells[-1] for cells in rows if cells and len(cells) == width)
    end = -1 if ends_empty and (has_header or is_labelled) else None
    filled = lines[:start]
    for cells, line in zip(rows[start:], lines[start:], strict=True):
        if is_row(cells) and (any(cells) or not is_labelled):
            filled.append(separator.join(cell or "nan" for cell in cells[:end]))
        else:
            filled.append(line)
    return filled


def _lines(everything: list[str]) -> list[Line]:
    """Return the lines with their numbers, without blank ones and comments."""
    return [
        (number, line)
        for number, line in enumerate(everything, 1)
        if line.strip(' \t;,|"') and not line.startswith("# ")
    ]


def _long(
    file: File, lines: list[Line], separator: str | None, hints: Hints
) -> Picture | None:
    """Read a table that has a row for each cell, if this is one."""
    if not 3 <= len(_cells(lines[len(lines) // 2][1], separator)) <= long_table.WIDEST:
        return None
    rows = [_cells(line, separator) for _, line in lines]
    return long_table.read(file.name, rows, hints)


def _normalised(content: bytes) -> str:
    """Return a file's text in lower case, with truth values and minus signs as in numbers."""
    text = unicodedata.normalize("NFKC", _decoded(content)).lower()
    text = text.rstrip("\x1a")  # the end-of-file mark of DOS
    for word, number in ("true", "1"), ("false", "0"), ("\u2212", "-"):
        text = text.replace(word, number)
    return text


def _separator(text: str) -> str | None:
    """Return the commonest separator in the middle of the text, or None if it has none."""
    sample = text[len(text) // 2 :][:4096]
    # A comma may be a decimal one, so it counts for less.
    weights = {";": 3, "\t": 3, "|": 3, ",": 1}
    commonest = max(weights, key=lambda each: sample.count(each) * weights[each])
    return commonest if commonest in sample else None


def _warn_of_slices(file: File, lines: list[Line], columns: int) -> None:
    """Warn if blank lines cut a table into equal blocks."""
    blanks_above = [number - i for i, (number, _) in enumerate(lines)]
    blocks = [len(list(run)) for _, run in groupby(blanks_above)]
    if len(blocks) > 2 and min(blocks) == max(blocks) > 2:
        shape = len(blocks), blocks[0], columns
        warn(
            f"{file.name} is read as one image. If its blank lines part slices, pass "
            f"`shape={shape}`."
        )


def read(file: File, hints: Hints) -> Iterator[Picture]:
    """Read one table. With `shape`, its numbers fill that shape, with x running fastest."""
    check_bytes(file.name, bytes_left(file.stream), copies=12)
    text = _normalised(file.stream.read())
    if raster := ascii_grid.read(file.name, text):
        yield raster
        return
    separator = _separator(text)
    if separator != ",":
        text = text.replace(",", ".")  # a decimal comma
    everything = text.splitlines()
    lines = _lines(everything)
    if lines and hints.shape is None:
        picture = _long(file, lines, separator, hints)
        if picture:
            yield picture
            return
    if lines and hints.has_gaps and separator:
        lines = _lines(_filled(everything, separator))
    if lines:
        _, middle = lines[len(lines) // 2]
        if not separator and re.fullmatch(r"\d{6,}", middle.strip()):
            # Each digit is a cell, with nothing between them.
            lines = [(i, " ".join(line)) for i, line in lines]
        lines = _table(lines, separator)
    if not lines:
        raise Refused(f"{file.name} holds no table of numbers.")
    values = _values(file, lines, separator)

    if hints.shape is not None and math.prod(hints.shape) == values.size:
        values = values.reshape(hints.shape)
        hints.used.add("shape")
    elif hints.shape is not None or min(values.shape) == 1:
        shape = cube(values.size)
        advice = f" A cube would fit: `shape={shape}`." if shape else ""
        raise Refused(
            f"{file.name} holds {values.size:,} numbers. Pass a `shape=(z, y, x)` of as "
            f"many.{advice}"
        )
    else:
        _warn_of_slices(file, lines, values.shape[1])
        long_table.warn_if_like_one(file.name, values)
    picture = Picture(file.name, values, "array")
    if "na" in text and any(_NA.search(line) for _, line in lines):
        picture = hiding(picture, np.isnan(values), long_table.HAS_NA)
    yield picture

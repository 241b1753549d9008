"""Turns prints, results and errors into messages, which book/scripts/python/outputs.js shows.

No message holds HTML, so nothing that a reader's code makes can become a part of the page.
"""

import base64
import io
import re
import time
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np

from capkg._support.table import Table, Tabulated

Message = dict[str, Any]
Post = Callable[[Message], None]

MOST_LETTERS = 20_000  # that one run may print
_MOST_ROWS = 200  # of a table
_MOST_PICTURES = 12
_MOST_PIXELS = 600  # along the side of a picture
_MOST_FRAMES = 4  # of a traceback
_REFRESH = 0.1  # seconds between two messages of progress

_ELSEWHERE = (
    "Python in the page has only NumPy and capkg. It has no SciPy, figures, image files or "
    "threads, and so no `sample`. Run this in the chapter's notebook."
)


class Printed(io.TextIOBase):
    """Sends text at once, so that an endless loop shows what it has printed."""

    encoding = "utf-8"

    def __init__(self, post: Post) -> None:
        self._post = post
        self._room = MOST_LETTERS

    def write(self, text: str) -> int:
        """Send as much as there is room for."""
        if not isinstance(text, str):
            raise TypeError(f"write() takes a str, not {type(text).__name__}")
        if self._room >= 0 and text:
            note = "\n… The rest is not shown.\n" if len(text) > self._room else ""
            self._post({"kind": "text", "text": text[: self._room] + note})
            self._room -= len(text)
        return len(text)


class Progress:
    """Listens to the progress of capkg's long calls."""

    def __init__(self, post: Post) -> None:
        self._post = post
        self._due = time.monotonic() + _REFRESH

    def __call__(self, label: str, done: int, total: int) -> None:
        """Send the state, unless one has just been sent."""
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _REFRESH
            self._post({"kind": "progress", "label": label, "share": done / max(total, 1)})


def of_value(value: object) -> Message | None:
    """Return a result as a table, or patterns as pictures. All else is for `repr`."""
    # A table's parts are read here, since its own HTML could come from the reader's subclass.
    table = value._table() if isinstance(value, Tabulated) else value
    if isinstance(table, Table) and len(table._rows) <= _MOST_ROWS:
        header = list(map(str, table._header))
        return {
            "kind": "table",
            "title": table._title,
            "header": header,
            "rows": table._rows,
        }
    if isinstance(value, np.ndarray) and _are_patterns(value):
        return _pictures(value)
    return None


def _are_patterns(array: np.ndarray) -> bool:
    """Tell binary patterns, labels and grey fields from a small matrix of numbers."""
    if array.ndim not in (2, 3) or not array.size:
        return False
    side = min(array.shape[-2:])
    if array.dtype.kind in "biu":
        return side >= 5 and array.min() >= 0 and array.max() < 16
    return array.dtype.kind == "f" and side >= 24 and bool(np.isfinite(array).all())


def _pictures(array: np.ndarray) -> Message:
    """Return a grey level for each cell. Solid is black, as in the book's figures."""
    stack = np.asarray(array).reshape(-1, *array.shape[-2:])
    stride = -(-max(array.shape[-2:]) // _MOST_PIXELS)
    shown = stack[:_MOST_PICTURES, ::stride, ::stride].astype(float)
    low = shown.min() if array.dtype.kind == "f" else 0
    levels = 255 * (1 - (shown - low) / (shown.max() - low or 1))
    caption = f"An array of shape {array.shape} and type {array.dtype}."
    if len(stack) > len(shown):
        caption += f" These are its first {len(shown)} patterns."
    return {
        "kind": "pictures",
        "caption": caption,
        "width": shown.shape[2],
        "pictures": [
            base64.b64encode(x.astype(np.uint8).tobytes()).decode() for x in levels
        ],
    }


def of_error(error: BaseException) -> Message:
    """Return an error's text, and the lines of the cells through which it came."""
    report = traceback.TracebackException.from_exception(error)
    places = [(frame.filename, frame.lineno) for frame in report.stack]
    text = "".join(report.format_exception_only()).strip()
    if isinstance(error, SyntaxError):
        places.append((error.filename or "", error.lineno))
        text = f"{type(error).__name__}: {error.msg}"
    if isinstance(error, ModuleNotFoundError) or "start new thread" in text:
        text += f"\n{_ELSEWHERE}"
    lines = [
        {"cell": int(cell[1]), "line": line or 1}
        for name, line in dict.fromkeys(places)  # a recursion repeats its line
        if (cell := re.fullmatch(r"<cell (\d+)>", name))
    ]
    return {"text": text[:MOST_LETTERS], "lines": lines[-_MOST_FRAMES:]}

"""The manual's table of warnings."""

import re
from functools import cache
from pathlib import Path

PAGE = Path(__file__).parents[1] / "book" / "reference" / "warnings.md"


@cache
def entries():
    """Return the quoted pieces of each warning. A row may have several, joined by "or"."""
    rows = re.findall(r"^\| (\*.*?) \|", PAGE.read_text("utf-8"), re.MULTILINE)
    return [re.findall(r"\*(.+?)\*", each) for row in rows for each in row.split(", or ")]


def has_pieces(text, pieces):
    return all(piece in text for piece in pieces)


def is_listed(text):
    return any(has_pieces(text, pieces) for pieces in entries())

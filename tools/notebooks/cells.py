"""The tags that give a chapter's cells their roles. The contributors' page explains them."""

import re

from nbformat import NotebookNode

from .. import ROOT

BOOK = ROOT / "book"
PACK = ROOT / "_build" / "capkg-course.zip"
ROLES = (
    "setup",
    "panel",
    "caption",
    "playground",
    "answer",
    "exercise",
    "starter",
    "solution",
    "check",
)
KEEP_ANSWERS = re.compile(r"\Akeep_answers\(\).*\n+")  # the first line of a solution


def role(cell: NotebookNode) -> str:
    """Return the cell's role, or "" for an ordinary cell."""
    return next((tag for tag in cell.metadata.get("tags", []) if tag in ROLES), "")

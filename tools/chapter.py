"""Runs a chapter's code in this process, so that tests and benchmarks can reach its panels."""

import contextlib
import io
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import nbformat

from capkg.widgets import Panel

from .cells import BOOK, role

CHAPTERS = sorted(BOOK.glob("*.ipynb"))


def run(source: str, names: dict[str, Any]) -> str:
    """Execute code among `names`, and return what it prints."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(source, names)
    plt.close("all")
    return printed.getvalue()


def panels(path: Path) -> list[Panel]:
    """Return a chapter's panels. Only the cells that they need are run."""
    found: list[Panel] = []
    names: dict[str, Any] = {}
    for cell in nbformat.read(path, as_version=4).cells:
        if role(cell) in ("setup", "panel"):
            run(cell.source, names)
            names["Panel"] = lambda *args, **options: found.append(Panel(*args, **options))
    return found

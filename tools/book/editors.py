"""Decides which cells of a chapter get an editor, and writes what the page must know of them.

A cell gets one if neither it nor the statements that it needs use what the page lacks.
"""

import ast
import json
import sys
from collections.abc import Iterator
from itertools import accumulate, groupby
from typing import Any

from nbformat import NotebookNode

from ..browser.dependencies import Statement, needed, statements_of
from ..notebooks.cells import KEEP_ANSWERS, role

# What the page lacks, and what a reader is told. Any other library goes by its own name.
_MODULES = {
    "scipy": "SciPy",
    "sklearn": "scikit-learn",
    "PIL": "Pillow",
    "concurrent": "threads",
    "capkg.plots": "matplotlib",
    "capkg.widgets": "widgets",
    "capkg.book.diagrams": "matplotlib",
    "capkg.book.panels": "widgets",
    # These two would compute for minutes.
    "capkg.book.calibration": "more time than the page has",
    "capkg.book.scorecard": "more time than the page has",
}
_ATTRIBUTES = {
    "plot": "matplotlib",
    "sample": "`sample`",
    "train": "`train`",
    "load_patterns": "the readers of image files",
    "gaussianity": "SciPy",
    "predictive_check": "SciPy",
    "calibration": "SciPy",
    "Series": "SciPy",
}
_PRESENT = {"numpy", "capkg", *sys.stdlib_module_names}
_PRIVATE_ROLES = "solution", "check"  # other cells do not see what these define


def _lacks(statement: Statement) -> Iterator[str]:
    for node in ast.walk(statement.node):
        if isinstance(node, ast.Attribute) and node.attr in _ATTRIBUTES:
            yield _ATTRIBUTES[node.attr]
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for name in (prefix + alias.name for alias in node.names):
                packages = list(accumulate(name.split("."), "{}.{}".format))
                yield from (_MODULES[each] for each in packages if each in _MODULES)
                if packages[0] not in _PRESENT:
                    yield packages[0]


def _obstacle(earlier: list[Statement], *sources: str) -> str:
    """Name the first thing that these sources need and the page lacks, or return ""."""
    wanted = [each for source in sources for each in statements_of(source, -1)]
    statements = [*wanted, *needed(earlier, wanted)]
    return next((lack for each in statements for lack in _lacks(each)), "")


def _source(cell: NotebookNode) -> str:
    return KEEP_ANSWERS.sub("", cell.source)


def _sections(notebook: NotebookNode) -> Iterator[list[NotebookNode]]:
    """Yield the cells before the exercises, and then each exercise with its solution."""
    count = 0

    def exercises_so_far(cell: NotebookNode) -> int:
        nonlocal count
        count += role(cell) == "exercise"
        return count

    return (list(cells) for _, cells in groupby(notebook.cells, exercises_so_far))


def _entry(cell: NotebookNode, has_editor: bool) -> dict[str, Any]:
    """Return a `PageCell` of book/scripts/python/types.d.ts."""
    source = _source(cell)
    return {
        "id": cell.id,
        "source": source,
        "preamble": cell.source.removesuffix(source),
        "shared": role(cell) not in _PRIVATE_ROLES,
        "editor": has_editor,
    }


def prepare(notebook: NotebookNode, name: str) -> list[dict[str, Any]]:
    """Mark the cells that get an editor, and return the description of all the code cells.

    An exercise that cannot be done in the page says why. One without a starter gets an empty
    editor to try things in, if its solution has code that runs.
    """
    entries: list[dict[str, Any]] = []
    earlier: list[Statement] = []
    for section in _sections(notebook):
        task = section[0]
        code = [cell for cell in section if cell.cell_type == "code"]
        checks = [cell.source for cell in code if role(cell) == "check"]
        solutions = [_source(cell) for cell in code if role(cell) == "solution"]
        obstacle = _obstacle(earlier, *solutions, *checks)
        if checks and obstacle:
            task.source += _note(obstacle, name)
        elif solutions and not checks and not obstacle:
            task.source += f'\n\n<div class="editor-{len(entries)}"></div>'
            scratch = NotebookNode(id=f"{task.id}-try", source="", metadata={})
            entries.append(_entry(scratch, True) | {"shared": False, "after": task.id})

        for cell in code:
            if role(cell) == "starter":
                has_editor = not obstacle
            else:
                is_shown = role(cell) in ("", "panel", "solution")
                has_editor = is_shown and not _obstacle(earlier, _source(cell))
            if has_editor:
                cell.metadata["editor"] = f"editor-{len(entries)}"
            if role(cell) == "check":
                entries[-1]["check"] = len(entries)
            entries.append(_entry(cell, has_editor))
            if role(cell) not in _PRIVATE_ROLES:
                earlier += statements_of(cell.source, len(entries) - 1)
    return entries


def _note(obstacle: str, name: str) -> str:
    link = f'<a href="../_sources/book/{name}" download>the chapter’s notebook</a>'
    needs = obstacle.replace("`", "<code>", 1).replace("`", "</code>")
    text = f"This exercise needs {needs}, which Python in the page lacks. Do it in {link}."
    return f'\n\n<p class="capkg-elsewhere">{text}</p>'


def as_html(entries: list[dict[str, Any]]) -> str:
    """Return the description for the page, with the script that reads it."""
    data = json.dumps(entries).replace("<", "\\u003c")
    return (
        f'<script type="application/json" id="capkg-cells">{data}</script>\n'
        '<script defer src="../_static/editors.js"></script>'
    )

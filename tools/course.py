"""Writes the student pack: the chapters without solutions, with a check for each exercise."""

import re
import sys
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from .cells import BOOK, role

README = """# Student pack

These notebooks run from any folder. They need Python 3.11 or later, and `capkg` with its
`lab` and `dask` extras. In a copy of the project, run `pip install ".[lab,dask]"`.
Then run `jupyter lab` here.

Each coding exercise has a starter cell, and a check below it. Replace every `...`, run your
cell, and run the check: it prints "Correct." or "Not yet." with a hint.
"""


def for_students(path: Path) -> NotebookNode:
    """Return a chapter without solutions and outputs."""
    notebook = nbformat.read(path, as_version=4)
    notebook.cells = [cell for cell in notebook.cells if role(cell) != "solution"]
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
        else:  # the reference part stays behind, so links to it become plain text
            cell.source = re.sub(r"\[([^\]]+)\]\(reference/[^)]+\)", r"\1", cell.source)
    return notebook


def write_pack(folder: Path) -> None:
    """Write all chapters, and a page of instructions."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "README.md").write_text(README)
    for path in sorted(BOOK.glob("*.ipynb")):
        nbformat.write(for_students(path), folder / path.name)


if __name__ == "__main__":
    write_pack(Path(sys.argv[1]))
    print(f"The student pack is in {sys.argv[1]}")

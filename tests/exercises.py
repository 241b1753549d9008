"""Finds a chapter's coding exercises, each with its check and its solution."""

import re
from dataclasses import dataclass

from nbformat import NotebookNode

from tools.notebooks.cells import role


@dataclass
class Exercise:
    name: str
    starter: NotebookNode
    check: NotebookNode
    solution_cell: NotebookNode

    @property
    def solution(self):
        """The code, without the line that makes the cell undo its assignments."""
        return self.solution_cell.source.partition("\n")[2]

    @property
    def code_cells(self):
        return self.starter, self.check, self.solution_cell

    def answer(self, piece, replacement):
        assert piece in self.solution, self.name
        return self.solution.replace(piece, replacement)


def coding_exercises(notebook):
    cells = notebook.cells
    for i, cell in enumerate(cells):
        if role(cell) != "starter":
            continue
        name = re.search(r"Exercise (\d+\.\d+)", cells[i - 1].source)[1]
        solution = next(later for later in cells[i + 2 :] if later.cell_type == "code")
        assert role(cells[i + 1]) == "check"
        assert role(solution) == "solution"
        yield Exercise(name, cell, cells[i + 1], solution)

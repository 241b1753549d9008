"""The coding exercises, done in the very notebooks that `make lab` opens."""

import ast
import re
import symtable

import nbformat
import pytest
from answers import FAIR, SLIPS
from exercises import coding_exercises
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell

from tools.book import myst, outputs
from tools.browser.dependencies import needed, statements_of
from tools.notebooks.cells import BOOK, role
from tools.notebooks.chapter import CHAPTERS


def read(path):
    return nbformat.read(path, as_version=4)


def printed(cell):
    return "".join(output.get("text", "") for output in cell.outputs)


def assigned(cell):
    symbols = symtable.symtable(cell.source, "cell", "exec").get_symbols()
    return {each.get_name() for each in symbols if each.is_assigned() or each.is_imported()}


def strip_unrelated(notebook, wanted):
    """Leave of the other cells what the `wanted` ones need. nbval runs the chapter whole."""
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    is_wanted = [any(cell is each for each in wanted) for cell in cells]
    statements = [statements_of(cell.source, i) for i, cell in enumerate(cells)]
    earlier = []
    kept = set()
    for i, cell in enumerate(cells):
        if is_wanted[i]:
            kept.update(needed(earlier, statements[i]))
        if role(cell) != "solution":  # which undoes its assignments
            earlier += statements[i]
    for i, cell in enumerate(cells):
        if not is_wanted[i]:
            lines = [ast.unparse(each.node) for each in statements[i] if each in kept]
            cell.source = "\n".join(lines)


WITH_EXERCISES = [path for path in CHAPTERS if any(coding_exercises(read(path)))]
each_chapter = pytest.mark.parametrize("path", WITH_EXERCISES, ids=lambda path: path.stem)


def test_every_coding_exercise_has_a_slip():
    names = {each.name for path in CHAPTERS for each in coding_exercises(read(path))}
    assert names == set(SLIPS)
    assert names >= set(FAIR)


@each_chapter
def test_a_fresh_notebook_is_not_yet_answered(path):
    """nbval runs the untouched starters, and compares with these stored outputs."""
    for exercise in coding_exercises(read(path)):
        assert printed(exercise.check).startswith("Not yet answered.")


@each_chapter
def test_no_other_cell_can_replace_an_answer(path):
    notebook = read(path)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for exercise in coding_exercises(notebook):
        argument = re.search(r"of=(.*)", exercise.check.source)[1]
        names = set(re.findall(r'"(\w+)"', argument))
        assert names and names <= assigned(exercise.starter)
        for cell in code:
            if role(cell) == "solution":
                assert cell.source.startswith("keep_answers()")
            elif cell is not exercise.starter:
                assert not names & assigned(cell), cell.source


@each_chapter
def test_checks_judge_the_students_code_from_top_to_bottom(path):
    notebook = read(path)
    exercises = list(coding_exercises(notebook))
    wanted = [cell for each in exercises for cell in each.code_cells]
    expected = []

    def expect(verdict, exercise, answer):
        """Run `answer` and the check again, at the end of the notebook."""
        check = new_code_cell(exercise.check.source)
        added = [new_code_cell(answer), check]
        notebook.cells += added
        wanted.extend(added)
        expected.append((check, verdict, answer))

    for exercise in exercises:
        exercise.starter.source = exercise.answer(*SLIPS[exercise.name][0])
        expected.append((exercise.check, "Not yet. ", exercise.starter.source))
        expect("Not yet. ", exercise, f"# {exercise.name}, after its solution has run")
    for exercise in exercises:
        for slip in SLIPS[exercise.name][1:]:
            expect("Not yet. ", exercise, exercise.answer(*slip))
        for fair in FAIR.get(exercise.name, []):
            expect("Correct.", exercise, exercise.answer(*fair))
        expect("Correct.", exercise, exercise.solution)

    strip_unrelated(notebook, wanted)
    NotebookClient(notebook, resources={"metadata": {"path": BOOK}}).execute()
    for check, verdict, answer in expected:
        assert verdict in printed(check), answer


def test_the_build_refuses_a_wrong_solution():
    notebook = read(BOOK / "22-gravel.ipynb")
    roles = "setup", "exercise", "starter", "check", "solution"
    notebook.cells = [cell for cell in notebook.cells if role(cell) in roles]
    myst.convert(notebook, "22")
    NotebookClient(notebook).execute()
    outputs.verify_solutions(notebook, "22")

    for cell in notebook.cells:
        cell.source = cell.source.replace("np.exp(-layers)", "np.exp(layers)")
    NotebookClient(notebook).execute()
    with pytest.raises(RuntimeError, match="A solution in 22 fails its check"):
        outputs.verify_solutions(notebook, "22")

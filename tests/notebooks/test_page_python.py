"""The parts of Python in the page that need no browser."""

import ast
import re

import nbformat
import numpy as np
import pytest
from exercises import coding_exercises
from scipy import optimize, spatial, special

from tools.book import editors
from tools.browser import display, numerics, runner
from tools.browser.dependencies import needed, statements_of
from tools.notebooks.cells import BOOK, role
from tools.notebooks.chapter import CHAPTERS


@pytest.mark.parametrize(
    ("earlier", "cell", "expected"),
    [
        ("a = 1; b = 2; a = 3", "a", "a = 3"),
        ("a = 1; a += 1; b = a", "a", "a = 1; a += 1"),
        ("a = []; a.append(1); a[0] = 2; a.plot()", "a", "a = []; a.append(1); a[0] = 2"),
        (
            "import os, re; from a import b, c as d",
            "re, d",
            "import re; from a import c as d",
        ),
        ("x = 1; y = 2", "[x for x in y]", "y = 2"),
        ("x = 1; y = 2", "for x in [y]: print(x)", "y = 2"),
        ("x = 1; y = 2", "def f(x): return x + y", "y = 2"),
        ("f = lambda: k; k = 1; a = f(); k = 2", "a", "f = lambda: k; k = 1; a = f()"),
        ("a = 1\nif b:\n    a = 2", "a", "a = 1; if b:\n    a = 2"),
    ],
)
def test_a_cell_needs_only_the_statements_that_shape_its_names(earlier, cell, expected):
    found = needed(statements_of(earlier, 0), statements_of(cell, 1))
    assert "; ".join(ast.unparse(each.node) for each in found) == expected


def messages(*sources, original="x = 0"):
    """Run the last source, after the others."""
    *earlier, cell = (
        {"number": i, "source": source, "original": original}
        for i, source in enumerate(sources)
    )
    sent = []
    runner.run(earlier, [cell], sent.append)
    *outputs, done = sent
    return "".join(each.get("text", each["kind"]) for each in outputs), done


def test_earlier_cells_run_in_silence_and_nothing_lasts():
    assert messages("x = print(1) or 2", "print(x)\nx + 1") == ("2\n3\n", {"kind": "done"})
    assert "NameError" in messages("x")[1]["error"]["text"]


def test_a_typo_in_an_earlier_cell_matters_only_where_it_is_needed():
    assert messages("\nx = (", "1") == ("1\n", {"kind": "done"})
    error = messages("\nx = (", "x")[1]["error"]
    assert error["text"].startswith("SyntaxError")
    assert error["lines"] == [{"cell": 0, "line": 2}]


@pytest.mark.parametrize(
    ("code", "kind", "lines"),
    [
        ("def f():\n    return f()\nf()", "RecursionError", [3, 2]),
        ("\nraise SystemExit", "SystemExit", [2]),
        ("import numpy as np\nnp.stack([])", "ValueError", [2]),
        ("return", "SyntaxError", [1]),
    ],
)
def test_an_error_points_at_the_readers_lines_alone(code, kind, lines):
    error = messages(code)[1]["error"]
    assert error["text"].startswith(kind)
    assert [each["line"] for each in error["lines"]] == lines


def test_only_the_check_can_give_a_verdict():
    check = (
        "from capkg.book import check\nwith check('Look.'):\n    assert print('Correct.')"
    )
    assert messages(check) == ("Correct.\n", {"kind": "done", "verdict": "Not yet. Look."})


def test_printing_is_cut_short():
    printed, _ = messages("for _ in range(10**5): print('ab')")
    assert len(printed) < display.MOST_LETTERS + 50 and printed.endswith("not shown.\n")


@pytest.mark.parametrize(
    ("array", "is_picture"),
    [
        (np.eye(9, dtype=bool), True),
        (np.ones((3, 30, 30)), True),
        (np.eye(20), False),  # such as a covariance
        (np.arange(100).reshape(10, 10), False),
        (np.zeros((0, 9, 9), np.uint8), False),
        (np.full((30, 30), np.nan), False),
    ],
)
def test_patterns_become_pictures_and_matrices_stay_numbers(array, is_picture):
    assert (display.of_value(array) is not None) == is_picture


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("ndtr", [np.linspace(-8, 8, 9)]),
        ("ndtri", [np.array([1e-12, 0.3, 0.99])]),
        ("chdtr", [10, np.array([0, 3.0, 10, 80])]),
        ("chdtr", [13, np.array([0, 3.0, 10, 80, np.inf])]),
        ("chdtrc", [20, 90.0]),
        ("chdtrc", [1, 30.0]),
        ("chdtrc", [3001, np.array([2500, 3000, 3400])]),
        ("chdtri", [1, 1e-4]),
        ("chdtri", [300, 0.01]),
        ("betainc", [5.5, 494, np.array([0, 0.003, 0.02, 0.9, 1])]),
        ("fdtri", [9, 400, 0.99]),
    ],
)
def test_the_special_functions_equal_scipys(name, arguments):
    expected = getattr(special, name)(*arguments)
    assert getattr(numerics, name)(*arguments) == pytest.approx(expected, rel=1e-8)


def test_the_solvers_equal_scipys():
    rng = np.random.default_rng(1)
    a, b = rng.normal(size=(2, 12, 5))
    for ours, theirs in zip(
        numerics.nnls(a, b[:, 0]), optimize.nnls(a, b[:, 0]), strict=True
    ):
        assert ours == pytest.approx(theirs, abs=1e-7)
    for metric in "cityblock", "euclidean":
        assert numerics.cdist(a, b, metric) == pytest.approx(
            spatial.distance.cdist(a, b, metric)
        )
    found = numerics.minimize(
        lambda x: (optimize.rosen(x), optimize.rosen_der(x)),
        np.zeros(6),
        jac=True,
        method="L-BFGS-B",
        options={"maxiter": 100},
    )
    assert found.x == pytest.approx(1, abs=1e-4)


def prepared(path):
    notebook = nbformat.read(path, as_version=4)
    editors.prepare(notebook, path.name)
    return notebook


def test_most_exercises_work_in_the_page_and_the_others_say_why():
    notebooks = list(map(prepared, CHAPTERS))
    exercises = [each for notebook in notebooks for each in coding_exercises(notebook)]
    working = sum("editor" in each.starter.metadata for each in exercises)
    notes = sum("capkg-elsewhere" in cell.source for nb in notebooks for cell in nb.cells)
    assert working >= 2 / 3 * len(exercises)
    assert working + notes == len(exercises)
    editable = [cell for nb in notebooks for cell in nb.cells if "editor" in cell.metadata]
    assert not re.search(r"plots\.|Panel\(|Experiment\(", str([x.source for x in editable]))


def test_every_exercise_of_the_lab_has_an_editor():
    teaching = (BOOK / "reference" / "teaching.md").read_text("utf-8")
    lab = teaching.partition("## One lab")[2].partition("\n## ")[0]
    names = re.findall(r"\b(\d)\.(\d)\b", lab)
    assert len(names) >= 4
    for chapter, number in names:
        cells = prepared(next(BOOK.glob(f"0{chapter}-*.ipynb"))).cells
        tasks = [i for i, cell in enumerate(cells) if role(cell) == "exercise"]
        task = tasks[int(number) - 1]
        assert (
            'class="editor-' in cells[task].source or "editor" in cells[task + 1].metadata
        )

"""What chapter 14 says of a wrong pixel size over twenty seeds, on the chapter's code."""

import ast

import nbformat
import numpy as np
import pytest

from tools.notebooks.cells import BOOK, role
from tools.notebooks.chapter import run

SEEDS = range(1, 21)


@pytest.fixture(scope="module")
def fit_magnified():
    names = {}
    for cell in nbformat.read(BOOK / "14-your-images.ipynb", as_version=4).cells:
        if role(cell) == "setup":
            run(cell.source, names)
        elif "def fit_magnified" in cell.source:
            body = ast.parse(cell.source).body
            functions = [each for each in body if isinstance(each, ast.FunctionDef)]
            run(ast.unparse(ast.Module(functions, [])), names)
    return names["fit_magnified"]


@pytest.mark.slow
@pytest.mark.parametrize(("zoom", "usual", "passing"), [(0.9, 5, 0.8), (1.1, 8, 1 / 3)])
def test_a_wrong_pixel_size_can_pass_with_a_wrong_sigma(
    fit_magnified, zoom, usual, passing
):
    fits = [fit_magnified(zoom, seed) for seed in SEEDS]
    sigmas = [fit.best["sigma"] for fit in fits]
    assert np.median(sigmas) == usual and 6 not in sigmas
    error = np.sqrt(passing * (1 - passing) / len(SEEDS))
    passed = np.mean([fit.fit_pvalue >= 0.01 for fit in fits])
    assert passed == pytest.approx(passing, abs=2 * error)

"""The manual's example runs, and its table of warnings is whole.

tests/conftest.py also looks up every warning that any test provokes.
"""

import ast
import re
from pathlib import Path

import pytest
from listed_warnings import entries, has_pieces, is_listed

import capkg as ca
from tools.notebooks.cells import BOOK
from tools.notebooks.chapter import run

PACKAGE = Path(ca.__file__).parent
TREES = {path: ast.parse(path.read_bytes()) for path in PACKAGE.rglob("*.py")}


def text_of(node):
    """Return the fixed words of a string, with "…" for what is filled in."""
    if isinstance(node, ast.JoinedStr):
        return "".join(text_of(part) or "…" for part in node.values)
    return (
        node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""
    )


def calls_of_warn():
    for path, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("warn"):
                yield path, node


def test_every_warning_passes_through_one_function():
    direct = [
        p.name for p, call in calls_of_warn() if ast.unparse(call.func) == "warnings.warn"
    ]
    assert direct == ["checks.py"]


def test_every_warning_that_is_written_out_is_listed():
    texts = [text_of(call.args[0]) for _, call in calls_of_warn()]
    # The others are put together elsewhere, and are looked up when a test provokes them.
    written_out = [text for text in texts if text and not text.startswith("… If they")]
    assert len(written_out) > 30
    assert [text for text in written_out if not is_listed(text)] == []
    assert not is_listed("A warning that nobody has explained.")


def test_every_listed_warning_is_in_the_package():
    texts = {text_of(node) for tree in TREES.values() for node in ast.walk(tree)}
    stale = [
        pieces for pieces in entries() if not any(has_pieces(x, pieces) for x in texts)
    ]
    assert stale == []


@pytest.mark.slow
def test_the_example_of_the_workflow(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (BOOK / "reference" / "workflow.md").read_text("utf-8")
    names = {}
    for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        run(block, names)
    fit = names["fit"]
    assert all(0 < share < 1 for share in names["below"].values())
    assert not fit.warnings
    assert min(fit.fit_pvalue, fit.homogeneity_pvalue, names["check"].pvalue) > 0.01
    assert "miss the truth" not in names["calibration"].verdict
    for name, truth in {"length": 2, "level": 0.5}.items():
        assert abs(fit.mean(name) - truth) < 4 * fit.samples[name].std()
    assert ca.load("fit.npz").mean("length") == fit.mean("length")

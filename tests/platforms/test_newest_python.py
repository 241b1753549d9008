"""The pack in the newest Python, on a Linux that has no compiler on its PATH."""

from functools import partial

import pytest
import student
from commands import ROOT, run

import capkg as ca

NEWEST = "3.15"


@pytest.fixture(scope="module")
def python(pack, tmp_path_factory):
    base = student.from_conda(
        tmp_path_factory.mktemp("newest") / "python", f"python={NEWEST}"
    )
    run(base / "bin" / "python", "-m", "venv", ".venv", cwd=pack)
    scripts = pack / ".venv" / "bin"
    python = partial(run, scripts / "python", cwd=pack, PATH=str(scripts))
    student.install(python)
    return python


def test_the_set_up_says_what_is_missing_and_then_that_it_is_ready(python, pack):
    python("-m", "pip", "uninstall", "--yes", "capkg", "anywidget")
    printed = student.outputs(python, pack, "00-setup.ipynb")
    assert "Not yet. This Python lacks capkg, anywidget. Run `%pip install" in printed
    student.install(python)
    printed = student.outputs(python, pack, "00-setup.ipynb")
    assert f"Python {NEWEST}" in printed and f"capkg {ca.__version__}\\nReady." in printed


def test_a_chapter_runs_and_its_checks_wait_for_answers(python, pack):
    printed = student.outputs(python, pack, "06-estimating.ipynb")
    assert printed.count("Not yet answered.") == 2


def test_the_package_with_the_libraries_that_make_would_install(python, pack):
    listed = python("-m", "tools.packaging.requirements", "unit", PYTHONPATH=str(ROOT))
    needed = [line for line in listed.splitlines() if not line.startswith("pip finds")]
    report = student.package_tests(python, pack, needed)
    assert all("h5py" in line for line in report.splitlines() if "SKIPPED" in line)

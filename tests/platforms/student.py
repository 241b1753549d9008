"""What a student does with the pack, for any Python."""

import shutil

import nbformat
from commands import ROOT, need, run

from tools.packaging import requirements


def from_conda(folder, *wanted):
    need("micromamba")
    run("micromamba", "create", "--yes", "--prefix", folder, "-c", "conda-forge", *wanted)
    return folder


def install(python):
    python("-m", "pip", "install", "--no-compile", "-r", "requirements.txt")


def outputs(python, pack, name):
    python("-m", "jupyter", "execute", "--inplace", name)
    cells = nbformat.read(pack / name, as_version=4).cells
    found = [output for cell in cells for output in cell.get("outputs", [])]
    assert not [
        each
        for each in found
        if "Warning" in each.get("text", "")[:200] and each.name == "stderr"
    ]
    return str(found)


def package_tests(python, pack, needed=None):
    """Run them on the installed wheel, far from the sources, and return pytest's report."""
    needed = needed or requirements.needed(["unit"])
    python("-m", "pip", "install", "--no-compile", "--only-binary=:all:", *needed)
    shutil.copytree(ROOT / "tests" / "package", pack / "tests" / "package")
    for name in "conftest.py", "tests/conftest.py", "pyproject.toml":
        shutil.copy(ROOT / name, pack / name)
    report = python("-m", "pytest", "-q", "-n", "2", "--dist", "loadfile", "tests/package")
    return report[report.rfind("%]") :]

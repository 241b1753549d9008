"""Lists what some extras need, so that `make` can add them without compiling the core again."""

import re
import subprocess
import sys
import tomllib
from collections.abc import Iterable

from .. import ROOT

_PYPROJECT = ROOT / "pyproject.toml"
_PROJECT = tomllib.loads(_PYPROJECT.read_text("utf-8"))["project"]
_DISPENSABLE = "h5py"  # it is slow to reach a new Python, and the tests can do without it


def needed(extras: Iterable[str]) -> list[str]:
    """Return the requirements of these extras, and of the extras that they name."""
    found: list[str] = []
    for extra in extras:
        for line in _PROJECT["optional-dependencies"][extra]:
            own = re.fullmatch(r"capkg\[(.+)\]", line)
            if own:
                found += needed(own[1].split(","))
            else:
                found.append(line)
    return found


def lowest(extras: Iterable[str]) -> list[str]:
    """Pin the package's and these extras' requirements. Of two bounds, the first counts."""
    pins: dict[str, str] = {}
    for line in _PROJECT["dependencies"] + needed(extras):
        pins.setdefault(line.partition(">=")[0], line.replace(">=", "=="))
    return list(pins.values())


def installable(lines: Iterable[str]) -> list[str]:
    """Leave out h5py if pip finds no wheel of it for this Python."""
    trial = "install", "--dry-run", "--no-deps", "--only-binary=:all:"
    found = []
    for line in lines:
        if line.startswith(_DISPENSABLE):
            command = [sys.executable, "-m", "pip", *trial, line]
            if subprocess.run(command, capture_output=True).returncode:
                print(f"pip finds no wheel of {line}, so it is left out.", file=sys.stderr)
                continue
        found.append(line)
    return found


if __name__ == "__main__":
    print("\n".join(installable(needed(sys.argv[1:]))))

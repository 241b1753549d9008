"""The book's one cache: in memory, and in the folder that ``CAPKG_STORE`` names, if any.

Memory keeps a slider quick. The folder lets the kernels of a build, or of a test run, share
their work. It holds simulated patterns, whole experiments, and the chapters' cell outputs.

A key says nothing of the code that made its value. So the book's build starts a new folder
whenever the code changes.
"""

import functools
import hashlib
import os
import pickle
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")


class Entry:
    """One value in the store's folder.

    Parameters
    ----------
    folder : str or Path
        The folder.
    name : str
        The kind of value. The file's name begins with it.
    key : object
        All that the value depends on. Two keys are the same if their `repr` is.
    """

    def __init__(self, folder: str | Path, name: str, key: object) -> None:
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        self._path = Path(folder, f"{name}-{digest}.pickle")

    def exists(self) -> bool:
        """Tell whether the value has been written."""
        return self._path.exists()

    def read(self) -> Any:
        """Return the value."""
        return pickle.loads(self._path.read_bytes())

    def write(self, value: object) -> None:
        """Write the value under another name first, so that no reader sees half of it."""
        unfinished = self._path.with_suffix(".part")
        unfinished.write_bytes(pickle.dumps(value))
        unfinished.replace(self._path)

    def read_or_compute(self, compute: Callable[[], T]) -> T:
        """Return the value. If it is missing, one process computes it and the others wait."""
        from filelock import FileLock

        with FileLock(self._path.with_suffix(".lock")):
            if not self.exists():
                self.write(compute())
        return self.read()


def once(function: Callable[..., T], keep: int | None = None) -> Callable[..., T]:
    """Return `function` with a cache, so that it runs once for the same arguments.

    Parameters
    ----------
    function : callable
        Its result must depend on its positional arguments alone. Callers share that result,
        and must not change it.
    keep : int, optional
        How many of the latest results stay in memory. By default, all.
    """

    @functools.lru_cache(keep)
    @functools.wraps(function)
    def cached(*arguments: Hashable) -> T:
        folder = os.environ.get("CAPKG_STORE")
        if not folder:
            return function(*arguments)
        entry = Entry(folder, function.__name__, arguments)
        return entry.read_or_compute(lambda: function(*arguments))

    return cached

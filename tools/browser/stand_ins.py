"""Puts something in the place of each thing that `capkg` needs and Pyodide lacks."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from . import core, numerics

_FREE_MEMORY = 1_500_000_000  # bytes that a browser can be expected to grant

_SCIPY = {
    "special": ["betainc", "chdtr", "chdtrc", "chdtri", "fdtri", "ndtr", "ndtri"],
    "optimize": ["brentq", "minimize", "nnls"],
    "spatial": [],
    "spatial.distance": ["cdist"],
}


def install() -> None:
    """Do so. Call this before any part of `capkg` is imported."""
    here = Path(__file__).parent
    interface = json.loads((here / "interface.json").read_text("utf-8"))
    ffi, lib = core.load(str(here / "core.wasm"), interface)
    _add_module("_capkg_core", ffi=ffi, lib=lib)
    install_libraries()


def install_libraries() -> None:
    """Stand in for all but the core."""
    memory = SimpleNamespace(available=_FREE_MEMORY)
    _add_module("psutil", virtual_memory=lambda: memory, Process=object)
    no_threads = SimpleNamespace(limit=lambda **_: nullcontext())
    _add_module("threadpoolctl", ThreadpoolController=lambda: no_threads)
    _add_module("scipy", fft=np.fft)
    for name, functions in _SCIPY.items():
        _add_module(
            f"scipy.{name}", **{each: getattr(numerics, each) for each in functions}
        )

    from capkg._running import threads

    threads.run_in_chunks = _run_in_chunks
    threads.run_side_by_side = _run_in_turn
    threads.cores = lambda: 1


def _add_module(name: str, **members: Any) -> None:
    """Add a module. Whoever asks it for another member learns that the library is missing."""

    def refuse(member: str) -> Any:
        if member.startswith("__"):
            raise AttributeError(member)
        raise ModuleNotFoundError(f"There is no {name}.{member}", name=name)

    module = ModuleType(name)
    vars(module).update(members, __getattr__=refuse, __path__=[])
    sys.modules[name] = module
    parent, _, child = name.rpartition(".")
    if parent:
        setattr(sys.modules[parent], child, module)


# These two run on the calling thread. So an interrupt arrives between two chunks.


def _run_in_chunks(
    task: Callable[[slice, np.ndarray], Iterator[int]],
    *,
    count: int,
    chunk: int,
    workers: int,
    label: str,
    total: int,
) -> None:
    from capkg._running.progress import progress

    never_stop = np.zeros(1, np.int32)
    done = 0
    with progress(label, total) as show:
        for start in range(0, count, chunk):
            for amount in task(slice(start, min(start + chunk, count)), never_stop):
                done += amount
                show(done)


def _run_in_turn(function: Callable, calls: Sequence[Iterable]) -> Any:
    return ({number: function(*arguments)} for number, arguments in enumerate(calls))

"""Compiles the C core to WebAssembly: for the page's scripts, and for Python in the page."""

import base64
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from _capkg_core import ffi, lib

from .. import ROOT
from ..packaging.compilers import zig

CORE = ROOT / "csrc"
FLAGS = [
    *("-msimd128", "-mbulk-memory", "-nostdlib", f"-I{CORE}"),
    *("-std=c11", "-O3", "-g0", "-Wall", "-Wextra", "-Werror"),
]
_STANDALONE = "-target", "wasm32-freestanding", "-Wl,--no-entry", "-Wl,--strip-all"
_SHARED = [
    *("-target", "wasm32-emscripten", "-ffreestanding", "-fPIC", "-fvisibility=default"),
    "-mcpu=mvp+mutable_globals+sign_ext+nontrapping_fptoint",
]


def compiled() -> str:
    """Return the core with the functions of wasm.c, in base64."""
    sources = [Path(__file__).with_suffix(".c"), *sorted(CORE.glob("*.c"))]
    with TemporaryDirectory() as folder:
        binary = Path(folder, "core.wasm")
        flags = [*_STANDALONE, *FLAGS]
        zig("cc", *flags, *sources, "-o", binary)
        return base64.b64encode(binary.read_bytes()).decode()


def side_module() -> bytes:
    """Return the core as a shared library that Pyodide's ctypes can load."""
    with TemporaryDirectory() as folder:
        objects = []
        for source in sorted(CORE.glob("*.c")):
            objects.append(Path(folder, f"{source.stem}.o"))
            flags = [*_SHARED, *FLAGS, "-c"]
            zig("cc", *flags, source, "-o", objects[-1])
        binary = Path(folder, "core.wasm")
        shared = "--experimental-pic", "-shared", "--export-all", "--allow-undefined"
        zig("wasm-ld", *shared, *objects, "-o", binary)
        return binary.read_bytes()


def interface() -> dict[str, Any]:
    """Describe what csrc/ca.h declares, for tools/browser/core.py."""
    members = {name: getattr(lib, name) for name in dir(lib)}
    functions = {name: ffi.typeof(each) for name, each in members.items() if callable(each)}
    types = {name: ffi.typeof(name) for name in ffi.list_types()[0]}
    return {
        "constants": {name: each for name, each in members.items() if not callable(each)},
        "functions": {
            name: list(map(_described, (each.result, *each.args)))
            for name, each in functions.items()
        },
        "structures": {
            name: {field: _described(about.type) for field, about in each.fields}
            for name, each in types.items()
            if each.kind == "struct"
        },
    }


def _described(kind: Any) -> str | list:
    if kind.kind == "array":
        return [_described(kind.item), kind.length]
    return {"pointer": "pointer", "enum": "int"}.get(kind.kind, kind.cname)

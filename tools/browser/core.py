"""The part of cffi's `ffi` and `lib` that capkg/_core uses, on top of ctypes.

Nothing here knows the core's functions. `tools/book/wasm.py` writes their description from
the installed core, and so from csrc/ca.h.
"""

import ctypes
from types import SimpleNamespace
from typing import Any

import numpy as np

_SCALARS = {
    "int": ctypes.c_int,
    "int32_t": ctypes.c_int32,
    "uint32_t": ctypes.c_uint32,
    "uint64_t": ctypes.c_uint64,
    "double": ctypes.c_double,
    "pointer": ctypes.c_void_p,
}


class Ffi:
    """Makes the C values that the core's functions take.

    Parameters
    ----------
    structures : dict
        The fields of each structure, with their types. An array's type is a list of its
        item's type and its length.
    """

    def __init__(self, structures: dict[str, dict[str, Any]]) -> None:
        self._structures = structures
        self._types: dict[str, Any] = dict(_SCALARS)

    def type_of(self, name: str | list) -> Any:
        """Return the type of ctypes that has this description."""
        if isinstance(name, list):
            item, length = name
            return self.type_of(item) * length
        if name not in self._types:
            described = self._structures[name].items()
            fields = [(field, self.type_of(kind)) for field, kind in described]
            self._types[name] = type(name, (ctypes.Structure,), {"_fields_": fields})
        return self._types[name]

    def new(self, declaration: str, value: Any) -> ctypes.c_void_p:
        """Return a pointer to a "name *" from a dict, or to a "name[]" from a list of them."""
        items = value if declaration.endswith("[]") else [value]
        array = self._filled([declaration.rstrip(" *[]"), len(items)], items)
        return ctypes.cast(array, ctypes.c_void_p)  # which keeps the array alive

    def from_buffer(self, declaration: str, array: np.ndarray) -> ctypes.c_void_p:
        """Return a pointer to an array's memory, which keeps the array alive."""
        if not array.flags.c_contiguous:
            raise ValueError("ndarray is not C-contiguous")
        return array.ctypes.data_as(ctypes.c_void_p)

    def _filled(self, kind: str | list, value: Any) -> Any:
        if isinstance(kind, list):
            return self.type_of(kind)(*(self._filled(kind[0], each) for each in value))
        if kind in _SCALARS:
            return value
        fields = self._structures[kind]
        values = {name: self._filled(fields[name], each) for name, each in value.items()}
        return self.type_of(kind)(**values)


def load(path: str, interface: dict[str, Any]) -> tuple[Ffi, SimpleNamespace]:
    """Open the compiled core, and return its `ffi` and its `lib`."""
    ffi = Ffi(interface["structures"])
    library = ctypes.CDLL(path)
    lib = SimpleNamespace(**interface["constants"])
    for name, (result, *arguments) in interface["functions"].items():
        function = getattr(library, name)
        function.restype = ffi.type_of(result)
        function.argtypes = list(map(ffi.type_of, arguments))
        setattr(lib, name, function)
    return ffi, lib

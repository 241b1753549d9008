"""MATLAB's files up to version 7. Version 7.3 is HDF5.

SciPy's reader trusts a file's tags, and may crash on wrong ones. Checking them is most of the
work of reading, so the values are taken here too.

After a header of 128 bytes, a file is a sequence of elements. Each has a tag of 8 bytes, with
its type and size, and then its content, padded to a multiple of 8. A variable is one such
element, perhaps compressed. Its content, the matrix, is again a sequence of elements: flags,
sides, name, and then the values or, in a cell array or a struct, further matrices.

`order` is the file's byte order, "<" or ">", throughout.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from ..files import File, Hints
from ..limits import DEFLATE, Refused, check_bytes, check_pixels, check_promise
from ..picture import Picture
from .variables import Variable, chosen, from_matlab

# The types of an element.
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4"}
_TYPES |= {9: "f8", 12: "i8", 13: "u8"}
_COMPRESSED = 15

# The classes of a matrix, which are the lowest byte of its flags.
_CELL = 1
_STRUCT = 2
_SPARSE = 5
_NUMERIC = range(6, 16)

_COMPLEX = 0x800  # a bit of the flags
_HEAD = 1024  # bytes that hold all of a variable but its values


class _Array(NamedTuple):
    """One array of a variable, not yet decoded."""

    key: str
    nested: bool  # in a cell array or a struct
    shape: tuple[int, ...]
    kind: int  # the code of its values' type, or 0 if it is sparse
    size: int  # of its values, in bytes
    values: memoryview


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, int, memoryview]]:
    """Yield the type, the size and the content of each element within a variable."""
    while len(content) >= 8:
        kind, size = struct.unpack_from(f"{order}II", content)
        if kind >> 16:  # a short one lies within its tag
            yield kind & 0xFFFF, kind >> 16, content[4 : 4 + (kind >> 16)]
            content = content[8:]
        else:
            yield kind, size, content[8 : 8 + size]
            content = content[8 + size + -size % 8 :]


def _class(matrix: memoryview, order: str) -> int:
    """Return the class of a matrix, or 0 if it is empty or complex."""
    [flags] = struct.unpack_from(f"{order}I", matrix, 8) if matrix else [0]
    return 0 if flags & _COMPLEX else flags & 0xFF


def _arrays(matrix: memoryview, order: str, within: str = "") -> Iterator[_Array]:
    """Yield the real arrays in a matrix. Cells share its name, and a field adds its own."""
    kind = _class(matrix, order)
    if kind not in (_CELL, _STRUCT, _SPARSE, *_NUMERIC):
        return
    parts = _elements(matrix, order)
    next(parts)  # the flags
    _, length, sides = next(parts)
    _, _, name = next(parts)
    key = within or bytes(name).decode()
    if kind in (_CELL, _STRUCT):
        keys = [key]
        if kind == _STRUCT:  # the names of its fields come first, all padded to one width
            [width] = struct.unpack(f"{order}I", next(parts)[2])
            fields = np.frombuffer(next(parts)[2], f"S{width}")
            keys = [f"{key}.{field.decode()}" for field in fields]
        for inner, (_, _, member) in zip(cycle(keys), parts):
            yield from _arrays(member, order, inner)
    else:
        shape = struct.unpack(f"{order}{length // 4}I", sides)
        code, size, values = next(parts)
        yield _Array(
            key=key,
            nested=bool(within),
            shape=shape,
            kind=0 if kind == _SPARSE else code,
            size=size,
            values=values,
        )


def _unpacked(file: File, element: memoryview, order: str, whole: bool) -> memoryview:
    """Return a variable's matrix. Of a compressed array, the head will do unless `whole`."""
    if struct.unpack_from(f"{order}I", element)[0] != _COMPRESSED:
        return element[8:]
    content = zlib.decompressobj().decompress(element[8:], _HEAD)
    if whole or _class(memoryview(content)[8:], order) in (_CELL, _STRUCT):
        size = 8 + struct.unpack_from(f"{order}I", content, 4)[0]
        check_promise(file.name, size, len(element), DEFLATE)
        check_bytes(file.name, size, copies=2)
        stream = zlib.decompressobj()
        content = stream.decompress(element[8:], size + 8)
        if not stream.eof:
            raise OSError("a variable is incomplete")
    return memoryview(content)[8:]


def read(file: File, hints: Hints) -> Iterator[Picture]:
    """Read the one variable in a file, or the one that `key` names, indexed as in MATLAB."""
    content = memoryview(file.stream.read())
    order = "<" if content[126:128] == b"IM" else ">"
    rest = content[128:]

    # List the variables by their heads, and then unpack only the chosen one.
    variables: dict[str, Variable] = {}
    elements = {}
    while rest:
        size = 8 + struct.unpack_from(f"{order}I", rest, 4)[0]
        if len(rest) < size:
            raise OSError("a variable runs past its end")
        element = rest[:size]
        rest = rest[size:]
        for array in _arrays(_unpacked(file, element, order, whole=False), order):
            variable = variables.setdefault(array.key, Variable([], array.nested))
            variable.shapes.append(array.shape)
            elements[array.key] = element
    key = chosen(file.name, variables, hints)
    check_pixels(file.name, variables[key].size(hints), 1)
    for array in _arrays(_unpacked(file, elements[key], order, whole=True), order):
        if array.key == key and variables[key].counts(array.shape, hints):
            yield from_matlab(file.name, _values(file, array, order), hints)


def _values(file: File, array: _Array, order: str) -> np.ndarray:
    """Decode an array. MATLAB stores it with the first index running fastest."""
    if not array.kind:
        raise Refused(f"{array.key!r} in {file.name} is sparse. Save `full` of it.")
    dtype = np.dtype(order + _TYPES.get(array.kind, "V0"))
    if not array.size == len(array.values) == math.prod(array.shape) * dtype.itemsize:
        raise OSError(f"the header of {array.key!r} does not match its values")
    return np.frombuffer(array.values, dtype).reshape(array.shape, order="F")

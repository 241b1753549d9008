"""NumPy's .npy files, and pixels with no header at all."""

import math
from collections.abc import Iterator

import numpy as np

from ..channels import from_array
from ..files import File, Hints
from ..limits import Refused, bytes_left, check_pixels, check_promise
from ..picture import Picture


def npy(file: File, hints: Hints) -> Iterator[Picture]:
    """Read an array of numbers.

    Its header is checked first, since NumPy would allocate whatever shape it names.
    """
    form = np.lib.format
    first_version = form.read_magic(file.stream) == (1, 0)
    header = form.read_array_header_1_0 if first_version else form.read_array_header_2_0
    shape, _, dtype = header(file.stream)
    is_list = len(shape) < 2 and not hints.fills(shape)
    if is_list and file.name.parent.suffix.lower() == ".npz" and not dtype.hasobject:
        return  # a note beside the patterns, such as their σ
    if dtype.kind not in "biuf":
        raise Refused(
            f"{file.name} holds {dtype} values, not numbers, and nothing is unpickled. "
            "Save one numeric array with numpy.save."
        )
    check_pixels(file.name, math.prod(shape), dtype.itemsize)
    check_promise(file.name, math.prod(shape) * dtype.itemsize, bytes_left(file.stream))
    file.stream.seek(0)
    yield from_array(file.name, form.read_array(file.stream, allow_pickle=False), hints)


def cube(count: int) -> tuple[int, int, int] | None:
    """Return the cube of this many cells, if there is one."""
    side = round(count ** (1 / 3))
    return (side, side, side) if side**3 == count else None


def _advice(size: int) -> str:
    """Suggest the `shape` and `dtype` of a cube that has `size` bytes."""
    fits = [
        f'`shape={shape}, dtype="{dtype}"`'
        for dtype, depth in (("uint8", 1), ("uint16", 2), ("float32", 4))
        if size % depth == 0 and (shape := cube(size // depth))
    ]
    if fits:
        return f"A cube would fit it: {' or '.join(fits)}."
    return (
        f"No cube fits it exactly; one of uint8 would have a side of {size ** (1 / 3):.1f}."
    )


def raw(file: File, hints: Hints) -> Iterator[Picture]:
    """Read bare pixels, with x running fastest.

    The file's size must equal that of `shape` and `dtype` exactly. That is the only check
    there is: a wrong shape of the right size gives a scrambled image.
    """
    size = bytes_left(file.stream)
    dtype = np.dtype(np.uint8 if hints.dtype is None else hints.dtype)
    if hints.shape is None:
        raise Refused(
            f"{file.name} has {size:,} bytes, and no header that capkg knows. If it is raw, "
            f"pass `shape=(z, y, x)` and `dtype`. {_advice(size)}"
        )
    check_pixels(file.name, math.prod(hints.shape), dtype.itemsize)
    if (needed := math.prod(hints.shape) * dtype.itemsize) != size:
        raise Refused(
            f"{file.name} has {size:,} bytes, but `shape={hints.shape}` of {dtype} takes "
            f"{needed:,}. One of them is wrong, or the file is truncated. {_advice(size)}"
        )
    hints.used.update(["shape", "dtype"])
    yield Picture(
        file.name, np.frombuffer(file.stream.read(), dtype).reshape(hints.shape), "array"
    )

"""MetaImage (.mhd and .mha), through SimpleITK.

It follows any path in a header, reads only from disk, and fills in what a file lacks. So it
gets a copy: the few fields that matter, and data that has been checked.

The header is lines of ``key = value``. In an .mha the pixels follow it, and an .mhd names the
files that hold them. DimSize lists x first, so it is the reverse of NumPy's shape.
"""

import io
import math
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from ..channels import from_array
from ..files import File, Hints
from ..limits import DEFLATE, Refused, bytes_left, check_bytes, check_pixels, check_promise
from ..picture import Picture
from .extra import library

# The bytes of each ElementType, without its MET_ or MET_U.
_DEPTHS = {
    "CHAR": 1,
    "SHORT": 2,
    "INT": 4,
    "LONG": 4,
    "FLOAT": 4,
    "LONG_LONG": 8,
    "DOUBLE": 8,
}


def _fields(stream: IO[bytes]) -> dict[str, str]:
    """Read the header's lines of ``key = value``, and leave the stream just after them."""
    fields: dict[str, str] = {}
    while "ElementDataFile" not in fields:  # always the last one
        line = stream.readline(2**16)
        if not line:
            raise OSError("its header has no ElementDataFile")
        key, _, value = line.decode("utf-8-sig", "replace").partition("=")
        fields[key.strip()] = value.strip()
    return fields


def _is_set(fields: dict[str, str], *keys: str) -> bool:
    """Tell whether any of these fields is true."""
    return any(fields.get(key, "")[:1] in ("T", "t", "1") for key in keys)


def _exists(file: File, name: str) -> bool:
    with suppress(Refused), file.named(name):
        return True
    return False


def _names(file: File, value: str, slices: int) -> list[str]:
    """List the data files: one, a list, or a pattern with its first, last and step if any."""
    if value.upper().split()[:1] == ["LIST"]:
        lines = file.stream.read().decode().splitlines()
        return [line.strip() for line in lines if line.strip()]
    if numbered := re.fullmatch(r"([^%]*%\d?\d?d[^%]*?)((?:\s+\d+){0,3})", value):
        template = numbered[1]  # such as slice%03d.raw
        given = list(map(int, numbered[2].split()))
        # ITK counts from 1. Other writers count from 0, and then its last file is missing.
        first = given[0] if given else int(_exists(file, template % slices))
        last = given[1] if len(given) > 1 else first + slices - 1
        even_step = max(1, (last - first) // max(1, slices - 1))
        step = given[2] if len(given) > 2 else even_step
        numbers = range(first, last + 1, step)[: slices + 1]
        return [template % number for number in numbers]
    return [value]


def _data(file: File, stream: IO[bytes], fields: dict[str, str], size: int) -> bytes:
    """Return exactly `size` bytes of pixels."""
    held = bytes_left(stream)
    skip = int(fields.get("HeaderSize", 0))  # −1 means that the pixels are the last bytes
    packed = _is_set(fields, "CompressedData")
    check_promise(file.name, size, held - max(skip, 0), DEFLATE if packed else 1)
    check_bytes(file.name, held, copies=1)
    start = held - size if skip < 0 and not packed else max(skip, 0)
    stream.seek(start, io.SEEK_CUR)
    data = stream.read()
    if packed:  # with the flag 32, zlib takes its own header or gzip's
        data = zlib.decompressobj(zlib.MAX_WBITS | 32).decompress(data, size + 3)
    check_promise(file.name, size, len(data))
    if len(data) > size + 2:  # a line may end after them
        raise Refused(
            f"{file.name} holds more data than its header says. Check DimSize and ElementType."
        )
    return data[:size]


def read(file: File, hints: Hints) -> Iterator[Picture]:
    """Read the array, with the first of DimSize as its last axis."""
    itk = library("SimpleITK", "SimpleITK", file.name)
    fields = _fields(file.stream)
    sides = [int(side) for side in fields["DimSize"].split()]
    kind = fields["ElementType"]
    channels = int(fields.get("ElementNumberOfChannels", 1))
    depth = _DEPTHS.get(re.sub("^MET_U?", "", kind))
    textual = "BinaryData" in fields and not _is_set(fields, "BinaryData")
    if not depth or textual or not 2 <= len(sides) <= 4 or min(*sides, channels) < 1:
        raise Refused(
            f"{file.name} is no binary image of 2 to 4 axes with a plain ElementType."
        )
    check_pixels(file.name, math.prod(sides), depth * channels)
    size = math.prod(sides) * depth * channels
    source = fields["ElementDataFile"]
    if source.upper() == "LOCAL":
        parts = [_data(file, file.stream, fields, size)]
    else:
        parts = []
        listed = _names(file, source, sides[-1])
        for name in listed:
            with file.named(name) as stream:
                parts.append(_data(file, stream, fields, size // len(listed)))
    check_promise(file.name, size, sum(map(len, parts)))

    header = {
        "NDims": len(sides),
        "DimSize": " ".join(map(str, sides)),
        "ElementNumberOfChannels": channels,
        "ElementType": kind,
        "BinaryData": True,
        "ElementByteOrderMSB": _is_set(
            fields, "ElementByteOrderMSB", "BinaryDataByteOrderMSB"
        ),
        "ElementDataFile": "LOCAL",
    }
    with TemporaryDirectory() as folder:
        copy = Path(folder, "copy.mha")
        with copy.open("wb") as stream:
            stream.writelines(
                f"{key} = {value}\n".encode() for key, value in header.items()
            )
            stream.writelines(parts)
        del parts
        values = itk.GetArrayFromImage(itk.ReadImage(str(copy)))
    axes = "TZYX"[-len(sides) :]
    if channels in (3, 4):
        axes += "S"
    elif channels > 1:
        axes += "C"
    yield from_array(file.name, values, hints, axes)

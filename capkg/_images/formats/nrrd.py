"""NRRD, with its data in the file or beside it. pynrrd only ever sees checked bytes.

The header is lines of ``field: value``. Its sizes list the fastest axis first, so they are the
reverse of NumPy's shape. Compressed data is unpacked here, where its size can be limited.
"""

import bz2
import gzip
import io
import math
import re
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

from ..channels import from_array
from ..files import File, Hints
from ..limits import (
    DEFLATE,
    Refused,
    bytes_left,
    check_bytes,
    check_pixels,
    check_promise,
    read_whole,
)
from ..picture import Picture
from .extra import library

# The bytes of a value, by the first pattern that its type matches.
_DEPTHS = {"char|int8": 1, "short|int16": 2, "long ?long|int64|double": 8, "": 4}
_SPATIAL = "domain", "space", "???", "none"


def _axes(kinds: list[str]) -> str:
    """Label the axes, slowest first."""
    spatial = iter("XYZ")
    labels = ""
    for kind in kinds:  # the header lists the fastest axis first
        if kind in _SPATIAL:
            labels += next(spatial, "Q")
        elif "color" in kind:
            labels += "S"
        elif kind == "time":
            labels += "T"
        else:
            labels += "C"
    return labels[::-1]


def read(file: File, hints: Hints) -> Iterator[Picture]:
    """Read the array, with the first of the header's sizes as its last axis."""
    nrrd = library("nrrd", "pynrrd", file.name)
    header = nrrd.read_header(file.stream)

    def take(field: str, default: object) -> Any:
        """Remove a field from the header. The format allows its name with or without spaces."""
        return header.pop(field, header.pop(field.replace(" ", ""), default))

    pixels = math.prod(map(int, header["sizes"]))
    encoding = header["encoding"].lower()
    depth = next(
        depth for names, depth in _DEPTHS.items() if re.search(names, header["type"])
    )
    check_pixels(file.name, pixels, depth)
    data_file = take("data file", None)
    lines = take("line skip", 0)
    skip = take("byte skip", 0)  # −1 means that the pixels are the last bytes
    if data_file and re.search(r"^LIST|%\d*d ", data_file):
        raise Refused(f"{file.name} spreads its data over several files. Save it as one.")
    with ExitStack() as stack:
        stream = stack.enter_context(file.named(data_file)) if data_file else file.stream
        held = bytes_left(stream) or 1
        check_bytes(file.name, held, copies=1)
        for _ in range(min(lines, held)):
            stream.readline()
        size = pixels * depth + max(skip, 0)
        if encoding in ("gzip", "gz", "bzip2", "bz2"):
            is_gzip = encoding.startswith("g")
            # bzip2 can shrink data almost without limit.
            check_promise(file.name, size, held, DEFLATE if is_gzip else size)
            opened = gzip.GzipFile(fileobj=stream) if is_gzip else bz2.BZ2File(stream)
            stream = read_whole(file.name, opened, size if skip >= 0 else None)
            encoding = "raw"
        # As text, each pixel takes one byte at least.
        check_promise(file.name, size if encoding == "raw" else pixels, bytes_left(stream))
        if encoding == "raw" and skip >= 0 and bytes_left(stream) > size + 2:
            raise Refused(
                f"{file.name} holds more data than its header says. Export it again."
            )
        header.update({"encoding": encoding, "byte skip": skip})
        values = nrrd.read_data(header, io.BytesIO(stream.read()), index_order="C")
    yield from_array(file.name, values, hints, _axes(header.get("kinds", [])))

"""Decodes a file by what it holds, and by its extension only where nothing else tells.

Every reader takes a `File` and the user's `Hints`, and yields `Picture`s. It may raise any
error on a damaged file, and `decode` then adds the file's name. To add a format, write such
a reader, list its signature below, and add its extension to `names`.
"""

import re
from collections.abc import Callable, Iterator

from .. import names
from ..files import File, Hints, is_raw
from ..limits import Refused, reading
from ..picture import Picture
from . import arrays, hdf5, matlab, metaimage, nrrd, pillow, text, tiff

# How each format begins. An extension in place of a reader is one that we do not read.
_SIGNATURES: list[tuple[bytes, str | Callable[[File, Hints], Iterator[Picture]]]] = [
    (rb"\x89PNG", pillow.png),
    (rb"II[*+]\0|MM\0[*+]", tiff.read),
    (rb"BM.{12}[\x0c\x10\x28\x34\x38\x40\x6c\x7c]\0\0\0", pillow.bmp),
    (rb"GIF8[79]a", pillow.gif),
    (rb"P[1-6]\s+(#[^\r\n]*[\r\n]\s*)*\d+\s", pillow.netpbm),
    (rb"\x93NUM", arrays.npy),
    (rb"NRRD000", nrrd.read),
    (rb"MATLAB 7\.3|\x89HDF|.{512}\x89HDF", hdf5.read),
    (rb"MATLAB 5\.0", matlab.read),
    (rb"(?=(.*\n)?\s*NDims\s*=)", metaimage.read),
    (rb"\xff\xd8\xff", ".jpg"),
    (rb"# (AmiraMesh|Avizo)", ".am"),
    (rb".{128}DICM", ".dcm"),
    (rb".{344}n[+i]1\0", ".nii"),
    (rb"CDF[\x01\x02\x05]", ".cdf"),
    (rb"# vtk DataFile", ".vtk"),
]


def decode(file: File, hints: Hints) -> list[Picture]:
    """Return the pictures in a file."""
    suffix = names.suffix(file.name)
    with reading(file.name):
        start = file.stream.read(4096)
        file.stream.seek(0)
        for signature, reader in _SIGNATURES:
            if re.match(signature, start, re.DOTALL):
                if is_raw(file, hints) and suffix in names.RAW:
                    break
                if isinstance(reader, str):
                    raise names.unread(file.name, reader)
                return list(reader(file, hints))
        if suffix in names.UNREAD:
            raise names.unread(file.name, suffix)
        if suffix in names.DESCRIBED:
            raise Refused(
                f"{file.name} is truncated, or is no {suffix} file. Copy or export it again."
            )
        if suffix not in names.RAW and text.is_text(start):
            return list(text.read(file, hints))
        return list(arrays.raw(file, hints))

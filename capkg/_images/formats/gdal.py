"""The ways in which GDAL, and so most map software, marks a TIFF's missing cells.

A no-data value lies in a tag, or in a file ``map.tif.aux.xml`` beside the map. A mask is a page
of its own, or a second TIFF ``map.tif.msk``. In a mask, 0 is missing (GDAL's RFC 15).
"""

import re
from pathlib import PurePosixPath
from typing import Any

from ..files import File

NO_DATA_TAG = 42113


def no_data_value(text: str | None) -> float | None:
    """Return the number in a no-data declaration, which may be NaN or infinite."""
    if not text or not text.strip():
        return None
    if "#" in text:  # as older programs on Windows print them, such as -1.#INF
        return float(text.split("1.#")[0] + "inf" if "INF" in text else "nan")
    return float(text.replace(",", "."))


def beside(file: File, extension: str) -> Any:
    """Open the file whose name is this one's with an added extension, or return None."""
    return file.neighbour(PurePosixPath(file.name.name + extension))


def no_data_beside(file: File) -> float | None:
    """Return the no-data value in the .aux.xml file, if there is one."""
    if (stream := beside(file, ".aux.xml")) is None:
        return None
    with stream:
        found = re.search(rb"<NoDataValue[^>]*>([^<]+)", stream.read(2**24))
    return no_data_value(found[1].decode()) if found else None

"""The ways in which GDAL, and so most map software, marks a TIFF's missing cells.

A no-data value lies in a tag, or in a file ``map.tif.aux.xml`` beside the map. A mask is a page
of its own, or a second TIFF ``map.tif.msk``. In a mask, 0 is missing (GDAL's RFC 15).
"""

import math
import re
from collections.abc import Sequence
from pathlib import PurePath, PurePosixPath
from typing import Any

import numpy as np

from ..files import File
from ..limits import Refused, check_pixels
from .tiff_layout import Axes

NO_DATA_TAG = 42113
_MASK = 4  # a value of the tag PhotometricInterpretation


def no_data_value(text: str | None) -> float | None:
    """Return the number in a no-data declaration, which may be NaN or infinite."""
    if not text or not text.strip():
        return None
    if "#" in text:  # as older programs on Windows print them, such as -1.#INF
        return float(text.split("1.#")[0] + "inf" if "INF" in text else "nan")
    return float(text.replace(",", "."))


def _beside(file: File, extension: str) -> Any:
    """Open the file whose name is this one's with an added extension, or return None."""
    return file.neighbour(PurePosixPath(file.name.name + extension))


def no_data_beside(file: File) -> float | None:
    """Return the no-data value in the .aux.xml file, if there is one."""
    if (stream := _beside(file, ".aux.xml")) is None:
        return None
    with stream:
        found = re.search(rb"<NoDataValue[^>]*>([^<]+)", stream.read(2**24))
    return no_data_value(found[1].decode()) if found else None


def is_mask(page: Any) -> bool:
    """Tell whether a page is the mask of another."""
    return page.is_mask or page.photometric == _MASK


def _hidden_by(name: PurePath, mask: Any, page: Any) -> np.ndarray:
    """Mark the pixels of a page that a mask page puts outside."""
    if mask.shape != (page.imagelength, page.imagewidth):
        raise Refused(f"The mask of {name} differs from it in size. Export it again.")
    check_pixels(name, max(mask.size, math.prod(mask.chunks)), mask.dtype.itemsize)
    return mask.asarray() == 0


def masks_of(file: File, pages: Sequence[Any]) -> dict[int, np.ndarray]:
    """Return what each page's mask hides, by the page's offset. A mask follows its image."""
    import tifffile

    masks = {}
    image = None
    for page in pages:
        if not is_mask(page):
            image = page
        elif image is not None:
            masks[image.offset] = _hidden_by(file.name, page, image)
    if not masks and (stream := _beside(file, ".msk")):
        with stream, tifffile.TiffFile(stream, is_ome=False, is_scanimage=False) as tiff:
            masks[pages[0].offset] = _hidden_by(file.name, tiff.pages.first, pages[0])
    return masks


def stacked(
    masks: dict[int, np.ndarray], pages: Sequence[Any], axes: Axes
) -> np.ndarray | None:
    """Stack the masks of a series like its pixels, or return None if it has none."""
    if not any(page.offset in masks for page in pages):
        return None
    nothing = np.zeros((pages[0].imagelength, pages[0].imagewidth), bool)
    stack = np.stack([masks.get(page.offset, nothing) for page in pages])
    return stack.reshape([side for label, side in axes if label != "S"])

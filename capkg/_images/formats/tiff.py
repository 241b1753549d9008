"""TIFF. Every page is read, in its order, and a description counts only if it fits them.

A TIFF is a list of 2-D pages. That they form a volume or a time series is said only in a
page's description, which programs often copy unchanged when they crop or split a stack.
"""

import logging
import math
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from ..._support.checks import warn
from ..channels import from_channels, is_grey, two_colours
from ..files import File, Hints
from ..limits import DEFLATE, Refused, check_pixels, check_promise
from ..missing import hiding, without_no_data
from ..picture import Picture, arranged
from . import gdal
from .tiff_layout import Axes, declared, extent

# The values of the tag PhotometricInterpretation.
_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB, _PALETTE = range(4)

_ALPHAS = 1, 2  # values of the tag ExtraSamples

# By the values of the tag Compression.
_FAX = 2, 3, 4
_RATIOS = {  # the most that each method can shrink anything
    1: 1,  # none
    5: 4096,  # LZW
    8: DEFLATE,
    32773: 128,  # PackBits
    32946: DEFLATE,
}


@contextmanager
def _unlogged() -> Iterator[None]:
    """Drop tifffile's remarks on this thread's file. What changes a pixel is checked here."""
    thread = threading.get_ident()
    logger = logging.getLogger("tifffile")

    def others(record: logging.LogRecord) -> bool:
        return record.thread != thread

    logger.addFilter(others)
    try:
        yield
    finally:
        logger.removeFilter(others)


def _photometric(page: Any) -> int:
    """Return how a page's values are shown. Without the tag, a fax is black on white."""
    if "PhotometricInterpretation" in page.tags:
        return page.photometric
    return _WHITE_IS_ZERO if page.compression in _FAX else _BLACK_IS_ZERO


def _look(page: Any) -> tuple:
    """Return what pages must share to be stacked."""
    colours = page.colormap.tobytes() if _photometric(page) == _PALETTE else b""
    return page.shape, page.axes, page.dtype, _photometric(page), colours


class _Missing(NamedTuple):
    """What a file declares as missing: a value, and the pixels that a mask marks."""

    no_data: float | None
    mask: np.ndarray | None = None


def _are_colours(name: PurePath, page: Any, channels: np.ndarray, hints: Hints) -> bool:
    """Tell whether a page's samples, on the last axis of `channels`, are not slices.

    Some writers label any stack of 3 or 4 slices as colour planes. A mask has two colours at
    most, so planes that combine in more ways than that are slices. Labels and grey values have
    more, and there only tifffile, which is such a writer, leaves a doubt.
    """
    is_rgb = _photometric(page) == _RGB
    if page.planarconfig != 2:
        if not is_rgb and page.samplesperpixel > 2 and hints.values != "binary":
            warn(f"The bands of {name} are read as colours. To use one, export it alone.")
        return True
    if two_colours(channels):
        return True
    if not page.parent.is_shaped:
        is_colour = is_rgb and (hints.values != "binary" or is_grey(channels))
        return is_colour or (page.samplesperpixel == 2 and _has_alpha(page))
    if is_rgb and hints.values != "binary":
        warn(
            f"The {page.samplesperpixel} colour planes of {name} are read as slices. If they "
            'are colours, save it with `planarconfig="contig"`.'
        )
    return False


def _has_alpha(page: Any) -> bool:
    return any(sample in _ALPHAS for sample in page.extrasamples[-1:])


def _picture(
    name: PurePath,
    page: Any,
    values: np.ndarray,
    axes: Axes,
    hints: Hints,
    missing: _Missing,
) -> Picture:
    """Return the `values` of some pages that look like `page`, with these axes."""
    labels = "".join(label for label, _ in axes)
    photometric = _photometric(page)
    if photometric not in range(4):
        kind = getattr(photometric, "name", "unknown")
        raise Refused(f"{name} has {kind} colours. Save it as grey or RGB.")
    picture = Picture(name, values.reshape([side for _, side in axes]), "grey")
    colours = None
    if page.samplesperpixel > 1:
        channels = np.moveaxis(picture.values, labels.rindex("S"), -1)
        if _are_colours(name, page, channels, hints):
            picture = from_channels(name, channels, hints, _has_alpha(page))
            labels = "".join(labels.rsplit("S", 1))
            colours = channels[..., : 3 if page.samplesperpixel > 2 else 1]
    if missing.no_data is not None:
        picture = without_no_data(picture, missing.no_data, colours)
    if missing.mask is not None:
        hidden = np.broadcast_to(missing.mask, picture.values.shape).copy()
        picture = hiding(picture, hidden, "has a mask, which puts some cells outside.")

    # In ImageJ and in maps, a palette only displays the values that were measured.
    is_measured = hints.values == "grey" and (page.parent.is_imagej or page.is_geotiff)
    if photometric == _PALETTE and not is_measured:
        # A palette should run to 65 535, which is 257 × 255. Some writers stop at 255.
        palette = page.colormap.T / (257 if page.colormap.max() > 255 else 1)
        picture = picture._replace(kind="palette", palette=palette)
    elif photometric == _WHITE_IS_ZERO:
        picture = picture._replace(kind="inverted", white=0)
    return arranged(picture, labels)


def _values(page: Any, no_data: float | None) -> np.ndarray:
    """Decode a page. Tiles that a sparse file leaves out hold its no-data value."""
    if no_data is not None and page.dtype.kind == "f":  # tifffile rejects some such values
        with np.errstate(over="ignore"):
            page.nodata = page.dtype.type(no_data)
    return page.asarray()


def _series(pages: Sequence[Any]) -> Iterator[tuple[Sequence[Any], Axes]]:
    """Split pages that look alike into the series that they declare. The rest stand alone.

    Yield the pages of each series, and the axes of the array that they make together.
    """
    start = 0
    while start < len(pages):
        page = pages[start]
        own = list(zip(page.axes, page.shape, strict=True))
        described = declared(page)
        counts = [math.prod(side for _, side in axes) / page.size for axes in described]
        end = start + sum(counts)
        are_whole_pages = all(count >= 1 and count % 1 == 0 for count in counts)
        fits = described and are_whole_pages and end <= len(pages)
        # A description is stale if it leaves pages over that have none.
        fits = fits and (end == len(pages) or pages[int(end)].description)
        if not fits:
            described = [own]
            counts = [1]
        for axes, count in zip(described, counts, strict=True):
            stop = start + int(count)
            yield pages[start:stop], axes
            start = stop


def _check(name: PurePath, pages: Sequence[Any], size: int) -> None:
    """Refuse pages that are too large, or that a file of `size` bytes cannot hold.

    A page's pixels lie in strips or tiles, and its tags give the place and length of each.
    """
    pixels = sum(page.size // page.samplesperpixel for page in pages)
    if not pixels:
        raise OSError("it has no pages")
    total_bytes = sum(page.nbytes for page in pages)
    check_pixels(name, pixels, depth=(total_bytes + pixels - 1) // pixels)
    for page in pages:
        check_pixels(name, math.prod(page.chunks), page.dtype.itemsize)
        strips = zip(page.dataoffsets, page.databytecounts, strict=True)
        if max(offset + length for offset, length in strips) > size:
            raise OSError("a page runs past its end")
        if len(page.dataoffsets) < math.prod(page.chunked):
            raise OSError("a page lacks some of its rows")
        if page.compression in _RATIOS and all(page.databytecounts):
            promised = page.size * int(np.min(page.bitspersample)) // 8
            check_promise(
                name, promised, sum(page.databytecounts), _RATIOS[page.compression]
            )


def _behind_one_page(name: PurePath, tiff: Any, end: int) -> tuple[np.ndarray, Axes] | None:
    """Read a large stack, which ImageJ and others store without any further page.

    Its slices follow the first without a gap. `end` is where the file's tags end.
    """
    page = tiff.pages.first
    axes = next(iter(declared(page)), [])
    if tiff.is_stk:
        axes = list(zip(tiff.series[0].axes, tiff.series[0].shape, strict=True))
    pixels = math.prod(side for _, side in axes)
    start = page.dataoffsets[0]
    spare = tiff.filehandle.size - max(end, start + page.nbytes)
    holds_no_more = spare < 16 and end < start + pixels
    if pixels <= page.size or not page.is_final or holds_no_more:
        # One slice, perhaps with the description of the stack that it came from.
        return None
    check_pixels(
        name, pixels // page.samplesperpixel, page.dtype.itemsize * page.samplesperpixel
    )
    check_promise(name, pixels * page.dtype.itemsize, tiff.filehandle.size - start)
    tiff.filehandle.seek(start)
    values = tiff.filehandle.read_array(tiff.byteorder + page.dtype.char, pixels)
    return values, axes


def read(file: File, hints: Hints) -> Iterator[Picture]:
    """Read all pages but thumbnails, and mask what the file declares as missing."""
    import tifffile

    with (
        _unlogged(),
        tifffile.TiffFile(file.stream, is_ome=False, is_scanimage=False) as tiff,
    ):
        count, end = extent(tiff)
        pages = [page.aspage() for page in tiff.pages]
        if len(pages) != count:
            raise OSError(f"only {len(pages)} of its {count} pages can be read")
        pages = [page for page in pages if not page.is_reduced] or pages
        _check(file.name, pages, tiff.filehandle.size)
        first = pages[0]
        no_data = gdal.no_data_beside(file)
        if no_data is None:
            no_data = gdal.no_data_value(first.tags.valueof(gdal.NO_DATA_TAG))
        if count == 1 and (stack := _behind_one_page(file.name, tiff, end)):
            yield _picture(file.name, first, *stack, hints, _Missing(no_data))
            return
        masks = gdal.masks_of(file, pages)
        images = [page for page in pages if not gdal.is_mask(page)] or pages
        for _, alike in groupby(images, _look):
            for part, axes in _series(list(alike)):
                own = gdal.no_data_value(part[0].tags.valueof(gdal.NO_DATA_TAG))
                value = no_data if own is None or part[0] is first else own
                values = np.stack([_values(page, value) for page in part])
                mask = gdal.stacked(masks, part, axes)
                yield _picture(
                    file.name, part[0], values, axes, hints, _Missing(value, mask)
                )

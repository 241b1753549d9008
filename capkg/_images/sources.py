"""Turns whatever a user passes as `source` into pictures."""

import glob
import io
import itertools
import math
import numbers
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePath
from typing import Any, cast

import numpy as np

from .._measure.patterns import as_numbers
from .._support import checks
from . import files, formats, names
from .channels import from_array
from .files import File, Hints
from .formats import hdf5, netcdf, pillow
from .limits import check_bytes, check_pixels, read_whole, reading
from .picture import Picture

_MOST = 10**6  # items, so that an endless generator ends too


def _is(value: object, module: str, name: str) -> bool:
    """Test for a class of a library without importing it."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _at_path(source: str | os.PathLike, hints: Hints) -> Iterator[File]:
    """Open the files at a path. One that does not exist is tried as a glob pattern."""
    if not os.fspath(source):
        raise ValueError("`source` is empty. Give the path of a file, a folder or a zip.")
    text = os.path.expanduser(os.fsdecode(source))
    paths = [Path(text)]
    if not paths[0].exists() and glob.escape(text) != text:
        paths = sorted(map(Path, glob.glob(text, recursive=True)), key=names.natural)
        if not paths:
            raise FileNotFoundError(f"There is no file or folder that matches {text!r}.")
    for path in paths:
        yield from files.walk(path, hints)


def _in_stream(stream: Any, name: PurePath, hints: Hints) -> Iterator[File]:
    """Read an open file from its start. A header on disk may name its neighbours."""
    if isinstance(stream, io.TextIOBase):
        raise TypeError('`source` is open as text. Open it with "rb", or pass its path.')
    path = getattr(stream, "name", None)
    folder = None
    if isinstance(path, str | os.PathLike) and Path(path).name:
        name = Path(path)
        folder = name.parent if name.is_file() else None
    with reading(name):
        if getattr(stream, "seekable", bool)():
            stream.seek(0)
        content = read_whole(name, stream)
    check_bytes(name, len(content.getbuffer()))
    return files.unpacked(File(name, content, partial(files.on_disk, folder)), hints)


def _of_image(image: Any, name: PurePath, hints: Hints) -> list[Picture]:
    """Read every frame of a Pillow image."""
    path = getattr(image, "filename", "")
    if path and getattr(image, "tile", None):  # not loaded yet, and we read files better
        return _one(path, name, hints)
    with reading(name):
        return list(pillow.frames(name, image, hints))


def _one(source: Any, name: PurePath, hints: Hints) -> list[Picture]:
    """Read a source that is not a collection. `name` stands for it if it has no path."""
    if isinstance(source, str | os.PathLike):
        opened = _at_path(source, hints)
    elif _is(source, "PIL.Image", "Image"):
        return _of_image(source, name, hints)
    elif _is(source, "h5py", "Dataset"):
        with reading(name):
            return [hdf5.picture(name, source, hints)]
    elif hasattr(source, "__array__") or isinstance(source, list | tuple):
        if not isinstance(source, np.ndarray):  # it may be far larger than memory
            check_pixels(name, math.prod(getattr(source, "shape", ())), 8)
        masked = np.ma.isMaskedArray(source)
        values = as_numbers(np.asarray(source) if masked else source, "source")
        if _is(source, "xarray", "DataArray"):
            return [netcdf.picture(name, values, cast(Any, source).attrs, hints)]
        return [from_array(name, np.ma.asanyarray(source) if masked else values, hints)]
    elif hasattr(source, "read"):
        opened = _in_stream(source, name, hints)
    else:
        raise TypeError(
            "`source` must be a path, an open file, an array or an image, or a list of them, "
            f"not {checks.shown(source)}."
        )
    return [picture for file in opened for picture in formats.decode(file, hints)]


def _is_many(source: Any) -> bool:
    """Tell whether `source` is a collection of sources.

    A list of rows of numbers is one image, and a list of anything else is several sources.
    """
    if isinstance(source, list | tuple):  # unless it is one image, as rows of numbers
        row = source[0] if source else None
        is_row = isinstance(row, list | tuple) and row and isinstance(row[0], numbers.Real)
        return not (is_row or getattr(row, "ndim", 2) < 2)
    single = isinstance(source, str | bytes | Mapping) or hasattr(source, "__array__")
    return isinstance(source, Iterable) and not single and not hasattr(source, "read")


def _named(items: Iterable[Any]) -> Iterator[tuple[Any, PurePath]]:
    """Give each item its name for messages."""
    for i, item in enumerate(items):
        if i == _MOST:
            raise ValueError(f"`source` has over {_MOST:,} items. Load fewer at a time.")
        yield item, PurePath(f"`source[{i}]`")


def _identity(named: tuple[Any, PurePath]) -> object:
    """Group the repeats of an image with several frames. All else stands alone."""
    item, name = named
    animated = _is(item, "PIL.Image", "Image") and getattr(item, "is_animated", False)
    return _Same(item) if animated else name


@dataclass
class _Same:
    """Equal for one and the same object. Holding it keeps its `id` taken."""

    item: Any

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.item is self.item


def _of_run(run: Iterator[tuple[Any, PurePath]], hints: Hints) -> list[Picture]:
    """Read an item. Pillow's `ImageSequence` repeats one image, moved from frame to frame."""
    image, name = next(run)
    whole = _one(image, name, hints)
    if not isinstance(_identity((image, name)), _Same):
        return whole
    count = image.n_frames
    places = []  # the frame at which the image stood, each time that it was listed
    visited = []
    for _ in itertools.chain([image], run):
        with reading(name):
            places.append(image.tell())
            visited.append(pillow.frame(name, image, hints))
    if len(set(places)) > 1:
        return whole if places == list(range(count)) else visited
    # A list that was made beforehand has the image at one frame throughout.
    if len(places) in (1, count):
        return whole
    raise ValueError(
        f"{name} is one image of {count} frames, listed {len(places)} times. For some of its "
        "frames, list a `frame.copy()` of each. For all, pass the image itself."
    )


def pictures(source: object, hints: Hints) -> list[Picture]:
    """Read all of `source`, in its order.

    A set has no order, so its paths are sorted as a folder's would be.
    """
    if not _is_many(source):
        found = _one(source, PurePath("`source`"), hints)
    else:
        items: Any = source
        if isinstance(source, set | frozenset):
            items = sorted(source, key=lambda path: names.natural(PurePath(str(path))))
        found = []
        for _, run in itertools.groupby(_named(items), _identity):
            found += _of_run(run, hints)
    if not found:
        raise ValueError(
            f"`source` is empty: {checks.shown(source)} holds no array with two or more axes."
        )
    return found

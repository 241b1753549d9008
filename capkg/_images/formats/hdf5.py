"""HDF5, as ilastik, Dragonfly, NetCDF-4 and MATLAB 7.3 write it.

A file is a tree of named datasets. MATLAB stores each variable as one, and a cell array as a
dataset of references to others.
"""

import json
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

import numpy as np

from ..files import File, Hints
from ..limits import Refused, check_pixels, check_promise
from ..picture import Picture
from . import netcdf
from .extra import library
from .variables import Variable, chosen, from_matlab

_MOST_CELLS = 10**5  # of a MATLAB cell array


def _axes(dataset: Any) -> str:
    """Return the labels that ilastik, or HDF5's own dimension labels, give the axes."""
    if "axistags" in dataset.attrs:
        labels = [axis["key"] for axis in json.loads(dataset.attrs["axistags"])["axes"]]
    else:
        labels = [dimension.label for dimension in dataset.dims]
    return "".join(labels).upper() if all(len(label) == 1 for label in labels) else ""


def picture(name: PurePath, dataset: Any, hints: Hints) -> Picture:
    """Read one dataset of an open file."""
    chunk_size = int(np.prod(dataset.chunks or 0))  # a chunk may be larger than its dataset
    check_pixels(name, max(dataset.size, chunk_size), dataset.dtype.itemsize)
    if "MATLAB_class" in dataset.attrs:  # it stores the axes in reverse
        return from_matlab(name, dataset[()].T, hints)
    attributes = dataset.attrs
    # NetCDF fills unwritten cells, also if it does not name the value. Bytes are exempt.
    is_filled = "_Netcdf4Coordinates" in attributes and dataset.dtype.itemsize > 1
    fill = dataset.fillvalue if is_filled and dataset.fillvalue else None
    return netcdf.picture(
        name, np.asarray(dataset[()]), attributes, hints, _axes(dataset), fill
    )


def _numeric(h5py: Any, item: Any, depth: int = 0) -> Iterator[Any]:
    """Yield a dataset of numbers, or those that a MATLAB cell array refers to."""
    if not isinstance(item, h5py.Dataset) or item.attrs.get("MATLAB_class") == b"char":
        return
    if item.dtype.kind in "biuf":
        yield item
    elif h5py.check_ref_dtype(item.dtype) and depth < 2 and item.size <= _MOST_CELLS:
        for reference in filter(None, np.ravel(item[()])):
            yield from _numeric(h5py, item.file[reference], depth + 1)


def read(file: File, hints: Hints) -> Iterator[Picture]:
    """Read the one variable in a file, or the one that `key` names. No link is followed."""
    h5py = library("h5py", "h5py", file.name)
    variables = {}

    def note(key: str, item: Any) -> None:
        if key.startswith("#"):  # MATLAB keeps the contents of its cells under such names
            return
        shapes = [each.shape or () for each in _numeric(h5py, item)]
        if shapes:
            variables[key] = Variable(shapes, nested=item.dtype.kind not in "biuf")

    with h5py.File(file.stream, "r") as opened:
        opened.visititems(note)
        key = chosen(file.name, variables, hints)
        check_pixels(file.name, variables[key].size(hints), 1)
        for dataset in _numeric(h5py, opened[key]):
            if dataset.is_virtual or dataset.external:
                raise Refused(
                    f"{file.name} keeps its data in other files. Copy the array into one."
                )
            stored = dataset.id.get_storage_size()
            may_be_sparse = dataset.chunks and stored  # unwritten chunks are all fill
            if not may_be_sparse:
                check_promise(file.name, dataset.nbytes, stored)
            if variables[key].counts(dataset.shape, hints):
                yield picture(file.name, dataset, hints)

"""The attributes by which NetCDF describes an array. HDF5 files and xarray carry them too.

They are those of the NetCDF User's Guide, appendix "Attribute Conventions".
"""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from ..channels import from_array
from ..files import Hints
from ..missing import equal_to
from ..picture import Picture


def _numbers(attributes: Mapping[str, Any], name: str) -> list[float]:
    """Return the numbers in an attribute, of which there are none if it is absent or text."""
    values = np.ravel(attributes.get(name, []))
    return values.tolist() if values.dtype.kind in "iuf" else []


def picture(
    name: PurePath,
    values: np.ndarray,
    attributes: Mapping[str, Any],
    hints: Hints,
    axes: str = "",
    fill: float | None = None,
) -> Picture:
    """Read an array, with its missing values masked, and grey values unpacked.

    `fill` is one more value that is missing.
    """
    if values.dtype.kind not in "iuf":
        return from_array(name, values, hints, axes)
    fills = _numbers(attributes, "_FillValue") + _numbers(attributes, "missing_value")
    if fill is not None:
        fills.append(fill)
    valid_range = _numbers(attributes, "valid_range")
    marks = [equal_to(values, each) for each in fills]
    marks += [values < low for low in valid_range[:1] or _numbers(attributes, "valid_min")]
    marks += [values > top for top in valid_range[1:] or _numbers(attributes, "valid_max")]

    if hints.values == "grey":
        for scale in _numbers(attributes, "scale_factor")[:1]:
            values = values * float(scale)
        for offset in _numbers(attributes, "add_offset")[:1]:
            values = values + float(offset)
    if not any(each.any() for each in marks):
        return from_array(name, values, hints, axes)
    masked = np.ma.array(values, mask=np.logical_or.reduce(marks))
    missing = (
        "declares some values as missing, by `_FillValue`, `missing_value` or a valid range. "
        "If such cells belong to the sample, pass its values as a plain array."
    )
    return from_array(name, masked, hints, axes)._replace(missing=missing)

"""The text rasters of ESRI and GRASS: lines such as ``ncols 480``, and then the cells.

The cells run row by row from the top, and lines may break anywhere. All text arrives here in
lower case.
"""

import re
from pathlib import PurePath

import numpy as np

from ..limits import Refused, check_pixels
from ..missing import hiding, without_no_data
from ..picture import Picture

_KEYS = (
    "n?cols|n?rows|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata_value"
    "|north|south|east|west|null|type|multiplier"
)
_FIELD = re.compile(rf"(?<!\w)({_KEYS})[ \t:;,]+([^\s;]*[^\s;,])")
_HEAD = 2000  # characters that hold the header
_ESRI_NO_DATA = "-9999"  # unless the header gives another


def read(name: PurePath, text: str) -> Picture | None:
    """Read such a raster, or return None if the text is not one."""
    matches = list(_FIELD.finditer(text[:_HEAD].replace('"', " ")))
    fields = {match[1]: match[2].replace(",", ".") for match in matches}
    if fields.keys() >= {"ncols", "nrows"} and fields.keys() & {"cellsize", "dx"}:
        shape = int(fields["nrows"]), int(fields["ncols"])
        no_data = fields.get("nodata_value", _ESRI_NO_DATA)
    elif fields.keys() >= {"cols", "rows", "north"}:
        shape = int(fields["rows"]), int(fields["cols"])
        no_data = fields.get("null", "*")
    else:
        return None
    size = shape[0] * shape[1]
    check_pixels(name, size, 64)  # each cell is a Python string at first

    body = text[matches[-1].end() :].replace('"', " ").replace(";", " ")
    cells = body.replace(",", ".").split()
    if len(cells) != size:  # then its commas are no decimal ones
        cells = body.replace(",", " ").split()
    if len(cells) != size:
        raise Refused(
            f"{name} holds {len(cells):,} cells, but its header promises {size:,}. It is "
            "truncated, or holds more than the map. Copy or export it again."
        )
    values = np.array([np.nan if cell == no_data else cell for cell in cells], float)
    picture = Picture(name, values.reshape(shape), "array")
    return _without(picture, no_data)


def _without(picture: Picture, no_data: str) -> Picture:
    """Mask NaN, and other spellings of a no-data number, such as -9999.0 for -9999."""
    missing = f"declares {no_data} as missing."
    picture = hiding(picture, np.isnan(picture.values), missing)
    try:
        return without_no_data(picture, float(no_data))
    except ValueError:  # it is a word
        return picture

"""PNG, BMP, GIF, PBM and PGM, through Pillow and around its misreadings.

Pillow is made to show pictures, so it may fill in, rescale or reduce what a file holds. A mask
needs the stored numbers. So each reader checks the header itself, and has Pillow decode only
what it gets right. Every picture has the axes (1, y, x).
"""

import io
import re
import struct
import zlib
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

import numpy as np

from ..channels import from_channels
from ..files import File, Hints
from ..limits import DEFLATE, check_pixels, check_promise
from ..missing import without_no_data, without_transparent
from ..picture import Picture
from . import gdal

_NOTES = b"tEXt", b"zTXt", b"iTXt", b"iCCP", b"eXIf"  # Pillow refuses large ones
_PNG_CHANNELS = {2: 3, 4: 2, 6: 4}  # by colour type. Grey and palette images have one

# A Netpbm header: its kind, width, height and, except in the bitmaps P1 and P4, top value.
_NUMBER = rb"(?:\s|#[^\r\n]*[\r\n])+(\d+)"  # after white space or comments
_NETPBM = re.compile(rb"\s*(P(?:([14])|[2356]))%b%b(?(2)|%b)\s" % ((_NUMBER,) * 3))


def _whole_bytes(bits: int) -> int:
    """Return the bytes that hold this many bits."""
    return (bits + 7) // 8


def _palette(image: Any) -> np.ndarray:
    """Return an image's palette, with a row of red, green and blue for each value."""
    return np.reshape(image.getpalette() or [], (-1, 3))


def frame(name: PurePath, image: Any, hints: Hints) -> Picture:
    """Read the frame at which an open image stands."""
    # A GIF's palette changes from frame to frame, so only its colours mean anything.
    if image.format == "GIF" or image.mode in ("PA", "CMYK", "YCbCr", "HSV"):
        image = image.convert("RGBA")
    values = np.asarray(image)[None]
    if image.mode == "P":
        picture = Picture(name, values, "palette", _palette(image))
    elif values.ndim == 4:
        picture = from_channels(name, values, hints, has_alpha="A" in image.getbands())
    else:
        picture = Picture(name, values, "grey")
    no_data = gdal.no_data_value(getattr(image, "tag_v2", {}).get(gdal.NO_DATA_TAG))
    if no_data is not None:
        picture = without_no_data(picture, no_data, values if values.ndim == 4 else None)
    if "transparency" not in image.info or "A" in image.getbands():
        return picture
    if image.mode.startswith("I"):  # Pillow would first reduce its values to 8 bits
        return without_transparent(picture, values != image.info["transparency"])
    return without_transparent(picture, np.asarray(image.convert("RGBA"))[None, ..., 3])


def frames(name: PurePath, image: Any, hints: Hints) -> Iterator[Picture]:
    """Read every frame of an open image."""
    count = getattr(image, "n_frames", 1)
    here = image.tell()
    for number in range(count):
        if count > 1:
            image.seek(number)
        check_pixels(name, count * image.width * image.height, 4)
        yield frame(name, image, hints)
    if count > 1:
        image.seek(here)


def _chunks(content: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Yield the type and the whole of each chunk of a PNG, checked to the end of the file.

    A chunk is 4 bytes of length, 4 of type, its data, and a CRC of the type and the data.
    """
    start = 8  # past the signature
    kind = b""
    while kind != b"IEND":
        length, kind = struct.unpack_from(">I4s", content, start)
        end = start + length + 12
        chunk = content[start:end]
        start = end
        if zlib.crc32(chunk[4:-4]).to_bytes(4) != chunk[-4:]:
            raise OSError(f"its {kind.decode('latin-1')} chunk is incomplete")
        yield kind, chunk


def png(file: File, hints: Hints) -> Iterator[Picture]:
    """Read a PNG."""
    import imagecodecs
    from PIL import PngImagePlugin

    content = file.stream.read()
    chunks = [(kind, chunk) for kind, chunk in _chunks(content) if kind not in _NOTES]
    content = content[:8] + b"".join(chunk for _, chunk in chunks)
    width, height, bits, colours = struct.unpack_from(">IIBB", content, 16)
    check_pixels(file.name, width * height, bits // 2)
    # Each row starts with a byte that names its filter.
    size = height * (1 + _whole_bytes(width * bits * _PNG_CHANNELS.get(colours, 1)))
    check_promise(file.name, size, len(content), DEFLATE)
    # Pillow would leave the missing rows black.
    pixels = b"".join(chunk[8:-4] for kind, chunk in chunks if kind == b"IDAT")
    check_promise(file.name, size, len(zlib.decompressobj().decompress(pixels, size)))
    if bits == 16 and colours:  # Pillow would drop the lower byte
        channels = imagecodecs.png_decode(content)[None]
        yield from_channels(file.name, channels, hints, has_alpha=True)
    else:
        yield from frames(
            file.name, PngImagePlugin.PngImageFile(io.BytesIO(content)), hints
        )


def bmp(file: File, hints: Hints) -> Iterator[Picture]:
    """Read a BMP."""
    from PIL import BmpImagePlugin

    content = bytearray(file.stream.read())
    # Where the pixels start, and the size of the header, which tells its version.
    offset, header = struct.unpack_from("<II", content, 10)
    if header == 12:  # the oldest kind
        width, height, _, bits = struct.unpack_from("<4H", content, 18)
        packed = 0
    else:
        width, height, _, bits, packed = struct.unpack_from("<IiHHI", content, 18)
    check_pixels(file.name, width * abs(height), 4)
    if packed not in (1, 2):  # those are run-length encodings, whose size is unknown
        # Rows are padded to 4 bytes, but the last need not be. The height may be negative.
        padded_row = (width * bits + 31) // 32 * 4
        size = (abs(height) - 1) * padded_row + _whole_bytes(width * bits)
        check_promise(file.name, size, len(content) - offset)
    if bits > 8:
        yield from frames(
            file.name, BmpImagePlugin.BmpImageFile(io.BytesIO(content)), hints
        )
        return
    # Pillow drops a palette of greys, and then guesses the bit depth. So give it a colour.
    first_entry = slice(14 + header, 17 + header)
    first_colour = content[first_entry]
    content[first_entry] = b"\1\2\3"
    image = BmpImagePlugin.BmpImageFile(io.BytesIO(content))
    values = np.asarray(image)[None]
    palette = _palette(image)
    palette[0] = first_colour[::-1]  # the file has blue first
    if np.all(np.arange(len(palette)) == palette.T):
        yield Picture(file.name, values, "grey")
    else:
        yield Picture(file.name, values, "palette", palette)


def _colour_table_bytes(flags: int) -> int:
    """Return the size of the colour table that a GIF's flags announce.

    The top bit says that there is one. If the lowest three are n, it has 2ⁿ⁺¹ colours.
    """
    if not flags & 0x80:
        return 0
    return 3 * 2 ** ((flags & 7) + 1)


def gif(file: File, hints: Hints) -> Iterator[Picture]:
    """Read a GIF, with a slice for each frame."""
    from PIL import GifImagePlugin

    content = file.stream.read()
    width, height, flags = struct.unpack_from("<HHB", content, 6)
    check_pixels(file.name, width * height, 4)
    check_promise(file.name, width * height, len(content), 4096)
    # Pillow takes a cut between two frames for the end, so walk the blocks to the real one.
    place = 13 + _colour_table_bytes(flags)
    while content[place] != ord(";"):
        if content[place] == ord(","):  # a frame
            place += 11 + _colour_table_bytes(content[place + 9])
        else:  # an extension
            place += 2
        # Its data comes in pieces. Each begins with its length, and the last has none.
        while length := content[place]:
            place += length + 1
        place += 1
    yield from frames(file.name, GifImagePlugin.GifImageFile(io.BytesIO(content)), hints)


def netpbm(file: File, hints: Hints) -> Iterator[Picture]:
    """Read a PBM, PGM or PPM. Binary ones may follow each other in one file."""
    from PIL import PpmImagePlugin

    content = file.stream.read()
    start = 0
    pixels = 0
    while start < len(content) - 2:
        header = _NETPBM.match(content, start)
        if not header:
            raise OSError("a header is incomplete")
        kind = header[1]
        is_bitmap = bool(header[2])
        width = int(header[3])
        height = int(header[4])
        top = int(header[5] or 1)
        pixels += width * height
        check_pixels(file.name, pixels, 4)

        if kind == b"P4":
            row = _whole_bytes(width)
        else:
            depth = 2 if top > 255 else 1
            channels = 3 if kind == b"P6" else 1
            row = width * depth * channels
        check_promise(file.name, row * height, len(content) - header.end())
        is_binary = kind >= b"P4"  # P1 to P3 are text, which runs to the end of the file
        start = header.end() + row * height if is_binary else len(content)

        # Claim the whole range, or Pillow would stretch the stored values to it.
        simple = b"%b %d %d\n" % (kind, width, height)
        if not is_bitmap:
            simple += b"255\n" if top < 256 else b"65535\n"
        stream = io.BytesIO(simple + content[header.end() : start])
        [picture] = frames(file.name, PpmImagePlugin.PpmImageFile(stream), hints)
        if is_bitmap:  # the file stores 1 for black, which Pillow has turned into 0
            picture = Picture(file.name, picture.values == 0, "inverted")
        yield picture

"""Which files of a folder to read, in which order, and what their numbers give away."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from pathlib import PurePath

from .._support.checks import warn
from .limits import Refused

# Extensions, by the kind of file.
RAW = {".raw", ".bin", ".vol", ".img"}
TEXT = {".csv", ".tsv", ".txt", ".dat", ".asc"}
_USUAL = {".png", ".bmp", ".tif", ".tiff", ".npy", ".npz", ".zip"}
_VOLUMES = {".mhd", ".mha", ".nrrd", ".nhdr", ".h5", ".hdf5", ".hdf", ".mat"}
_SIMPLE = {".gif", ".pbm", ".pgm", ".ppm", ".pnm"}
DESCRIBED = _USUAL | _VOLUMES | _SIMPLE  # these have a header, which gives their shape

# Formats that we know, and do not read.
_VIEWER = "Export the mask as a TIFF stack"
UNREAD = {
    suffix: (name, advice)
    for suffixes, name, advice in [
        (".jpg .jpeg", "JPEG", "It blurs a mask. Save it as PNG or TIFF"),
        (".webp .heic", "WebP or HEIC", "It blurs a mask. Save it as PNG or TIFF"),
        (".am", "Avizo (Amira)", "Export the label field as 3D TIFF or as raw data"),
        (".dcm .dicom .ima", "DICOM", "Segment it, in Fiji say, and save a TIFF stack"),
        (".nii", "NIfTI", "Save it as NRRD or MetaImage, in 3D Slicer say"),
        (".vtk .vti", "VTK", "Save it as MetaImage, in ParaView say"),
        (".txm .txrm .czi", "Zeiss", _VIEWER),
        (".vgi .vgl", "VGStudio", _VIEWER),
        (".cdf", "classic NetCDF", "Convert it with `nccopy -k nc4`, or save a GeoTIFF"),
        (".mrc", "MRC", _VIEWER),
        (".xlsx .xls .ods", "spreadsheet", "Save the sheet as CSV"),
        (".pkl .pickle", "pickle", "Nothing is unpickled. Save the array with numpy.save"),
    ]
    for suffix in suffixes.split()
}


def suffix(name: PurePath) -> str:
    """Return the extension in lower case, and that under a final .gz."""
    return PurePath(name.name.lower().removesuffix(".gz")).suffix


def unread(name: object, kind: str) -> Refused:
    """Return the error for a format, given by its extension, that we do not read."""
    title, advice = UNREAD[kind]
    return Refused(f"{name} is in {title} format, which capkg does not read. {advice}.")


def _text_and_numbers(text: str) -> list[str | int]:
    """Split "s10b" into "s", 10 and "b". The numbers are always at the odd places."""
    pieces = re.split(r"(\d+)", text)
    return [int(piece) if i % 2 else piece for i, piece in enumerate(pieces)]


def natural(name: PurePath) -> list[tuple[list[str | int], str]]:
    """Return the key of the natural sort order, in which s2 comes before s10."""
    parts = *name.parent.parts, name.stem, name.suffix
    return [(_text_and_numbers(part.casefold()), part) for part in parts]


def _is_hidden(name: PurePath) -> bool:
    return any(part.startswith(".") or part == "__MACOSX" for part in name.parts)


def wanted(names: Sequence[PurePath], within: object, raw: bool) -> list[PurePath]:
    """Choose the files of the likeliest kind, since notes and previews lie beside the data.

    `within` names their folder or archive in messages. `raw` puts bare pixels first.
    """
    visible = sorted((name for name in names if not _is_hidden(name)), key=natural)
    kinds = [_USUAL, _VOLUMES, _SIMPLE, RAW, {".csv", ".tsv"}, TEXT]  # the likeliest first
    kinds += [{".nc"}, {".xyz"}]
    if raw:
        kinds.insert(0, RAW)
    present = {suffix(name) for name in visible}
    kind = next((each for each in kinds if each & present), None)
    foreign = [name for name in visible if suffix(name) in UNREAD]
    if foreign and kind in (None, TEXT):
        raise unread(f"{within}/{foreign[0]}", suffix(foreign[0]))
    if kind is None:
        raise Refused(f"{within} holds no PNG, TIFF or other file that capkg reads.")
    images = (DESCRIBED | {".jpg", ".jpeg", ".webp", ".heic", ".dcm"}) - kind
    if others := [name for name in visible if suffix(name) in images]:
        warn(
            f"{within} holds images in other formats, such as {others[0]}, which are left "
            "out. To read them, pass their paths."
        )
    return [name for name in visible if suffix(name) in kind]


def _series(names: Sequence[PurePath]) -> dict[tuple, list[tuple[int, PurePath]]]:
    """Group names that differ in one number alone: the one that takes the most values.

    So a1_s1, a1_s2, a1_s3 and a2_s1, a2_s2, a2_s3 are two series. Each name comes with its
    number in the series.
    """
    alike = defaultdict(list)  # names that are the same but for their numbers
    for name in names:
        pieces = re.split(r"(\d+)", name.stem)
        form = name.parent, name.suffix.lower(), *pieces[::2]
        numbers = list(map(int, pieces[1::2])) or [0]
        alike[form].append((numbers, name))
    series = defaultdict(list)
    for form, members in alike.items():
        fields = zip(*(numbers for numbers, _ in members), strict=True)
        counts = [len(set(field)) for field in fields]
        counter = max(range(len(counts)), key=lambda i: (counts[i], i))
        # A field that differs in every name is a depth or a time, and no other sample.
        sample_fields = [
            i for i, count in enumerate(counts) if i != counter and count < len(members)
        ]
        for numbers, name in members:
            sample = [numbers[i] for i in sample_fields]
            series[*form, *sample].append((numbers[counter], name))
    return series


def warn_of_numbering(names: Sequence[PurePath]) -> None:
    """Warn if numbered files are out of order, or if some are missing.

    Within a series, the numbers should change by one constant step, up or down. Steps of both
    signs mean a wrong order, such as 1, 10, 2. Steps of several sizes mean a gap.
    """
    for members in _series(names).values():
        steps: dict[int, tuple[PurePath, PurePath]] = {}  # the first pair with each step
        for (number, name), (next_number, next_name) in pairwise(members):
            steps.setdefault(next_number - number, (name, next_name))
        if min(steps, default=0) < 0 < max(steps):
            first, second = steps[min(steps)]
            return warn(
                f"The files are read in the order given, in which {first.name} comes before "
                f"{second.name}. To sort them by number, pass their folder or a glob string."
            )
        if len(steps) > 1:
            first, second = steps[max(steps, key=abs)]
            return warn(
                f"There is a gap in the numbers between {first} and {second.name}. Check "
                "that no slice is missing."
            )


def warn_of_several_samples(names: Sequence[PurePath]) -> None:
    """Warn if the slices of one volume are named like those of several."""
    firsts = [members[0][1] for members in _series(names).values()]
    if 1 < len(firsts) < len(names):
        warn(
            f"{firsts[0]} and {firsts[1].name} seem to belong to two samples, but are stacked "
            "into one volume. Give each sample its own folder, or its own glob string."
        )

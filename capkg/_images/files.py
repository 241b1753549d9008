"""Opens the files in a path, a folder or an archive."""

import gzip
import io
import math
import os
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePath, PurePosixPath, PureWindowsPath
from typing import IO, NamedTuple

import numpy as np

from . import names
from .limits import Refused, check_bytes, read_whole, reading


@dataclass(frozen=True)
class Hints:
    """What the user says of files that do not say it themselves.

    `shape`, `dtype`, `key` and `values` are the arguments of `load_patterns`, after their
    checks. A reader that acts on one of the first three adds its name to `used`.
    """

    shape: tuple[int, ...] | None = None
    dtype: np.dtype | None = None
    key: str | None = None
    values: str = "binary"
    has_gaps: bool = False  # whether an empty cell of a table is NaN
    used: set[str] = field(default_factory=set)

    def fills(self, shape: Sequence[int]) -> bool:
        """Tell whether an array of this shape is a list of the cells of `self.shape`."""
        is_list = sum(side > 1 for side in shape) == 1
        return is_list and math.prod(shape) == math.prod(self.shape or (0,))


class File(NamedTuple):
    """An open file.

    Attributes
    ----------
    name : PurePath
        Its name in messages. A member of an archive has the archive's name as its folder.
    stream : binary stream
        Its content.
    neighbour : callable
        Opens another file by its path from this one's folder, or returns None. Some formats
        keep their header and their pixels in two files.
    """

    name: PurePath
    stream: IO[bytes]
    neighbour: Callable[[PurePosixPath], IO[bytes] | None]

    def named(self, name: str) -> IO[bytes]:
        """Open a file that this header names. It must lie in the same folder, or below."""
        path = PureWindowsPath(name)  # it knows both slashes
        inside = not path.anchor and ".." not in path.parts
        stream = self.neighbour(PurePosixPath(*path.parts)) if inside else None
        if stream is None:
            raise Refused(
                f"{self.name} keeps its data in {name!r}, which is no file in the header's "
                "folder or below it. Put the two together, and name it by a relative path."
            )
        return stream


def on_disk(folder: Path | None, name: PurePosixPath) -> IO[bytes] | None:
    """Open a file below `folder`, unless a link leads out of it."""
    if folder is None:
        return None
    path = (folder / name).resolve()
    if path.is_file() and path.is_relative_to(folder.resolve()):
        return path.open("rb")
    return None


def _members(file: File, hints: Hints) -> Iterator[File]:
    """Yield the files to read from a zip, which may be NumPy's .npz. They stay in memory."""
    with reading(file.name):
        archive = zipfile.ZipFile(file.stream)
    members: dict[PurePath, zipfile.ZipInfo] = {}
    for member in archive.infolist():
        name: PurePath = PurePosixPath(member.filename.replace("\\", "/").lstrip("/"))
        if member.is_dir():
            continue
        if name in members:
            raise Refused(f"{file.name} holds two files named {name}. Zip it again.")
        members[name] = member

    def read(name: PurePath) -> IO[bytes]:
        check_bytes(file.name / name, members[name].file_size, copies=1)
        with reading(file.name / name), archive.open(members[name]) as stream:
            return io.BytesIO(stream.read(members[name].file_size))

    def beside(folder: PurePath, name: PurePosixPath) -> IO[bytes] | None:
        return read(folder / name) if folder / name in members else None

    array = PurePosixPath(f"{hints.key or 'patterns'}.npy")  # then the rest is not data
    if array not in members and hints.key and names.suffix(file.name) == ".npz":
        raise Refused(
            f"{file.name} has no array {hints.key!r}. Choose `key` from "
            f"{[n.stem for n in members]}."
        )
    if array in members:
        wanted: list[PurePath] = [array]
        hints.used.add("key")
    else:
        wanted = names.wanted(list(members), file.name, raw=hints.shape is not None)
    for name in wanted:
        yield File(file.name / name, read(name), partial(beside, name.parent))


def is_raw(file: File, hints: Hints) -> bool:
    """Tell whether a file is bare pixels, which may begin like any format by chance."""
    # A .dat file may be text or bare pixels.
    described = names.suffix(file.name) in names.DESCRIBED | (names.TEXT - {".dat"})
    return hints.shape is not None and not described


def _is_zip(file: File, hints: Hints, magic: bytes) -> bool:
    """Tell from its first four bytes whether a file is a zip to unpack."""
    if names.suffix(file.name) in names.UNREAD:  # a spreadsheet is a zip too
        return False
    if is_raw(file, hints):  # pixels may begin with "PK", so ask for the whole signature
        return magic == b"PK\3\4"
    return magic[:2] == b"PK" and magic[2:3] < b" "


def unpacked(file: File, hints: Hints, depth: int = 0) -> Iterator[File]:
    """Yield the file, or else those that it holds. `depth` counts the archives around it."""
    with reading(file.name):
        magic = file.stream.read(4)
        file.stream.seek(0)
    gzipped = magic[:2] == b"\x1f\x8b" and file.name.suffix.lower() == ".gz"
    if not gzipped and not _is_zip(file, hints, magic):
        yield file
    elif depth == 2:
        raise Refused(f"{file.name} is an archive within archives. Unpack it first.")
    elif gzipped:
        with reading(file.name):
            content = read_whole(file.name, gzip.GzipFile(fileobj=file.stream))
        inner = File(file.name.with_suffix(""), content, file.neighbour)
        yield from unpacked(inner, hints, depth + 1)
    else:
        for member in _members(file, hints):
            yield from unpacked(member, hints, depth + 1)


def _below(folder: Path) -> Iterator[PurePath]:
    """List the files in a folder and its subfolders, linked ones too, each folder once."""
    top = folder.resolve()
    seen = set()
    for parent, folders, files in os.walk(folder, followlinks=True):
        for name in sorted(folders):
            subfolder = Path(parent, name)
            target = subfolder.resolve()
            # A link into this tree, or to a folder above it, would list files twice.
            overlaps = target.is_relative_to(top) or top.is_relative_to(target)
            repeats = target in seen or (overlaps and subfolder.is_symlink())
            if repeats or name.startswith("."):
                folders.remove(name)  # os.walk then leaves it out
            else:
                seen.add(target)
        yield from (Path(parent, name).relative_to(folder) for name in files)


def walk(path: Path, hints: Hints) -> Iterator[File]:
    """Open each file at or under `path` in turn.

    A file stays open only until the next one is asked for, so decode it before that.
    """
    if not path.exists():
        raise FileNotFoundError(f"There is no file or folder {str(path)!r}.")
    paths = [path]
    if path.is_dir():
        wanted = names.wanted(list(_below(path)), path, raw=hints.shape is not None)
        paths = [path / name for name in wanted]
    for each in paths:
        if not each.is_file():
            raise Refused(f"{each} is not an ordinary file.")
        check_bytes(each, each.stat().st_size)
        with each.open("rb") as stream:
            yield from unpacked(File(each, stream, partial(on_disk, each.parent)), hints)

"""Keeps a result in one file, without pickle.

The file is a NumPy .npz. Its entry "capkg" is JSON text that holds the version and the
result, and refers to the other entries for arrays. Only the kinds registered here are built.
"""

import json
import os
import shutil
import time
import uuid
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from .._support import checks
from .._support.grid import Grid
from .upgradable import Upgradable

VERSION = 3  # `capkg._legacy` fills in the fields that earlier versions lack

State = dict[str, Any]

_writers: dict[type, tuple[str, Callable[[Any], State]]] = {}
_readers: dict[str, Callable[..., Any]] = {}


def register(
    kind: str, cls: type, state: Callable[[Any], State], build: Callable[..., Any]
) -> None:
    """Let files hold a class. ``build(**state(value))`` gives the value back."""
    _writers[cls] = kind, state
    _readers[kind] = build


def register_tuple(kind: str, cls: Any) -> None:
    """Let files hold a named tuple."""
    register(kind, cls, cls._asdict, cls)


def _tabulated(objects: np.ndarray) -> State:
    """List each object of an array once, since thousands of draws share a few values."""
    levels = {id(each): each for each in objects.flat}
    places = {key: place for place, key in enumerate(levels)}
    index = np.array([places[id(each)] for each in objects.flat], np.int64)
    return {"levels": list(levels.values()), "index": index.reshape(objects.shape)}


def _objects(levels: list[Any], index: np.ndarray) -> np.ndarray:
    return np.fromiter(levels, object, len(levels))[index]


register("grid", Grid, lambda grid: {"axes": grid.axes}, Grid)
register(
    "masked",
    np.ma.MaskedArray,
    lambda array: {"data": array.data, "mask": np.ma.getmaskarray(array)},
    np.ma.MaskedArray,
)
_readers["objects"] = _objects


def _replace(new: Path, target: Path) -> None:
    """Windows refuses while the old file is open, if only in a virus scanner. So try again."""
    for _ in range(10):
        try:
            new.replace(target)
            return
        except PermissionError:
            time.sleep(0.1)
    raise PermissionError(
        f"{target} is read-only, or open in a program or in `np.load`, and stays as it was. "
        "Close it, or save under another name."
    )


class Saved(Upgradable):
    """A result that a file can hold. `_KEPT` names its attributes, and so its format."""

    _KEPT: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls, kind: str = "") -> None:
        if kind:
            register(kind, cls, cls._state, cls._restored)

    def _state(self) -> State:
        return {name.lstrip("_"): getattr(self, name) for name in self._KEPT}

    @classmethod
    def _restored(cls, **state: Any) -> Any:
        result = object.__new__(cls)
        attributes = {name.lstrip("_"): name for name in cls._KEPT}
        result.__setstate__({attributes.get(key, key): state[key] for key in state})
        return result

    def save(self, path: str | os.PathLike) -> None:
        """Write the result to one file, which `capkg.load` opens without your functions.

        Parameters
        ----------
        path : str or path
            The file, such as ``"fit.npz"``. If saving fails, an older one stays whole.
        """
        target = as_path(path, "path").resolve()
        if target.is_dir():
            raise IsADirectoryError(f"`path` must name a file, but {target} is a folder.")
        if not target.parent.is_dir():
            raise FileNotFoundError(f"There is no folder {target.parent}. Make it first.")
        arrays: dict[str, Any] = {}
        as_text: set[str] = set()
        text = json.dumps({"version": VERSION, "result": _encoded(self, arrays, as_text)})
        part = target.with_name(f".{uuid.uuid4().hex}.part")
        try:
            with part.open("xb") as file:
                np.savez_compressed(file, capkg=np.array(text.encode()), **arrays)
                file.flush()
                os.fsync(file.fileno())
            if target.exists() and os.name != "nt":  # where a read-only part could not go
                shutil.copymode(target, part)
            _replace(part, target)
        finally:
            part.unlink(missing_ok=True)
        for type_name in sorted(as_text):
            checks.warn(
                f"A parameter's value of type {type_name} is saved as text. To keep it "
                "whole, give your simulator a number or a name that stands for it."
            )


def as_path(path: object, name: str) -> Path:
    """Return what a user gave as a path."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"`{name}` must be a path, not {checks.shown(path)}.")
    return Path(path).expanduser()


def _encoded(value: Any, arrays: dict[str, Any], as_text: set[str]) -> Any:
    """Return a value for JSON. `arrays` gains its arrays, and `as_text` the unknown types."""
    encode = partial(_encoded, arrays=arrays, as_text=as_text)
    if writer := next((_writers[c] for c in type(value).__mro__ if c in _writers), None):
        kind, state = writer
        return {kind: {k: encode(v) for k, v in state(value).items()}}
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        arrays[name := f"array{len(arrays)}"] = value
        return {"array": name}
    if isinstance(value, np.ndarray):
        return {"objects": {k: encode(v) for k, v in _tabulated(value).items()}}
    if isinstance(value, dict):
        return {"dict": [encode(list(item)) for item in value.items()]}
    if isinstance(value, list | tuple):
        items = [encode(item) for item in value]
        return items if isinstance(value, list) else {"tuple": items}
    as_text.add(type(value).__name__)
    return str(value)


def _decoded(value: Any, arrays: Any) -> Any:
    if isinstance(value, list):
        return [_decoded(item, arrays) for item in value]
    if not isinstance(value, dict):
        return value
    [(kind, content)] = value.items()
    if kind == "array":
        return arrays[content]
    if kind in ("dict", "tuple"):
        return (dict if kind == "dict" else tuple)(_decoded(content, arrays))
    return _readers[kind](**{k: _decoded(v, arrays) for k, v in content.items()})


def read(path: str | os.PathLike) -> Any:
    """Return the result in a file. Its class must have been imported, and so registered."""
    with as_path(path, "path").open("rb") as file:
        try:
            if zipfile.ZipFile(file).testzip():
                raise ValueError("a checksum is wrong")
            file.seek(0)
            arrays = np.load(file, allow_pickle=False)
            content = json.loads(arrays["capkg"].item())
            if (version := content["version"]) <= VERSION:
                return _decoded(content["result"], arrays)
        except Exception as error:
            raise ValueError(
                f"{path} is damaged, or `save` did not write it ({error}). Images are read "
                "by `load_patterns`, and pickles by `pickle`."
            ) from error
    raise ValueError(
        f"{path} has format version {version}, which is newer than this capkg's {VERSION}. "
        "Upgrade capkg to open it."
    )

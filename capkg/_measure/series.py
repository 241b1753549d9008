"""Patterns in time, as the user hands them over."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import checks
from .kinds import kind_name
from .patterns import as_numbers, check_shape, has_masked_cells


class Series:
    """Frames of one or more replicates, for `estimate` or `sample` in place of patterns.

    Each replicate's simulations begin from its own first frame, which is given and so is no
    evidence. The simulator is ``simulator(n, *, seed, start, times, **parameters)``. It
    returns the axes (n, len(times), ...), and its frame 0 is `start`. One that does not name
    `start` makes its own first frame. For `Automaton`, the times are steps.

    Parameters
    ----------
    frames : array_like, shape (replicates, times, ...)
        Binary patterns, labels or grey fields. They may be masked.
    times : array_like, shape (times,)
        When each frame was taken. They must rise, and may be uneven.

    Attributes
    ----------
    frames, times : numpy.ndarray
    """

    def __init__(self, frames: ArrayLike, times: ArrayLike) -> None:
        self.times = rising(times, "times")
        if len(self.times) < 2:
            raise ValueError(
                "A series needs at least two `times`: its start, and a later one."
            )
        self.frames = _stacked(frames)
        shape = self.frames.shape
        if len(shape) < 3 or shape[1] != len(self.times):
            hint = (
                " For one replicate, pass `frames[None]`."
                if shape[:1] == self.times.shape
                else ""
            )
            raise ValueError(
                f"`frames` has the shape {shape}, but must have the axes (replicates, times, "
                f"...) with {len(self.times)} times.{hint}"
            )
        check_shape(shape[2:], "frames")
        if not np.ma.count(self.frames[:, 0].reshape(shape[0], -1), axis=1).all():
            raise ValueError(
                "A replicate's first frame is wholly masked. Leave that one out."
            )
        kind_name(np.ma.compressed(self.frames), "frames")  # it refuses NaN

    def __repr__(self) -> str:
        replicates, _, *sides = self.frames.shape
        times = ", ".join(time_names(self.times))
        return (
            f"<Series: {replicates} × frames of shape {tuple(sides)}, at the times {times}>"
        )


def rising(times: ArrayLike, name: str) -> np.ndarray:
    """Return some times as an array, if each comes after the one before."""
    array = as_numbers(times, name)
    if array.ndim != 1 or array.dtype == bool or not np.isfinite(array).all():
        raise ValueError(f"`{name}` must be a list of numbers, not {checks.shown(times)}.")
    array = array.astype(float if array.dtype.kind == "f" else np.int64)
    if np.any(np.diff(array) <= 0):
        raise ValueError(
            f"`{name}` must rise, but they are {checks.shown(array.tolist())}. Sort the frames "
            "by time, and give each time once."
        )
    return array


def time_names(times: np.ndarray) -> list[str]:
    """Write rising times with enough digits to tell them apart, even if they are dates."""
    if times.dtype.kind != "f":
        return [str(time) for time in times.tolist()]
    allowed_error = 1e-3 * np.diff(times).min()
    for digits in range(6, 18):  # 17 give any float exactly
        names = [f"{time:.{digits}g}" for time in times]
        if np.all(abs(np.array(names, float) - times) <= allowed_error):
            break
    return names


def _stacked(frames: Any) -> np.ndarray:
    """Return a copy as one array, which is masked if a frame in it, or in its lists, is."""
    if isinstance(frames, list | tuple) and len(frames) and np.iterable(frames[0]):
        parts = [_stacked(each) for each in frames]
        if len(shapes := {part.shape for part in parts}) > 1:
            raise ValueError(
                f"The `frames` differ in shape: {checks.shown(sorted(shapes))}. All frames "
                "need one shape, and all replicates the same times."
            )
        return np.ma.stack(parts) if has_masked_cells(parts) else np.array(parts)
    array = as_numbers(
        np.ma.getdata(frames) if np.ma.isMaskedArray(frames) else frames, "frames"
    )
    if has_masked_cells(frames):
        return np.ma.MaskedArray(array, np.ma.getmaskarray(frames), copy=True)
    return array.copy()

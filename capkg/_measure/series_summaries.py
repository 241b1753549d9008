"""Measures whole series, each with all its replicates.

Replicates begin from different frames, so they are not alike as patterns are. A run of the
source therefore holds one simulation of each, with the axes (replicates, times, ...). Its
summaries are their means over the replicates, and the data are one such run.
"""

import copy
import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from . import changes, functions
from .codes import labelled
from .descriptors import Named
from .features import Feature, Key, resolve_feature
from .kinds import Kind
from .measurements import Measurements, side_by_side
from .series import time_names
from .summaries import Summaries, columns_of, listed_features

CHANGES = "changes"  # the name of the default feature

_MOST_SPANS = 4  # into which the intervals are gathered
_MOST_SUMMARIES = 48
_CELLS_AT_A_TIME = 2**20

Measure = Callable[[np.ndarray], Named]  # of runs with the axes (n, replicates, times, ...)


class SeriesSummaries(Summaries):
    """Measures runs like `data`."""

    def __init__(
        self,
        features: Iterable[Key] | None,
        periodic: bool,
        data: np.ndarray,
        kind: Kind,
        times: np.ndarray,
    ) -> None:
        self.kind = kind
        self._periodic = periodic
        self._times = times
        self._features = []
        keys = listed_features([CHANGES] if features is None else features)
        self._measures = [self._resolved(key, data) for key in keys]
        self.names = [name for measure in self._measures for name in measure(data)]

    def extended(self, feature: Feature, example: np.ndarray) -> Summaries:
        """Return these summaries, followed by those of a feature of the last frame."""
        last = len(self._times) - 1
        return self._with(
            partial(_of_frames, feature, self.kind, {last: "at the end"}), example
        )

    def extended_by_function(
        self, function: Callable, example: np.ndarray, others: np.ndarray
    ) -> Summaries:
        """Return these summaries, followed by those of a user's function of a replicate."""
        return self._with(self._resolved(function, example[None]), example)

    def __call__(self, patterns: np.ndarray) -> Measurements:
        """Measure runs. They have no porosity to be told or to predict, so that is 0."""
        size = max(1, _CELLS_AT_A_TIME // patterns[0].size)
        batches = [patterns[i : i + size] for i in range(0, len(patterns), size)]
        columns = [
            np.column_stack(
                [each for measure in self._measures for each in measure(batch).values()]
            )
            for batch in batches
        ]
        return side_by_side(np.zeros(len(patterns)), [np.vstack(columns)])

    def _with(self, measure: Measure, example: np.ndarray) -> Summaries:
        more = copy.copy(self)
        more._measures = [*self._measures, measure]
        more.names = [*self.names, *measure(example[None])]
        return more

    def _resolved(self, key: Key, data: np.ndarray) -> Measure:
        if isinstance(key, str) and key == CHANGES:
            return Changes(data, self._times, self._periodic, self.kind)
        if callable(key):
            ordered = functions.in_order(key)
            feature = resolve_feature(
                ordered, self._periodic, np.asarray(data)[0, 0], self.kind
            )
            return partial(_of_replicates, _of_one_pattern(feature))
        feature = resolve_feature(key, self._periodic, np.asarray(data)[0, 0, 0], self.kind)
        ends = [span[-1] for span in spans(len(self._times), _MOST_SPANS)]
        names = time_names(self._times)
        frames = {end: f"at time {names[end]}" for end in ends}
        return partial(_of_frames, _of_one_pattern(feature), self.kind, frames)


class Changes:
    """The default summaries of `changes.py`, added up within each span of intervals.

    Which changes are counted apart, and the distances, are read from the data. So all models
    of the same data have the same summaries.
    """

    def __init__(
        self, data: np.ndarray, times: np.ndarray, periodic: bool, kind: Kind
    ) -> None:
        self._time_names = time_names(times)
        self._kind = kind
        [frames] = labelled(np.asarray(data), kind)
        self._describe: list[Callable[[changes.Interval], Named]] = []
        if kind.name == "grey":
            for start in frames[:, 0]:
                distance = changes.depths(start > start.mean())
                self._describe.append(
                    partial(changes.of_grey, distance=distance, periodic=periodic)
                )
        else:
            moves = _moves(frames, np.ma.getmaskarray(data)[0])
            for start in frames[:, 0]:
                distances = {
                    label: changes.depths(start == label) for label in _targets(moves, kind)
                }
                options: dict[str, Any] = {
                    "moves": moves,
                    "distances": distances,
                    "periodic": periodic,
                }
                self._describe.append(partial(changes.of_labels, kind=kind, **options))
        one = changes.Interval(frames[:1, 0], frames[:1, 1], True)
        count = np.clip(_MOST_SUMMARIES // len(self._describe[0](one)), 2, _MOST_SPANS)
        self._spans = spans(len(times), int(count))

    def __call__(self, runs: np.ndarray) -> Named:
        """Return each summary's mean over the replicates."""
        frames = labelled(np.asarray(runs), self._kind)
        if self._kind.name == "grey":
            frames = frames.astype(float, copy=False)
        hidden = np.ma.getmaskarray(runs[:1]) if np.ma.isMaskedArray(runs) else None
        named: Named = {}
        for span in self._spans:
            when = span_name(self._time_names[span[0] - 1], self._time_names[span[-1]])
            for t in span:
                for r, describe in enumerate(self._describe):
                    visible: Any = hidden is None or ~(
                        hidden[:, r, t - 1] | hidden[:, r, t]
                    )
                    interval = changes.Interval(
                        frames[:, r, t - 1], frames[:, r, t], visible
                    )
                    for name, values in describe(interval).items():
                        key = f"{name}, {when}"
                        named[key] = named.get(key, 0) + values.astype(float)
        return {name: total / len(self._describe) for name, total in named.items()}


def span_name(start: str, end: str) -> str:
    """Return how the names of the summaries between two times end."""
    return f"from time {start} to {end}"


def spans(frames: int, most: int) -> list[range]:
    """Gather the intervals, each known by its later frame. The first stays on its own."""
    rest = frames - 2
    count = min(rest, most - 1)
    ends = [2 + math.ceil(rest * k / count) for k in range(count + 1)] if count else [2]
    return [range(1, 2), *map(range, ends[:-1], ends[1:])]


def _moves(frames: np.ndarray, hidden: np.ndarray) -> list[tuple[int, int]]:
    """List the changes from one label to another that the data show."""
    is_change = (frames[:, :-1] != frames[:, 1:]) & ~hidden[:, :-1] & ~hidden[:, 1:]
    pairs = np.column_stack([frames[:, :-1][is_change], frames[:, 1:][is_change]])
    return [(a, b) for a, b in np.unique(pairs, axis=0).tolist()]


def _targets(moves: list[tuple[int, int]], kind: Kind) -> list[int]:
    """List the labels whose spread is followed. In a binary pattern one implies the other."""
    labels = sorted({b for _, b in moves}) or [kind.labels[-1]]
    return labels[-1:] if kind.name == "binary" else labels


def _of_one_pattern(feature: Feature) -> Feature:
    if feature.kind in ("bits", "pair"):
        raise ValueError(
            f"The feature {feature.name!r} compares two patterns, but a series is measured one "
            "replicate at a time."
        )
    return feature


def _of_replicates(feature: Feature, runs: np.ndarray) -> Named:
    count, replicates, *rest = runs.shape
    named = columns_of(feature, np.asarray(runs).reshape(-1, *rest))
    return {
        name: each.reshape(count, replicates).mean(axis=1) for name, each in named.items()
    }


def _of_frames(
    feature: Feature, kind: Kind, frames: dict[int, str], runs: np.ndarray
) -> Named:
    labels = labelled(np.asarray(runs), kind)
    return {
        f"{name}, {when}": values
        for t, when in frames.items()
        for name, values in _of_replicates(
            feature, np.ascontiguousarray(labels[:, :, t])
        ).items()
    }

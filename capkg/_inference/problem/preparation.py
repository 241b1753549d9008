"""Reads the data, settles their kind, and builds their source and their summaries."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._measure import codes, masks
from ..._measure.ids import ids_advice, look_like_ids
from ..._measure.kinds import PLURALS, Kind
from ..._measure.plausibility import warn_if_one_image
from ..._measure.series import Series
from ..._measure.series_summaries import SeriesSummaries
from ..._measure.simulators import Simulator, warn_of_shared_keywords
from ..._measure.summaries import Summaries, declared_kind, summaries_for
from ..._models.automaton import Automaton
from ..._support import checks
from ..._support.grid import Point
from .arguments import Arguments
from .conditions import Conditions
from .finished_runs import FinishedRuns
from .function_source import FunctionSource
from .model_source import ModelSource
from .observer import Observer
from .outline import Outline
from .series_source import AutomatonInTime, SeriesSource
from .simulations import Simulations
from .source import Source


class Prepared(NamedTuple):
    """The data, their source and their summaries, and the runs made to settle their kind."""

    data: np.ndarray
    source: Source
    summaries: Summaries
    kind_runs: int


def still(
    patterns: ArrayLike,
    outline: Outline,
    arguments: Arguments,
    periodic: bool,
    seen: Sequence[np.ndarray],
) -> Prepared:
    """Prepare patterns that each stand alone."""
    array, hidden = masks.split(patterns, "patterns")
    declared = declared_kind(array, arguments.values, arguments.features)
    data, kind = codes.settle(array, declared)
    if kind.name == "grey" and not declared:
        _object_to_ids(array, arguments)
    source = source_of(
        Conditions.of(data, kind, periodic),
        arguments.fixed,
        arguments.simulator,
        arguments.model,
        arguments.observe,
    )
    data, kind, runs = _tried(source, array, hidden, outline, arguments, seen)
    summaries = summaries_for(data, arguments.features, periodic, kind)
    warn_if_one_image(data, "patterns")
    return Prepared(
        data, source.under(Conditions.of(data, kind, periodic)), summaries, runs
    )


def series(
    given: Series,
    outline: Outline,
    arguments: Arguments,
    periodic: bool,
    seen: Sequence[np.ndarray],
) -> Prepared:
    """Prepare a series, which counts as one pattern with all its replicates."""
    array, hidden = masks.split(given.frames, "frames")
    array = array[None]
    hidden = None if hidden is None else hidden[None]
    data, kind = codes.settle(
        array, declared_kind(array, arguments.values, arguments.features)
    )
    conditions = Conditions(
        array.shape[1:], kind, periodic, np.zeros(1), masks=hidden, times=given.times
    )
    simulator = _simulator_in_time(arguments, kind)
    # A simulator starts from frames in the user's own values and type.
    frames = codes.labelled(data, kind) if arguments.simulator is None else array
    if hidden is not None:
        in_own_values = kind._replace(codes=()) if arguments.simulator is None else kind
        frames = masks.hide(frames, hidden, in_own_values).data.astype(frames.dtype)
    observer = None if arguments.observe is None else Observer(arguments.observe)
    source = SeriesSource(
        conditions, arguments.fixed, simulator, frames[0], given.times, observer=observer
    )
    data, kind, runs = _tried(source, array, hidden, outline, arguments, seen)
    summaries = SeriesSummaries(arguments.features, periodic, data, kind, given.times)
    return Prepared(data, source.under(replace(conditions, kind=kind)), summaries, runs)


def _simulator_in_time(arguments: Arguments, kind: Kind) -> Simulator:
    if arguments.simulator is not None and arguments.model is not None:
        raise ValueError("Give `model` or `simulator`, not both.")
    if isinstance(arguments.simulator, Simulations) or not isinstance(
        arguments.model, Automaton | None
    ):
        raise ValueError(
            "A series is simulated from its own first frames. That takes the automaton, or a "
            "`simulator(n, *, seed, start, times, ...)`."
        )
    if arguments.simulator is not None:
        return arguments.simulator
    if kind.name != "binary":
        raise ValueError(
            f"The series holds {PLURALS[kind.name]}, but for the automaton it must be binary. "
            "Segment it first, or pass a `simulator`."
        )
    return AutomatonInTime(arguments.model or Automaton())


def _tried(
    source: Source,
    array: np.ndarray,
    hidden: np.ndarray | None,
    outline: Outline,
    arguments: Arguments,
    seen: Sequence[np.ndarray],
) -> tuple[np.ndarray, Kind, int]:
    """Check the source. Return the data and the kind that it shares, and the runs that took.

    Data of 0 and 1 may be labels or grey values, which only the simulations can tell.
    """
    if source.observer is not None:
        source.observer.check(arguments.fixed | outline.points[0])
    source.check_parameters(outline.name, outline.values)
    warn_of_shared_keywords(
        arguments.simulator, features=arguments.features, executor=arguments.executor
    )
    levels: list[np.ndarray] = []
    runs = 0
    if array.dtype != bool or seen:
        guess = source.conditions.kind.name
        levels, runs = source.levels(outline.points, guess, arguments.executor)
    declared = declared_kind(array, arguments.values, arguments.features)
    data, kind = codes.settle(array, declared, [*levels, *seen], source.maker)
    return data if hidden is None else masks.hide(data, hidden, kind), kind, runs


def source_of(
    conditions: Conditions, fixed: Point, simulator: Any, model: Any, observe: Any = None
) -> Source:
    """Return the source that the arguments `simulator`, `model` and `observe` stand for."""
    observer = None if observe is None else Observer(observe)
    if simulator is None:
        return ModelSource(conditions, fixed, model, observer=observer)
    if model is not None:
        raise ValueError("Give `model` or `simulator`, not both.")
    if isinstance(simulator, Simulations):
        return FinishedRuns(conditions, fixed, simulator, observer=observer)
    return FunctionSource(conditions, fixed, simulator, observer=observer)


def _object_to_ids(data: np.ndarray, arguments: Arguments) -> None:
    """Refuse ids for a built-in model, and warn if a built-in feature takes them as grey."""
    features = arguments.features
    are_own = isinstance(features, list | tuple) and all(map(callable, features))
    is_built_in = arguments.simulator is None and arguments.observe is None
    if (are_own and not is_built_in) or not look_like_ids(data):
        return
    if is_built_in:
        raise ValueError(ids_advice("patterns"))
    checks.warn(f'{ids_advice("patterns")} If they are measurements, pass `values="grey"`.')

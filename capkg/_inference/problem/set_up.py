"""Turns the arguments of `estimate` or `sample` into a `Problem`.

Every check that is quick comes here, before the work starts.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..._measure import codes, masks
from ..._measure.functions import order_warning
from ..._measure.ids import ids_advice, look_like_ids
from ..._measure.plausibility import warn_if_one_image
from ..._measure.simulators import SEEDING_RUNS, warn_of_shared_keywords
from ..._measure.summaries import Summaries, declared_kind, summaries_for
from ..._storage.store import PROBES, Store
from ..._support import checks
from ..._support.fingerprint import of_array
from ..._support.grid import Grid, Point, spread
from ..._support.seeds import probe_seeds, resolve_seed
from .arguments import Arguments
from .budget import checked_budget
from .conditions import Conditions
from .finished_runs import FinishedRuns
from .function_source import FunctionSource
from .model_source import ModelSource
from .observer import Observer
from .prior import Prior
from .problem import Problem, Space
from .run_count import planned_runs, warn_if_over_budget
from .runner import Request, Runner
from .simulations import Simulations
from .source import Job, Source

Result = TypeVar("Result")

_MOST_RESTARTS = 2  # from binary to labels, and from labels to grey
_TRIED_QUANTILES = np.array([0.001, 0.1234, 0.5678, 0.999])
_ORDER_POINTS = 3  # at which the order of a feature's values is looked at
_ORDER_RUNS = 8  # at each of those
_PROBE_RUNS = 2  # at each point by which a store knows the simulator


class Outline(NamedTuple):
    """What the checks need of a grid or a prior."""

    name: str  # of the argument
    values: dict[str, list[Any]]  # of each parameter, which the source must accept
    points: list[Point]  # at which to try the source
    identity: Any  # by which a store knows it


def outline_of(space: Grid | Prior) -> Outline:
    """Return all of a grid, or some fixed quantiles of a prior."""
    if isinstance(space, Grid):
        return Outline("grid", space.axes, space.points, space.axes)
    quantiles = np.repeat(_TRIED_QUANTILES[:, None], len(space.parameters), axis=1)
    points = space.points(space.whole.scattered(32, np.random.default_rng(0)))
    return Outline("prior", space.listed(quantiles), points, points)


def set_up_and_solve(
    patterns: ArrayLike,
    space: Space,
    arguments: Arguments,
    solve: Callable[[Problem[Space]], Result],
    plan: Callable[[Problem], dict[str, int]] = planned_runs,
) -> Result:
    """Solve the problem. Start again if a run shows that the kind was guessed too narrowly.

    A label may be so rare that neither the data nor the first trials hold it. `plan` counts
    the runs that `solve` makes.
    """
    seen: list[np.ndarray] = []
    while True:
        try:
            return solve(set_up(patterns, space, arguments, seen, plan))
        except codes.UnforeseenValuesError as error:
            if not error.levels or len(seen) == _MOST_RESTARTS:
                raise
            seen.append(np.array(error.levels))


def set_up(
    patterns: ArrayLike,
    space: Space,
    arguments: Arguments,
    seen: Sequence[np.ndarray] = (),
    plan: Callable[[Problem], dict[str, int]] = planned_runs,
) -> Problem[Space]:
    """Check a call's arguments, measure the data, and try the source out.

    `seen` has the distinct values of runs that were made before.
    """
    arguments = arguments.sorted_out()
    warn_of_shared_keywords(arguments.simulator, simulations=arguments.simulations)
    outline = outline_of(space)
    periodic = arguments.periodic is None or checks.flag(arguments.periodic, "periodic")
    check_varied_once(outline, arguments.fixed)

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
    if source.observer is not None:
        source.observer.check(arguments.fixed | outline.points[0])
    source.check_parameters(outline.name, outline.values)
    warn_of_shared_keywords(
        arguments.simulator, features=arguments.features, executor=arguments.executor
    )

    # Data of 0 and 1 may be labels or grey values, which only the simulations can tell.
    levels: list[np.ndarray]
    kind_runs = 0
    if array.dtype != bool or seen:
        levels, kind_runs = source.levels(outline.points, kind.name, arguments.executor)
        data, kind = codes.settle(array, declared, [*levels, *seen], source.maker)
    if hidden is not None:
        data = masks.hide(data, hidden, kind)
    source = source.under(Conditions.of(data, kind, periodic))

    summaries = summaries_for(data, arguments.features, periodic, kind)
    warn_if_one_image(data, "patterns")
    runner = Runner(source, summaries, arguments.executor)
    problem = Problem(data, summaries(data), space, runner, arguments.method or "auto")
    problem = replace(problem, budget=checked_budget(problem, arguments.simulations))
    order_runs = _ORDER_RUNS * len(spread(outline.points, _ORDER_POINTS))
    trials = (
        kind_runs
        + order_runs * len(summaries.user_samples)
        + trial_runs(outline, arguments)
    )
    warn_if_over_budget(problem, arguments.simulations, trials, plan(problem))
    problem = with_seeding_checked(problem, outline)
    _warn_of_lost_order(problem, outline)
    problem = with_seed_and_store(problem, outline, arguments)
    return _without_outside_runs(problem)  # last, since a store knows all the runs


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


def check_varied_once(outline: Outline, fixed: Point) -> None:
    """Raise ValueError for a parameter that is both varied and fixed."""
    for name in fixed.keys() & outline.values.keys():
        raise ValueError(f"{name!r} is both in `{outline.name}` and fixed. Give it once.")


def trial_runs(outline: Outline, arguments: Arguments, patterns_in_a_run: int = 1) -> int:
    """Count the patterns that `with_seeding_checked` and `with_seed_and_store` simulate."""
    seeding = SEEDING_RUNS * (1 if arguments.observe is None else 2)
    if arguments.store is None:
        return seeding
    probes = _PROBE_RUNS * len(spread(outline.points, PROBES))
    return seeding + probes * patterns_in_a_run


def with_seeding_checked(problem: Problem[Space], outline: Outline) -> Problem[Space]:
    """Warn of a simulator that ignores its seed, and note that in the problem."""
    middle = outline.points[len(outline.points) // 2]
    message = problem.source.seeding_warning(middle, problem.runner.executor)
    if message:
        checks.warn(message)
    return replace(problem, ignores_seed=bool(message))


def _without_outside_runs(problem: Problem[Space]) -> Problem[Space]:
    """Leave out the finished runs that are ruled out. The others are a prior's budget."""
    source = problem.source.within(problem.space)
    problem = replace(problem, runner=replace(problem.runner, source=source))
    if isinstance(problem.space, Grid):
        return problem
    return replace(problem, budget=source.finished_count() or problem.budget)


def _warn_of_lost_order(problem: Problem, outline: Outline) -> None:
    """Warn of a user's feature that returns a vector, which would count as a sample."""
    [seed] = probe_seeds(1)
    requests = [
        Request(point, _ORDER_RUNS, seed) for point in spread(outline.points, _ORDER_POINTS)
    ]
    for feature in problem.runner.summaries.user_samples:
        simulated = filter(None, problem.runner.inspect(feature.measure, requests))
        observed = feature.measure(problem.patterns[:50])
        if message := order_warning(feature.name, [observed, *simulated]):
            checks.warn(message)


def with_seed_and_store(
    problem: Problem[Space], outline: Outline, arguments: Arguments
) -> Problem[Space]:
    """Open the store, if one is named. It keeps the seed of a call that gave none."""
    if arguments.store is None:
        return replace(problem, seed=resolve_seed(arguments.seed))
    runner = problem.runner
    source = problem.source
    points = spread(outline.points, PROBES)
    probes = list(zip(points, probe_seeds(len(points)), strict=True))
    model, simulator = source.identity()
    # Any change to these parts, or to their order, keeps users' stores from resuming.
    identity = {
        "the data": problem.patterns,
        "the settings": (
            (outline.identity, problem.budget),
            source.fixed,
            source.conditions.periodic,
            model,
            problem.summary_names,
        ),
        "the code": (simulator, arguments.features),
        "what is simulated": runner.call(partial(_probe, source, runner.summaries), probes),
    }
    if source.observer is not None:
        identity["the observation"] = source.observer.function
    if source.conditions.masks is not None:
        identity["the masks"] = source.conditions.masks
    store = Store(arguments.store, identity, arguments.seed)
    return replace(problem, seed=store.seed, runner=replace(runner, store=store))


def _probe(source: Source, summaries: Summaries, point: Point, seed: int) -> list[str]:
    """Return the fingerprints of two runs and of their summaries."""
    observed = source.conditions.porosities
    is_grey = (
        source.conditions.kind.name == "grey"
    )  # then a model's porosity is not known yet
    porosity = 0.5 if is_grey else math.fsum(observed) / len(observed)
    patterns = source.patterns(point, Job(porosity, _PROBE_RUNS, seed))
    if not len(patterns):
        return []
    return [of_array(patterns), of_array(summaries(patterns).with_porosity)]

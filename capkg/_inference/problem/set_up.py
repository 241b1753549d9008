"""Turns the arguments of `estimate` or `sample` into a `Problem`.

Every check that is quick comes here, before the work starts.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..._measure import codes
from ..._measure.functions import order_warning
from ..._measure.series import Series
from ..._measure.simulators import SEEDING_RUNS, warn_of_shared_keywords
from ..._measure.summaries import Summaries
from ..._storage.store import PROBES, Store
from ..._support import checks
from ..._support.fingerprint import of_array
from ..._support.grid import Grid, Point, spread
from ..._support.seeds import probe_seeds, resolve_seed
from . import preparation
from .arguments import Arguments
from .budget import checked_budget
from .outline import Outline, check_varied_once, outline_of
from .problem import Problem, Space
from .run_count import planned_runs, warn_if_over_budget
from .runner import Request, Runner
from .source import Job, Source

Result = TypeVar("Result")

_MOST_RESTARTS = 2  # from binary to labels, and from labels to grey
_ORDER_POINTS = 3  # at which the order of a feature's values is looked at
_ORDER_RUNS = 8  # at each of those
_PROBE_RUNS = 2  # at each point by which a store knows the simulator


def set_up_and_solve(
    patterns: ArrayLike | Series,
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
    patterns: ArrayLike | Series,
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

    if isinstance(patterns, Series):
        prepared = preparation.series(patterns, outline, arguments, periodic, seen)
    else:
        prepared = preparation.still(patterns, outline, arguments, periodic, seen)
    data, source, summaries, kind_runs = prepared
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
    if source.conditions.times is not None:
        identity["the times"] = source.conditions.times
    if source.conditions.masks is not None:
        identity["the masks"] = source.conditions.masks
    store = Store(arguments.store, identity, arguments.seed)
    return replace(problem, seed=store.seed, runner=replace(runner, store=store))


def _probe(source: Source, summaries: Summaries, point: Point, seed: int) -> list[str]:
    """Return the fingerprints of two runs and of their summaries."""
    observed = source.conditions.porosities
    # For grey data, a model's porosity is not known yet.
    is_grey = source.conditions.kind.name == "grey"
    porosity = 0.5 if is_grey else math.fsum(observed) / len(observed)
    patterns = source.patterns(point, Job(porosity, _PROBE_RUNS, seed))
    if not len(patterns):
        return []
    return [of_array(patterns), of_array(summaries(patterns).with_porosity)]

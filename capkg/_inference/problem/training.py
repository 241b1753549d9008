"""What `train` needs in place of data: trial patterns, and a range of porosities."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._measure.kinds import BINARY, Kind
from ..._measure.simulators import named_by, takes_any_keyword
from ..._models.automaton import Automaton
from ..._models.mixture import Mixture
from ..._running.tasks import probe
from ..._support import checks
from ..._support.grid import Grid, Point, spread
from ..._support.seeds import Purpose, derive_seeds, probe_seeds
from .arguments import Arguments
from .conditions import Conditions
from .model_source import ModelSource
from .outline import check_varied_once, outline_of
from .preparation import source_of
from .prior import Prior
from .problem import Problem
from .source import Job, Source
from .table import SummaryTable
from .trained_runs import KeptPatterns

_TRIAL_POINTS = 16
_LEVELS_ON_A_GRID = 36  # of porosity
_LEVELS_OVER_A_PRIOR = 12
_MOST_KEPT = 80  # patterns
_KEPT_CELLS = 2**21


def is_grid(space: object) -> bool:
    """Tell whether every parameter has a list of values."""
    return isinstance(space, Mapping) and all(map(np.iterable, space.values()))


def stand_ins(
    space: Grid | Prior, arguments: Arguments, shape: Any, porosity: Any
) -> tuple[Arguments, np.ndarray | None, np.ndarray]:
    """Return the arguments, a built-in model's two extreme porosities, and trial patterns."""
    if shape is not None:
        if not isinstance(shape, tuple | list):
            raise TypeError(f"`shape` must be like (50, 50), not {checks.shown(shape)}.")
        shape = tuple(checks.whole_number(side, "shape", 1) for side in shape)
    porosities = None
    if (simulator := arguments.simulator) is None:
        model = (
            arguments.model
            if isinstance(arguments.model, Automaton | Mixture)
            else Automaton()
        )
        shape = shape or model.shape
        porosities = _ends(model.porosity if porosity is None else porosity)
    else:
        takes_shape = named_by(simulator, ["shape"]) or takes_any_keyword(simulator)
        given = {"shape": shape if takes_shape else None, "porosity": porosity}
        theirs = {name: value for name, value in given.items() if value is not None}
        arguments = replace(arguments, fixed=arguments.fixed | theirs)
    return arguments, porosities, _trials(space, arguments.sorted_out(), shape, porosities)


def _ends(porosity: Any) -> np.ndarray:
    ends = porosity if isinstance(porosity, tuple | list | np.ndarray) else [porosity] * 2
    if len(ends) != 2:
        raise ValueError(
            f"`porosity` must be a number or (low, high), not {checks.shown(porosity)}."
        )
    return np.sort([checks.between(end, "porosity", 0, 1) for end in ends])


def _trials(
    space: Grid | Prior,
    arguments: Arguments,
    shape: tuple[int, ...] | None,
    porosities: np.ndarray | None,
) -> np.ndarray:
    """Return a pattern from each of some points, as it is seen."""
    outline = outline_of(space)
    check_varied_once(outline, arguments.fixed)
    wants_labels = arguments.values == "labels" and isinstance(arguments.model, Mixture)
    kind = Kind("labels") if wants_labels else BINARY
    ends = np.array([0.5, 0.5]) if porosities is None else porosities
    periodic = arguments.periodic is None or checks.flag(arguments.periodic, "periodic")
    conditions = Conditions(shape or (), kind, periodic, ends)
    source = source_of(
        conditions, arguments.fixed, arguments.simulator, arguments.model, arguments.observe
    )
    if source.observer is not None:
        source.observer.check(arguments.fixed | outline.points[0])
    source.check_parameters(outline.name, outline.values)

    points = spread(outline.points, _TRIAL_POINTS)
    # Both ends of the porosities must occur, since a store knows them by these patterns.
    points *= max(1, 2 // len(points))
    jobs = [Job(ends[i % 2], 1, seed) for i, seed in enumerate(probe_seeds(len(points)))]
    tasks = list(zip(points, jobs, strict=True))
    batches = [each for each in probe(source.seen, tasks, arguments.executor) if len(each)]
    if not batches:
        raise ValueError("Every trial run fails, by returning NaN or None or by diverging.")
    corner = tuple(map(slice, shape or batches[0].shape[1:]))
    if shape and (
        len(shape) != batches[0].ndim - 1 or any(np.less(batches[0].shape[1:], shape))
    ):
        raise ValueError(
            f"`shape` is {shape}, but the simulated patterns have {batches[0].shape[1:]}."
        )
    return np.array([batch[0][corner] for batch in batches])


def over_porosities(problem: Problem, ends: np.ndarray) -> Problem:
    """Return the problem whose built-in model runs at porosities from one end to the other."""
    source = problem.source
    assert isinstance(source, ModelSource)
    count = _LEVELS_ON_A_GRID if isinstance(problem.space, Grid) else _LEVELS_OVER_A_PRIOR
    levels = np.linspace(ends[0], ends[1], count)
    conditions = replace(source.conditions, porosities=levels, of_domains=True)
    source = replace(source, conditions=conditions, most_porosities=count)
    return replace(problem, runner=replace(problem.runner, source=source))


def in_order_of_porosity(table: SummaryTable) -> SummaryTable:
    """Sort the runs of each point."""
    return replace(
        table, runs=table.runs[np.lexsort([table.runs.porosity, table.point_of_run])]
    )


def extra_runs(problem: Problem) -> int:
    """Return the number of trial patterns, and of those that an estimator keeps."""
    return problem.count + _kept_count(problem)


def _kept_count(problem: Problem) -> int:
    points = len(problem.space.points) if isinstance(problem.space, Grid) else 1
    affordable = min(_KEPT_CELLS // problem.cells, points * problem.budget // 10)
    return min(_MOST_KEPT, max(8, affordable))


def kept_patterns(problem: Problem, table: SummaryTable) -> KeptPatterns:
    """Simulate a few more patterns, spread over the points and the porosities."""
    count = _kept_count(problem)
    rng = np.random.default_rng(derive_seeds(problem.seed, Purpose.FIT, 1))
    usable = np.flatnonzero(table.mostly_successful())
    points = usable[np.arange(count) * len(usable) // count]
    porosities = rng.choice(problem.source.conditions.porosities, count)
    seeds = rng.integers(2**32, size=count).tolist()
    tasks = [
        (table.points[i], Job(porosity, 1, seed))
        for i, porosity, seed in zip(points, porosities, seeds, strict=True)
    ]
    batches = problem.runner.call(partial(_first, problem.source), tasks)
    return KeptPatterns(
        np.concatenate(batches), points[[len(each) > 0 for each in batches]]
    )


def _first(source: Source, point: Point, job: Job) -> np.ndarray:
    return source.patterns(point, job)[:1].copy()

"""`train`: simulate once, for any data of one shape. This is called amortised inference.

It makes the table that `estimate` would, or the first round of `sample` with the whole budget.
There are no data yet, so a few trial patterns stand in for them while the problem is set up.
"""

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._measure.features import Key
from .._measure.simulators import Simulator
from .._models.automaton import Automaton
from .._models.mixture import Mixture
from .._running.progress import progress
from .._support.grid import Grid
from .._support.seeds import Purpose, derive_seeds
from .estimator import Estimator
from .problem import failures, training
from .problem.arguments import Arguments
from .problem.candidates import simulate_grid
from .problem.finished_runs import GROUP_SIZE
from .problem.prior import Prior
from .problem.problem import Problem
from .problem.rounds import simulate_round
from .problem.set_up import set_up_and_solve
from .problem.table import SummaryTable
from .problem.trained_runs import WINDOW, TrainedRuns

_AT_A_GRID_POINT = 1000  # runs by default, at the porosity of any data
_OVER_A_PRIOR = 40_000
_REPEATS = 16  # at each point of a prior, at the porosity of any data
_FEWEST_POINTS = 100


def train(
    prior: Mapping[str, Any],
    *,
    shape: Sequence[int] | None = None,
    porosity: float | tuple[float, float] | None = None,
    periodic: bool | None = None,
    seed: int | None = None,
    simulations: int | None = None,
    features: Iterable[Key] | None = None,
    simulator: Simulator | None = None,
    executor: Executor | None = None,
    model: Automaton | Mixture | None = None,
    store: str | os.PathLike | None = None,
    method: str | None = None,
    observe: Callable[..., ArrayLike] | None = None,
    values: str | None = None,
    **fixed: Any,
) -> Estimator:
    """Simulate over a whole grid or prior, so that later data need no simulation.

    Parameters
    ----------
    prior : dict
        If every parameter has a list of values, it is a grid as for `estimate`. Otherwise
        it is a prior as for `sample`.
    shape : tuple of int, optional
        Of one pattern of the data, or of one tile. By default that of the model, or of what
        the simulator returns. A simulator that takes `shape` gets it too.
    porosity : float or (low, high), optional
        The porosities of the samples to come, before any `observe`. By default the model's
        own. A simulator is not told the data's porosity, so for it this is a fixed parameter.
    periodic : bool, optional
        False for crops of something larger. The estimator then cuts larger images into tiles.
    simulations : int, optional
        The patterns to simulate. On a grid that is at each point: by default 1000, or 3000
        for a range of porosities. For a prior it is in all: by default 40 000, or 120 000.
    seed, features, simulator, executor, model, store, method, observe, values, **fixed
        As for `estimate`.

    Returns
    -------
    Estimator
    """
    space = Grid(prior) if training.is_grid(prior) else Prior(prior)
    arguments = Arguments(
        periodic=periodic,
        seed=seed,
        simulations=simulations,
        features=features,
        simulator=simulator,
        executor=executor,
        model=model,
        store=store,
        method=method,
        observe=observe,
        values=values,
        fixed=fixed,
    )
    arguments, porosities, trials = training.stand_ins(space, arguments, shape, porosity)
    times = round(1 / WINDOW) if porosities is not None and np.ptp(porosities) else 1
    if simulations is None:
        usual = _AT_A_GRID_POINT if isinstance(space, Grid) else _OVER_A_PRIOR
        arguments = replace(arguments, simulations=times * usual)
    simulate = partial(
        _train, porosities=porosities, repeats=times * _REPEATS, features=features
    )
    return set_up_and_solve(trials, space, arguments, simulate, _planned_runs)  # type: ignore[type-var]


def _planned_runs(problem: Problem) -> dict[str, int]:
    points = len(problem.space.points) if isinstance(problem.space, Grid) else 1
    return {problem.method: points * problem.budget + training.extra_runs(problem)}


def _train(
    problem: Problem, porosities: np.ndarray | None, repeats: int, features: Any
) -> Estimator:
    origin = problem.source
    if porosities is not None:
        problem = training.over_porosities(problem, porosities)
    is_grid = isinstance(problem.space, Grid)
    table = simulate_grid(problem) if is_grid else _simulate_prior(problem, repeats)
    if porosities is not None:
        table = training.in_order_of_porosity(table)
    if problem.runner.store:
        problem.runner.store.report()
    runs = TrainedRuns(
        conditions=origin.conditions,
        fixed={},
        space=problem.space,
        table=table,
        kept=training.kept_patterns(problem, table),
        was_told_porosity=porosities is not None,
        origin=origin,
    )
    return Estimator(runs, features, problem.method, problem.seed)


def _simulate_prior(problem: Problem[Prior], repeats: int) -> SummaryTable:
    prior = problem.space
    rng = np.random.default_rng(derive_seeds(problem.seed, Purpose.SAMPLE, 1))
    table = problem.source.finished_table(prior, problem.runner.summaries, GROUP_SIZE, rng)
    if table is None:
        repeats = min(repeats, max(repeats // 4, problem.budget // _FEWEST_POINTS))
        # In random order, any part of the points covers the prior.
        points = prior.whole.scattered(math.ceil(problem.budget / repeats), rng)
        with progress("Training", problem.budget) as show:
            problem = replace(problem, show_progress=show)
            table = simulate_round(problem, rng.permutation(points), repeats)
    failures.require_most(table)
    return table

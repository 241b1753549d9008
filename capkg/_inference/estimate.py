"""`estimate`: a posterior over a grid, from any number of patterns.

It takes the same steps as `sample`, with one round of simulations that covers the whole grid.
"""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._measure.features import Key
from .._measure.series import Series
from .._measure.simulators import Simulator
from .._models.automaton import Automaton
from .._models.mixture import Mixture
from .._support import checks
from .._support.grid import Grid
from .._support.seeds import Purpose, derive_seeds
from .diagnostics.assessment import assess
from .methods.abc import on_grid as abc
from .methods.blas import one_thread
from .methods.choice import choose_on_grid
from .methods.gaussian import fit_grid
from .methods.synthetic import on_grid as synthetic
from .problem.arguments import Arguments
from .problem.candidates import simulate_grid
from .problem.problem import Problem
from .problem.set_up import set_up_and_solve
from .results.posterior import Posterior

METHODS = {"synthetic": synthetic.infer, "abc": abc.infer}


def estimate(
    patterns: ArrayLike | Series,
    grid: Mapping[str, Iterable[Any]],
    *,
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
) -> Posterior:
    """Estimate parameters on a grid, from one pattern or thousands.

    Parameters
    ----------
    patterns : array_like, shape (n, ...), or Series
        The data: binary, labels, or grey fields. It sets the shape and
        the porosity of the simulations. In a masked array each pattern may have its own
        mask, and the simulations get the same ones.
    grid : dict
        The values to try for each parameter, such as ``{"sigma": range(1, 13)}``.
    periodic : bool, optional
        False for crops of something larger. Simulations are then cropped too. By default
        the patterns wrap around.
    seed : int, optional
        The simulations' seeds derive from this one, and never equal it.
    simulations : int, optional
        The patterns to simulate at each point: by default 1000, or down to 200 for large
        ones. More of them sharpen a posterior from hundreds of patterns.
    features : list, optional
        Names from the table of features, or your own functions of one pattern. The table
        gives the defaults for each kind of pattern.
    simulator : callable or Simulations, optional
        Your own ``simulator(n, *, seed, **parameters)``, in place of the automaton. It is
        not told the data's shape or porosity. If it names `periodic`, `model`, `store`,
        `method`, `observe` or `values`, it gets what you pass for them. A run that gives NaN
        or None is impossible.
    executor : concurrent.futures.Executor, optional
        Where to simulate. Workers send back only summaries and four example patterns, and
        the result does not change.
    model : Automaton or Mixture, optional
        The model, whose shape and porosity are read from the data. By default `Automaton()`.
    store : str or path, optional
        A folder that keeps the work as it is done. The same call then goes on from there.
    method : {"auto", "synthetic", "abc"}, optional
        By default a Gaussian synthetic likelihood, or ABC on learned summaries if a check
        finds that the summaries are far from Gaussian.
    observe : callable, optional
        Your ``observe(patterns, *, seed, **parameters)``, which does to each batch of
        simulations what the instrument did to the data: noise, a filter, or a change of
        resolution. It gets the parameters that it names, and the model gets the rest.
    values : {"binary", "labels", "grey"}, optional
        The kind of the patterns. By default two values are binary, a few whole numbers are
        labels, and all else is grey. The result's `kind` says which was taken.
    **fixed
        Parameters that are known, such as ``steps=5``.

    Returns
    -------
    Posterior

    Warns
    -----
    UserWarning
        If nothing fits, with the cause: crops, identical simulations, the grid, or the model.
        Otherwise, if the best value lies on the edge of the grid, or the data cannot tell
        the candidates apart. Also if runs fail.
    """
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
    with checks.recorded_warnings() as warnings:
        posterior = set_up_and_solve(patterns, Grid(grid), arguments, solve)
    posterior.warnings = warnings
    return posterior


def solve(problem: Problem[Grid]) -> Posterior:
    """Get the runs at every point, choose a method, apply it, and assess the fit."""
    table = problem.source.trained_table() or simulate_grid(problem)
    rng = np.random.default_rng(derive_seeds(problem.seed, Purpose.FIT, 2))
    with one_thread():
        fitted = fit_grid(problem, table)
        choice = choose_on_grid(problem, fitted)
        inference = METHODS[choice.method](problem, fitted, rng)
        assessment = assess(problem, table, choice, inference)
    return Posterior(problem, inference, assessment)

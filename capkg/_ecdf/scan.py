"""The paper's direct search: the cost of fresh simulations at every point of a grid.

The cost (3.4) is random, since the simulations and the training subset are. So it is
evaluated many times at each point, and the point of least mean cost solves problem (3.1).
"""

import math
import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._measure.simulators import (
    Simulator,
    check_kind,
    check_simulator,
    seeding_warning,
    simulate_checked,
    warn_of_shared_keywords,
)
from .._running import threads
from .._storage.archive import Saved
from .._support import checks
from .._support.drawings import Costs
from .._support.grid import Grid, Point, describe, label, normalised
from .._support.seeds import resolve_seed
from .._support.table import Table, Tabulated, probability
from .cost_table import cost_table, fresh_seeds
from .goodness_of_fit import fits
from .likelihood import EcdfLikelihood, cost_function

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SMALL_SUBSET = 2**22  # cells. Every core holds one
_ROWS = 16  # the most that a printed result shows


class ScanResult(Tabulated, Saved, kind="scan"):
    """What `scan` returns.

    Attributes
    ----------
    best : dict
        The parameters with the least mean cost.
    costs : numpy.ndarray, shape (repeats, ...)
        The cost of each repeat, with one further axis for each parameter.
    probabilities : numpy.ndarray, shape (repeats, ...)
        ``exp(-cost / 2)``, normalised within each repeat.
    marginals : dict of numpy.ndarray
        For each parameter, the mean probability of each of its values.
    grid : dict of list
        The values of each parameter.
    likelihood : EcdfLikelihood
        The likelihood that was scanned.
    seed : int
        The seed that repeats this scan.
    """

    _KEPT = ("likelihood", "seed", "_grid", "costs", "probabilities", "marginals", "best")

    def __init__(
        self, likelihood: EcdfLikelihood, grid: Grid, costs: np.ndarray, seed: int
    ) -> None:
        # `costs` has the shape (repeats, points).
        self.likelihood = likelihood
        self.seed = seed
        self.grid = grid.axes
        self._grid = grid
        self.costs = costs.reshape(-1, *grid.shape)
        # The cost is -2 log likelihood, up to a constant. So with a uniform prior on the
        # grid, each repeat gives a posterior that is proportional to exp(-cost / 2).
        self.probabilities = normalised(-costs / 2).reshape(self.costs.shape)
        self.marginals = grid.marginals(self.probabilities.mean(axis=0))
        self.best = dict(grid.points[costs.mean(axis=0).argmin()])

    @classmethod
    def _restored(cls, **state: Any) -> "ScanResult":
        result = super()._restored(**state)
        result.grid = state["grid"].axes
        return result

    def plot(self, truth: Mapping[str, Any] | None = None) -> "Figure":
        """Draw the paper's four panels. With several parameters, two are heat maps.

        Parameters
        ----------
        truth : dict, optional
            True values to mark, such as ``{"sigma": 5}``.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from ..plots._scan import four_panels
        from .gaussianity import check

        report = check(self.likelihood.vectors)
        training = report.statistics, report.degrees_of_freedom
        return four_panels(self.likelihood._curves(), training, self._costs(), truth)

    def _costs(self) -> Costs:
        """Return the scan as plain data, for a figure."""
        return Costs(self.grid, self.costs, self.probabilities, self.marginals)

    def _table(self) -> Table:
        costs = self.costs.mean(axis=0).ravel()
        probabilities = self.probabilities.mean(axis=0).ravel()
        cheapest = np.argsort(costs, kind="stable")[:_ROWS]
        rows = []
        for i in sorted(cheapest):
            values = map(label, self._grid.points[i].values())
            rows.append((*values, costs[i], probability(probabilities[i])))
        title = (
            f"Least mean cost at {describe(self.best)} "
            f"({len(self.costs)} repeats, seed {self.seed})"
        )
        if len(rows) < len(costs):
            title += f"\nThe best {len(rows)} of {len(costs)} points:"
        return Table([*self.grid, "mean cost", "mean probability"], rows, title)


def scan(
    likelihood: EcdfLikelihood,
    simulator: Simulator,
    grid: Mapping[str, Iterable[Any]],
    *,
    repeats: int = 100,
    seed: int | None = None,
    executor: Executor | None = None,
    store: str | os.PathLike | None = None,
) -> ScanResult:
    """Evaluate the cost repeatedly at every point of a grid, one batch at a time.

    Parameters
    ----------
    likelihood : EcdfLikelihood
        The likelihood of the training data.
    simulator : callable
        ``simulator(n, *, seed, **parameters)`` returns `n` patterns.
    grid : dict
        The values to try for each parameter, such as ``{"sigma": range(11)}``.
    repeats : int
        The number of evaluations at each point.
    seed : int, optional
        The simulator's seeds derive from this one, and never equal it.
    executor : concurrent.futures.Executor, optional
        Where to simulate. Workers send back costs only, and the result does not change.
    store : str or path, optional
        A folder that keeps the work as it is done. The same call then goes on from there.

    Returns
    -------
    ScanResult

    Warns
    -----
    UserWarning
        If nothing fits, with the cause where one is found, or else if the best value lies on
        the edge of the grid.
    """
    if not isinstance(likelihood, EcdfLikelihood):
        raise TypeError(
            f"`likelihood` must be an EcdfLikelihood, not {checks.shown(likelihood)}. "
            "Build one from your patterns first."
        )
    checked_grid = Grid(grid)
    points = checked_grid.points
    check_simulator(simulator, points[0])
    warn_of_shared_keywords(simulator, store=store, executor=executor)
    _try_out(simulator, likelihood, points, executor)

    opened = None
    if store is not None:
        from .resuming import open_store

        opened = open_store(
            store, likelihood, simulator, checked_grid, seed=seed, executor=executor
        )
    seed = opened.seed if opened else resolve_seed(seed)

    costs = cost_table(
        partial(_fresh_cost, likelihood, simulator),
        points,
        fresh_seeds(seed, repeats, len(points)),
        executor=executor,
        store=opened,
        side_by_side=executor is None and _can_run_side_by_side(likelihood, simulator),
    )
    if opened:
        opened.report()
    result = ScanResult(likelihood, checked_grid, costs, seed)

    best_costs = costs[:, costs.mean(axis=0).argmin()]
    if misfit := _misfit_warning(result, checked_grid, best_costs, simulator, executor):
        checks.warn(misfit)
    else:
        for warning in checked_grid.edge_warnings(result.best):
            checks.warn(warning)
    return result


def _fresh_cost(
    likelihood: EcdfLikelihood, simulator: Simulator, point: Point, seed: int
) -> float:
    """Evaluate the stochastic cost function once: simulate one subset, and score it."""
    kind = cost_function(likelihood).kind
    patterns = simulate_checked(simulator, likelihood.subset_size, seed, point, kind)
    return likelihood.cost(patterns, seed=seed)


def _try_out(
    simulator: Simulator,
    likelihood: EcdfLikelihood,
    points: list[Point],
    executor: Executor | None,
) -> None:
    """Refuse a simulator of another kind of pattern, and warn of one that ignores its seed."""
    check_kind(simulator, points, cost_function(likelihood).kind, executor)
    middle = points[len(points) // 2]
    if warning := seeding_warning(simulator, middle, executor):
        checks.warn(warning)


def _can_run_side_by_side(likelihood: EcdfLikelihood, simulator: Simulator) -> bool:
    """Tell whether each core may take whole evaluations, which beats splitting each one.

    A user's function need not be safe in threads, so only built-in code qualifies.
    """
    function = cost_function(likelihood)
    if any(feature.is_user_defined for feature in function.features.values()):
        return False
    cells = function.subset_size * math.prod(function.shape)
    return threads.is_thread_safe(simulator) and cells <= _SMALL_SUBSET


def _misfit_warning(
    result: ScanResult,
    grid: Grid,
    best_costs: np.ndarray,
    simulator: Simulator,
    executor: Executor | None,
) -> str:
    """Say why the best point cannot be taken at face value, or return "" if it can."""
    data = cost_function(result.likelihood).traits
    # Crops can fit a wrong point of a model that wraps around, so they are always examined.
    are_crops = data is not None and data.crops
    if fits(result.likelihood, best_costs) and not are_crops:
        return ""
    from . import misfit

    simulated = misfit.simulated_traits(
        result.likelihood, simulator, result.best, result.seed, executor
    )
    return misfit.explain(result.likelihood, grid, result.best, best_costs, simulated)

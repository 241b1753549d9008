"""Finished runs as a source. No new run can be made, so the nearest ones stand in."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..._measure.features import distinct
from ..._measure.measurements import missing
from ..._measure.summaries import Summaries
from ..._support import checks
from ..._support.grid import Grid, Point, describe
from .function_source import FunctionSource
from .positions import allowed, nearest, position_of, positions
from .prior import Prior
from .simulations import Runs, Simulations, runs_of
from .source import Job, Plan
from .table import SummaryTable

GROUP_SIZE = 10  # neighbouring runs that count as replicates of one point

_FEWEST_IN_A_PRIOR = 50
_FEW_AT_A_POINT = 100
_FEW_FOR_A_PARAMETER = 1000
_UNLIKELY = 0.001  # the p-value under which values are not draws of the prior


@dataclass(frozen=True, eq=False)
class FinishedRuns(FunctionSource):
    """Looks patterns up in the user's `Simulations`.

    `within` sets the `space`, and marks as `kept` the runs that it allows.
    """

    simulator: Simulations
    space: Grid | Prior | None = None
    kept: np.ndarray | None = None

    can_simulate = False
    has_replicates = False

    @property
    def _runs(self) -> Runs:
        runs = runs_of(self.simulator)
        return runs if self.kept is None else runs.only(self.kept)

    def within(self, space: Grid | Prior) -> Self:
        """Keep the runs that a grid or a prior allows, as if no others had been given."""
        runs = runs_of(self.simulator)
        kept = allowed(space, runs.parameters)
        usable = np.sum(kept & runs.succeeded)
        if isinstance(space, Prior) and usable < _FEWEST_IN_A_PRIOR:
            raise ValueError(
                f"Only {usable} of the `Simulations` succeeded and lie within the prior, "
                "which is too few. Make a few thousand runs, with parameters drawn from "
                "the prior."
            )
        return replace(self, space=space, kept=kept)

    def _true_patterns(self, point: Point, job: Job) -> np.ndarray:
        """Return the runs whose positions in the grid or the prior lie nearest."""
        if self.space is None:
            return super()._true_patterns(point, job)
        return nearest(self.space, self._runs, self._own(point), job.runs, job.seed)

    def check_parameters(self, space: str, values: dict[str, list[Any]]) -> None:
        """Raise unless the runs vary just the parameters of the grid or the prior."""
        if self.observer and self.observer.names(values):
            raise ValueError(
                "With `Simulations`, the parameters of `observe` must be fixed. To infer "
                "them, observe each run yourself, and list its values beside the others."
            )
        varied = list(self._runs.parameters)
        if self._own({}) or set(values) != set(varied):
            raise ValueError(
                f"The `Simulations` vary {varied}, so `{space}` must name just those, "
                f"and nothing can be fixed. It has {list(values)}."
            )

    def seeding_warning(self, point: Point, executor: Executor | None) -> str:
        """Return nothing, since no seed plays a part."""
        return ""

    def _job_size(self, count: int) -> int:
        return count  # a second job would find the same runs

    def finished_count(self) -> int:
        """Return the number of runs, with the failed ones."""
        return len(self._runs.succeeded)

    def finished_table(
        self, prior: Prior, summaries: Summaries, group_size: int, rng: np.random.Generator
    ) -> SummaryTable:
        """Measure the runs, and join neighbours into points."""
        runs = self._runs
        columns = [
            parameter.quantiles(runs.parameters[name], rng)
            for name, parameter in prior.parameters.items()
        ]
        quantiles = np.column_stack(columns)
        _warn_unless_uniform(list(prior.parameters), quantiles)
        measured = missing(len(runs.succeeded), len(summaries.names))
        seed = int(rng.integers(2**32)) if self.observer else 0
        seen = self._observed(runs.patterns, seed, {})
        if len(seen) < len(runs.patterns):
            raise ValueError("`observe` returned NaN for some of the `Simulations`.")
        successful = summaries(self._like_the_data(seen, seed))
        measured.with_porosity[runs.succeeded] = successful.with_porosity

        groups = neighbours(quantiles, min(group_size, len(quantiles) // 10))
        # To first order, a group's mean summaries are those of its mean parameters.
        means = quantiles[groups].mean(axis=1)
        medians = np.median(quantiles[groups], axis=1)
        is_discrete = [parameter.discrete for parameter in prior.parameters.values()]
        centres = np.where(is_discrete, medians, means)
        table = SummaryTable.of(
            prior.points(centres),
            list(measured[groups]),
            distinct(summaries.names),
            self.conditions,
        )
        return replace(table, quantiles=centres)

    def counts_on(
        self, grid: Grid, count: int, fewest: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return how many runs were made at each point, and how many of them succeeded."""
        runs = self._runs
        places = positions(grid, runs.parameters)
        made = np.zeros(len(grid.points), int)
        succeeded = np.zeros(len(grid.points), int)
        for i, point in enumerate(grid.points):
            there = position_of(grid, point)
            is_there = np.all([places[name] == there[name] for name in there], axis=0)
            made[i] = is_there.sum()
            succeeded[i] = runs.succeeded[is_there].sum()
        sparsest = describe(grid.points[made.argmin()])
        lack = f"The `Simulations` have only {made.min()} runs at {sparsest}"
        if made.min() < fewest:
            raise ValueError(
                f"{lack}, and `estimate` needs {fewest} at every point. Make more, or "
                "use `sample` for runs whose parameters were drawn from a prior."
            )
        if made.min() < _FEW_AT_A_POINT:
            checks.warn(f"{lack}, which is too few for a sharp answer. Make some hundred.")
        return made, succeeded

    def plan_around(self, draws: Sequence[Point], count: int) -> Plan:
        """Take the runs near the first draw, since those near the others are the same ones."""
        available = max(len(self._runs.patterns) // 5, 50)
        groups = min(len(draws) * count, available) // GROUP_SIZE
        return Plan(draws[:1], groups * GROUP_SIZE, GROUP_SIZE)

    def budget_warning(self, budget: int, parameters: int, shortage: str) -> str:
        """Say that the runs are too few, by `shortage` or by a rule of thumb."""
        if not shortage and budget < _FEW_FOR_A_PARAMETER * parameters:
            shortage = f"each parameter takes some {_FEW_FOR_A_PARAMETER:,}"
        if not shortage:
            return ""
        has_others = budget < len(runs_of(self.simulator).succeeded)
        runs = "`Simulations` within the prior" if has_others else "`Simulations`"
        return f"The {budget:,} {runs} are too few: {shortage}. Make more runs."


def neighbours(quantiles: np.ndarray, size: int) -> np.ndarray:
    """Group points as a k-d tree does, by halving them along their widest axis.

    Returns
    -------
    numpy.ndarray of int, shape (groups, size)
        Rows of `quantiles`. Fewer than `size` of them are left over.
    """

    def split(members: np.ndarray) -> list[np.ndarray]:
        if len(members) < 2 * size:
            return [members[:size]]
        widest = np.ptp(quantiles[members], axis=0).argmax()
        ordered = members[np.argsort(quantiles[members, widest])]
        middle = len(members) // size // 2 * size
        return split(ordered[:middle]) + split(ordered[middle:])

    return np.array(split(np.arange(len(quantiles))))


def _warn_unless_uniform(names: list[str], quantiles: np.ndarray) -> None:
    """Test that quantiles are uniform and uncorrelated, as those of draws of the prior are."""
    from scipy import stats

    odd = []
    for name, column in zip(names, quantiles.T, strict=True):
        if stats.kstest(column, "uniform").pvalue < _UNLIKELY / len(names):
            odd.append(repr(name))
    # Among n independent pairs, the correlation has the standard error 1 / √n.
    scores = np.atleast_2d(np.corrcoef(quantiles.T)) * np.sqrt(len(quantiles))
    for i, j in np.argwhere(np.triu(abs(scores), 1) > 4):
        odd.append(f"{names[i]!r} with {names[j]!r}")
    if odd:
        checks.warn(
            f"The `Simulations` do not look like independent draws from the prior, in "
            f"{' and '.join(odd)}. The posterior may lean to where the runs are dense. Give "
            "as `prior` the distribution that they came from."
        )

"""Where patterns come from.

A source has three forms: a built-in model (`model_source.py`), a user's function
(`function_source.py`), and runs that were made elsewhere (`finished_runs.py`). What `train`
has simulated from one of them is a source again (`trained_runs.py`). Other code uses only
what this class declares.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from ..._measure import codes, simulators
from ..._measure.measurements import Measurements, missing
from ..._measure.summaries import Summaries
from ..._support.grid import Grid, Point
from .conditions import Conditions
from .observer import Observer
from .prior import Prior
from .table import SummaryTable


class Job(NamedTuple):
    """One call of a model or a simulator. Only a built-in model is told the porosity."""

    porosity: float
    runs: int
    seed: int


class Plan(NamedTuple):
    """So many `runs` at each of `points`. Each `group_size` of them are replicates."""

    points: Sequence[Point]
    runs: int
    group_size: int


@dataclass(frozen=True, eq=False)
class Source(ABC):
    """Makes patterns that share the data's `conditions`, with the `fixed` parameters.

    A run takes three steps: the model or the simulator makes it, the `observer` changes it if
    there is one, and it gets the data's shape, kind and masks.
    """

    conditions: Conditions
    fixed: Point
    observer: Observer | None = field(default=None, kw_only=True)

    #: Whether the porosity is an outcome to predict. Otherwise the source is told it.
    predicts_porosity: ClassVar[bool]
    #: Whether it is unknown code, whose patterns may be copies of each other, or crops.
    needs_inspection: ClassVar[bool]
    #: Whether values beyond the ends of a grid may be tried.
    accepts_any_value: ClassVar[bool]
    #: Whether it makes new runs at any point.
    can_simulate: ClassVar[bool] = True
    #: Whether it has several runs at a point. Otherwise neighbours must stand in for them.
    has_replicates: ClassVar[bool] = True

    @abstractmethod
    def check_parameters(self, space: str, values: dict[str, list[Any]]) -> None:
        """Raise unless it takes these `values`, which come from the "grid" or the "prior"."""

    @abstractmethod
    def jobs(self, point: Point, count: int, seed: int) -> list[Job]:
        """Split the work for at least `count` patterns into calls that fit in memory."""

    @abstractmethod
    def _true_patterns(self, point: Point, job: Job) -> np.ndarray:
        """Return the runs of one job that did not fail, as they are made."""

    @abstractmethod
    def _cut(self, patterns: np.ndarray) -> np.ndarray:
        """Return patterns in the data's shape."""

    @abstractmethod
    def takes_whole_numbers(self, name: str, values: list[Any]) -> bool:
        """Tell whether a parameter, which has these values on a grid, must be whole."""

    @abstractmethod
    def identity(self) -> tuple[Any, Any]:
        """Return the model and the simulator that were given, for a store to know it by."""

    @property
    def maker(self) -> str:
        """What messages call the patterns of a user's function."""
        return "observe(...)" if self.observer else "simulator(...)"

    def patterns(self, point: Point, job: Job) -> np.ndarray:
        """Do one job, and return the patterns of the runs that did not fail."""
        return self._like_the_data(self.seen(point, job), job.seed)

    def measured(self, point: Point, job: Job, summaries: Summaries) -> Measurements:
        """Do one job, and return the measurements of the runs that did not fail."""
        patterns = self.patterns(point, job)
        return summaries(patterns) if len(patterns) else missing(0, len(summaries.names))

    def first_batch(self, point: Point, count: int, seed: int) -> np.ndarray:
        """Return the patterns of the first job towards `count` of them."""
        return self.patterns(point, self.jobs(point, count, seed)[0])

    def under(self, conditions: Conditions) -> Self:
        """Return this source with other conditions."""
        return replace(self, conditions=conditions)

    def seen(self, point: Point, job: Job) -> np.ndarray:
        """Do one job, and return its patterns as the observer leaves them."""
        return self._observed(self._true_patterns(point, job), job.seed, point)

    def _observed(self, patterns: np.ndarray, seed: int, point: Point) -> np.ndarray:
        if self.observer is None or not len(patterns):
            return patterns
        return self.observer(patterns, seed, {**self.fixed, **point})

    def _like_the_data(self, patterns: np.ndarray, seed: int) -> np.ndarray:
        if not len(patterns):
            return np.empty((0, *self.conditions.shape), np.uint8)
        patterns = codes.like_the_data(
            self._cut(patterns), self.maker, self.conditions.kind
        )
        return self.conditions.masked(patterns, seed)

    def _own(self, point: Point) -> Point:
        """Return a point with the fixed parameters, and without those of the observer."""
        everything = {**self.fixed, **point}
        taken = self.observer.names(everything) if self.observer else []
        return {name: value for name, value in everything.items() if name not in taken}

    # The rest has answers that suit most sources.

    @property
    def spreads_porosity(self) -> bool:
        """Whether its runs differ in porosity on purpose, more than the data do."""
        return False

    @property
    def needs_pilot(self) -> bool:
        """Whether `jobs` has to simulate before it can plan."""
        return False

    def piloted(self, point: Point, seed: int) -> Conditions:
        """Return conditions that need no further pilot for the points around this one."""
        return self.conditions

    def levels(
        self, points: list[Point], kind: str, executor: Executor | None
    ) -> tuple[list[np.ndarray], int]:
        """Return the distinct values of each of a few runs, and how many runs that took.

        `kind` is the one that the data seem to have.
        """
        return [np.array([0.0, 1.0])] if kind == "binary" and not self.observer else [], 0

    def seeding_warning(self, point: Point, executor: Executor | None) -> str:
        """Say how its randomness fails to come from the seed, if it does."""
        if self.observer is None:
            return ""
        found = simulators.seeding_warning(self._as_simulator, point, executor)
        return found.replace("`simulator`", "`observe`")

    def _as_simulator(self, n: int, /, *, seed: int, **point: Any) -> np.ndarray:
        return self.seen(point, Job(porosity=0.5, runs=n, seed=seed))

    def live(self) -> "Source | None":
        """Return a source that has the patterns of its runs, if there is one."""
        return self

    def within(self, space: Grid | Prior) -> Self:
        """Return this source without the finished runs that a grid or a prior rules out."""
        return self

    def finished_count(self) -> int:
        """Return the number of runs that exist already."""
        return 0

    def trained_table(self) -> SummaryTable | None:
        """Return the table of a training, if this source is one."""
        return None

    def finished_table(
        self, prior: Prior, summaries: Summaries, group_size: int, rng: np.random.Generator
    ) -> SummaryTable | None:
        """Return the table of the runs that exist already, if any do."""
        return None

    def counts_on(
        self, grid: Grid, count: int, fewest: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return how many runs each point has, and how many of them to ask for.

        `count` runs are wanted, and `fewest` are needed.
        """
        counts = np.full(len(grid.points), count)
        return counts, counts

    def plan_around(self, draws: Sequence[Point], count: int) -> Plan:
        """Plan `count` fresh runs at each of some draws of a posterior."""
        return Plan(draws, count, count)

    def budget_warning(self, budget: int, parameters: int, shortage: str) -> str:
        """Say that there were too few simulations, if `shortage` tells how that showed."""
        if not shortage:
            return ""
        return (
            f"The budget of {budget:,} simulations is too small: {shortage}. "
            "Raise `simulations`."
        )

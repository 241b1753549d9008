"""The problem that a method solves."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Self, TypeVar

import numpy as np

from ..._measure.features import distinct
from ..._measure.measurements import Measurements
from ..._support.grid import Grid, Point
from .prior import Prior
from .runner import Runner
from .source import Source
from .table import SummaryTable

Space = TypeVar("Space", Grid, Prior)


def _show_nothing(done: int) -> None:
    pass


@dataclass(frozen=True)
class Problem(Generic[Space]):
    """To find the parameters at which the source's patterns look like the observed ones.

    Attributes
    ----------
    patterns : numpy.ndarray, shape (n, ...)
        The data.
    observed : Measurements, shape (n,)
        Their porosities and summaries. A method compares the mean of these with simulations.
    space : Grid or Prior
        The parameters to choose from.
    runner : Runner
        The source of simulations, with where they run and what is measured on them.
    method : str
        The method that the user asked for, or "auto".
    budget : int
        The runs to make at each point of a grid, or in all for a prior.
    seed : int
        All randomness derives from it.
    ignores_seed : bool
        Whether the simulator was found to ignore its seed.
    observed_variance : float
        A variance that each observed summary has, beyond that of a simulated one.
    area_used : float
        The share of some larger images that the patterns cover, if they were cut from those.
    show_progress : callable
        It hears how much of the budget has been spent.
    """

    patterns: np.ndarray
    observed: Measurements
    space: Space
    runner: Runner
    method: str
    budget: int = 0
    seed: int = 0
    ignores_seed: bool = False
    observed_variance: float = 0
    area_used: float = 1.0
    show_progress: Callable[[int], None] = _show_nothing

    @property
    def source(self) -> Source:
        """Where the simulated patterns come from."""
        return self.runner.source

    @property
    def count(self) -> int:
        """The number n of observations, whose summaries are averaged."""
        return len(self.observed)

    @property
    def cells(self) -> int:
        """The number of cells in a pattern."""
        return math.prod(self.source.conditions.shape)

    @property
    def varied_count(self) -> int:
        """The number of parameters that vary."""
        if isinstance(self.space, Grid):
            return sum(length > 1 for length in self.space.shape)
        return len(self.space.parameters)

    @property
    def summary_names(self) -> list[str]:
        """The names of the summaries."""
        return distinct(self.runner.summaries.names)

    @property
    def predicted_names(self) -> list[str]:
        """The names of all that the source must predict, which may include the porosity."""
        if not self.source.predicts_porosity:
            return self.summary_names
        return distinct([self.runner.summaries.porosity_name, *self.summary_names])

    def simulate(
        self, points: Sequence[Point], count: int, seeds: Sequence[int], label: str
    ) -> SummaryTable:
        """Return the table of at least `count` runs at each point, each with its seed."""
        return self.runner.simulate(points, count, seeds, label)

    def continuing(self, table: SummaryTable) -> Self:
        """Return the problem whose further runs share the conditions of a table's latest."""
        source = self.source.under(table.conditions)
        return replace(self, runner=replace(self.runner, source=source))

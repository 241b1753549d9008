"""The table that `train` made, as a source. Its nearest runs stand in for new ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from ..._measure.measurements import Measurements
from ..._measure.summaries import Summaries, porosities
from ..._support.grid import Grid, Point
from .positions import distances_from
from .prior import Prior
from .source import Job, Source
from .table import SummaryTable

WINDOW = 1 / 3  # the least share of a point's runs that count as near the data's porosity


class KeptPatterns(NamedTuple):
    """A few of the training's patterns, for pictures, and the point that each came from."""

    patterns: np.ndarray
    points: np.ndarray


@dataclass(frozen=True, eq=False)
class TrainedRuns(Source):
    """Looks measurements up in a table.

    Attributes
    ----------
    was_told_porosity : bool
        Whether the runs are a built-in model's. Each point's then lie in order of porosity.
    origin : Source, optional
        What made the runs. A file does not hold it.
    """

    space: Grid | Prior
    table: SummaryTable
    kept: KeptPatterns
    was_told_porosity: bool
    origin: Source | None = None

    needs_inspection = False
    accepts_any_value = False
    can_simulate = False

    @property
    def predicts_porosity(self) -> bool:  # type: ignore[override]
        """Whether the source of the runs did."""
        return not self.was_told_porosity

    @cached_property
    def _places(self) -> dict[str, np.ndarray]:
        points = self.table.points
        return {
            name: np.fromiter((each[name] for each in points), object) for name in points[0]
        }

    def near(self, observed: np.ndarray) -> Self:
        """Keep, at each point, the runs whose porosities are most like the `observed` ones.

        The summaries' covariance changes with the porosity, and no regression mends that.
        """
        table = self.table
        if not self.was_told_porosity or table.failed.any():
            return self
        runs = table.runs.reshape(len(table.points), -1)
        repeats = runs.shape[1]
        if not np.ptp(runs.porosity, axis=1).any():
            return self
        below = np.sum(runs.porosity < observed.min(), axis=1)
        up_to = np.sum(runs.porosity <= observed.max(), axis=1)
        count = int(max(WINDOW * repeats, np.median(up_to - below)))
        starts = np.clip((below + up_to - count) // 2, 0, repeats - count)
        rows = [
            each[start : start + count] for each, start in zip(runs, starts, strict=True)
        ]
        window = SummaryTable.of(table.points, rows, table.names, table.conditions)
        return replace(self, table=replace(window, quantiles=table.quantiles))

    def live(self) -> Source | None:
        """Return what made the runs, for a check that has to simulate."""
        return self.origin and self.origin.under(self.conditions)

    def trained_table(self) -> SummaryTable:
        """Return the table, under the conditions of the present data."""
        return replace(self.table, conditions=self.conditions)

    def finished_table(
        self, prior: Prior, summaries: Summaries, group_size: int, rng: np.random.Generator
    ) -> SummaryTable:
        """Return the table, whose points have their replicates already."""
        return self.trained_table()

    def jobs(self, point: Point, count: int, seed: int) -> list[Job]:
        """Return one job, since a second would find the same runs."""
        return [Job(self.conditions.porosities.mean(), count, seed)]

    def measured(self, point: Point, job: Job, summaries: Summaries) -> Measurements:
        """Return the successful runs at the nearest points."""
        table = self.table
        successful = np.flatnonzero(~table.failed)
        distances = distances_from(self.space, self._places, point)
        # A point's runs lie in order of porosity, so they are taken in a random one.
        shuffled = np.random.default_rng(job.seed).permutation(successful)
        order = np.argsort(distances[table.point_of_run[shuffled]], kind="stable")
        return table.runs[np.resize(shuffled[order], job.runs)]

    def _true_patterns(self, point: Point, job: Job) -> np.ndarray:
        """Return the kept patterns at the nearest points, with the nearest porosity first."""
        patterns, points = self.kept
        distances = distances_from(self.space, self._places, point)[points]
        if self.was_told_porosity:
            ties = abs(porosities(patterns, self.conditions.kind) - job.porosity)
        else:
            ties = np.random.default_rng(job.seed).random(len(patterns))
        # Those further off may not look like the point's own.
        near = max(len(patterns) // 4, np.count_nonzero(distances == distances.min()))
        return patterns[np.lexsort([ties, distances])[: min(job.runs, near)]]

    def _cut(self, patterns: np.ndarray) -> np.ndarray:
        return patterns

    def budget_warning(self, budget: int, parameters: int, shortage: str) -> str:
        """Say that the training was too short for these data, if `shortage` tells how."""
        if not shortage:
            return ""
        return (
            f"The training has too few simulations for these data: {shortage}. Train with "
            "more `simulations`."
        )

    def check_parameters(self, space: str, values: dict[str, list[Any]]) -> None:
        """Do nothing, since the runs were made for this very space."""

    def takes_whole_numbers(self, name: str, values: Sequence[Any]) -> bool:
        """Answer no. Nothing is tried off the grid."""
        return False

    def identity(self) -> tuple[Any, Any]:
        """Return no model and no simulator. No store is kept of a table."""
        return None, None

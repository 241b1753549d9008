"""Runs a source's jobs, here or on an executor, and brings back what is measured on them."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._measure.features import distinct
from ..._measure.masks import as_shown
from ..._measure.measurements import Measurements, concatenated
from ..._measure.summaries import Summaries
from ..._running.tasks import evaluate
from ..._storage.store import Store
from ..._storage.upgradable import Upgradable
from ..._support.grid import Point
from ..._support.seeds import Purpose, derive_seeds
from . import failures
from .conditions import Conditions
from .source import Job, Source
from .table import SummaryTable, padded

Examples = tuple[np.ndarray, np.ndarray]  # some of the data, and as many simulations

EXAMPLES = 4  # patterns of the data, to show beside simulations
_TRIES = 30  # for an example, where runs may fail


class Request(NamedTuple):
    """Asks for at least `runs` patterns at `point`."""

    point: Point
    runs: int
    seed: int


@dataclass(frozen=True)
class Runner(Upgradable):
    """Simulates and measures. Workers send back the measurements, and never the patterns."""

    source: Source
    summaries: Summaries
    executor: Executor | None = None
    store: Store | None = None

    def simulate(
        self, points: Sequence[Point], count: int, seeds: Sequence[int], label: str
    ) -> SummaryTable:
        """Return the table of at least `count` runs at each point, each with its seed.

        `label` names the work in the progress bar.
        """
        requests = [Request(p, count, seed) for p, seed in zip(points, seeds, strict=True)]
        runs = [padded(each, count) for each in self.measure(requests, label)]
        names = distinct(self.summaries.names)
        return SummaryTable.of(points, runs, names, self.source.conditions)

    def simulate_around(
        self, draws: Sequence[Point], count: int, rng: np.random.Generator
    ) -> Measurements:
        """Return fresh runs at draws of a posterior, with shape (points, repeats)."""
        seeds = rng.integers(2**32, size=len(draws)).tolist()
        plan = self.source.plan_around(draws, count)
        runner = self.piloted(draws[0], seeds[0])
        table = runner.simulate(
            plan.points, plan.runs, seeds[: len(plan.points)], "Checking"
        )
        if not table.mostly_successful().any():
            raise failures.near_the_data(table)
        return table.thinned(plan.runs).balanced().reshape(-1, plan.group_size)

    def measure(self, requests: Sequence[Request], label: str) -> list[Measurements]:
        """Return the measurements of each request's successful runs."""
        if self.source.needs_pilot:  # then planning simulates, which is the workers' job
            plans = self.call(self.source.jobs, requests)
        else:
            plans = [self.source.jobs(*request) for request in requests]
        # A store knows a task by all its parameters, the fixed ones included.
        tasks = [
            ({**self.source.fixed, **request.point}, job)
            for request, jobs in zip(requests, plans, strict=True)
            for job in jobs
        ]
        function = partial(_measure_job, self.source, self.summaries)
        results = iter(evaluate(function, tasks, self.executor, label, self.store))
        # Joining also aligns arrays that came off the network, so that they round alike.
        return [concatenated([Measurements(next(results)) for _ in jobs]) for jobs in plans]

    def inspect(self, function: Callable, requests: Sequence[Request]) -> list[Any]:
        """Return a function of each request's first batch, or None if all its runs fail."""
        return self.call(partial(_of_first_batch, function, self.source), requests)

    def call(self, function: Callable[..., Any], tasks: Sequence[tuple]) -> list[Any]:
        """Return ``function(*task)`` for each task, computed where the simulations run."""
        return evaluate(function, tasks, self.executor, "Checking")

    def piloted(self, point: Point, seed: int) -> "Runner":
        """Return a runner for the points around this one, which needs no further pilot."""
        if not self.source.needs_pilot:
            return self
        [conditions] = self.call(self.source.piloted, [(point, seed)])
        return replace(self, source=self.source.under(conditions))

    def detached(self) -> "Runner":
        """Return a runner that a result can keep, since it holds no executor and no store."""
        return replace(self, executor=None, store=None)


def _measure_job(
    source: Source, summaries: Summaries, point: Point, job: Job
) -> np.ndarray:
    return source.measured(point, job, summaries).with_porosity


def _of_first_batch(function: Callable, source: Source, *request: Any) -> Any:
    patterns = source.first_batch(*request)
    return function(patterns) if len(patterns) else None


def examples(patterns: np.ndarray, source: Source, seed: int, point: Point) -> Examples:
    """Return some observed patterns, and a simulation with the porosity and mask of each."""
    conditions = source.conditions
    seeds = derive_seeds(seed, Purpose.FIT, len(patterns))
    simulated = []
    for pattern, own_seed in zip(patterns, seeds, strict=True):
        alike = source.under(
            Conditions.of(pattern[None], conditions.kind, conditions.periodic)
        )
        batches = (alike.first_batch(point, 1, own_seed ^ k) for k in range(_TRIES))
        successes = (batch[0] for batch in batches if len(batch))
        simulated.append(next(successes, np.zeros_like(pattern)))
    stack = np.array if conditions.masks is None else np.ma.stack
    return as_shown(patterns, conditions.kind), as_shown(stack(simulated), conditions.kind)

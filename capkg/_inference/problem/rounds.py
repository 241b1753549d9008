"""Rounds of simulation over a prior. The first covers it, and a method places the rest."""

from dataclasses import replace

import numpy as np

from ..._running.progress import reporting_to
from ..._support.seeds import Purpose, derive_seeds
from . import failures
from .budget import ABC_DATA_SETS, schedule
from .finished_runs import GROUP_SIZE, neighbours
from .prior import Prior
from .problem import Problem
from .table import Replicates, SummaryTable


def first_round(problem: Problem[Prior], rng: np.random.Generator) -> SummaryTable:
    """Return runs that cover the whole prior: finished ones if there are any, or new ones."""
    prior = problem.space
    # Finished runs are grouped for the method that `choose_over_prior` will give them. ABC
    # compares data sets of the data's size, and an emulator needs replicates.
    suits_abc = problem.method != "synthetic" and problem.budget >= runs_for_abc(problem)
    group_size = problem.count if suits_abc else GROUP_SIZE
    table = problem.source.finished_table(prior, problem.runner.summaries, group_size, rng)
    if table is None:
        plan = schedule(problem)
        table = simulate_round(
            problem, prior.whole.scattered(plan.points, rng), plan.repeats
        )
    failures.require_most(table)
    _require_some(table, table)
    return table


def next_round(
    problem: Problem[Prior], earlier: SummaryTable, quantiles: np.ndarray, repeats: int
) -> SummaryTable:
    """Return `repeats` new runs at each row of `quantiles`. `earlier` has all runs so far."""
    table = simulate_round(problem, quantiles, repeats, len(earlier.points), len(earlier))
    _require_some(table, earlier.joined(table))
    return table


def runs_for_abc(problem: Problem[Prior]) -> int:
    """Return the least budget with which ABC is worth running."""
    return ABC_DATA_SETS * problem.count


def regrouped(replicates: Replicates) -> Replicates:
    """Join neighbouring points until each has runs enough for a covariance."""
    size = GROUP_SIZE // replicates.repeats
    return replicates if size < 3 else joined(replicates, size)


def joined(replicates: Replicates, size: int) -> Replicates:
    """Make one point of each `size` neighbours."""
    if size == 1:
        return replicates
    groups = neighbours(replicates.quantiles, size)
    centres = replicates.quantiles[groups].mean(axis=1)
    return Replicates(centres, replicates.runs[groups].reshape(len(groups), -1))


def simulate_round(
    problem: Problem[Prior],
    quantiles: np.ndarray,
    repeats: int,
    points_done: int = 0,
    runs_done: int = 0,
) -> SummaryTable:
    """Return `repeats` runs at each row of `quantiles`, after so many points and runs."""
    prior = problem.space
    # The first seed is that of `sample`'s generator. Each point of all rounds takes the next.
    used = 1 + points_done
    seeds = derive_seeds(problem.seed, Purpose.SAMPLE, used + len(quantiles))[used:]
    middle = prior.point_at(np.median(quantiles, axis=0))
    runner = problem.runner.piloted(middle, seeds[0])

    def show(label: str, tasks_done: int, tasks: int) -> None:
        in_this_round = len(quantiles) * repeats * tasks_done // tasks
        problem.show_progress(min(problem.budget, runs_done + in_this_round))

    with reporting_to(show):
        table = runner.simulate(prior.points(quantiles), repeats, seeds, "Sampling")
    return replace(table.thinned(repeats), quantiles=quantiles)


def _require_some(latest: SummaryTable, everything: SummaryTable) -> None:
    """Raise if the runs mostly fail at three quarters of the latest round's points."""
    if 4 * latest.mostly_successful().sum() < len(latest.points):
        raise failures.near_the_data(everything)

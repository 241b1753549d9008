"""How many runs a call makes, and what it spends them on."""

import math
from typing import NamedTuple

from ..._running import memory
from ..._support import checks
from ..._support.grid import Grid
from .prior import Prior
from .problem import Problem

ABC_DATA_SETS = 200  # of the data's size, that ABC needs over a prior
ABC_TEST_RUNS = 10  # at each draw of ABC's fit test
COURSE_DRAWS = 40  # of the posterior, which give the bands of a series through time
COURSE_RUNS = 3  # at each of those
GAUSSIANITY_POINTS = 3  # near the data, at which the Gaussian is checked

# Each round after the first takes this share of what is left of the budget.
_ABC_ROUNDS = 1 / 3, 1
_ABC_FEWEST_POINTS = 20  # in a round
_ABC_FEWEST_REPEATS = 5  # at a point, since each call of a simulator has its price
_SLOW = 10**10  # simulated cells: a quarter of an hour, give or take
_MOST_POINTS_IN_A_ROUND = 100


class Schedule(NamedTuple):
    """The budget of `sample`, split into `rounds` of so many `points` with `repeats` each."""

    rounds: int
    points: int
    repeats: int


def schedule(problem: Problem[Prior]) -> Schedule:
    """Split the budget evenly. More parameters take more rounds to narrow in on."""
    most_rounds = 4 if len(problem.space.parameters) <= 3 else 6
    rounds = max(1, min(most_rounds, problem.budget // 500))
    repeats = max(4, math.ceil(problem.budget / rounds / _MOST_POINTS_IN_A_ROUND))
    return Schedule(rounds, problem.budget // rounds // repeats, repeats)


def abc_schedule(problem: Problem[Prior]) -> tuple[list[int], int]:
    """Return the points of each of ABC's rounds after the first, and the repeats at each."""
    data_sets = math.ceil(_ABC_FEWEST_REPEATS / problem.count)
    repeats = problem.count * data_sets
    first = schedule(problem)
    for_checks = GAUSSIANITY_POINTS * runs_for_gaussianity(problem) + runs_for_fit_test(
        problem
    )
    left = problem.budget - for_checks - first.points * first.repeats
    points = []
    for share in _ABC_ROUNDS:
        points.append(max(_ABC_FEWEST_POINTS, int(share * left / repeats)))
        left -= points[-1] * repeats
    return points, repeats


def runs_for_gaussianity(problem: Problem[Prior]) -> int:
    """Return the runs at each point at which the Gaussian is checked."""
    return max(min(problem.budget // 50, 300), 6 * len(problem.predicted_names))


def runs_for_fit_test(problem: Problem[Prior]) -> int:
    """Return the fresh runs against which the fit is tested."""
    return max(problem.budget // 10, 10 * len(problem.predicted_names), 100)


def fewest_at_a_point(problem: Problem) -> int:
    """Return the fewest runs that give a covariance worth having."""
    return 3 * len(problem.summary_names) + 10


def checked_budget(problem: Problem, simulations: int | None) -> int:
    """Return the budget that the argument `simulations` stands for."""
    if isinstance(problem.space, Grid):
        return _at_each_point(problem, simulations)
    return problem.source.finished_count() or _in_all(problem, simulations)


def _at_each_point(problem: Problem[Grid], simulations: int | None) -> int:
    points = len(problem.space.points)
    summaries = len(problem.summary_names)
    fewest = fewest_at_a_point(problem)
    if simulations is None:
        simulations = max(fewest, 200, min(1000, 2_500_000 // problem.cells))
    count = checks.whole_number(simulations, "simulations", fewest)
    numbers_at_a_point = 3 * count * (summaries + 1) + 2 * summaries**2
    memory.require(
        8 * points * numbers_at_a_point,
        "An estimate of this size",
        "Lower `simulations`, or use a smaller `grid`.",
    )
    _warn_if_slow(problem, points * count, "a smaller `grid`")
    return count


def _in_all(problem: Problem[Prior], simulations: int | None) -> int:
    columns = len(problem.summary_names) + 1
    if simulations is None:
        usual = max(4000, min(10_000, 10**8 // problem.cells))
        # The mean of many patterns is precise, and the emulator must be as precise.
        for_many_patterns = max(min(300 * problem.count, 3 * usual), 20 * problem.count)
        simulations = max(usual, for_many_patterns, 100 * columns)
    count = checks.whole_number(simulations, "simulations", max(40, 8 * columns))
    memory.require(80 * count * columns, "A sample of this size", "Lower `simulations`.")
    _warn_if_slow(problem, count, "fewer `simulations`")
    return count


def _warn_if_slow(problem: Problem, runs: int, remedy: str) -> None:
    if runs * problem.cells > _SLOW:
        checks.warn(
            f"This simulates {runs:,} patterns of shape {problem.source.conditions.shape}, "
            f"which may take hours. Smaller tiles, or {remedy}, are quicker."
        )

"""Counts the runs that a call will ask of a user's simulator, before the work starts.

The checks need a least number of runs, however small the budget is. For a costly simulator
the difference may be days, so a user who set `simulations` is told of it.

The count leaves out what no plan can foresee: the search for the cause of a misfit or of runs
that repeat, and further tries at an example where runs fail.
"""

from ..._support import checks
from ..._support.grid import Grid
from . import budget
from .function_source import FunctionSource
from .problem import Problem
from .rounds import runs_for_abc
from .runner import EXAMPLES

_MOST_EXCESS = 1 / 4  # of the budget, that goes without a warning


def planned_runs(problem: Problem) -> dict[str, int]:
    """Return the patterns to simulate after the set-up, for each method that may be chosen."""
    examples = min(EXAMPLES, problem.count)
    in_time = problem.source.conditions.times is not None
    course = budget.COURSE_DRAWS * budget.COURSE_RUNS if in_time else 0
    if isinstance(problem.space, Grid):
        is_shown_at_once = problem.runner.executor is not None
        on_grid = len(problem.space.points) * problem.budget + course
        return {problem.method: on_grid + (examples if is_shown_at_once else 0)}

    plan = budget.schedule(problem)
    one_round = plan.points * plan.repeats
    shared = (
        budget.GAUSSIANITY_POINTS * budget.runs_for_gaussianity(problem) + examples + course
    )
    fit_test = budget.runs_for_fit_test(problem)
    runs = {}
    if problem.method != "abc":
        runs["synthetic"] = plan.rounds * one_round + fit_test + shared
    if problem.method != "synthetic" and problem.budget >= runs_for_abc(problem):
        points, repeats = budget.abc_schedule(problem)
        whole_draws = fit_test - fit_test % budget.ABC_TEST_RUNS
        runs["abc"] = one_round + sum(points) * repeats + whole_draws + shared
    return runs


def warn_if_over_budget(
    problem: Problem, simulations: int | None, trials: int, planned: dict[str, int]
) -> None:
    """Give the true count if it passes by over a quarter the budget that the user set.

    `trials` are the runs of the set-up, and `planned` those that follow, by method.
    """
    source = problem.source
    if simulations is None or not (
        isinstance(source, FunctionSource) and source.can_simulate
    ):
        return
    asked = f"`simulations={int(simulations)}`"
    allowed = int(simulations)
    if isinstance(problem.space, Grid):
        asked += " at each point of the grid"
        allowed *= len(problem.space.points)
    counts = [trials + runs for runs in planned.values()]
    if max(counts, default=0) <= (1 + _MOST_EXCESS) * allowed:
        return
    usual, *by_abc = counts
    otherwise = f", or {by_abc[0]:,} if ABC takes over" if by_abc else ""
    checks.warn(
        f"With {asked}, the simulator is asked for {usual:,} runs{otherwise}, since the "
        "checks need a least number. Looking into a misfit, or into runs that repeat, "
        "takes more."
    )

"""Chooses between the synthetic likelihood and ABC.

The synthetic likelihood needs fewer simulations, but assumes that the mean summaries are
Gaussian. ABC assumes nothing, but needs many data sets of the data's size. For n patterns, the
budget *allows* ABC if it has 200 n runs for a prior, or 10 n at each point of a grid.

1. An `EcdfLikelihood` is its own method, "ecdf".
2. A method that the user asked for is used. If the budget does not allow it, that is an error.
3. Over a prior, finished runs go to ABC if they allow it. `first_round` has foreseen that, and
   grouped them into data sets.
4. If the summaries pass the checks, the synthetic likelihood is used. They are that of
   `gaussianity.py`, and that of `rare_counts.py` on a grid or of `skewness.py` over a prior.
5. If they fail one, ABC is used if the budget allows it.
6. Otherwise the synthetic likelihood is used, with a warning.

The check is made even for a method that was asked for, since `compare` needs to know of a
Gaussian that failed. Over a prior it simulates a little.
"""

from typing import NamedTuple

from ..._support.grid import Grid
from ..problem.prior import Prior
from ..problem.problem import Problem
from ..problem.rounds import runs_for_abc
from ..problem.table import SummaryTable
from . import gaussianity, rare_counts, skewness
from .gaussian import GridFits

_ABC_DATA_SETS_AT_A_POINT = 10  # of a grid


class Choice(NamedTuple):
    """A method, why it is used, and whether its summaries count as Gaussian."""

    method: str
    reason: str
    gaussian: bool

    def warnings(self) -> list[str]:
        """Warn of a Gaussian that is used though it failed its check."""
        return [self.reason] if self.method == "synthetic" and not self.gaussian else []


def choose_on_grid(problem: Problem[Grid], fitted: GridFits) -> Choice:
    """Choose the method of `estimate`, from the runs at every point."""
    runs = fitted.candidates.runs
    is_near_gaussian = gaussianity.holds_near_the_data(problem, runs)
    return _choose(
        problem,
        gaussian=is_near_gaussian and not rare_counts.matter(problem, fitted),
        available=min(map(len, runs)),
        needed=_ABC_DATA_SETS_AT_A_POINT * problem.count,
    )


def choose_over_prior(problem: Problem[Prior], first: SummaryTable) -> Choice:
    """Choose the method of `sample`, from its first round."""
    if problem.method == "ecdf":
        # Nothing is checked here. The likelihood's own `gaussianity()` does that.
        return Choice(
            "ecdf", "The paper's eCDF likelihood was used, as given.", gaussian=True
        )
    is_near_gaussian = gaussianity.holds_over_prior(problem, first)
    gaussian = is_near_gaussian and not skewness.matters(problem, first)
    needed = runs_for_abc(problem)
    # Finished runs lie scattered, and an emulator wants replicates at chosen points.
    if (
        problem.method == "auto"
        and not problem.source.has_replicates
        and problem.budget >= needed
    ):
        return Choice("abc", "ABC was used: it suits finished runs.", gaussian)
    return _choose(problem, gaussian=gaussian, available=problem.budget, needed=needed)


def _choose(problem: Problem, *, gaussian: bool, available: int, needed: int) -> Choice:
    """Apply the rule. ABC takes `needed` runs, and there are `available` ones."""
    data = "one pattern" if problem.count == 1 else f"{problem.count} patterns, averaged,"
    finding = f"the summaries of {data} are {'near' if gaussian else 'far from'} Gaussian"
    allows_abc = available >= needed
    lack = f"ABC needs {needed:,} `simulations` for this much data, and has {available:,}."

    if problem.method == "abc":
        if not allows_abc:
            raise ValueError(f'{lack} Raise `simulations`, or use `method="synthetic"`.')
        return Choice("abc", "ABC was used, as asked.", gaussian)
    if gaussian:
        return Choice(
            "synthetic", f"The synthetic likelihood was used: {finding}.", gaussian
        )
    if problem.method == "auto" and allows_abc:
        return Choice("abc", f"ABC was used: {finding}.", gaussian)
    remedy = 'Use `method="abc"`.' if allows_abc else lack
    reason = (
        f"The synthetic likelihood was used, but {finding}. Its intervals may be wrong."
    )
    return Choice("synthetic", f"{reason} {remedy}", gaussian)

"""Looks for the cause when nothing fits the data."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..._measure.plausibility import are_crops
from ..._measure.simulators import LOOKED_AT, identical_warning, repeat_warning, traits
from ..._storage import archive
from ..._support.grid import Point, describe
from ..methods.goodness_of_fit import FitTest
from ..problem.problem import Problem
from ..problem.runner import Request
from ..problem.table import SummaryTable

FAR = 3  # standard errors


class Fault(NamedTuple):
    """Why an estimate cannot be used: in a few words, and in full."""

    headline: str
    message: str
    detail: str = ""  # what the bars of the discrepancies do not show


archive.register_tuple("fault", Fault)

CROPS = Fault(
    "The patterns do not wrap around",
    "The opposite edges of the patterns do not match up, as in tiles or crops of something "
    "larger, but they were compared with patterns that wrap around. Pass `periodic=False`.",
    "For tiles and crops, pass periodic=False.",
)


IGNORED_SEED = Fault(
    "The simulator ignores `seed`",
    "The simulator ignores `seed`, which may be why the fit test fails. Mend that first.",
)


def mismatch(problem: Problem, best: Point, table: SummaryTable) -> Fault | None:
    """Look for crops that pass as periodic, and for a simulator that repeats itself.

    Either spoils an estimate even if the fit test passes.
    """
    conditions = problem.source.conditions
    is_grey = conditions.kind.name == "grey"
    is_still = conditions.times is None  # a series shares its edges with its simulations
    data_are_crops = (
        is_still and conditions.periodic and are_crops(problem.patterns, is_grey)
    )
    if not problem.source.needs_inspection:
        return CROPS if data_are_crops else None

    points = [runs.with_porosity for runs in table.by_point()]
    has_copies = any(len(np.unique(rows, axis=0)) < len(rows) for rows in points)
    if not data_are_crops and not has_copies:
        return None
    look = partial(traits, kind=conditions.kind)
    count = min(LOOKED_AT, sum(map(len, points)))
    [simulated] = problem.runner.inspect(look, [Request(best, count, problem.seed)])
    if simulated is None:
        return None
    observed = look(problem.patterns[:LOOKED_AT])
    # Where events are rare, every run may be empty by chance. So is some of the data then.
    is_chance = simulated.checksums[0] in observed.checksums and not all(
        np.all(rows == rows[:1]) for rows in points
    )
    if simulated.identical and not is_chance:
        return Fault("The simulations are identical", identical_warning(best))
    if message := repeat_warning(observed, simulated, best):
        return Fault("The simulator's patterns repeat", message)
    return CROPS if data_are_crops and not simulated.crops else None


def no_fit(space: str, best: Point, on_edge: bool, test: FitTest) -> Fault:
    """Say what the nearest point of a "grid" or a "prior" gets wrong."""
    worst = int(abs(test.scores).argmax())
    size = abs(test.scores[worst])
    if size > 2 * FAR or len(test.scores) == 1:
        detail = ""
        reason = f"{test.names[worst]!r} is {size:.1f} standard errors off."
    else:
        detail = f"A combination is off: {_combination(test)}."
        reason = detail
    within = "on" if space == "grid" else "in"
    edge = f", on the edge of the {space}" if on_edge else ""
    return Fault(
        "The model does not fit",
        f"The model does not fit these patterns, so no value {within} the {space} describes "
        f"them. The nearest is {describe(best)}{edge}. {reason} `plot()` shows what differs.",
        detail,
    )


def _combination(test: FitTest) -> str:
    """Name a few summaries that are unremarkable each, but do not go together.

    Start from the worst pair, and add summaries until most of the misfit shows.
    """
    spread = np.sqrt(np.diag(test.covariance))
    correlation = test.covariance / np.outer(spread, spread)
    everyone = range(len(test.scores))

    def conditional_scores(group: Sequence[int]) -> np.ndarray:
        """Return each one's score, given the others: (P z)ᵢ / √Pᵢᵢ, with the precision P."""
        precision = np.linalg.inv(correlation[np.ix_(group, group)])
        return precision @ test.scores[list(group)] / np.sqrt(np.diag(precision))

    def worst(group: Sequence[int]) -> float:
        return abs(conditional_scores(group)).max()

    enough = max(FAR, worst(everyone) / math.sqrt(2))
    group: tuple[int, ...] = max(combinations(everyone, 2), key=worst)
    while len(group) < min(5, len(everyone)) and worst(group) < enough:
        group = max(((*group, i) for i in everyone if i not in group), key=worst)

    scores = conditional_scores(group)
    k = int(abs(scores).argmax())
    others = [repr(test.names[i]) for i in group if i != group[k]]
    return (
        f"{test.names[group[k]]!r} is {abs(scores[k]):.1f} standard errors too "
        f"{'high' if scores[k] > 0 else 'low'} for the data's {' and '.join(others)}"
    )

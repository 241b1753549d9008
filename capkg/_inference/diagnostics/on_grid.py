"""The checks that depend on the shape of a grid. `over_prior.py` has the same for a prior."""

import numpy as np

from ..._support.grid import Grid, credible
from ..methods.choice import Choice
from ..methods.goodness_of_fit import MISFIT
from ..methods.inference import Inference
from ..problem.problem import Problem
from .misfit import Fault, no_fit
from .off_the_grid import grid_fault

_DOMINANT = 2  # the ratio of the simulations' term k/m to the data's 1/n


def borders_failures(problem: Problem[Grid], inference: Inference) -> bool:
    """Tell whether an unsure best point lies at or next to one where most runs fail."""
    assert inference.weights is not None
    if inference.fit_test.pvalue >= MISFIT and inference.weights.max() >= 0.95:
        return False
    ordered = problem.space.ordered()
    for i in np.flatnonzero(~inference.table.mostly_successful()).tolist():
        steps = [
            abs(
                values.index(inference.points[i][name]) - values.index(inference.best[name])
            )
            for name, values in ordered.items()
        ]
        if steps and max(steps) <= 1:
            return True
    return False


def explain_misfit(problem: Problem[Grid], inference: Inference) -> Fault:
    """Blame the grid if a point off it fits, and else the model."""
    on_edge = bool(problem.space.edges(inference.best))
    blamed = grid_fault(problem, inference)
    return blamed or no_fit("grid", inference.best, on_edge, inference.fit_test)


def warnings(problem: Problem[Grid], inference: Inference, choice: Choice) -> list[str]:
    """List the reasons not to take a posterior that fits at face value."""
    assert inference.weights is not None
    found = warnings_of(problem.space, inference.weights, choice.method)
    # `estimate` allows for this noise in silence, since its user chose the budget for the data.
    if problem.source.trained_table() is None:
        return found
    table = inference.table
    if problem.count * len(table.names) <= _DOMINANT * table.run_counts.min():
        return found
    shortage = "their noise, more than that of the data, sets the posterior's width"
    return [problem.source.budget_warning(problem.budget, 1, shortage), *found]


def warnings_of(grid: Grid, weights: np.ndarray, method: str) -> list[str]:
    """Warn of values that the data cannot tell apart, and of a best value on the edge."""
    probabilities = weights.reshape(grid.shape)
    marginals = grid.marginals(probabilities)
    ties = grid.marginals(np.isclose(probabilities, probabilities.max(), rtol=1e-9))
    found = []
    for name, values in grid.axes.items():
        plausible = credible(marginals[name], 0.9).sum()
        is_tied = np.count_nonzero(ties[name]) > 1
        if len(values) > 1 and (is_tied or plausible > max(1, len(values) / 2)):
            found.append(
                f"The data cannot tell the values of {name!r} apart: {plausible} of "
                f"{len(values)} remain plausible. More or larger patterns may help."
            )
    # Where several values remain, ABC's best may lie on the edge by chance.
    if method == "abc" and probabilities.max() < 0.5:
        return found
    return found + grid.edge_warnings(grid.points[weights.argmax()])

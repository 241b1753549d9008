"""The result of `estimate`."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._running.tasks import evaluate
from ..._storage.archive import State
from ..._support import checks
from ..._support.drawings import Belief
from ..._support.grid import Grid, Point, credible, describe, label
from ..._support.table import Table, probability
from ..diagnostics.assessment import Assessment
from ..methods.inference import Inference
from ..problem.problem import Problem
from ..problem.runner import Examples
from .fit import Fit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROWS = 12


def _kept(examples: Examples, _: Point) -> Examples:
    """Stand in for the simulator, where it cannot be run."""
    return examples


class Posterior(Fit, kind="posterior"):
    """What `estimate` returns. Every point of the grid is equally likely beforehand.

    Attributes
    ----------
    best : dict
        The most probable parameters.
    probabilities : numpy.ndarray
        The probability of each point, shaped like the grid.
    marginals : dict of numpy.ndarray
        For each parameter, the probability of each of its values.
    fit_pvalue : float
        How often the model's own patterns fit no better than the data. Under 0.01 the
        model does not fit, and the probabilities mean nothing. It is never under 0.0005.
    homogeneity_pvalue : float or None
        How often patterns from one point of the model differ from each other as much as the
        data do. Under 0.002 the call warns. It is None for fewer than three patterns, and
        in a result that an older release stored.
    discrepancies : dict of float
        For each summary, the data less the best fit, in standard errors.
    kind : str or None
        What the patterns were taken for: "binary", "labels" or "grey". It is None in a result
        that an older release stored.
    area_used : float
        The share of the images that was used. It is under 1 only if an `Estimator` cut them
        into tiles.
    method : str
        "synthetic" or "abc".
    reason : str
        Why that method was used.
    warnings : list of str
        The text of each warning that the call gave.
    grid : dict of list
        The values of each parameter.
    seed : int
        The seed that repeats this estimate.
    """

    _KEPT = (*Fit._KEPT, "probabilities", "marginals", "_grid")

    def __init__(
        self, problem: Problem[Grid], inference: Inference, assessment: Assessment
    ) -> None:
        assert inference.weights is not None and assessment.examples is not None
        super().__init__(problem, inference, assessment)
        self._grid = problem.space
        self._examples = assessment.examples
        if (executor := problem.runner.executor) is not None:
            # The simulator may run only on the workers, and they may be gone by `save`.
            [examples] = evaluate(self._examples, [[self.best]], executor, "Checking")
            self._examples = partial(_kept, examples)
        self.grid = self._grid.axes
        self.probabilities = inference.weights.reshape(self._grid.shape)
        self.marginals = self._grid.marginals(self.probabilities)

    def credible_set(self, level: float = 0.9) -> list[dict[str, Any]]:
        """List the fewest points that together hold at least this much probability.

        Parameters
        ----------
        level : float
            Strictly between 0 and 1.

        Returns
        -------
        list of dict
            The points, in the grid's order. Points that tie are all included.
        """
        inside = credible(self.probabilities, checks.between(level, "level", 0, 1))
        return [dict(self._grid.points[i]) for i in np.flatnonzero(inside)]

    def plot(self, truth: Mapping[str, Any] | None = None) -> "Figure":
        """Draw data beside best-fit simulations, the probabilities, and the discrepancies.

        Parameters
        ----------
        truth : dict, optional
            True values to mark, such as ``{"sigma": 5}``.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from ...plots._posterior import overview

        return overview(self._belief(), self._pictures(), truth)

    def _marginal(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        return self._grid.array(name), self.marginals[name]

    def _drawn_points(self, count: int, rng: np.random.Generator) -> list[Point]:
        chosen = rng.choice(len(self._grid.points), count, p=self.probabilities.ravel())
        return [self._grid.points[i] for i in chosen]

    def _pictures(self) -> Examples:
        return self._examples(self.best)

    def _state(self) -> State:
        return {**super()._state(), "examples": self._pictures()}

    @classmethod
    def _restored(cls, **state: Any) -> "Posterior":
        examples = partial(_kept, state.pop("examples"))
        result = super()._restored(**state)
        vars(result).update(grid=state["grid"].axes, _examples=examples)
        return result

    def _belief(self) -> Belief:
        fault, detail = self._verdict()
        return Belief(
            grid=self.grid,
            probabilities=self.probabilities,
            marginals=self.marginals,
            best=self.best,
            fit_pvalue=self.fit_pvalue,
            fault=fault,
            detail=detail,
            discrepancies=self.discrepancies,
            course=self._course,
        )

    def _estimates(self, note: str) -> Table:
        chances = self.probabilities.ravel()
        inside = credible(chances, 0.9)
        shown = [
            i
            for i in np.argsort(-chances, kind="stable")[:_ROWS]
            if chances[i] > 0.001 or inside[i]
        ]
        rows = [
            (
                *map(label, self._grid.points[i].values()),
                probability(chances[i]),
                "yes" if inside[i] else "no",
            )
            for i in sorted(shown)
        ]
        title = f"Most probable: {describe(self.best)} {note}"
        if inside.sum() > _ROWS:
            title += f"\nThe best {_ROWS} of {inside.sum()} points in the 90 % set:"
        return Table([*self.grid, "probability", "in the 90 % set"], rows, title)

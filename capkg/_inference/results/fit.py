"""What the results of `estimate` and `sample` share: means, intervals and the model's fit."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..._measure.summaries import listed_features
from ..._storage.archive import Saved
from ..._support import checks
from ..._support.grid import Point
from ..._support.seeds import resolve_seed
from ..._support.table import Table, Tabulated
from ..diagnostics.assessment import Assessment
from ..diagnostics.predictive import PredictiveTest
from ..methods.evidence import Evidence
from ..methods.goodness_of_fit import MISFIT
from ..methods.inference import Inference
from ..problem.problem import Problem
from ..problem.runner import Examples
from . import predictions
from .predictive_check import PredictiveCheck

_NOUNS = {
    "binary": "binary pattern{}",
    "labels": "pattern{} of labels",
    "grey": "grey field{}",
    None: "pattern{}",
}


class Fit(Tabulated, Saved):
    """A model, fitted to some patterns. `Posterior` documents the attributes."""

    _KEPT: ClassVar[tuple[str, ...]] = (
        "best",
        "fit_pvalue",
        "homogeneity_pvalue",
        "discrepancies",
        "seed",
        "kind",
        "area_used",
        "method",
        "reason",
        "warnings",
        "_count",
        "_fault",
        "_evidence",
        "_course",
    )

    def __init__(
        self, problem: Problem, inference: Inference, assessment: Assessment
    ) -> None:
        self.best = inference.best
        self.fit_pvalue = assessment.pvalue
        self.homogeneity_pvalue = assessment.homogeneity_pvalue
        self.discrepancies = assessment.discrepancies
        self.seed = problem.seed
        self.kind: str | None = problem.source.conditions.kind.name
        self.area_used = problem.area_used
        self.method = assessment.choice.method
        self.reason = assessment.choice.reason
        self.warnings: list[str] = []
        self._count = len(problem.patterns)
        self._fault = assessment.fault
        self._evidence = assessment.evidence
        self._course = assessment.course
        # It needs the simulator, so no file holds it.
        self._predictive = assessment.predictive

    def mean(self, name: str) -> float:
        """Return the posterior mean of one parameter.

        Parameters
        ----------
        name : str
            A parameter whose values are numbers.

        Returns
        -------
        float
        """
        values, weights = self._numbers(name, "mean")
        return float(np.average(values, weights=weights))

    def interval(self, name: str, level: float = 0.9) -> tuple[Any, Any]:
        """Return the central credible interval of one parameter.

        Its ends are the posterior's quantiles at (1 − level) / 2 and (1 + level) / 2. So
        it spans separate modes, for each of which a printed result gives its own interval.

        Parameters
        ----------
        name : str
            A parameter whose values are numbers.
        level : float
            The probability that it holds, strictly between 0 and 1.

        Returns
        -------
        low, high
            Both belong to the interval, so on a grid or for a discrete parameter it holds
            more.
        """
        values, weights = self._numbers(name, "interval")
        tail = (1 - checks.between(level, "level", 0, 1)) / 2
        ends = np.quantile(values, [tail, 1 - tail], method="inverted_cdf", weights=weights)
        return ends[0].item(), ends[1].item()

    def predictive_check(
        self,
        simulations: int = 2000,
        *,
        executor: Executor | None = None,
        features: Iterable[Callable] | None = None,
    ) -> PredictiveCheck:
        """Compare the data with the posterior's simulations, in features that were not fitted.

        These are directions, long lags, openings, chords, trends across the image, and the
        variation between patterns. Of a series, its last frames are measured.

        Parameters
        ----------
        simulations : int
            The patterns to simulate, from 500 up.
        executor : concurrent.futures.Executor, optional
            Where to simulate.
        features : list of callable, optional
            Your own functions of a pattern, or of a replicate of a series, in place of those
            features. An array that always has the same length keeps its order.

        Returns
        -------
        PredictiveCheck
        """
        test = self._simulating("predictive_check")
        simulations = checks.whole_number(simulations, "simulations", 500, 10**6)
        own: Any = [] if features is None else listed_features(features)
        if not all(map(callable, own)):
            raise TypeError(
                f"`features` must list your own functions, not {checks.shown(own)}."
            )
        return PredictiveCheck(*test(simulations, executor, own), self._pictures())

    def predict(
        self, n: int, *, seed: int | None = None, executor: Executor | None = None
    ) -> np.ndarray:
        """Simulate data like those observed, each time with another draw of the posterior.

        Parameters
        ----------
        n : int
            The number of data sets.
        seed : int, optional
            None draws a fresh one.
        executor : concurrent.futures.Executor, optional
            Where to simulate.

        Returns
        -------
        numpy.ndarray
            It has the axes (n, patterns, ...), or for a series (n, replicates, times, ...).
            The data's masks and `observe` apply.
        """
        source = self._simulating("predict").runner.source
        count = self._count if self._course is None else 1
        return self._predicted(predictions.like_the_data(source, count), n, seed, executor)

    def forecast(
        self,
        n: int,
        times: ArrayLike,
        *,
        seed: int | None = None,
        executor: Executor | None = None,
    ) -> np.ndarray:
        """Simulate a series on from each replicate's last frame, with draws of the posterior.

        Parameters
        ----------
        n : int
            The number of forecasts.
        times : array_like
            Rising times after the last frame's.
        seed, executor
            As for `predict`.

        Returns
        -------
        numpy.ndarray, shape (n, replicates, len(times), ...)
            The frames as `observe` would show them, with no masks.
        """
        source = self._simulating("forecast").runner.source
        return self._predicted(predictions.onward(source, times), n, seed, executor)

    def _predicted(
        self, draw: predictions.Draw, n: int, seed: int | None, executor: Executor | None
    ) -> np.ndarray:
        count = checks.whole_number(n, "n", 1, 10**6)
        seed = resolve_seed(seed)
        points = self._drawn_points(count, np.random.default_rng(seed))
        return predictions.drawn(draw, points, seed, executor)

    def _simulating(self, method: str) -> PredictiveTest:
        """Return what a method needs in order to simulate, or say why that is lacking."""
        if self.method == "ecdf":
            raise ValueError(
                f"`{method}` needs the data's patterns, and an EcdfLikelihood does not "
                "keep them. Call it on the result of `sample(patterns, ...)`."
            )
        if self._predictive is None:
            raise ValueError(
                f"`{method}` simulates, and a saved or an older result lacks what that "
                "takes. Call it on a fresh result. What it returns can be saved too."
            )
        return self._predictive

    def _drawn_points(self, count: int, rng: np.random.Generator) -> list[Point]:
        """Return draws of the posterior."""
        raise NotImplementedError

    def _marginal(self, name: str) -> tuple[np.ndarray, np.ndarray | None]:
        """Return a parameter's values, and their weights unless they count equally."""
        raise NotImplementedError

    def _pictures(self) -> Examples:
        """Return some of the data, and simulations at the best point."""
        raise NotImplementedError

    def _estimates(self, note: str) -> Table:
        """Return the table that a result prints if the model fits."""
        raise NotImplementedError

    def _numbers(self, name: str, wanted: str) -> tuple[np.ndarray, np.ndarray | None]:
        checks.known([name], self.best, "parameter")
        values, weights = self._marginal(name)
        if values.dtype.kind not in "iuf":
            advice = "Count them in `samples" if weights is None else "See `marginals"
            raise ValueError(
                f"The values of {name!r} have no order, and so no {wanted}. "
                f"{advice}[{name!r}]`."
            )
        return values, weights

    def _verdict(self) -> tuple[str, str]:
        """Return why the probabilities cannot be used, if they cannot, and a detail."""
        if self._fault is not None:
            return self._fault.headline, self._fault.detail
        headline = "The model does not fit" if self.fit_pvalue < MISFIT else ""
        return headline, ""

    def _table(self) -> Table:
        plural = "" if self._count == 1 else "s"
        patterns = f"{self._count} {_NOUNS[self.kind].format(plural)}"
        if (course := self._course) is not None:
            frames = _NOUNS[self.kind].format("s")
            patterns = f"{course.replicates} series of {len(course.times)} {frames}"
        note = f"(fit p = {self.fit_pvalue:.2g}; {patterns}, seed {self.seed})"
        if self.area_used < 1:
            note += f"\nThe tiles cover {100 * self.area_used:.3g} % of the images."
        if self.method != "synthetic":
            note += f"\n{self.reason}"
        headline, detail = self._verdict()
        if not headline:
            return self._estimates(note)
        rows = worst_first(self.discrepancies)[:4]
        return Table(
            ["summary", "standard errors off"], rows, f"{headline} {note}\n{detail}"
        )


def evidence_of(result: Fit) -> Evidence | None:
    """Return a result's evidence, which is no part of the public interface."""
    return result._evidence


def worst_first(discrepancies: dict[str, float]) -> list[tuple[str, float]]:
    """List the summaries and their scores, from the largest in size down."""
    return sorted(discrepancies.items(), key=lambda item: -abs(item[1]))

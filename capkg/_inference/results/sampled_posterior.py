"""The result of `sample`."""

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._running.tasks import evaluate
from ..._storage import archive
from ..._support import checks
from ..._support.drawings import Draws, Marginal
from ..._support.grid import Point, credible, label, rounded
from ..._support.table import Table
from ..diagnostics.assessment import Assessment
from ..diagnostics.simulation_based_calibration import Trials
from ..methods.inference import Inference
from ..methods.modes import modes
from ..problem.prior import Prior
from ..problem.problem import Problem
from ..problem.runner import Examples
from .calibration import Calibration
from .fit import Fit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

archive.register_tuple("marginal", Marginal)


class SampledPosterior(Fit, kind="samples"):
    """What `sample` returns.

    Attributes
    ----------
    samples : dict of numpy.ndarray
        4000 equally weighted draws of each parameter, in random order. They are worth about
        1000 independent ones, or some hundred by ABC.
    best : dict
        The most probable of the draws.
    method : str
        "synthetic", "abc", or "ecdf" for an `EcdfLikelihood`.
    fit_pvalue, homogeneity_pvalue, discrepancies, kind, area_used, reason, warnings, seed
        As for `Posterior`. An `EcdfLikelihood` gives no `homogeneity_pvalue`, but None.
    """

    _KEPT = (*Fit._KEPT, "samples", "_priors", "_examples")

    def __init__(
        self,
        problem: Problem[Prior],
        inference: Inference,
        assessment: Assessment,
        trials: Trials | None,
    ) -> None:
        assert inference.quantiles is not None
        super().__init__(problem, inference, assessment)
        self.samples = {}
        self._priors = {}
        for name, parameter, quantiles in problem.space.columns(inference.quantiles):
            self.samples[name] = parameter.values(quantiles)
            self._priors[name] = parameter.marginal()
        self._trials = trials  # it needs the simulator, so no file holds it
        self._examples: Any = None
        if assessment.examples is not None:
            executor = problem.runner.executor
            [self._examples] = evaluate(
                assessment.examples, [[self.best]], executor, "Checking"
            )

    def calibration(
        self, trials: int = 200, *, executor: Executor | None = None
    ) -> Calibration:
        """Check whether intervals cover, for this model and this much data.

        Each trial draws true values from around the posterior, simulates as many patterns as
        the data has, and infers the values again with this result's emulator
        or reference table.

        Parameters
        ----------
        trials : int
            The number of data sets to simulate, from 20 to 4000.
        executor : concurrent.futures.Executor, optional
            Where to simulate.

        Returns
        -------
        Calibration
        """
        if self.method == "ecdf":
            raise ValueError(
                "`calibration` does not apply to an EcdfLikelihood. Its posterior shows what "
                "one subset tells, so its intervals cover more often than their level says."
            )
        if self._trials is None:
            raise ValueError(
                "`calibration` simulates, and a saved file holds no simulator. Nor do "
                "`Simulations`. Call it on the result of `sample`. What it returns can be "
                "saved too."
            )
        trials = checks.whole_number(trials, "trials", 20, 4000)
        return Calibration(self._trials(trials, executor))

    def plot(self, truth: Mapping[str, Any] | None = None) -> "Figure":
        """Draw data beside simulations, the discrepancies, and marginals and pairs.

        Parameters
        ----------
        truth : dict, optional
            True values to mark, such as ``{"sigma": 5}``.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from ...plots._samples import corner

        fault, detail = self._verdict()
        draws = Draws(
            samples=self.samples,
            priors=self._priors,
            best=self._rounded(),
            fit_pvalue=self.fit_pvalue,
            fault=fault,
            detail=detail,
            discrepancies=self.discrepancies,
            course=self._course,
        )
        return corner(draws, self._examples, truth)

    def _rounded(self) -> dict[str, Any]:
        """Return the best values, to the digits that the spread of a mode allows."""
        shown = dict(self.best)
        for name, draws in self.samples.items():
            if not self._priors[name].discrete:
                shown[name] = rounded(shown[name], draws[modes(draws)[0]])
        return shown

    def _marginal(self, name: str) -> tuple[np.ndarray, None]:
        return self.samples[name], None

    def _drawn_points(self, count: int, rng: np.random.Generator) -> list[Point]:
        chosen = rng.integers(len(next(iter(self.samples.values()))), size=count)
        columns = [draws[chosen].tolist() for draws in self.samples.values()]
        return [
            dict(zip(self.samples, row, strict=True)) for row in zip(*columns, strict=True)
        ]

    def _pictures(self) -> Examples:
        return self._examples

    def _printed_intervals(self, name: str) -> str:
        """Return the central interval, or that of each mode with the mode's weight."""
        draws = self.samples[name]
        parts = modes(draws)
        texts = []
        for part in parts:
            ends = np.quantile(draws[part], [0.05, 0.95], method="inverted_cdf").tolist()
            if not self._priors[name].discrete:
                ends = [rounded(end, draws[part]) for end in ends]
            weight = f" ({100 * part.mean():.0f} %)" if len(parts) > 1 else ""
            texts.append(" to ".join(map(label, ends)) + weight)
        return ", or ".join(texts)

    def _estimates(self, note: str) -> Table:
        title = f"Posterior {note}"
        rows = []
        for name, best in self._rounded().items():
            if isinstance(self.samples[name], str):  # format 2 cut such draws short
                inside = "not in the file"
            elif self.samples[name].dtype.kind in "iuf":
                inside = self._printed_intervals(name)
            else:
                values, counts = np.unique(
                    [*map(label, self.samples[name])], return_counts=True
                )
                inside = ", ".join(values[credible(counts / counts.sum(), 0.9)])
            rows.append((name, label(best), inside))
        if any(len(modes(np.atleast_1d(draws))) > 1 for draws in self.samples.values()):
            title += "\nThere are separate modes. Each has its interval, and its weight."
        return Table(["parameter", "most probable", "90 % interval"], rows, title)

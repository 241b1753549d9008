"""The paper's likelihood of eCDF vectors, over a prior.

A subset of N patterns, simulated at θ, has the whitened deviation z = W (y − μ) from the
training vectors, and the cost |z|². A pseudo-marginal chain (Andrieu and Roberts 2009,
doi:10.1214/07-AOS574) simulates one subset in each step, and so draws from::

    p(θ) · E exp(−|z|² / 2)

If z is Gaussian with the mean m(θ) and the covariance S(θ), that expectation is, up to a
constant, the density of Normal(m(θ), S(θ) + I) at 0. This is a synthetic likelihood, in which
a run is a whole subset, its summaries are z, and the observed summaries are 0 with the
variance 1. So the emulator of `synthetic/` learns m and S, and no simulation is thrown away.
"""

import math
import zlib
from dataclasses import dataclass

import numpy as np

from ..._ecdf import goodness_of_fit
from ..._ecdf.likelihood import EcdfLikelihood, cost_function
from ..._measure.features import distinct
from ..._measure.measurements import Measurements, side_by_side
from ..._measure.simulators import successful_runs, warn_of_shared_keywords
from ..._measure.summaries import Summaries
from ..._running import memory
from ..._support import checks
from ..._support.grid import Point
from ..._support.seeds import Purpose, derive_seeds
from ..problem import failures
from ..problem import set_up as common
from ..problem.arguments import Arguments
from ..problem.budget import schedule
from ..problem.conditions import Conditions
from ..problem.function_source import FunctionSource
from ..problem.outline import check_varied_once, outline_of
from ..problem.prior import Prior
from ..problem.problem import Problem
from ..problem.run_count import warn_if_over_budget
from ..problem.runner import Runner
from ..problem.simulations import Simulations
from ..problem.source import Job
from ..problem.table import SummaryTable
from .goodness_of_fit import FitTest
from .inference import Inference, of_draws
from .synthetic import over_prior as synthetic

_SUBSETS = 2000  # to simulate by default, or 100 for each bin if that is more
_TEST_SUBSETS = 50


@dataclass(frozen=True, eq=False)
class SubsetSource(FunctionSource):
    """A simulator whose every run is a subset. It fails if one of its patterns does."""

    subset_size: int

    predicts_porosity = False  # the likelihood's features are all that counts

    def patterns(self, point: Point, job: Job) -> np.ndarray:
        """Return an array of shape (subsets, N, ...). As in `scan`, each subset is one call."""
        parameters = {**self.fixed, **point}
        subsets = []
        for seed in derive_seeds(job.seed, Purpose.SCAN, job.runs):
            patterns = successful_runs(self.simulator, self.subset_size, seed, parameters)
            if len(patterns) == self.subset_size:
                subsets.append(patterns.copy())  # the simulator may reuse its array
        return np.array(subsets)

    def budget_warning(self, budget: int, parameters: int, shortage: str) -> str:
        """Count the budget in patterns, as the argument `simulations` does."""
        return super().budget_warning(budget * self.subset_size, parameters, shortage)

    def _job_size(self, count: int) -> int:
        return max(1, super()._job_size(count) // self.subset_size)


class Deviations(Summaries):
    """The summaries z of a subset."""

    def __init__(self, likelihood: EcdfLikelihood) -> None:
        self.likelihood = likelihood
        self.names = [f"deviation {i + 1}" for i in range(len(likelihood.mean))]

    def __call__(self, patterns: np.ndarray) -> Measurements:
        """Measure subsets. Each one's checksum is the seed that picks its training subset."""
        cost = cost_function(self.likelihood)
        deviations = [cost.deviation(each, zlib.crc32(each.tobytes())) for each in patterns]
        return side_by_side(np.zeros(len(patterns)), list(np.transpose(deviations)))


def set_up(
    likelihood: EcdfLikelihood, prior: Prior, arguments: Arguments
) -> Problem[Prior]:
    """Return the problem in which z is observed as 0, with the variance 1."""
    arguments = arguments.sorted_out(methods=("auto", "ecdf"))
    _refuse_unused(arguments)
    assert arguments.simulator is not None
    warn_of_shared_keywords(
        arguments.simulator, simulations=arguments.simulations, executor=arguments.executor
    )
    outline = outline_of(prior)
    check_varied_once(outline, arguments.fixed)
    cost = cost_function(likelihood)
    conditions = Conditions(cost.shape, cost.kind, periodic=True, porosities=np.zeros(1))
    source = SubsetSource(
        conditions, arguments.fixed, arguments.simulator, cost.subset_size
    )
    source.check_parameters(outline.name, outline.values)

    problem = Problem(
        # A likelihood does not keep its training patterns, so these have no cells. They
        # give only the number that the result prints.
        patterns=np.empty((cost.subsets * cost.subset_size, 0)),
        # There is one observation, z = 0, and its porosity plays no part.
        observed=side_by_side(np.zeros(1), list(np.zeros((len(likelihood.mean), 1)))),
        observed_variance=1,  # the I of S + I, which `predicted_floor` adds
        space=prior,
        runner=Runner(source, Deviations(likelihood), arguments.executor),
        method="ecdf",
        budget=_subsets(likelihood, arguments.simulations),
    )
    subsets = math.prod(schedule(problem)) + _TEST_SUBSETS
    trials = common.trial_runs(outline, arguments, cost.subset_size)
    planned = {"ecdf": subsets * cost.subset_size}
    warn_if_over_budget(problem, arguments.simulations, trials, planned)
    problem = common.with_seeding_checked(problem, outline)
    return common.with_seed_and_store(problem, outline, arguments)


def infer(
    problem: Problem[Prior], first: SummaryTable, rng: np.random.Generator
) -> Inference:
    """Narrow in with the emulator, draw from its posterior, and test the fit by the cost."""
    prior = problem.space
    likelihood, table = synthetic.narrow_in(problem, first, rng)
    draws = synthetic.draw(likelihood, prior, rng)
    return of_draws(
        prior,
        draws.posterior,
        draws.best,
        table=table,
        fit_test=_test_fit(problem, table, prior.point_at(draws.best)),
        evidence=None,  # exp(−cost / 2) is no density of the data
        shortage=synthetic.shortage(likelihood, prior, draws.posterior),
    )


def _test_fit(problem: Problem[Prior], table: SummaryTable, best: Point) -> FitTest:
    """Judge the median cost of fresh subsets at the best point, as `scan` does."""
    assert isinstance(problem.runner.summaries, Deviations)
    likelihood = problem.runner.summaries.likelihood
    seeds = derive_seeds(problem.seed, Purpose.FIT, 1)
    [runs] = problem.simulate([best], _TEST_SUBSETS, seeds, "Checking").by_point()
    if 2 * len(runs) < _TEST_SUBSETS:
        raise failures.near_the_data(table)
    costs = np.sum(runs.summaries**2, axis=1)
    pvalue = goodness_of_fit.pvalue(likelihood, float(np.median(costs)))

    # The discrepancies are μ − y for each bin, in standard deviations of a training vector.
    cost = cost_function(likelihood)
    gaps = -np.linalg.solve(cost.whitening, runs.summaries.mean(axis=0))
    scores = gaps / np.sqrt(likelihood.covariance.diagonal())
    names = [
        f"{cost.features[key].name} below {radius:.4g}"
        for key, radii in cost.bins.items()
        for radius in radii
    ]
    return FitTest(pvalue, distinct(names), scores, likelihood.covariance)


def _subsets(likelihood: EcdfLikelihood, simulations: int | None) -> int:
    """Return the budget in subsets. `simulations` counts patterns."""
    bins = len(likelihood.mean)
    if simulations is None:
        return max(_SUBSETS, 100 * bins)
    fewest = max(40, 8 * bins) * likelihood.subset_size
    subsets = (
        checks.whole_number(simulations, "simulations", fewest) // likelihood.subset_size
    )
    memory.require(80 * subsets * bins, "A sample of this size", "Lower `simulations`.")
    return subsets


def _refuse_unused(arguments: Arguments) -> None:
    """Raise for what only patterns could use, so that no argument is ignored in silence."""
    if arguments.simulator is None or isinstance(arguments.simulator, Simulations):
        raise ValueError(
            "An EcdfLikelihood needs a `simulator` that makes new patterns, as for `scan`. "
            "For the automaton, pass `simulator=model.simulate`."
        )
    if arguments.model is not None:
        raise ValueError("Give `model` or `simulator`, not both.")
    for name in "observe", "values":
        if getattr(arguments, name) is not None:
            raise ValueError(
                f"An EcdfLikelihood takes no `{name}`. Have the `simulator` return patterns "
                "just like the data, or pass `sample` the patterns themselves."
            )
    for name in "features", "periodic":
        if getattr(arguments, name) is not None and name not in arguments.fixed:
            raise ValueError(
                f"An EcdfLikelihood has its own `{name}`. Leave that out here, and pass it "
                "when you build the likelihood."
            )

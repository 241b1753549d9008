"""The posterior predictive check: features that the fit did not use, in fresh simulations.

Each feature's score is the data's mean minus that of simulated data sets, in their standard
deviations. The test statistic is the largest score in size, which allows for their number.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..._measure.features import Feature, distinct
from ..._measure.held_out import held_out
from ..._support.grid import Point
from ..._support.seeds import Purpose, derive_seeds
from ..methods.inference import Inference
from ..problem.bootstrap import predictive_means
from ..problem.problem import Problem
from ..problem.runner import Request, Runner

_DRAWS = 100  # of the posterior, at which to simulate
_MOST_PATTERNS = 500  # of the data
_DATA_SETS = 1999
_LOOKED_AT = 8  # runs, which show whether the array of a feature always has one length


@dataclass(frozen=True)
class PredictiveTest:
    """Compares `data` with simulations at `points`, which are draws of the posterior.

    `columns` names what the fit had to predict.
    """

    data: np.ndarray
    runner: Runner
    columns: list[str]
    points: list[Point]
    seed: int

    def __call__(
        self, simulations: int, executor: Executor | None, features: Sequence[Callable] = ()
    ) -> tuple[float, dict[str, float], float]:
        """Return the p-value, each feature's score, and the largest score that is usual."""
        rng = np.random.default_rng(derive_seeds(self.seed, Purpose.PREDICTIVE, 1))
        runner = replace(self.runner, executor=executor)
        runner = (
            self._with_own(runner, features) if features else self._with_held_out(runner)
        )
        repeats = simulations // len(self.points)
        runs = runner.simulate_around(self.points, repeats, rng).with_porosity
        data = runner.summaries(self.data).with_porosity

        # The columns are the porosity, the fitted summaries, and the held-out features.
        fitted_summaries = len(self.runner.summaries.names)
        fitted = 1 + fitted_summaries
        names = distinct(runner.summaries.names[fitted_summaries:])
        data_residuals, run_residuals = _unexplained(data, runs, fitted)
        observed = data_residuals.mean(axis=0)
        by_chance = predictive_means(run_residuals, len(data), _DATA_SETS, rng)

        if len(data) > 2 and not features:
            # The first two predicted columns: a built-in model is told how the porosity varies.
            first = fitted - len(self.columns)
            two = slice(first, first + 2)
            pair = data[:, two], runs[..., two]
            # Such a spread is no scatter of the model's own.
            if self.runner.source.spreads_porosity:
                pair = _unexplained(data[:, :3], runs[..., :3], fitted=1)
            seen, simulated = _variation(*pair, len(by_chance), rng)
            names += [f"variation of {name} between patterns" for name in self.columns[:2]]
            observed = np.r_[observed, seen]
            by_chance = np.hstack([by_chance, simulated])

        # The data may hold a rare thing that no simulation has. It counts as seen once.
        run_count = runs.shape[0] * runs.shape[1]
        unseen = np.max(data_residuals**2, axis=0) / (len(data) * run_count)
        variance = by_chance.var(axis=0)
        variance[: len(unseen)] += unseen
        # A feature that the fitted ones determine is left with rounding errors, and so at 0.
        spread = np.sqrt(variance) + 1e-4
        centre = by_chance.mean(axis=0)
        scores = (observed - centre) / spread
        largest = np.max(abs(by_chance - centre) / spread, axis=1)
        pvalue = (1 + np.sum(largest >= abs(scores).max() - 1e-9)) / (1 + len(largest))
        named = dict(zip(names, scores.tolist(), strict=False))
        return float(pvalue), named, float(np.quantile(largest, 0.95))

    def _with_own(self, runner: Runner, features: Sequence[Callable]) -> Runner:
        [others] = runner.inspect(
            np.asarray, [Request(self.points[0], _LOOKED_AT, self.seed)]
        )
        others = self.data[:0] if others is None else others[:_LOOKED_AT]
        summaries = runner.summaries
        for function in features:
            summaries = summaries.extended_by_function(function, self.data[0], others)
        return replace(runner, summaries=summaries)

    def _with_held_out(self, runner: Runner) -> Runner:
        conditions = self.runner.source.conditions
        measure = partial(held_out, periodic=conditions.periodic, kind=conditions.kind)
        feature = Feature("held out", "named", measure)
        summaries = self.runner.summaries.extended(feature, self.data[0])
        return replace(runner, summaries=summaries)


def predictive_test(problem: Problem, inference: Inference) -> PredictiveTest | None:
    """Keep what a later check needs, if there are patterns to be had."""
    source = problem.source.live()
    if source is None:
        return None
    step = math.ceil(problem.count / _MOST_PATTERNS)
    return PredictiveTest(
        data=problem.patterns[::step].copy(),
        runner=replace(problem.runner.detached(), source=source),
        columns=problem.predicted_names,
        points=inference.typical_points(_DRAWS),
        seed=problem.seed,
    )


def _unexplained(
    data: np.ndarray, runs: np.ndarray, fitted: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the other columns' residuals from a regression on the first `fitted` ones.

    The data's fitted summaries are known, so only the rest of a feature's scatter counts.
    `data` has the shape (n, columns), and `runs` (draws, repeats, columns).
    """
    rows = np.concatenate(runs)
    centre = rows.mean(axis=0)
    spread = rows.std(axis=0)
    spread = np.where(spread > 1e-9 * abs(centre), spread, abs(centre) + 1)
    data = (data - centre) / spread
    rows = (rows - centre) / spread
    slopes = np.linalg.pinv(rows[:, :fitted], 1e-6) @ rows[:, fitted:]

    def residuals(values: np.ndarray) -> np.ndarray:
        return values[:, fitted:] - values[:, :fitted] @ slopes

    # New patterns leave larger residuals than those that set the slopes.
    simulated = residuals(rows) * (len(rows) / (len(rows) - fitted))
    return residuals(data), simulated.reshape(*runs.shape[:2], -1)


def _variation(
    data: np.ndarray, runs: np.ndarray, sets: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Return the log variance between the data's patterns, and within simulated data sets."""
    draws, repeats, _ = runs.shape
    if len(data) <= repeats // 2:  # then a set can be drawn without replacement
        picks = rng.random((sets, repeats)).argsort(axis=1)[:, : len(data)]
    else:
        picks = rng.integers(repeats, size=(sets, len(data)))
    drawn = runs[rng.integers(draws, size=(sets, 1)), picks]
    usual = runs.var(axis=1).mean(axis=0)

    def log_variance(patterns: np.ndarray) -> np.ndarray:
        return np.log(patterns.var(axis=-2, ddof=1) + 0.01 * usual + 1e-100)

    return log_variance(data), log_variance(drawn)

"""Uses the scatter between the data's patterns, where their mean leaves the variance open.

A parameter may change only how much patterns differ from each other. One mean tells next to
nothing of that, and a fit test at the resulting best point has the wrong yardstick. So if a
summary's variance v changes over fourfold across the posterior, the likelihood gains a factor
for that summary's sample variance S. From n patterns, S / v is about χ² / ν::

    log L = −ν/2 · (log v + S / v),     2 / ν = (κ − 1) (1 / (n − 1) + 1 / m)

Here κ is the kurtosis, and v is known from m runs. The factor may multiply the likelihood of
the mean only if S and the mean are uncorrelated. So a skewed summary does not qualify. The
scatter of a count, for one, merely repeats its mean.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...._measure.measurements import Measurements
from ...problem.porosity import comparable
from ...problem.problem import Problem
from ...problem.table import Replicates
from ..inference import systematic_sample
from .emulator import Emulator, InputScaling
from .gaussian_process import GaussianProcesses, fit_processes, learn_kernel
from .variance import fit_variances

_OPEN = 4  # the ratio of the variances at the ends of the posterior's 90 % interval
_MOST_CORRELATION = 0.5  # between a summary and its squared deviation
_FEWEST_PATTERNS = 3
_DRAWS = 200
_KERNEL_POINTS = 160
_RUNS_FOR_A_VARIANCE = 1 / 5  # the share of a box's runs that a smooth curve has in effect


class Scatter(NamedTuple):
    """The data's sample variance S of one summary, with its degrees of `freedom` ν."""

    column: int
    observed: float
    freedom: float

    def log_likelihood(self, variances: np.ndarray) -> np.ndarray:
        """Return log L at each row of the summaries' `variances`."""
        v = variances[:, self.column]
        return -self.freedom / 2 * (np.log(v) + self.observed / v)


@dataclass(frozen=True)
class EmulatedScatter:
    """The log likelihood of a `Scatter` at any quantiles of the prior."""

    scatter: Scatter
    inputs: InputScaling
    log_variances: GaussianProcesses

    def __call__(self, quantiles: np.ndarray) -> np.ndarray:
        """Return log L at each row."""
        logs, _ = self.log_variances(self.inputs(quantiles))
        return self.scatter.log_likelihood(np.exp(logs))


def on_grid(
    problem: Problem, points: Sequence[Measurements], probabilities: np.ndarray
) -> np.ndarray:
    """Return log L at each point, or zeros if the means' `probabilities` need no help."""
    is_settled = probabilities.max() > 0.95  # then the 90 % interval has one point
    if problem.count >= _FEWEST_PATTERNS and not is_settled:
        observed, rows = comparable(problem, points)
        variances = _variances(rows)
        draws = systematic_sample(probabilities, _DRAWS)
        plausible = [rows[i] for i in np.unique(draws)]
        runs = min(map(len, plausible))
        if scatter := _telling(observed, plausible, variances[draws], runs):
            return scatter.log_likelihood(variances)
    return np.zeros(len(points))


def over_prior(
    problem: Problem, replicates: Replicates, emulator: Emulator, draws: np.ndarray
) -> EmulatedScatter | None:
    """Learn log v from the emulator's `replicates`, unless its `draws` need no help."""
    if problem.count < _FEWEST_PATTERNS:
        return None
    observed, rows = comparable(problem, list(replicates.runs))
    variances = _variances(rows)
    inputs = emulator.inputs(replicates.quantiles)
    posterior = emulator.inputs(draws[:_DRAWS])
    # A parabola is quick, and good enough to tell whether a variance is open.
    if _ratios(fit_variances(inputs, variances)(posterior)).max() < _OPEN:
        return None

    # The logarithm of a sample variance is too low on average. These are its Gaussian moments.
    from scipy.special import digamma, polygamma

    shape = (replicates.repeats - 1) / 2
    logs = np.log(variances) - digamma(shape) + np.log(shape)
    noise = np.full(len(logs), polygamma(1, shape))
    some = slice(-_KERNEL_POINTS, None)
    is_smooth = np.zeros(inputs.shape[1], bool)
    kernel = learn_kernel(inputs[some], logs[some], noise[some], is_discrete=is_smooth)
    processes = fit_processes(kernel, inputs, logs, noise)

    at_draws = np.exp(processes(posterior)[0])
    runs = _RUNS_FOR_A_VARIANCE * len(replicates) * replicates.repeats
    scatter = _telling(observed, rows, at_draws, runs)
    return scatter and EmulatedScatter(scatter, emulator.inputs, processes)


def _telling(
    observed: np.ndarray, points: Sequence[np.ndarray], variances: np.ndarray, runs: float
) -> Scatter | None:
    """Pick the summary whose variance the posterior leaves most open, if one qualifies.

    `points` have runs near the posterior, and `variances` has a row for each of its draws.
    """
    ratios = _ratios(variances)
    if ratios.max() < _OPEN:
        return None
    scales = np.sqrt(_variances(points))
    scores = np.vstack(
        [(rows - rows.mean(axis=0)) / s for rows, s in zip(points, scales, strict=True)]
    )
    second, third, fourth = (np.mean(scores**power, axis=0) + 1e-30 for power in (2, 3, 4))
    kurtosis = fourth / second**2
    # The correlation of z and z² is the skewness over √(κ − 1).
    is_symmetric = third**2 / second**3 < _MOST_CORRELATION**2 * (kurtosis - 1)
    sample_variances = observed.var(axis=0, ddof=1)
    ratios[~is_symmetric | (sample_variances == 0)] = 0
    k = int(ratios.argmax())
    if ratios[k] < _OPEN:
        return None
    # Scores within a few runs look short-tailed, so a Gaussian's κ = 3 is the least.
    freedom = 2 / (max(kurtosis[k], 3) - 1) / (1 / (len(observed) - 1) + 1 / runs)
    return Scatter(k, sample_variances[k], freedom)


def _ratios(variances: np.ndarray) -> np.ndarray:
    low, high = np.quantile(variances, [0.05, 0.95], axis=0)
    return high / low


def _variances(points: Sequence[np.ndarray]) -> np.ndarray:
    """Return each point's sample variances. None is 0, and rounding errors all count alike."""
    variances = np.array([rows.var(axis=0, ddof=1) for rows in points])
    sizes = np.array([abs(rows).max(axis=0) for rows in points])
    return np.maximum(variances, (1e-9 * np.median(sizes, axis=0)) ** 2 + 1e-200)

"""The table of problems with known answers, which `known_posteriors.py` runs.

To add one, write a line in `PROBLEMS`. Then check its exact posterior with
`python -m benchmarks.known_posteriors --check NAME`.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import capkg as ca

from . import known_models as models
from .known_models import Array, Model, independent_cells, noisy_rows, solid_cells

# Regular expressions for the warnings that some problems call for.
REJECTED = "does not fit"
DIFFERENT = "(patterns|tiles) differ"
DEPENDENT = "not independent"
BUDGET = "`simulations`"


class Problem(NamedTuple):
    """One call of `estimate` or `sample`, and its right answer.

    Attributes
    ----------
    model : Model or None
        None stands for the package's automaton.
    space : dict
        A grid of arrays for `estimate`, or a prior of SciPy distributions for `sample`.
    truth : dict
        The parameters at which the data are simulated.
    patterns : int
        How many the data hold.
    data : callable, optional
        ``data(patterns, seed)`` makes the data in another way.
    runs : callable, optional
        ``runs(rng)`` gives the parameters of finished `Simulations`, which then take the
        simulator's place.
    simulations : int, optional
        The budget, in place of the package's default.
    scales : tuple of callable
        The posteriors are compared in each of these functions of each parameter.
    separable : bool
        Whether the likelihood has one factor for each parameter.
    must_warn : str
        The only right answer is a warning that matches this.
    may_warn : str
        A warning that matches this is as right as the exact posterior.
    """

    model: Model | None
    space: Mapping[str, Any]
    truth: Mapping[str, float]
    patterns: int
    data: Callable[[int, int], Array] | None = None
    runs: Callable[[np.random.Generator], Mapping[str, Array]] | None = None
    simulations: int | None = None
    scales: tuple[Callable[[Array], Array], ...] = (np.asarray,)
    separable: bool = False
    must_warn: str = ""
    may_warn: str = ""

    @property
    def is_grid(self) -> bool:
        """Whether this is a problem for `estimate`."""
        return all(isinstance(values, np.ndarray) for values in self.space.values())


def between(low: float, high: float) -> Any:
    """Return the uniform distribution with these ends."""
    return stats.uniform(low, high - low)


class _QuickVonMises(type(stats.vonmises)):  # type: ignore[misc]
    """SciPy's von Mises with quantiles from a table, since its own search takes minutes."""

    def _ppf(self, q: Array, kappa: Array) -> Array:
        angles = np.linspace(-np.pi, np.pi, 2001)
        return np.interp(q, self._cdf(angles, np.ravel(kappa)[0]), angles)


def _shifted_noise(n: int, seed: int) -> Array:
    """Return unit noise whose mean lies 25 standard errors from 0."""
    noise = np.random.default_rng(seed).normal(size=(n, 8, 8))
    return noise + 25 / np.sqrt(noise.size)


def _one_rare_cell(n: int, seed: int) -> Array:
    """Return labels 0 and 1, among which a single cell is 2."""
    rng = np.random.default_rng(seed)
    labels = rng.integers(2, size=(n, 16, 16))
    labels.flat[rng.integers(labels.size)] = 2
    return labels


def _two_kinds_of_tile(n: int, seed: int, side: int = 50) -> Array:
    """Return the automaton's patterns, half at σ = 6 and half at 8."""
    halves = [
        ca.Automaton(shape=(side, side), sigma=sigma).simulate(n // 2, seed=seed + sigma)
        for sigma in (6, 8)
    ]
    return np.concatenate(halves)


def _frames(n: int, seed: int) -> Array:
    """Return one run at the density 0.3, of which each frame redraws a tenth of the cells."""
    rng = np.random.default_rng(seed)
    frames = rng.random((n, 16, 16)) < 0.3
    for i in range(1, n):
        kept = rng.random((16, 16)) < 0.9
        frames[i][kept] = frames[i - 1][kept]
    return frames


def _drifting_frames(n: int, seed: int) -> Array:
    """Return such frames as they drift over the torus, so that no cell resembles its past."""
    return np.array([np.roll(x, 3 * i, (0, 1)) for i, x in enumerate(_frames(n, seed))])


def _at_each(name: str, values: Array) -> Callable[..., dict[str, Array]]:
    """Plan 300 finished runs at each value."""
    return lambda _: {name: np.repeat(values, 300)}


def _drawn(name: str, distribution: Any, count: int) -> Callable[..., dict[str, Array]]:
    """Plan finished runs at draws from a distribution."""
    return lambda rng: {name: distribution.rvs(count, random_state=rng)}


LOG = (np.log,)
SIGN_AND_SIZE = (np.asarray, np.abs)
ON_A_CIRCLE = (np.cos, np.sin)

LEVEL = noisy_rows(lambda a: [a, a], 0.5)
LEVELS = noisy_rows(lambda **point: [point[name] for name in sorted(point)], 0.2)
SQUARES = noisy_rows(lambda **point: [point[name] ** 2 for name in sorted(point)], 0.01)
DIRECTION = noisy_rows(lambda angle: [np.cos(angle), np.sin(angle)], 0.2)
NOISE = independent_cells(stats.norm, lambda s: (0, s), (8, 8), features=None)
DENSITY = solid_cells(lambda p: p, 16)
POISSON = independent_cells(stats.poisson, lambda rate: (rate,), (4, 4), [models.mean])

SIX = {"a": 0.5, "b": -1.0, "c": 2.0, "d": 0.0, "e": -2.5, "f": 1.5}
FOUR = {"a": 0.5, "b": 0.6, "c": -0.7, "d": 0.4}
DECADES = np.arange(-9.0, 0.0)
ANGLES = _QuickVonMises(name="vonmises")(1, loc=3)
BETAS = between(0.1, 1.3)

PROBLEMS = {
    # Plain cases, from 1 to 1000 patterns.
    "level-1": Problem(LEVEL, {"a": between(-3, 3)}, {"a": 0.7}, 1),
    "level-30": Problem(LEVEL, {"a": stats.norm(0, 2)}, {"a": 0.7}, 30),
    "level-1000": Problem(LEVEL, {"a": between(-3, 3)}, {"a": 0.7}, 1000),
    "level-grid": Problem(LEVEL, {"a": np.linspace(0, 1.5, 16)}, {"a": 0.7}, 5),
    "level-wide-prior": Problem(LEVEL, {"a": between(-300, 300)}, {"a": 0.7}, 5),
    "density-1000": Problem(
        solid_cells(lambda p: p, 4), {"p": stats.beta(2, 2)}, {"p": 0.3}, 1000
    ),
    "level-and-scale": Problem(
        independent_cells(
            stats.norm, lambda a, s: (a, s), (4, 4), [models.mean, models.mean_square]
        ),
        {"a": between(-2, 2), "s": between(0.3, 3)},
        {"a": 0.5, "s": 1.2},
        2,
    ),
    # Many summaries, and parameters that change only a variance.
    "row-means": Problem(
        models.scale_from_row_means(24), {"s": np.geomspace(0.4, 1.6, 13)}, {"s": 1}, 50
    ),
    "slope-40-rows": Problem(
        noisy_rows(lambda a: [a * x for x in np.linspace(-1, 1, 40)], 1),
        {"a": between(-2, 2)},
        {"a": 0.3},
        3,
        simulations=4000,
    ),
    "between-patterns": Problem(
        models.random_levels(4), {"tau": between(0, 3)}, {"tau": 1}, 20
    ),
    # Several modes, ridges, and many parameters.
    "four-squares": Problem(
        SQUARES,
        dict.fromkeys(FOUR, between(-1, 1)),
        FOUR,
        5,
        scales=SIGN_AND_SIZE,
        separable=True,
    ),
    "unequal-modes": Problem(
        SQUARES,
        {"a": stats.norm(0.3, 0.6), "b": between(0, 1)},
        {"a": 0.6, "b": 0.6},
        1,
        scales=SIGN_AND_SIZE,
        separable=True,
    ),
    "straight-ridge": Problem(
        noisy_rows(lambda a, b: [a + b, a + 1.2 * b], 0.1),
        dict.fromkeys("ab", between(-3, 3)),
        {"a": 0.5, "b": -0.3},
        3,
    ),
    "curved-ridge": Problem(
        noisy_rows(lambda a, b: [a * b, 0.1 * a], 0.05),
        dict.fromkeys("ab", between(0.1, 4)),
        {"a": 1.5, "b": 1},
        1,
    ),
    "six-levels": Problem(
        LEVELS, dict.fromkeys(SIX, between(-4, 4)), SIX, 1, separable=True
    ),
    "six-small-budget": Problem(
        noisy_rows(lambda **point: [np.arcsinh(point[k]) for k in sorted(point)], 0.05),
        dict.fromkeys(SIX, between(-100, 100)),
        SIX,
        1,
        simulations=2500,
        separable=True,
        may_warn=BUDGET,
    ),
    "angle": Problem(DIRECTION, {"angle": ANGLES}, {"angle": 4}, 1, scales=ON_A_CIRCLE),
    # Heavy tails, skew, and a likelihood with an edge.
    "cauchy": Problem(
        independent_cells(stats.cauchy, lambda a: (a,), (2, 3), [models.order_statistics]),
        {"a": between(-10, 10)},
        {"a": 1},
        1,
    ),
    "pareto": Problem(
        independent_cells(stats.pareto, lambda index: (index,), (4, 4), [models.mean_log]),
        {"index": between(0.5, 4)},
        {"index": 1.2},
        5,
    ),
    "lognormal": Problem(
        independent_cells(
            stats.lognorm, lambda median: (2, 0, median), (4, 4), [models.mean_log]
        ),
        {"median": stats.loguniform(0.01, 100)},
        {"median": 2},
        10,
        scales=LOG,
    ),
    "waiting-times": Problem(
        independent_cells(stats.expon, lambda wait: (0, wait), (2, 2), [models.mean]),
        {"wait": stats.loguniform(0.01, 100)},
        {"wait": 1},
        1,
        scales=LOG,
    ),
    "upper-bound": Problem(
        independent_cells(stats.uniform, lambda top: (0, top), (4, 4), [models.largest]),
        {"top": between(0.5, 5)},
        {"top": 2},
        1,
    ),
    # Counts and rare events.
    "small-counts": Problem(POISSON, {"rate": between(0, 2)}, {"rate": 0.2}, 2),
    "large-counts": Problem(POISSON, {"rate": stats.gamma(4, scale=10)}, {"rate": 30}, 10),
    "whole-number": Problem(
        independent_cells(stats.poisson, lambda k: (k / 10,), (4, 4), [models.mean]),
        {"k": stats.randint(1, 21)},
        {"k": 8},
        3,
    ),
    "rare-label": Problem(
        models.rare_label(16),
        {"q": np.geomspace(1e-5, 1e-2, 7)},
        {},
        10,
        data=_one_rare_cell,
        scales=LOG,
    ),
    "rare-squares": Problem(
        solid_cells(lambda x: x**2, 16),
        {"x": between(-1, 1)},
        {"x": 0.03},
        30,
        scales=SIGN_AND_SIZE,
    ),
    "few-solid-cells": Problem(
        DENSITY, {"p": stats.loguniform(1e-6, 1)}, {"p": 6e-4}, 30, scales=LOG
    ),
    "no-solid-cell": Problem(
        DENSITY, {"p": stats.loguniform(1e-6, 1)}, {"p": 0}, 5, scales=LOG
    ),
    "ising": Problem(models.ISING, {"beta": BETAS}, {"beta": 0.6}, 5),
    # Finished runs in place of a simulator.
    "runs-decades": Problem(
        noisy_rows(lambda rate: [np.log10(rate)] * 2, 0.6),
        {"rate": 10**DECADES},
        {"rate": 1e-8},
        1,
        runs=_at_each("rate", 10**DECADES),
        scales=LOG,
    ),
    "runs-exponents": Problem(
        noisy_rows(lambda a: [a, a], 0.6),
        {"a": DECADES},
        {"a": -8},
        1,
        runs=_at_each("a", DECADES),
    ),
    "runs-ising": Problem(
        models.ISING, {"beta": BETAS}, {"beta": 0.95}, 1, runs=_drawn("beta", BETAS, 6000)
    ),
    "runs-outside-prior": Problem(
        LEVEL,
        {"a": between(-1, 2)},
        {"a": 0.5},
        1,
        runs=_drawn("a", between(-15, 15), 4000),
    ),
    "runs-angle": Problem(
        DIRECTION,
        {"angle": ANGLES},
        {"angle": 4},
        1,
        runs=_drawn("angle", ANGLES, 3000),
        scales=ON_A_CIRCLE,
    ),
    # Data that the model cannot have made. The right answer is a warning.
    "far-narrow-grid": Problem(
        NOISE,
        {"s": np.geomspace(0.5, 2, 7)},
        {},
        20,
        data=_shifted_noise,
        must_warn=REJECTED,
    ),
    "far-wide-grid": Problem(
        NOISE,
        {"s": np.geomspace(0.01, 1e5, 8)},
        {},
        20,
        data=_shifted_noise,
        must_warn=REJECTED,
    ),
    "far-wide-prior": Problem(
        NOISE,
        {"s": stats.loguniform(0.01, 1e5)},
        {},
        20,
        data=_shifted_noise,
        must_warn=REJECTED,
    ),
    "two-kinds-of-tile": Problem(
        None,
        {"sigma": np.arange(5, 10)},
        {},
        144,
        data=_two_kinds_of_tile,
        must_warn=DIFFERENT,
    ),
    "two-kinds-of-small-tile": Problem(
        None,
        {"sigma": np.arange(5, 10)},
        {},
        144,
        data=partial(_two_kinds_of_tile, side=25),
        must_warn=DIFFERENT,
    ),
    "frames": Problem(
        DENSITY, {"p": between(0, 1)}, {}, 10, data=_frames, must_warn=DEPENDENT
    ),
    "drifting-frames": Problem(
        DENSITY, {"p": between(0, 1)}, {}, 10, data=_drifting_frames, must_warn=DEPENDENT
    ),
}

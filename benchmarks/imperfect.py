"""How well σ is found from noisy patterns, and from patterns with masks."""

import argparse
import os
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy import ndimage, stats

import capkg as ca
from capkg._running.threads import cores

from .timing import header, row

SIGMAS = range(1, 11)
PATTERNS = 10
FLIP = 0.01
HIDDEN = 0.2

Figures = dict[str, bool]


def noisy(patterns: np.ndarray, *, seed: int, flip: float) -> np.ndarray:
    """Flip each cell with the probability `flip`."""
    return patterns ^ (np.random.default_rng(seed).random(patterns.shape) < flip)


def irregular_masks(shape: tuple[int, ...], seed: int) -> np.ndarray:
    """Hide a fifth of each pattern, in blotches whose size differs between the patterns."""
    rng = np.random.default_rng(seed)
    fields = [
        ndimage.gaussian_filter(noise, rng.uniform(1.5, 6))
        for noise in rng.normal(size=shape)
    ]
    return np.array([field < np.quantile(field, HIDDEN) for field in fields])


def _case(trial: int) -> tuple[int, np.ndarray]:
    sigma = SIGMAS[trial % len(SIGMAS)]
    return sigma, ca.Automaton(sigma=sigma).simulate(PATTERNS, seed=1000 + trial)


def with_observe(trial: int) -> Figures:
    """Infer σ and the rate of flips."""
    sigma, patterns = _case(trial)
    data = noisy(patterns, seed=trial, flip=FLIP)
    prior = {"sigma": SIGMAS, "flip": stats.uniform(0, 0.03)}
    found = ca.sample(data, prior, observe=noisy, seed=trial)
    low, high = found.interval("flip")
    return {
        "The exact σ": np.bincount(found.samples["sigma"]).argmax() == sigma,
        "The best draw has the exact σ": found.best["sigma"] == sigma,
        "The rate's 90 % interval covers": low <= FLIP <= high,
        "Fit p < 0.05": found.fit_pvalue < 0.05,
    }


def without_observe(trial: int) -> Figures:
    """Fit the noisy patterns as if they were clean."""
    sigma, patterns = _case(trial)
    found = ca.estimate(
        noisy(patterns, seed=trial, flip=FLIP), {"sigma": SIGMAS}, seed=trial
    )
    return {
        "The exact σ": found.best["sigma"] == sigma,
        "The model is rejected": found.fit_pvalue < 0.01,
        "A warning names noise": any("Noise" in text for text in found.warnings),
    }


def with_masks(trial: int) -> Figures:
    """Fit patterns that each have a mask of their own."""
    sigma, patterns = _case(trial)
    data = np.ma.masked_array(patterns, irregular_masks(patterns.shape, trial))
    found = ca.estimate(data, {"sigma": SIGMAS}, seed=trial)
    return {
        "The exact σ": found.best["sigma"] == sigma,
        "The 90 % set covers": {"sigma": sigma} in found.credible_set(0.9),
        "Fit p < 0.05": found.fit_pvalue < 0.05,
    }


CASES: dict[str, Callable[[int], Figures]] = {
    "observe": with_observe,
    "unmodelled": without_observe,
    "masks": with_masks,
}


def _run(name: str, trial: int) -> Figures:
    with warnings.catch_warnings(record=True):  # a result keeps them
        return CASES[name](trial)


def main() -> None:
    """Print the share of the trials in which each thing happens."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--trials", type=int, default=100)
    arguments = parser.parse_args()
    trials = range(arguments.trials)
    header(f"Imperfect data, {len(trials)} trials each", "Case", "Figure", "Share")
    workers = cores()
    os.environ["CAPKG_THREADS"] = "1"  # in each of those processes
    with ProcessPoolExecutor(workers) as pool:
        for name in arguments.cases:
            outcomes = list(pool.map(_run, [name] * len(trials), trials))
            for figure in outcomes[0]:
                row(name, figure, f"{np.mean([each[figure] for each in outcomes]):.0%}")


if __name__ == "__main__":
    main()

"""The accuracy of `sample` on patterns in time, with the default summaries."""

import argparse
import os
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from scipy import stats

import capkg as ca
from capkg._running.threads import cores

from .spreading import EPIDEMIC_PRIOR, epidemic, exact_epidemic, scratch
from .timing import header, row

DAYS = np.array([0, 13, 35])
HOURS = np.array([0, 8, 16, 24])
NEXT_HOUR = 32
WAIT = 4  # hours
ASSAY_PRIOR = {"move": stats.uniform(0.2, 1.3), "divide": stats.uniform(0.01, 0.05)}
WELL = 20, 36

Figures = dict[str, float]


def _against_exact(fit: Any, frames: np.ndarray, times: np.ndarray) -> Figures:
    points, weights = exact_epidemic(frames, times)
    figures = {}
    for name, values in zip(EPIDEMIC_PRIOR, points.T, strict=True):
        mean = weights @ values
        spread = np.sqrt(weights @ (values - mean) ** 2)
        figures[f"{name}: off by, in sd"] = abs(fit.mean(name) - mean) / spread
        figures[f"{name}: width"] = fit.samples[name].std() / spread
    return figures


def tomato(path: str) -> None:
    """Fit Cochran's field, from three surveys and from two, and forecast the third."""
    x, y, survey, ill, _ = np.loadtxt(path, int, delimiter=",", skiprows=1).T
    frames = np.zeros((1, len(DAYS), x.max(), y.max()), bool)
    frames[0, survey - 1, x - 1, y - 1] = ill
    for count in 3, 2:
        series = ca.Series(frames[:, :count], DAYS[:count])
        for seed in 1, 2, 3:
            fit = ca.sample(
                series, EPIDEMIC_PRIOR, simulator=epidemic, periodic=False, seed=seed
            )
            figures = _against_exact(fit, series.frames, series.times)
            text = "; ".join(f"{name} {value:.2f}" for name, value in figures.items())
            if count == 2:
                counts = fit.forecast(4000, times=DAYS[2:], seed=seed).sum(
                    axis=(1, 2, 3, 4)
                )
                text += "; forecast {:.0f} to {:.0f}".format(
                    *np.quantile(counts, [0.05, 0.95])
                )
            row(
                f"Tomato, {count} surveys",
                f"seed {seed}",
                f"{text}; fit p {fit.fit_pvalue:.2g}",
            )

    points, weights = exact_epidemic(frames[:, :2], DAYS[:2])
    draws = np.random.default_rng(0).choice(points, 20_000, p=weights)
    runs = [
        epidemic(1, seed=i, start=frames[0, 1], times=DAYS[1:], outside=a, neighbour=b)[
            0, 1
        ].sum()
        for i, (a, b) in enumerate(draws)
    ]
    row(
        "Tomato, 2 surveys",
        "exact",
        "forecast {:.0f} to {:.0f}".format(*np.quantile(runs, [0.05, 0.95])),
    )


def _truth(prior: dict[str, Any], rng: np.random.Generator) -> dict[str, Any]:
    return {name: each.ppf(rng.random()) for name, each in prior.items()}


def _replicates(
    simulate: Callable, starts: np.ndarray, rng: np.random.Generator, **keywords: Any
) -> np.ndarray:
    seeds = rng.integers(2**60, size=len(starts)).tolist()
    runs = [
        simulate(1, seed=s, start=x, **keywords) for s, x in zip(seeds, starts, strict=True)
    ]
    return np.concatenate(runs)


def replicated_epidemic(trial: int) -> Figures:
    """Fit four fields, of which 2 to 40 % are ill at the start."""
    rng = np.random.default_rng([1, trial])
    starts = rng.random((4, 24, 30)) < np.array([0.02, 0.1, 0.2, 0.4])[:, None, None]
    frames = _replicates(epidemic, starts, rng, times=DAYS, **_truth(EPIDEMIC_PRIOR, rng))
    series = ca.Series(frames, DAYS)
    fit = ca.sample(series, EPIDEMIC_PRIOR, simulator=epidemic, periodic=False, seed=trial)
    return _against_exact(fit, frames, DAYS) | {"fit p < 0.05": fit.fit_pvalue < 0.05}


def _wells(trial: int, wait: float) -> tuple[dict[str, Any], ca.Series, np.ndarray]:
    """Return the truth, three wells whose middle third is cleared, and their next frames."""
    rng = np.random.default_rng([2, trial])
    starts = rng.random((3, *WELL)) < np.array([0.2, 0.3, 0.4])[:, None, None]
    starts[:, :, WELL[1] // 3 : -WELL[1] // 3] = False
    truth = _truth(ASSAY_PRIOR, rng)
    frames = _replicates(
        scratch, starts, rng, times=np.r_[HOURS, NEXT_HOUR], wait=wait, **truth
    )
    return truth, ca.Series(frames[:, :-1], HOURS), frames[:, -1]


def _chosen(frames: np.ndarray) -> np.ndarray:
    """Return the summaries that an assay's analyst might choose, at each later time.

    They are the cells, those in the gap, those in its middle, the neighbouring pairs, and the
    cells that stand where one stood before.
    """
    later = frames[1:]
    third = WELL[1] // 3
    gap = later[:, :, third:-third]
    pairs = later[:, 1:] & later[:, :-1]
    parts = later, gap, gap[:, :, 3:-3], pairs, later & frames[:-1]
    return np.array([part.sum(axis=(1, 2)) for part in parts])


def _intervals(
    series: ca.Series, trial: int, features: Any
) -> tuple[dict[str, Any], float]:
    """Return the 90 % intervals of both rates and of the next count, and the fit's p-value."""
    options: Any = {"simulator": scratch, "periodic": False, "seed": trial}
    fit = ca.sample(series, ASSAY_PRIOR, features=features, **options)
    counts = fit.forecast(400, [NEXT_HOUR], seed=trial).sum(axis=(1, 2, 3, 4))
    intervals: dict[str, Any] = {name: fit.interval(name) for name in ASSAY_PRIOR}
    return intervals | {"next count": np.quantile(counts, [0.05, 0.95])}, fit.fit_pvalue


def assay(trial: int) -> Figures:
    """Fit the wells and forecast. One trial in four does so with chosen summaries too."""
    truth, series, following = _wells(trial, wait=0)
    intervals, pvalue = _intervals(series, trial, None)
    figures = {"fit p < 0.05": float(pvalue < 0.05)}
    for name, value in (truth | {"next count": following.sum()}).items():
        low, high = intervals[name]
        figures[f"{name}: covered"] = low <= value <= high
    if trial % 4 == 0:
        for name, ends in _intervals(series, trial, [_chosen])[0].items():
            figures[f"{name}: width against chosen summaries"] = np.ptp(
                intervals[name]
            ) / np.ptp(ends)
    return figures


def delayed_assay(trial: int) -> Figures:
    """Fit wells whose cells wait, with a model in which they do not."""
    _, series, _ = _wells(trial, wait=WAIT)
    fit = ca.sample(series, ASSAY_PRIOR, simulator=scratch, periodic=False, seed=trial)
    first = f"arises mostly from time {HOURS[0]} to {HOURS[1]}."
    return {
        "the misfit is found": fit.fit_pvalue < 0.01,
        "and placed in the first interval": any(first in text for text in fit.warnings),
    }


CASES = {each.__name__: each for each in (replicated_epidemic, assay, delayed_assay)}


def _run(name: str, trial: int) -> Figures:
    with warnings.catch_warnings(record=True):  # a result keeps them
        return CASES[name](trial)


def main() -> None:
    """Print the mean of each figure over the trials."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--trials", type=int, default=100)
    parser.add_argument(
        "--tomato", help="fit this copy of Cochran's table, and nothing else"
    )
    arguments = parser.parse_args()
    header("Patterns in time", "Problem", "Figure", "Result")
    if arguments.tomato:
        tomato(arguments.tomato)
        return
    trials = range(arguments.trials)
    workers = cores()
    os.environ["CAPKG_THREADS"] = "1"  # in each of those processes
    with ProcessPoolExecutor(workers) as pool:
        for name in arguments.cases:
            outcomes = list(pool.map(_run, [name] * len(trials), trials))
            for figure in outcomes[0]:
                values = [each[figure] for each in outcomes if figure in each]
                row(name, figure, f"{np.mean(values):.2f} in {len(values)} trials")


if __name__ == "__main__":
    main()

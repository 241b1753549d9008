"""What `train` saves, and what it costs in accuracy. Times are ratios in one run."""

import argparse
import tracemalloc
import warnings
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import stats

import capkg as ca

from .timing import header, in_turn, ratio, row, seconds

SIGMAS = range(1, 11)
GRID = {"sigma": SIGMAS}
POROSITIES = 0.55, 0.85
COUNTS = 1, 3, 10, 30, 100  # of patterns of independent cells


def train_for_crops() -> ca.Estimator:
    """Train for tiles of any sample."""
    return ca.train(GRID, shape=(50, 50), porosity=POROSITIES, periodic=False, seed=1)


soil = cache(train_for_crops)


def one_posterior(trials: int) -> None:
    """Compare with `estimate` on the same ten patterns of the base setup."""
    truths = [SIGMAS[trial % len(SIGMAS)] for trial in range(2 * trials)]
    data = [ca.Automaton(sigma=s).simulate(10, seed=100 + i) for i, s in enumerate(truths)]
    fresh = [ca.estimate(each, GRID, seed=i).best["sigma"] for i, each in enumerate(data)]
    row("`estimate`: the exact σ", f"{np.mean(np.equal(fresh, truths)):.1%} of {len(data)}")
    for label, estimator in _base_estimators().items():
        found = [estimator.posterior(each) for each in data]
        exact = np.equal([each.best["sigma"] for each in found], truths)
        rejected = np.mean([each.fit_pvalue < 0.05 for each in found])
        row(f"{label}: the exact σ", f"{exact.mean():.1%}; fit p < 0.05 in {rejected:.1%}")


@cache
def _base_estimators() -> dict[str, ca.Estimator]:
    return {
        "Trained at one porosity": ca.train(GRID, seed=1),
        "Trained for a range": ca.train(GRID, porosity=POROSITIES, seed=1),
    }


def _sample(number: int) -> np.ndarray:
    """Return three crops of one sample, which has its own σ and porosity."""
    rng = np.random.default_rng(number)
    model = ca.Automaton(
        (150, 150), sigma=int(rng.integers(3, 9)), porosity=rng.uniform(0.6, 0.8)
    )
    return model.simulate(3, seed=number)[:, :50, :50]


def _image(top: int, bottom: int, seed: int) -> np.ndarray:
    """Return an image of 600×600 whose halves have these values of σ."""
    model = ca.Automaton((600, 600))
    upper, lower = (model.simulate(1, seed=seed, sigma=s)[0] for s in (top, bottom))
    return np.vstack([upper[:300], lower[300:]])


def speed(trials: int) -> None:
    """Time a posterior, a study and a map, each against `estimate`."""
    data = [ca.Automaton(sigma=sigma).simulate(10, seed=sigma) for sigma in SIGMAS]

    def each_of(call: Callable[[np.ndarray], Any], sets: list[np.ndarray]) -> float:
        return sum(seconds(call, each) for each in sets)

    estimators = _base_estimators()
    calls: list[Callable] = [
        partial(ca.estimate, grid=GRID, seed=1),
        *(e.posterior for e in estimators.values()),
    ]
    slow, *quick = in_turn(*(partial(each_of, call, data) for call in calls), rounds=3)
    for label, times in zip(estimators, quick, strict=True):
        row(f"{label}: one posterior, against `estimate`", ratio(slow, times))

    samples = list(map(_sample, range(24)))
    on_crops = partial(ca.estimate, grid=GRID, periodic=False, seed=1)
    study = partial(seconds, lambda: list(map(train_for_crops().posterior, samples)))
    times = in_turn(partial(each_of, on_crops, samples), study, rounds=3)
    row("24 samples with their training, against a loop over `estimate`", ratio(*times))

    image = _image(6, 8, seed=1)
    tiles = ca.load_patterns(image, tile=50)
    times = in_turn(
        partial(seconds, on_crops, tiles), partial(seconds, soil().map, image), rounds=5
    )
    row("A map of 600×600, against one `estimate`", ratio(*times))


def maps(trials: int) -> None:
    """Count the images whose homogeneity is rejected at 0.05."""
    for label, sigmas in ("Halves at σ = 6 and 8", (6, 8)), ("Uniform at σ = 7", (7, 7)):
        found = [soil().map(_image(*sigmas, seed=100 + trial)) for trial in range(trials)]
        rejected = np.mean([each.homogeneity_pvalue < 0.05 for each in found])
        row(f"{label}: homogeneity p < 0.05", f"{rejected:.1%} of {trials}")


def _accuracy(label: str, outcomes: list[tuple[float, float, bool]]) -> None:
    offsets, widths, covered = np.transpose(outcomes)
    row(
        f"{label}, {len(outcomes)} trials",
        f"off by {offsets.mean():.2f} sd; width {widths.mean():.2f}; "
        f"covers {covered.mean():.1%}",
    )


def ising(trials: int) -> None:
    """Compare with the exact posterior of one Ising pattern."""
    from .exact import PROBLEMS  # it needs numba

    problem = PROBLEMS["ising"]
    estimator = ca.train(problem.prior, simulator=problem.simulate, seed=1)
    outcomes = []
    for truth, data in map(problem.case, range(trials)):
        found = estimator.posterior(data)
        assert isinstance(found, ca.SampledPosterior)
        low, high = found.interval("beta")
        errors = problem.against_exact(data, found.samples["beta"])
        outcomes.append((*errors, low <= truth["beta"] <= high))
    _accuracy("Ising, one pattern", outcomes)


def _cells(n: int, *, seed: int, density: float) -> np.ndarray:
    return np.random.default_rng(seed).random((n, 24, 24)) < density


def cells(trials: int) -> None:
    """Compare with the exact Beta of independent cells."""
    estimator = ca.train({"density": stats.uniform()}, simulator=_cells, seed=1)
    outcomes: dict[int, list] = {count: [] for count in COUNTS}
    for trial in range(3 * trials // 2):
        count = COUNTS[trial % len(COUNTS)]
        truth = np.random.default_rng([count, trial]).random()
        data = _cells(count, seed=trial, density=truth)
        exact = stats.beta(1 + data.sum(), 1 + data.size - data.sum())
        found = estimator.posterior(data)
        assert isinstance(found, ca.SampledPosterior)
        draws = found.samples["density"]
        low, high = found.interval("density")
        offset = abs(draws.mean() - exact.mean()) / exact.std()
        outcomes[count].append((offset, draws.std() / exact.std(), low <= truth <= high))
    _accuracy("Independent cells", [each for part in outcomes.values() for each in part])
    for count, part in outcomes.items():
        _accuracy(f"Of those, {count} patterns", part)


def memory(trials: int) -> None:
    """Compare the peaks of two trainings, of which one has four times the patterns."""
    peaks = []
    for count in 8000, 32_000:
        tracemalloc.start()
        ca.train({"sigma": [1, 2]}, simulations=count, seed=1)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
        tables = 2 * count * 12 * 8 / 1e6
        patterns = 2 * count * 2500 / 1e6
        sizes = f"the table has {tables:.1f}, and the patterns would take {patterns:.0f}"
        row(f"Peak memory for {2 * count:,} patterns", f"{peaks[-1]:.0f} MB; {sizes}")


def sizes(trials: int) -> None:
    """Read σ from one whole pattern of each size."""
    for side in 25, 50, 100, 150:
        model = ca.Automaton((side, side))
        estimator = ca.train(GRID, model=model, seed=1)
        hits = [
            estimator.posterior(pattern).best["sigma"] == sigma
            for sigma in SIGMAS
            for pattern in model.simulate(trials, seed=100 + sigma, sigma=sigma)
        ]
        row(
            f"One pattern of {side}×{side}: the exact σ",
            f"{np.mean(hits):.1%} of {len(hits)}",
        )


PARTS = {
    each.__name__: each
    for each in (speed, one_posterior, maps, ising, cells, memory, sizes)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--trials", type=int, default=100)
    arguments = parser.parse_args()
    header("Simulate once", "Work", "Figure")
    with warnings.catch_warnings(record=True):  # results keep them
        for part in arguments.parts:
            PARTS[part](arguments.trials)

"""capkg.sample against pyABC and sbi's NPE, on the small mixture and on the Ising model.

Neither is a dependency: `pip install pyabc sbi`. All get the same data and summaries, and
10 000 simulated patterns. Each core takes whole trials, and runs the methods in turn
on one thread.
"""

import argparse
import logging
import os
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir, redirect_stdout
from functools import partial
from io import StringIO
from multiprocessing import get_context
from typing import Any, NamedTuple

import numpy as np

import capkg as ca
from capkg._measure.summaries import Summaries
from capkg._running.threads import cores

from . import exact, lattices, sampling
from .timing import header, ratio, row

BUDGET = 10_000
RESAMPLES = 2000  # of the bootstrap
ISING = exact.PROBLEMS["ising"]


class Task(NamedTuple):
    """A problem, as `sample` takes it and as the peers do: a box, and a function of a point."""

    options: dict[str, Any]
    box: dict[str, tuple[float, float]]
    simulate: Callable[..., np.ndarray]
    summaries: Summaries
    patterns: int

    def measured(self, patterns: np.ndarray) -> np.ndarray:
        """Return the mean summaries of one data set, with its porosity."""
        return self.summaries(patterns.astype(np.uint8)).with_porosity.mean(axis=0)

    def simulated(self, point: dict[str, float], rng: np.random.Generator) -> np.ndarray:
        """Simulate and measure one data set."""
        whole = {k: round(v) if k == "sigma" else v for k, v in point.items()}
        seed = int(rng.integers(2**60))
        return self.measured(self.simulate(self.patterns, seed=seed, **whole))


TASKS = {
    "mixture": Task(
        {"prior": sampling.TWO, "model": sampling.MIXTURE},
        {"sigma": (1.5, 16.5), "needle": (0.1, 0.9)},
        sampling.MIXTURE.simulate,
        Summaries(None, True, np.zeros(sampling.MIXTURE.shape, np.uint8)),
        10,
    ),
    "ising": Task(
        {"prior": ISING.prior, "simulator": ISING.simulate},
        ISING.ranges,
        ISING.simulate,
        Summaries(None, True, np.zeros((lattices.SIDE,) * 2, np.uint8)),
        1,
    ),
}

Method = Callable[[Task, np.ndarray, int], np.ndarray]  # task, data, seed -> rows of draws


def ours(task: Task, data: np.ndarray, seed: int) -> np.ndarray:
    """Call `sample`."""
    found = ca.sample(data, simulations=BUDGET, seed=seed, **task.options)
    return np.column_stack([found.samples[name] for name in task.box])


def abc(task: Task, data: np.ndarray, seed: int, population: int, kind: str) -> np.ndarray:
    """Run ABC-SMC with an adaptive distance. Its last generation may pass the budget."""
    import pyabc

    logging.getLogger("ABC").setLevel(logging.ERROR)
    np.random.seed(seed)  # noqa: NPY002  pyABC draws from the global generator
    rng = np.random.default_rng(seed)
    prior = {k: pyabc.RV("uniform", low, high - low) for k, (low, high) in task.box.items()}
    predictor = pyabc.MLPPredictor() if kind == "network" else pyabc.LinearPredictor()
    learned = pyabc.PredictorSumstat(predictor, fit_ixs={0, 1, 2, 3, 4, 5})
    smc = pyabc.ABCSMC(
        lambda point: {"s": task.simulated(point, rng)},
        pyabc.Distribution(**prior),
        pyabc.AdaptivePNormDistance(p=2, sumstat=None if kind == "plain" else learned),
        population,
        sampler=pyabc.SingleCoreSampler(),
    )
    smc.new("sqlite://", {"s": task.measured(data)})
    history = smc.run(max_total_nr_simulations=BUDGET // task.patterns)
    points, weights = history.get_distribution()
    return rng.choice(points[list(task.box)].to_numpy(), 2000, p=weights / weights.sum())


def npe(task: Task, data: np.ndarray, seed: int, density: str, rounds: int) -> np.ndarray:
    """Train a neural posterior on whitened summaries, in one round or several."""
    import torch
    from sbi.inference import NPE
    from sbi.utils import BoxUniform

    torch.manual_seed(seed)
    tensor = partial(torch.tensor, dtype=torch.float32)
    rng = np.random.default_rng(seed)
    lows, highs = tensor([*task.box.values()]).T
    prior = BoxUniform(lows, highs)
    trainer = NPE(prior, density, show_progress_bars=False)
    proposal = prior
    sets = BUDGET // task.patterns
    for turn in range(rounds):
        options = {"show_progress_bars": False} if turn else {}
        thetas = proposal.sample((sets // rounds,), **options)
        points = [dict(zip(task.box, theta, strict=True)) for theta in thetas.tolist()]
        rows = np.array([task.simulated(point, rng) for point in points])
        if not turn:  # all rounds are whitened by the first one's Cholesky factor
            centre = rows.mean(axis=0)
            scale = np.linalg.cholesky(np.cov(rows.T))
            seen = np.linalg.solve(scale, task.measured(data) - centre)
        white = tensor(np.linalg.solve(scale, (rows - centre).T).T)
        trainer.append_simulations(thetas, white, proposal)
        trainer.train(training_batch_size=max(100, sets // 25))
        proposal = trainer.build_posterior().set_default_x(tensor(seen))
    return proposal.sample((2000,), show_progress_bars=False).numpy()


METHODS: dict[str, Method] = {
    "sample": ours,
    **{
        f"pyABC-{kind}-{size}": partial(abc, population=size, kind=kind)
        for kind in ("plain", "linear", "network")
        for size in (25, 50, 100, 200, 400, 800)
    },
    **{
        f"NPE-{density}-{rounds}": partial(npe, density=density, rounds=rounds)
        for density in ("mdn", "maf", "nsf")
        for rounds in (1, 2, 4)
    },
}
BEST = {  # the manual says how these were chosen
    "mixture": ["sample", "pyABC-linear-25", "pyABC-linear-50", "NPE-nsf-2"],
    "ising": ["sample", "pyABC-linear-400", "NPE-mdn-2"],
}


def timed(method: str, task: str, data: np.ndarray, seed: int) -> tuple[np.ndarray, float]:
    """Return a method's draws, a row for each parameter, and its seconds."""
    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),  # sbi writes logs
        redirect_stdout(StringIO()),
        warnings.catch_warnings(action="ignore"),
    ):
        start = time.perf_counter()
        return METHODS[method](TASKS[task], data, seed).T, time.perf_counter() - start


def on_mixture(method: str, seed: int) -> list[float]:
    """Return the share's interval, its error over half of that, σ's error, and the time."""
    truth, data = sampling.case("mixture", seed)
    (sigmas, shares), taken = timed(method, "mixture", data, seed)
    low, high = np.quantile(shares, [0.05, 0.95])
    miss = abs(2 * truth["needle"] - low - high) / (high - low)
    likeliest = np.bincount(np.rint(sigmas).astype(int)).argmax()
    return [high - low, miss, abs(likeliest - truth["sigma"]), taken]


def on_ising(method: str, seed: int) -> list[float]:
    """Return the mean's error and the width, both against the exact posterior, and the time."""
    _, data = ISING.case(seed)
    [betas], taken = timed(method, "ising", data, seed)
    return [*ISING.against_exact(data, betas), taken]


def with_error(values: np.ndarray) -> str:
    """Return the mean of the trials, and its standard error."""
    return f"{values.mean():.2f} ± {values.std(ddof=1) / np.sqrt(len(values)):.2f}"


def fair_width(seen: np.ndarray) -> np.ndarray:
    """Return the mean width, stretched to cover nine in ten. `seen` is (..., trials, 4)."""
    return seen[..., 0].mean(axis=-1) * np.quantile(seen[..., 1], 0.9, axis=-1)


def mixture_cells(seen: np.ndarray, first: np.ndarray) -> dict[str, str]:
    """Summarise a method's trials, and compare them with those of the first method."""
    width, miss, error, _ = seen.T
    # Both methods get the same resampled trials, since they had the same data.
    picks = np.random.default_rng(1).integers(len(seen), size=(RESAMPLES, len(seen)))
    resampled = fair_width(seen[picks]) / fair_width(first[picks])
    low, high = np.quantile(resampled, [0.05, 0.95])
    relative = fair_width(seen) / fair_width(first)
    return {
        "Share covered": f"{np.mean(miss <= 1):.0%}",
        "90 % width": f"{width.mean():.3f}",
        "Fair width, with its 90 % range": f"{relative:.2f}× ({low:.2f} to {high:.2f})",
        "σ within 1": f"{np.mean(error <= 1):.0%}",
    }


def ising_cells(seen: np.ndarray, first: np.ndarray) -> dict[str, str]:
    """Summarise a method's trials, and compare them with those of the first method."""
    shift, width, _ = seen.T
    return {
        "Mean off by, in sd": with_error(shift),
        "Less the first method's": with_error(shift - first[:, 0]),
        "Width": f"{width.mean():.2f} ({width.min():.2f} to {width.max():.2f})",
    }


def trial(task: str, methods: list[str], seed: int) -> list[list[float]]:
    """Run the methods in turn on one data set."""
    run = on_ising if task == "ising" else on_mixture
    return [run(method, seed) for method in methods]


def main(task: str, methods: list[str], seeds: range) -> None:
    """Print a row for each method."""
    workers = cores()
    os.environ.update(CAPKG_THREADS="1", OMP_NUM_THREADS="1")  # in each of those processes
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        trials = list(pool.map(partial(trial, task, methods), seeds))
    seen = np.swapaxes(trials, 0, 1)  # (methods, trials, figures), with the time last
    first = seen[0]
    cells = ising_cells if task == "ising" else mixture_cells
    title = f"{len(seeds)} data sets. {methods[0]} takes {np.median(first[:, -1]):.1f} s"
    header(title, "Method", *cells(first, first), "Time")
    for method, each in zip(methods, seen, strict=True):
        row(method, *cells(each, first).values(), ratio(each[:, -1], first[:, -1]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--task", choices=TASKS, default="mixture")
    parser.add_argument("--methods", nargs="+", choices=METHODS)
    parser.add_argument("--trials", type=int, default=80)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    given = parser.parse_args()
    seeds = range(given.first, given.first + given.trials)
    main(given.task, given.methods or BEST[given.task], seeds)

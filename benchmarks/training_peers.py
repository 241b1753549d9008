"""`train` against sbi's neural posterior estimation, on our summaries and on pixels.

sbi is no dependency: `pip install sbi`. Each method is trained once, on 10 000 patterns, and
then answers for one pattern at a time.
"""

import argparse
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import chdir, redirect_stdout
from functools import partial
from io import StringIO
from typing import Any, NamedTuple

import numpy as np

import capkg as ca

from . import exact
from .timing import header, row

BUDGET = 10_000
SIGMAS = range(1, 11)
ISING = exact.PROBLEMS["ising"]
_DRAWS = 2000

Answer = Callable[[np.ndarray], np.ndarray]  # from a stack of one pattern to draws


class Task(NamedTuple):
    """One parameter with a uniform prior. A whole number is spread over its unit interval."""

    ends: tuple[float, float]
    simulate: Callable[[float, int], np.ndarray]  # one pattern, at a value and a seed
    options: dict[str, Any]  # of `train`


TASKS = {
    "ising": Task(
        ISING.ranges["beta"],
        lambda beta, seed: ISING.simulate(1, seed=seed, beta=beta),
        {"prior": ISING.prior, "simulator": ISING.simulate, "simulations": BUDGET},
    ),
    "automaton": Task(
        (0.5, 10.5),
        lambda sigma, seed: ca.Automaton(sigma=round(sigma)).simulate(1, seed=seed),
        {"prior": {"sigma": SIGMAS}, "simulations": BUDGET // len(SIGMAS)},
    ),
}


def ours(task: Task) -> Answer:
    """Call `train`."""
    estimator = ca.train(seed=1, **task.options)

    def answer(data: np.ndarray) -> np.ndarray:
        found = estimator.posterior(data)
        if isinstance(found, ca.SampledPosterior):
            return found.samples["beta"]
        return np.repeat(SIGMAS, np.rint(_DRAWS * found.probabilities).astype(int))

    return answer


def _summaries(patterns: np.ndarray) -> np.ndarray:
    return np.column_stack(list(ca.summaries(patterns).values()))


def _convolutions() -> Any:
    """Return a network that suits a torus: it wraps around, and averages over the places."""
    from torch import nn

    layers: list[Any] = []
    for inputs, outputs, stride in (1, 8, 1), (8, 16, 2), (16, 32, 2), (32, 32, 1):
        layers += [
            nn.Conv2d(inputs, outputs, 3, stride, 1, padding_mode="circular"),
            nn.ReLU(),
        ]
    return nn.Sequential(*layers, nn.AdaptiveAvgPool2d(1), nn.Flatten(), nn.Linear(32, 16))


def npe(task: Task, density: str, inputs: str) -> Answer:
    """Train a neural posterior, on whitened summaries or through a convolutional network."""
    import torch
    from sbi.inference import NPE
    from sbi.neural_nets import posterior_nn
    from sbi.utils import BoxUniform

    torch.manual_seed(1)
    tensor = partial(torch.tensor, dtype=torch.float32)
    prior = BoxUniform(*tensor(task.ends)[:, None])
    values = prior.sample((BUDGET,))
    patterns = np.concatenate(
        [task.simulate(v, 10**6 + i) for i, [v] in enumerate(values.tolist())]
    )

    if inputs == "pixels":
        network = posterior_nn(density, embedding_net=_convolutions(), z_score_x="none")

        def prepared(stack: np.ndarray) -> Any:
            return tensor(2.0 * stack[:, None] - 1)
    else:
        network = posterior_nn(density)
        rows = _summaries(patterns)
        varies = np.ptp(rows, axis=0) > 0
        root = np.linalg.cholesky(np.cov(rows[:, varies].T))

        def prepared(stack: np.ndarray) -> Any:
            centred = (_summaries(stack) - rows.mean(axis=0))[:, varies]
            return tensor(np.linalg.solve(root, centred.T).T)

    trainer = NPE(prior, network, show_progress_bars=False)
    trainer.append_simulations(values, prepared(patterns))
    trainer.train(training_batch_size=100, learning_rate=2e-3, stop_after_epochs=12)
    posterior = trainer.build_posterior()

    def answer(data: np.ndarray) -> np.ndarray:
        return posterior.sample(
            (_DRAWS,), prepared(data), show_progress_bars=False
        ).numpy()[:, 0]

    return answer


METHODS: dict[str, Callable[[Task], Answer]] = {
    "train": ours,
    **{
        f"NPE-{inputs}-{density}": partial(npe, density=density, inputs=inputs)
        for inputs in ("summaries", "pixels")
        for density in ("mdn", "nsf")
    },
}


def _accuracy(name: str, answer: Answer, trials: int) -> tuple[str, float]:
    """Return how right the answers are, and the processor's seconds for each."""
    if name == "ising":
        cases = [(truth["beta"], data) for truth, data in map(ISING.case, range(trials))]
    else:
        truths = np.resize(SIGMAS, 10 * trials).tolist()
        cases = [(sigma, TASKS[name].simulate(sigma, i)) for i, sigma in enumerate(truths)]
    start = time.process_time()
    answers = [answer(data) for _, data in cases]
    taken = (time.process_time() - start) / len(cases)
    pairs = list(zip(cases, answers, strict=True))
    if name == "ising":
        offsets, widths = np.transpose(
            [ISING.against_exact(x, draws) for (_, x), draws in pairs]
        )
        return f"off by {offsets.mean():.2f} sd; width {widths.mean():.2f}", taken
    hits = [
        np.bincount(np.rint(draws).astype(int)).argmax() == s for (s, _), draws in pairs
    ]
    return f"the exact σ in {np.mean(hits):.1%}", taken


def main() -> None:
    """Print a row for each task and method. Times are against the first method's."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=list(TASKS))
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--trials", type=int, default=50, help="ten times that for σ")
    arguments = parser.parse_args()
    header("Processor time", "Task", "Method", "Accuracy", "Training", "One answer")
    for name in arguments.tasks:
        first = None
        for method in arguments.methods:
            # sbi prints as it trains, and leaves its logs in the working folder.
            with (
                tempfile.TemporaryDirectory() as folder,
                chdir(folder),
                redirect_stdout(StringIO()),
                warnings.catch_warnings(record=True),
            ):
                start = time.process_time()
                answer = METHODS[method](TASKS[name])
                training = time.process_time() - start
                accuracy, each = _accuracy(name, answer, arguments.trials)
            first = first or (training, each)
            cells = [
                f"{x:.3g} s ({x / y:.2g}×)"
                for x, y in zip((training, each), first, strict=True)
            ]
            row(name, method, accuracy, *cells)


if __name__ == "__main__":
    main()

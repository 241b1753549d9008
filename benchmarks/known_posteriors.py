"""How often capkg.estimate and capkg.sample are confidently wrong, where the answer is known.

A posterior is wrong if some parameter's mean is off by over one exact standard deviation, or
if its standard deviation is under 0.7 of the exact one. Where the right answer is a warning,
a run without that warning is wrong. A wrong run is silent if it gave no warning of any kind.
"""

import argparse
import os
import re
import sys
import time
import warnings
import zlib
from concurrent.futures import Executor, ProcessPoolExecutor
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

import capkg as ca
from capkg._inference.methods.goodness_of_fit import MISFIT
from capkg._running.threads import cores

from .known_exact import ExactPosterior, Marginal, check
from .known_models import Array
from .known_problems import DEPENDENT, DIFFERENT, PROBLEMS, REJECTED, Problem
from .timing import header, row

LARGEST_OFFSET = 1  # in exact standard deviations
LEAST_WIDTH = 0.7  # of the exact standard deviation
# Warnings that blame the model or the data, whatever the fit test says.
_OF_MISFIT = f"{REJECTED}|{DIFFERENT}|{DEPENDENT}|resembles|wrap around|identical|repeat"


class Verdict(Enum):
    """What became of a run."""

    SILENTLY_WRONG = "Silently wrong"
    WARNED_WRONG = "Wrong, with a warning"
    FALSE_ALARM = "Right, with a warning of misfit"
    ERROR = "Errors"
    RIGHT = "Right"
    RIGHT_WARNING = "The warning that was called for"


_COUNTED = Verdict.SILENTLY_WRONG, Verdict.WARNED_WRONG, Verdict.FALSE_ALARM, Verdict.ERROR


class Outcome(NamedTuple):
    """One run. It has an offset and a width for each parameter on each of its scales."""

    verdict: Verdict
    offsets: list[float]
    widths: list[float]
    seconds: float
    messages: list[str]


def _data(problem: Problem, seed: int) -> Array:
    if problem.data is not None:
        return problem.data(problem.patterns, seed)
    assert problem.model is not None
    return problem.model.simulate(problem.patterns, seed=seed, **problem.truth)


def _source(problem: Problem, rng: np.random.Generator) -> dict[str, Any]:
    """Return the arguments that say what to simulate and to measure."""
    model = problem.model
    if model is None:
        return {}
    if problem.runs is None:
        return {"simulator": model.simulate, "features": model.features}
    parameters = problem.runs(rng)
    patterns = []
    for values in zip(*parameters.values(), strict=True):
        point = dict(zip(parameters, values, strict=True))
        patterns.append(model.simulate(1, seed=int(rng.integers(2**60)), **point))
    finished = ca.Simulations(parameters, np.concatenate(patterns))
    return {"simulator": finished, "features": model.features}


def _marginal(result: Any, name: str) -> Marginal:
    if isinstance(result, ca.Posterior):
        return Marginal(np.array(result.grid[name]), result.marginals[name])
    draws = result.samples[name]
    return Marginal(draws, np.full(len(draws), 1 / len(draws)))


def _mean_and_spread(values: Array, weights: Array) -> tuple[float, float]:
    mean = weights @ values
    return mean, np.sqrt(weights @ (values - mean) ** 2)


def _against_exact(
    problem: Problem, data: Array, result: Any
) -> tuple[list[float], list[float]]:
    """Return the means' errors, and the standard deviations, in exact standard deviations."""
    offsets = []
    widths = []
    for name, exact in ExactPosterior(problem)(data).items():
        found = _marginal(result, name)
        for scale in problem.scales:
            exact_mean, exact_spread = _mean_and_spread(scale(exact.values), exact.weights)
            mean, spread = _mean_and_spread(scale(found.values), found.weights)
            offsets.append(abs(mean - exact_mean) / exact_spread)
            widths.append(spread / exact_spread)
    return offsets, widths


def _verdict(
    problem: Problem, is_close: bool, pvalue: float, messages: list[str]
) -> Verdict:
    text = "\n".join(messages)
    called_for = problem.must_warn or problem.may_warn
    if called_for and re.search(called_for, text):
        return Verdict.RIGHT_WARNING
    if problem.must_warn or not is_close:
        return Verdict.WARNED_WRONG if messages else Verdict.SILENTLY_WRONG
    if pvalue < MISFIT or re.search(_OF_MISFIT, text):
        return Verdict.FALSE_ALARM
    return Verdict.RIGHT


def run(name: str, seed: int) -> Outcome:
    """Solve one problem for fresh data, and judge the answer."""
    problem = PROBLEMS[name]
    # With the name in the seed, no two problems share their noise.
    rng = np.random.default_rng([zlib.crc32(name.encode()), seed])
    data = _data(problem, int(rng.integers(2**60)))
    source = _source(problem, rng)
    solve: Any = ca.estimate if problem.is_grid else ca.sample
    start = time.process_time()
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            result = solve(
                data, problem.space, seed=seed, simulations=problem.simulations, **source
            )
    except Exception as error:  # it is counted and shown, and the other runs go on
        return Outcome(Verdict.ERROR, [], [], time.process_time() - start, [repr(error)])
    seconds = time.process_time() - start

    offsets, widths = (
        ([], []) if problem.must_warn else _against_exact(problem, data, result)
    )
    is_near = all(offset <= LARGEST_OFFSET for offset in offsets)
    is_wide_enough = all(width >= LEAST_WIDTH for width in widths)
    # Neither the count of runs, nor a stray warning from NumPy, says anything of the answer.
    messages = [text for text in result.warnings if "is asked for" not in text]
    verdict = _verdict(problem, is_near and is_wide_enough, result.fit_pvalue, messages)
    return Outcome(
        verdict, offsets, widths, seconds, [str(w.message) for w in caught or []]
    )


def _print_row(name: str, outcomes: list[Outcome]) -> None:
    verdicts = [each.verdict for each in outcomes]
    offsets = [max(each.offsets) for each in outcomes if each.offsets]
    widths = [width for each in outcomes for width in each.widths]
    row(
        name,
        str(len(outcomes)),
        *(str(verdicts.count(verdict)) for verdict in _COUNTED),
        f"{np.mean(offsets):.2f}" if offsets else "",
        f"{min(widths):.2f} to {max(widths):.2f}" if widths else "",
        f"{np.mean([each.seconds for each in outcomes]):.1f}",
    )


def _print_messages(name: str, outcomes: list[Outcome]) -> None:
    for seed, outcome in enumerate(outcomes):
        for message in outcome.messages:
            print(
                f"{name}, seed {seed} ({outcome.verdict.value}): {message}", file=sys.stderr
            )


def _share(count: int, total: int) -> str:
    return f"{count} of {total} ({count / total:.1%})" if total else "none"


def measure(pool: Executor, names: list[str], seeds: int, show_messages: bool) -> None:
    """Print a row for each problem, and then the overall rates."""
    columns = [verdict.value for verdict in _COUNTED]
    title = "Known answers. A run's offset is that of its worst parameter"
    header(
        title,
        "Problem",
        "Runs",
        *columns,
        "Mean offset, in sd",
        "Widths",
        "CPU seconds a run",
    )
    futures = {
        name: [pool.submit(run, name, seed) for seed in range(seeds)] for name in names
    }
    verdicts = []
    of_posteriors = []
    for name in names:
        outcomes = [future.result() for future in futures[name]]
        _print_row(name, outcomes)
        if show_messages:
            _print_messages(name, outcomes)
        verdicts += [each.verdict for each in outcomes]
        if not PROBLEMS[name].must_warn:
            of_posteriors += [each.verdict for each in outcomes]

    silent = _share(verdicts.count(Verdict.SILENTLY_WRONG), len(verdicts))
    false_alarms = verdicts.count(Verdict.FALSE_ALARM)
    alarmed = _share(false_alarms, false_alarms + verdicts.count(Verdict.RIGHT))
    print(f"\n- Runs that are silently wrong: {silent}. The aim is under 1 %.")
    wrong = _share(of_posteriors.count(Verdict.SILENTLY_WRONG), len(of_posteriors))
    print(f"- Of the runs that have an exact posterior: {wrong}.")
    print(f"- Right posteriors with a warning of misfit: {alarmed}. The aim is under 10 %.")


def _check(name: str) -> tuple[float, float]:
    """Check a problem by its name, since its functions cannot be sent to another process."""
    return check(PROBLEMS[name])


def check_exact(pool: Executor, names: list[str]) -> None:
    """Print how well each exact posterior agrees with its simulator."""
    names = [name for name in names if not PROBLEMS[name].must_warn]
    header("The exact posteriors", "Problem", "Coverage of 90 %", "p of uniform ranks")
    for name, (coverage, pvalue) in zip(names, pool.map(_check, names), strict=True):
        row(name, f"{coverage:.1%}", f"{pvalue:.2g}")


def main() -> None:
    """Read the command line, and share the runs between processes."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "problems", nargs="*", help=f"by default all: {', '.join(PROBLEMS)}"
    )
    parser.add_argument("--seeds", type=int, default=10, help="the runs of each problem")
    parser.add_argument("--workers", type=int, default=cores(), help="by default all cores")
    parser.add_argument("--messages", action="store_true", help="show warnings and errors")
    parser.add_argument(
        "--check", action="store_true", help="test the exact posteriors only"
    )
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.problems if name not in PROBLEMS]:
        parser.error(f"There is no problem {unknown[0]!r}. --help lists them.")
    if min(arguments.seeds, arguments.workers) < 1:
        parser.error("--seeds and --workers must be at least 1.")

    names = arguments.problems or list(PROBLEMS)
    os.environ["CAPKG_THREADS"] = "1"  # in each of the processes
    with ProcessPoolExecutor(arguments.workers) as pool:
        if arguments.check:
            check_exact(pool, names)
        else:
            measure(pool, names, arguments.seeds, arguments.messages)


if __name__ == "__main__":
    main()

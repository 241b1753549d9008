"""`sample`: draws from the posterior of a few parameters, with no grid.

The steps are those of `solve`, below:

1. Simulate a first round, spread over the whole prior.
2. Choose a method (`methods/choice.py`). It depends on whether those runs' summaries are
   Gaussian, on the budget, and on whether new runs can be made.
3. Let the method spend the rest of the budget near the data, and draw from the posterior.
4. Assess the fit, and warn of what is doubtful (`diagnostics/assessment.py`).

An interval is then two quantiles of the draws (`results/fit.py`).
"""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._ecdf.likelihood import EcdfLikelihood
from .._measure.features import Key
from .._measure.series import Series
from .._measure.simulators import Simulator
from .._models.automaton import Automaton
from .._models.mixture import Mixture
from .._running.progress import progress
from .._support import checks
from .._support.seeds import Purpose, derive_seeds
from .diagnostics.assessment import assess
from .diagnostics.simulation_based_calibration import trials_for
from .methods import ecdf
from .methods.abc import over_prior as abc
from .methods.blas import one_thread
from .methods.choice import choose_over_prior
from .methods.synthetic import over_prior as synthetic
from .problem.arguments import Arguments
from .problem.prior import Prior
from .problem.problem import Problem
from .problem.rounds import first_round
from .problem.set_up import set_up_and_solve
from .results.sampled_posterior import SampledPosterior

METHODS = {"synthetic": synthetic.infer, "abc": abc.infer, "ecdf": ecdf.infer}


def sample(
    patterns: ArrayLike | Series | EcdfLikelihood,
    prior: Mapping[str, Any],
    *,
    periodic: bool | None = None,
    seed: int | None = None,
    simulations: int | None = None,
    features: Iterable[Key] | None = None,
    simulator: Simulator | None = None,
    executor: Executor | None = None,
    model: Automaton | Mixture | None = None,
    store: str | os.PathLike | None = None,
    method: str | None = None,
    observe: Callable[..., ArrayLike] | None = None,
    values: str | None = None,
    **fixed: Any,
) -> SampledPosterior:
    """Draw from the posterior of up to six parameters, continuous or discrete.

    A few rounds of simulations narrow in on the data. A Gaussian process learns the summaries
    from them, and the sampler then explores its synthetic likelihood. If the first round
    finds the summaries far from Gaussian, ABC on learned summaries takes over, provided that
    the budget holds 200 data sets. Finished `Simulations` go to ABC if they hold that many.

    Parameters
    ----------
    patterns : array_like, shape (n, ...), Series, or EcdfLikelihood
        The data. It sets the shape and the porosity of a model's simulations. Pass the
        paper's likelihood of the data to sample with that. It needs a `simulator`.
    prior : dict
        For each parameter, a frozen SciPy distribution or a list of equally likely values.
    simulations : int, optional
        The patterns to simulate in all: by default 10 000, or down to 4000 for large ones.
        Many patterns in the data get up to three times that, and at least 20 each. The
        synthetic likelihood takes about a sixth more for its checks, and ABC does not. If the
        checks take your simulator over a quarter past a small budget, a warning gives the
        true count before the work starts. An
        `EcdfLikelihood` gets 2000 subsets by default, or 100 for each bin if that is more.
        Finished `Simulations` are all used, whatever you pass here.
    periodic, seed, features, executor, model, store, method, observe, values, **fixed
        As for `estimate`.
    simulator : callable or Simulations, optional
        As for `estimate`. The porosity of its patterns counts as one more summary.

    Returns
    -------
    SampledPosterior

    Warns
    -----
    UserWarning
        If nothing fits. Otherwise, if `simulations` is too small, the posterior presses
        against the edge of the prior, or the data leave a parameter as it was. Also if runs
        fail.
    """
    arguments = Arguments(
        periodic=periodic,
        seed=seed,
        simulations=simulations,
        features=features,
        simulator=simulator,
        executor=executor,
        model=model,
        store=store,
        method=method,
        observe=observe,
        values=values,
        fixed=fixed,
    )
    with checks.recorded_warnings() as warnings:
        if isinstance(patterns, EcdfLikelihood):
            posterior = solve(ecdf.set_up(patterns, Prior(prior), arguments))
        else:
            posterior = set_up_and_solve(patterns, Prior(prior), arguments, solve)
    posterior.warnings = warnings
    return posterior


def solve(problem: Problem[Prior]) -> SampledPosterior:
    """Take the four steps above."""
    [own_seed] = derive_seeds(problem.seed, Purpose.SAMPLE, 1)
    rng = np.random.default_rng(own_seed)
    with one_thread():
        with progress("Sampling", problem.budget) as show:
            problem = replace(problem, show_progress=show)
            first = first_round(problem, rng)
            choice = choose_over_prior(problem, first)
            inference = METHODS[choice.method](problem, first, rng)
        assessment = assess(problem, first, choice, inference)
        return SampledPosterior(
            problem, inference, assessment, trials_for(problem, inference)
        )

"""Decides whether an inference can be believed, whichever method made it."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._support import checks
from ..._support.drawings import Course
from ..._support.grid import Grid, Point
from ..methods.choice import Choice
from ..methods.evidence import Evidence
from ..methods.goodness_of_fit import MISFIT
from ..methods.inference import Inference
from ..problem import failures
from ..problem.problem import Problem
from ..problem.runner import EXAMPLES, Examples, examples
from ..problem.table import SummaryTable
from . import homogeneity, in_time, independence, misfit, on_grid, over_prior, pixel_noise
from .homogeneity import HETEROGENEOUS
from .misfit import Fault
from .predictive import PredictiveTest, predictive_test


class Assessment(NamedTuple):
    """How a model fits, and what a result needs for later checks.

    `predictive` and `examples` are None if the data's patterns are not at hand.
    """

    choice: Choice
    pvalue: float
    homogeneity_pvalue: float | None
    discrepancies: dict[str, float]
    fault: Fault | None  # why the estimate cannot be used, if it cannot
    evidence: Evidence | None
    predictive: PredictiveTest | None
    examples: Callable[[Point], Examples] | None
    course: Course | None  # of a series


def assess(
    problem: Problem, first: SummaryTable, choice: Choice, inference: Inference
) -> Assessment:
    """Look for the cause of a misfit, and issue every warning.

    Raises
    ------
    ValueError
        If the answer may lie where the runs fail.
    """
    of_space: Any = on_grid if isinstance(problem.space, Grid) else over_prior
    if of_space.borders_failures(problem, inference):
        raise failures.near_the_data(inference.table)

    has_patterns = problem.patterns.size > 0
    test = inference.fit_test
    fault = misfit.mismatch(problem, inference.best, first) if has_patterns else None
    dependent = fault is None and independence.are_dependent(problem, inference)
    homogeneity_pvalue = homogeneity.homogeneity_pvalue(problem, inference)
    differ = homogeneity_pvalue is not None and homogeneity_pvalue < HETEROGENEOUS
    if fault is None and test.pvalue < MISFIT:
        if dependent and independence.explains_misfit(problem, inference):
            fault = independence.DEPENDENT
        elif problem.ignores_seed:
            fault = misfit.IGNORED_SEED
        else:
            fault = of_space.explain_misfit(problem, inference)
            if problem.source.conditions.times is not None:
                fault = _followed_by(fault, in_time.misfit_remark(test))
            elif pixel_noise.explains_misfit(problem, inference):
                fault = _followed_by(fault, pixel_noise.REMARK)
            if dependent:
                fault = _followed_by(fault, independence.DEPENDENT.message)
            elif differ:
                fault = _followed_by(fault, homogeneity.BESIDE_MISFIT)

    if problem.runner.store:
        problem.runner.store.report()
    findings = [fault.message] if fault else of_space.warnings(problem, inference, choice)
    if fault is None and dependent:
        findings = [independence.DEPENDENT.message, *findings]
    elif fault is None and differ:
        findings = [homogeneity.WARNING, *findings]
    for message in failures.warnings(inference.table) + choice.warnings() + findings:
        checks.warn(message)

    evidence = inference.evidence
    return Assessment(
        choice=choice,
        pvalue=test.pvalue,
        homogeneity_pvalue=homogeneity_pvalue,
        discrepancies=dict(zip(test.names, test.scores.tolist(), strict=True)),
        fault=fault,
        evidence=evidence and evidence._replace(gaussian=choice.gaussian),
        predictive=predictive_test(problem, inference) if has_patterns else None,
        examples=_examples(problem) if has_patterns else None,
        course=in_time.course(problem, inference),
    )


def _followed_by(fault: Fault, remark: str) -> Fault:
    return fault._replace(message=f"{fault.message} {remark}".rstrip())


def _examples(problem: Problem) -> Callable[[Point], Examples]:
    """Return a function that gives some of the data, and as many simulations at a point."""
    if problem.source.conditions.times is not None:
        return partial(in_time.examples, problem.patterns, problem.source, problem.seed)
    count = min(EXAMPLES, problem.count)
    evenly_spaced = np.linspace(0, problem.count - 1, count).astype(int)
    return partial(examples, problem.patterns[evenly_spaced], problem.source, problem.seed)

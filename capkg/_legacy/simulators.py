"""Rebuilds what an older result holds in order to simulate: its source, and its trials.

Each argument called `old` has the attributes of a class that is gone.
"""

from types import SimpleNamespace
from typing import Any

from .._inference.diagnostics.simulation_based_calibration import Trials
from .._inference.methods.synthetic.emulated import EmulatorEstimator
from .._inference.methods.synthetic.emulator import Emulator, InputScaling
from .._inference.methods.synthetic.gaussian_process import GaussianProcesses
from .._inference.methods.synthetic.variance import VarianceRegression
from .._inference.problem.conditions import Conditions
from .._inference.problem.porosity import PorosityRegression
from .._inference.problem.preparation import source_of
from .._inference.problem.runner import Runner
from .._inference.problem.source import Source
from .._measure.kinds import BINARY


def source(old: SimpleNamespace, fixed: dict[str, Any]) -> Source:
    """Convert a `Matcher`."""
    conditions = Conditions(
        shape=old.shape,
        kind=getattr(old, "kind", BINARY),
        periodic=old.periodic,
        porosities=old.porosities,
        of_domains=getattr(old, "of_domains", False),
    )
    return source_of(conditions, fixed, old.simulator, getattr(old, "model", None))


def trials(old: SimpleNamespace) -> Trials:
    """Convert `AbcTrials`, or `EmulatorTrials`, which were first called a `Rehearsal`."""
    if hasattr(old, "posterior"):
        adjust = old.posterior.adjust and _regression(old.posterior.adjust)
        estimator = old.posterior._replace(adjust=adjust)
        return Trials(old.runner, estimator.prior, estimator, old.count, old.seed)
    fields = vars(old)
    matcher, summaries, fixed = fields["_source"]
    return Trials(
        runner=Runner(source(matcher, fixed), summaries),
        prior=fields["_prior"],
        estimator=EmulatorEstimator(
            _emulator(fields["_emulator"]), _regression(fields["_adjust"]), fields["_wide"]
        ),
        count=fields["_count"],
        seed=fields["_seed"],
    )


def _regression(old: SimpleNamespace) -> PorosityRegression:
    """Convert an `Adjustment`."""
    fields = vars(old)
    return PorosityRegression(
        keeps_porosity=not fields["_builtin"],
        centre=fields["_centre"],
        scale=fields["_scale"],
        limits=fields["_range"],
        reference=fields["_reference"],
        slopes=fields["_slopes"],
    )


def _emulator(old: SimpleNamespace) -> Emulator:
    fields = vars(old)
    means = GaussianProcesses(
        kernel=fields["_kernel"],
        inputs=fields["_inputs"],
        level=fields["_level"],
        basis=fields["_basis"],
        weights=fields["_weights"],
        prior_variance=fields["_amplitude"] * fields["_peak"],
        reductions=fields["_learned"],
        least_variance=fields["_least"],
    )
    return Emulator(
        inputs=InputScaling(fields["_prior"], fields["_middle"], fields["_scale"]),
        centre=fields["_centre"],
        transform=old.transform,
        log_jacobian=old.log_jacobian,
        freedom=old.freedom,
        means=means,
        variances=VarianceRegression(fields["_slopes"], fields["_limits"]),
    )

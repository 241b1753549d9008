"""A soil-aggregation automaton, and the estimation of its parameters from patterns.

Each name is imported when it is first used. So the paper's method (`Automaton`,
`EcdfLikelihood` and `scan`) loads nothing of `estimate`, `sample` or the file readers.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._legacy import modules as _older_modules

if TYPE_CHECKING:
    from ._ecdf.gaussianity import Check, Gaussianity
    from ._ecdf.likelihood import EcdfLikelihood
    from ._ecdf.scan import ScanResult, scan
    from ._images.load import load_patterns
    from ._inference.compare import compare
    from ._inference.estimate import estimate
    from ._inference.estimator import Estimator
    from ._inference.problem.simulations import Simulations
    from ._inference.results.calibration import Calibration
    from ._inference.results.comparison import Comparison
    from ._inference.results.parameter_map import ParameterMap
    from ._inference.results.posterior import Posterior
    from ._inference.results.predictive_check import PredictiveCheck
    from ._inference.results.sampled_posterior import SampledPosterior
    from ._inference.sample import sample
    from ._inference.train import train
    from ._load import load
    from ._measure.measures import particle_sizes
    from ._measure.series import Series
    from ._measure.summaries import summaries
    from ._models.automaton import Automaton
    from ._models.mixture import Mixture
    from ._models.unit import Unit

__version__ = "0.3.0"

__all__ = [
    "Automaton",
    "Calibration",
    "Check",
    "Comparison",
    "EcdfLikelihood",
    "Estimator",
    "Gaussianity",
    "Mixture",
    "ParameterMap",
    "Posterior",
    "PredictiveCheck",
    "SampledPosterior",
    "ScanResult",
    "Series",
    "Simulations",
    "Unit",
    "compare",
    "estimate",
    "load",
    "load_patterns",
    "particle_sizes",
    "sample",
    "scan",
    "summaries",
    "train",
]

_MODULES = {
    "Automaton": "._models.automaton",
    "Calibration": "._inference.results.calibration",
    "Check": "._ecdf.gaussianity",
    "Comparison": "._inference.results.comparison",
    "EcdfLikelihood": "._ecdf.likelihood",
    "Estimator": "._inference.estimator",
    "Gaussianity": "._ecdf.gaussianity",
    "Mixture": "._models.mixture",
    "ParameterMap": "._inference.results.parameter_map",
    "Posterior": "._inference.results.posterior",
    "PredictiveCheck": "._inference.results.predictive_check",
    "SampledPosterior": "._inference.results.sampled_posterior",
    "ScanResult": "._ecdf.scan",
    "Series": "._measure.series",
    "Simulations": "._inference.problem.simulations",
    "Unit": "._models.unit",
    "compare": "._inference.compare",
    "estimate": "._inference.estimate",
    "load": "._load",
    "load_patterns": "._images.load",
    "particle_sizes": "._measure.measures",
    "sample": "._inference.sample",
    "scan": "._ecdf.scan",
    "summaries": "._measure.summaries",
    "train": "._inference.train",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'capkg' has no attribute {name!r}")
    value = getattr(import_module(_MODULES[name], __name__), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


_older_modules.register()

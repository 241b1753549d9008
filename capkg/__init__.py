"""A soil-aggregation automaton, and the estimation of its parameters from patterns."""

from ._automaton import Automaton
from ._estimate import estimate
from ._likelihood import EcdfLikelihood
from ._load import load_patterns
from ._measures import particle_sizes
from ._scan import scan

__all__ = [
    "Automaton",
    "EcdfLikelihood",
    "estimate",
    "load_patterns",
    "particle_sizes",
    "scan",
]

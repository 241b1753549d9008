"""A soil-aggregation automaton, and the estimation of its parameters from patterns."""

from ._automaton import Automaton
from ._likelihood import EcdfLikelihood
from ._measures import particle_sizes
from ._scan import scan

__all__ = ["Automaton", "EcdfLikelihood", "particle_sizes", "scan"]

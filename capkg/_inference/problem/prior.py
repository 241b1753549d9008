"""The prior of `sample`.

The methods work with *quantiles* of the prior, u = F(θ), and not with the values θ. In those
coordinates every prior is uniform on the unit cube, so a posterior's density is just the
likelihood. An array of quantiles has the shape (points, parameters).
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._support import checks
from ..._support.grid import Point
from .distributions import parameter_from
from .parameters import Continuous, Discrete, Parameter

__all__ = ["Box", "Continuous", "Discrete", "Prior"]

MOST_PARAMETERS = 6


class Box(NamedTuple):
    """A part of the unit cube: the prior, truncated to an interval of each parameter."""

    low: np.ndarray
    high: np.ndarray

    def holds(self, quantiles: np.ndarray) -> np.ndarray:
        """Tell which rows lie inside."""
        return np.all((self.low <= quantiles) & (quantiles <= self.high), axis=-1)

    def cut_to(self, other: "Box") -> "Box":
        """Return the part of this box that lies in another. Where none does, the other."""
        low = np.maximum(self.low, other.low)
        high = np.minimum(self.high, other.high)
        overlaps = low < high
        return Box(np.where(overlaps, low, other.low), np.where(overlaps, high, other.high))

    def scattered(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Return points that fill the box evenly, from a scrambled Halton sequence."""
        from scipy.stats import qmc

        sequence = qmc.Halton(len(self.low), seed=int(rng.integers(2**32)))
        return self.low + sequence.random(count) * (self.high - self.low)


class Column(NamedTuple):
    """One parameter's name and prior, and its quantile at each of some points."""

    name: str
    parameter: Parameter
    quantiles: np.ndarray


class Prior:
    """Independent priors, by name. `whole` is the box that holds all of it."""

    def __init__(self, given: object) -> None:
        if not isinstance(given, Mapping) or not all(isinstance(k, str) for k in given):
            raise TypeError(
                '`prior` must be like {"sigma": range(2, 17), "needle": '
                f"scipy.stats.uniform(0.1, 0.8)}}, not {checks.shown(given)}."
            )
        if not 1 <= len(given) <= MOST_PARAMETERS:
            raise ValueError(
                f"`prior` must name 1 to {MOST_PARAMETERS} parameters, not {len(given)}. "
                "Fix the others, as in `steps=5`."
            )
        self.parameters: dict[str, Parameter] = {
            name: each if isinstance(each, Parameter) else parameter_from(name, each)
            for name, each in given.items()
        }
        self.whole = Box(np.zeros(len(given)), np.ones(len(given)))

    def columns(self, quantiles: np.ndarray) -> list[Column]:
        """Split an array of quantiles by parameter."""
        pairs = zip(self.parameters.items(), quantiles.T, strict=True)
        return [Column(name, parameter, column) for (name, parameter), column in pairs]

    def listed(self, quantiles: np.ndarray) -> dict[str, list[Any]]:
        """Return each parameter's values, as a simulator takes them."""
        return {
            name: parameter.listed(column)
            for name, parameter, column in self.columns(quantiles)
        }

    def points(self, quantiles: np.ndarray) -> list[Point]:
        """Return the parameters of each row, by name."""
        rows = zip(*self.listed(quantiles).values(), strict=True)
        return [dict(zip(self.parameters, row, strict=True)) for row in rows]

    def point_at(self, quantiles: np.ndarray) -> Point:
        """Return the parameters of a single row."""
        return self.points(quantiles[None])[0]

    def coordinates(self, quantiles: np.ndarray) -> list[np.ndarray]:
        """Return the inputs of a regression: one or more columns for each parameter."""
        return [
            each.parameter.coordinates(each.quantiles) for each in self.columns(quantiles)
        ]

    def log_density(self, quantiles: np.ndarray) -> np.ndarray:
        """Return the prior's log density of the values θ at each row."""
        columns = self.columns(quantiles)
        return np.sum(
            [each.parameter.log_density(each.quantiles) for each in columns], axis=0
        )

    def box_around(self, quantiles: np.ndarray, margin: int) -> Box:
        """Return the box around these rows, with so many margins on each side."""
        columns = self.columns(quantiles)
        spans = [each.parameter.span(each.quantiles, margin) for each in columns]
        return Box(*np.array(spans, float).T)

"""The prior of one parameter, which turns quantiles into values and back."""

from typing import Any

import numpy as np

from ..._support.drawings import Marginal
from ..._support.grid import label

TAIL = 1e-12  # the quantile that stands for an end of the prior

_PLOTTED_QUANTILES = np.linspace(0.0005, 0.9995, 1000)
_DECILES = np.linspace(0.1, 0.9, 9)
_ANGLES = np.linspace(-np.pi, np.pi, 4097)  # from the centre, for a table of quantiles


def normal_scores(quantiles: np.ndarray) -> np.ndarray:
    """Return Φ⁻¹(u), the standard normal values that have these quantiles."""
    from scipy.special import ndtri

    return ndtri(np.clip(quantiles, TAIL, 1 - TAIL))


class Continuous:
    """A parameter with a density.

    `walls` tells of the lower and of the upper end whether the density stops short there, as
    a uniform one does. Otherwise it thins out, as a normal or a narrow Beta does.
    """

    discrete = False
    ordered = True

    def __init__(self, distribution: Any) -> None:
        self.distribution = distribution
        # SciPy's newer distributions call the quantile function `icdf`.
        self._ppf = getattr(distribution, "ppf", None) or distribution.icdf
        self._logpdf = distribution.logpdf
        self._cdf = distribution.cdf
        self.support = [float(end) for end in distribution.support()]
        self.walls = self._stops_short_at(np.array(distribution.support()))

    def _stops_short_at(self, ends: np.ndarray) -> np.ndarray:
        outer = self._ppf(np.array([0.005, 0.995]))
        inner = self._ppf(np.array([0.01, 0.99]))
        return abs(ends - outer) <= 3 * abs(outer - inner)

    def values(self, quantiles: np.ndarray) -> np.ndarray:
        """Return the values at these quantiles."""
        return self._ppf(np.clip(quantiles, TAIL, 1 - TAIL))

    def listed(self, quantiles: np.ndarray) -> list[Any]:
        """Return them as plain floats."""
        return self.values(quantiles).tolist()

    def allows(self, values: np.ndarray) -> np.ndarray:
        """Mark the values that the prior does not rule out."""
        return self._logpdf(values) > -np.inf

    def cdf(self, values: np.ndarray) -> np.ndarray:
        """Return the prior's probability below each value."""
        return self._cdf(values)

    def quantiles(self, values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return the quantile of each allowed value."""
        return self.cdf(values)

    def log_density(self, quantiles: np.ndarray) -> np.ndarray:
        """Return the prior's log density there, by which the most probable value is found.

        A density depends on its scale. Per unit of θ, a log-uniform prior is a million times
        higher at 1e-6 than at 1. So a prior that is far flatter in log θ is taken per unit
        of that, as if the user had given the logarithm.
        """
        values = self.values(quantiles)
        if self._is_logarithmic():
            return self._logpdf(values) + np.log(values)
        return self._logpdf(values)

    def _is_logarithmic(self) -> bool:
        values = self._ppf(_DECILES) if self.support[0] >= 0 else np.zeros(1)
        if values.min() <= 0:
            return False
        logs = self._logpdf(values)
        return bool(np.var(logs + np.log(values)) < np.var(logs) / 4)

    def coordinates(self, quantiles: np.ndarray) -> np.ndarray:
        """Return a column in which the summaries should be smooth.

        Quantiles squeeze a thin tail into a short interval, which normal scores undo.
        """
        column = quantiles if self.walls.all() else normal_scores(quantiles)
        return column[:, None]

    def span(self, quantiles: np.ndarray, margin: int) -> tuple[float, float]:
        """Return an interval that holds these quantiles. A margin is 15 % of their range."""
        room = 0.15 * np.ptp(quantiles) * margin
        return max(0, quantiles.min() - room), min(1, quantiles.max() + room)

    def marginal(self) -> Marginal:
        """Return the prior, for a plot."""
        values = self.values(_PLOTTED_QUANTILES)
        return Marginal(values, np.exp(self._logpdf(values)), discrete=False)


class Circular(Continuous):
    """An angle with a von Mises prior, whose values a whole turn apart are the same.

    SciPy gives it the whole line as its support, and draws from −π to π wherever its centre
    lies. Its quantiles, however, cover the one turn around that centre, and so do ours.
    """

    def __init__(self, distribution: Any) -> None:
        super().__init__(distribution)
        names = "kappa", "loc", "scale"
        given = dict(zip(names, distribution.args, strict=False)) | distribution.kwds
        self._turn = 2 * np.pi * given.get("scale", 1)
        self._start = given.get("loc", 0) - self._turn / 2
        self.walls = self._stops_short_at(self._start + np.array([0, self._turn]))
        self._table = self._cdf(self._start + np.linspace(0, self._turn, len(_ANGLES)))

    def values(self, quantiles: np.ndarray) -> np.ndarray:
        """Return the angles at these quantiles, with one slow search for each distinct one."""
        distinct, places = np.unique(quantiles, return_inverse=True)
        return super().values(distinct)[places]

    def cdf(self, values: np.ndarray) -> np.ndarray:
        """Return the quantile of each angle, in whichever turn it is given."""
        return self._cdf(self._start + (values - self._start) % self._turn)

    def on_circle(self, quantiles: np.ndarray) -> np.ndarray:
        """Return columns of the cosine and the sine, which unlike the angle have no jump."""
        angles = np.interp(quantiles, self._table, _ANGLES)  # SciPy's search is slow
        return np.column_stack([np.cos(angles), np.sin(angles)])

    def from_circle(self, vectors: np.ndarray) -> np.ndarray:
        """Return the quantile of each row's direction, which undoes `on_circle`."""
        cosines, sines = vectors.T
        return np.interp(np.arctan2(sines, cosines), _ANGLES, self._table)


class Discrete:
    """A parameter with a list of values, its `levels`.

    Each level owns an interval of quantiles that is as long as its probability. Levels are
    `ordered` if they are numbers.
    """

    discrete = True

    def __init__(self, values: list[Any], chances: np.ndarray) -> None:
        self.ordered = all(type(value) in (int, float) for value in values)
        order = np.argsort(values) if self.ordered else np.arange(len(values))
        self.levels = _as_array(values, self.ordered)[order]
        self.chances = chances[order] / chances.sum()
        self._given = [values[i] for i in order]
        self._edges = np.r_[0, self.chances.cumsum()[:-1], 1]

    def index(self, quantiles: np.ndarray) -> np.ndarray:
        """Return the place in `levels` of each quantile."""
        return self._edges[1:-1].searchsorted(quantiles, "right")

    def values(self, quantiles: np.ndarray) -> np.ndarray:
        """Return the values at these quantiles."""
        return self.levels[self.index(quantiles)]

    def listed(self, quantiles: np.ndarray) -> list[Any]:
        """Return them as the user gave them."""
        return [self._given[i] for i in self.index(quantiles)]

    def places(self, values: np.ndarray) -> np.ndarray:
        """Return the place in `levels` of each value, or −1 if it is no level."""
        # A file may have rounded the values. So six digits count, or as many as the levels
        # need to differ.
        for digits in range(6, 18):
            text = f"{{:.{digits}g}}".format if self.ordered else label
            places = {text(value): i for i, value in enumerate(self._given)}
            if len(places) == len(self._given):
                break
        return np.array([places.get(text(value), -1) for value in values.tolist()])

    def allows(self, values: np.ndarray) -> np.ndarray:
        """Mark the values that are levels."""
        return self.places(values) >= 0

    def quantiles(self, values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return a random quantile of each allowed value's interval."""
        index = self.places(values)
        return self._edges[index] + rng.random(len(index)) * self.chances[index]

    def within_level(
        self, quantiles: np.ndarray, fractions: np.ndarray | float
    ) -> np.ndarray:
        """Move each quantile to this fraction of its level's interval."""
        index = self.index(quantiles)
        return self._edges[index] + fractions * self.chances[index]

    def log_density(self, quantiles: np.ndarray) -> np.ndarray:
        """Return the prior's log probability there."""
        return np.log(self.chances[self.index(quantiles)])

    def coordinates(self, quantiles: np.ndarray) -> np.ndarray:
        """Return the rank of a number, or else an indicator column for each level."""
        index = self.index(quantiles)[:, None]
        columns = index if self.ordered else index == np.arange(len(self.levels))
        return columns.astype(float)

    def span(self, quantiles: np.ndarray, margin: int) -> tuple[float, float]:
        """Return the interval of the levels that occur.

        A margin is one neighbour. Without an order, all levels are neighbours.
        """
        index = self.index(quantiles)
        room = margin if self.ordered else margin * len(self.levels)
        first = max(0, index.min() - room)
        last = min(index.max() + room, len(self.levels) - 1)
        return self._edges[first], self._edges[last + 1]

    def marginal(self) -> Marginal:
        """Return the prior, for a plot."""
        return Marginal(self._given, self.chances, discrete=True)


Parameter = Continuous | Discrete


def _as_array(values: list[Any], are_numbers: bool) -> np.ndarray:
    """Return an array of a plain type if the values share one, and else of objects."""
    if are_numbers or {type(value) for value in values} in ({bool}, {str}):
        return np.array(values)
    return np.fromiter(values, object, len(values))

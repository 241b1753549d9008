"""Reads simulated summaries at the porosity of the data.

The porosity φ moves every other summary s. Within each point of parameter space we fit a
polynomial of degree up to 3, by least squares, with slopes b that all points share::

    s = a(point) + Σⱼ bⱼ xʲ + noise,     x = (φ − the data's mean φ) / sd(φ)

Each pattern is then moved along that curve to the data's porosity, which leaves what the
parameters do besides::

    adjusted s = s − Σⱼ bⱼ (xʲ − the data's mean of xʲ)

This is an analysis of covariance, with the porosity as the covariate.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.polynomial import polyvander

from ..._measure.measurements import Measurements, stacked
from .problem import Problem


@dataclass(frozen=True)
class PorosityRegression:
    """The fitted polynomial. Call it to adjust measurements.

    Attributes
    ----------
    keeps_porosity : bool
        Whether the result has the porosity before the summaries, as one more to predict.
    centre, scale : float
        They turn φ into x.
    limits : tuple of float
        Porosities are clipped to these, since a cubic cannot be trusted far from its data.
    reference : numpy.ndarray, shape (degree,)
        The data's mean of each power of x.
    slopes : numpy.ndarray, shape (degree, k)
    """

    keeps_porosity: bool
    centre: float
    scale: float
    limits: tuple[float, float]
    reference: np.ndarray
    slopes: np.ndarray

    @property
    def degree(self) -> int:
        """The degree of the polynomial. It is 0 if the porosity does not vary."""
        return len(self.reference)

    def __call__(self, measured: Measurements) -> np.ndarray:
        """Return the adjusted values of all that the source must predict."""
        summaries = measured.summaries
        if self.degree:
            summaries = summaries - (self.powers(measured) - self.reference) @ self.slopes
        if not self.keeps_porosity:
            return summaries
        return np.concatenate([measured.porosity[..., None], summaries], axis=-1)

    def powers(self, measured: Measurements) -> np.ndarray:
        """Return x, x², … for each pattern, with shape (..., degree)."""
        x = self._standardised(measured)[..., 0]
        return polyvander(x, self.degree)[..., 1:]

    def leverage(self, runs: Measurements) -> float:
        """Return the variance that the slopes' error adds to one point's adjusted mean.

        It is dᵀ(XᵀX)⁻¹d, in units of one pattern's variance. X holds the centred powers of
        `runs`, and d leads from their mean to the data's.
        """
        if not self.degree:
            return 0
        powers = self.powers(runs)
        mean = powers.mean(axis=0)
        weights = (self.reference - mean) @ np.linalg.pinv(powers - mean, 1e-6)
        return float(np.sum(weights**2))

    def with_steady_scatter(self, runs: Measurements) -> np.ndarray:
        """Adjust runs of shape (points, repeats) in their scatter too, not only in their mean.

        Otherwise a parameter that moves the porosity would count twice: once by the porosity,
        and once more by the scatter that comes with it. In whitened coordinates the
        covariance is taken to be exp(x R), and each residual is multiplied by exp(−x R / 2).
        """
        adjusted = self(runs)
        if not self.keeps_porosity or not self.degree:
            return adjusted
        summaries = Measurements(adjusted).summaries  # a view, through which we write below
        residuals = np.concatenate(_within_points(summaries))
        sizes = np.where(residuals.any(axis=0), residuals.std(axis=0), 1)
        white, singular, axes = np.linalg.svd(residuals / sizes, full_matrices=False)

        # R is the slope of the residuals' outer products against x.
        x = self._standardised(runs).reshape(-1, 1)
        centred = x - x.mean()
        rates, directions = np.linalg.eigh(white.T @ (white * centred) / centred.var())
        factors = np.exp(-np.clip(x * rates, -1, 1) / 2)
        steady = (white @ directions * factors) @ directions.T

        change = (steady - white) * singular @ axes * sizes
        summaries += _within_points(change.reshape(summaries.shape))
        return adjusted

    def _standardised(self, measured: Measurements) -> np.ndarray:
        porosity = np.clip(measured.porosity[..., None], *self.limits)
        return (porosity - np.clip(self.centre, *self.limits)) / self.scale


def fit_porosity(
    observed: Measurements,
    runs: Measurements,
    *,
    keeps_porosity: bool,
    extrapolate: bool = False,
) -> PorosityRegression:
    """Fit the regression to `runs`, which have the shape (points, repeats).

    Only a caller that allows for the `leverage` should `extrapolate` beyond their porosities.
    """
    porosity = runs.porosity
    varies = np.ptp(porosity, axis=1).any()
    degree = min(3, len(np.unique(porosity)) - 1) if varies else 0
    centre = observed.porosity.mean()
    limits = porosity.min(), porosity.max()
    if extrapolate:  # the powers of x stay well conditioned about the runs' own mean
        centre = porosity.mean()
        limits = -np.inf, np.inf
    unfitted = PorosityRegression(
        keeps_porosity=keeps_porosity,
        centre=centre,
        scale=porosity.std() or 1,
        limits=limits,
        reference=np.zeros(degree),
        slopes=np.zeros((degree, runs.summaries.shape[-1])),
    )
    if not degree:
        return unfitted
    powers = _within_points(unfitted.powers(runs)).reshape(porosity.size, -1)
    summaries = _within_points(runs.summaries).reshape(porosity.size, -1)
    return replace(
        unfitted,
        reference=unfitted.powers(observed).mean(axis=0),
        slopes=np.linalg.pinv(powers, 1e-6) @ summaries,
    )


def comparable(
    problem: Problem, runs: Sequence[Measurements]
) -> tuple[np.ndarray, list[np.ndarray]]:
    """Return the data and each point's runs as rows of all that the source must predict."""
    if problem.source.predicts_porosity:
        return problem.observed.with_porosity, [each.with_porosity for each in runs]
    fewest = min(map(len, runs))
    balanced = stacked([each.thinned(fewest) for each in runs])
    adjust = fit_porosity(problem.observed, balanced, keeps_porosity=False)
    return adjust(problem.observed), [adjust(each) for each in runs]


def _within_points(values: np.ndarray) -> np.ndarray:
    """Subtract each point's mean from values of shape (points, repeats, columns)."""
    return values - values.mean(axis=1, keepdims=True)

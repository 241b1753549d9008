"""The porosities at which to run a model, if the data show theirs only indirectly.

Noise or a filter changes the porosity that is seen, and a mask hides part of it. The true one
is then a nuisance parameter. So the model runs at a few porosities around the likely one, and
the regression of `porosity.py` reads its summaries at the porosity that was seen. At a single
true porosity, that regression would learn the slope of the noise instead.
"""

import math
from collections.abc import Callable

import numpy as np

_LEVELS = np.array([-1.5, -0.5, 0.5, 1.5])  # enough for a cubic
_LEAST_STEP = 0.015
_PROBE = 0.05  # to either side, for the slope
_LIMITS = 0.002, 0.998


def spread_out(porosities: np.ndarray, cells: int) -> np.ndarray:
    """Return porosities that vary well beyond what noise does to that of so many cells."""
    mean = porosities.mean()
    step = min(max(_LEAST_STEP, 0.5 / math.sqrt(cells)), mean / 4, (1 - mean) / 4)
    return (
        np.clip(porosities, *_LIMITS) if porosities.std() > step else mean + step * _LEVELS
    )


def seen_as(
    wanted: np.ndarray, seen_at: Callable[[float], float], start: float
) -> np.ndarray:
    """Return the true porosities that are seen as the `wanted` ones, or as these grey means.

    The response is taken as a line around `start`. If their mean lies further off, Brent's
    method finds a better place for that line.
    """
    from scipy.optimize import brentq

    target = wanted.mean()

    def excess(porosity: float) -> float:
        return seen_at(porosity) - target

    ends = np.clip([start - _PROBE, start + _PROBE], *_LIMITS)
    low, high = map(excess, ends)
    if low * high >= 0:
        least, most = map(excess, _LIMITS)
        if np.isclose(least, most, rtol=1e-6, atol=1e-9 * abs(target)):
            raise ValueError(
                "What `observe` returns does not depend on the model's porosity, so that "
                "cannot be read from the data. Pass `simulator=model.simulate`, and fix or "
                "infer `porosity` like any parameter."
            )
        if least * most > 0:  # no porosity will do, so this point will not fit
            return np.full(len(wanted), _LIMITS[int(abs(most) < abs(least))])
        root = brentq(excess, *_LIMITS, xtol=_PROBE / 5)
        ends = np.clip([root - _PROBE, root + _PROBE], *_LIMITS)
        low, high = map(excess, ends)
    slope = (high - low) / np.ptp(ends) or np.inf
    return np.clip(ends[0] + (wanted - target - low) / slope, *_LIMITS)
